use std::f64::consts::PI;

use cutset_compiler::Engine;
use cutset_compiler::run::Method;

use crate::support::{case, near, simulate};

#[test]
fn a_time_event_is_at_its_exact_time() {
    let trace = simulate("local x u; u = if Time > 0.3 then 2 else 0; x' = u", 1.0);
    trace.has_events_at(0.0, &[0.3]);
    trace.follows("x", 1e-12, |t| 2.0 * (t - 0.3).max(0.0));
}

#[test]
fn events_at_the_start_and_the_stop_have_two_rows() {
    let trace = simulate("local u; u = if Time >= 1 then 2 else if Time > 0 then 1 else 0", 1.0);
    trace.has_events_at(0.0, &[0.0, 1.0]);
    assert_eq!((trace.first("u"), trace.last("u")), (0.0, 2.0));
}

#[test]
fn a_condition_on_time_is_seen_however_brief() {
    let pulses = [
        ("Time > 500 and Time < 500.000001", 1e-6),
        ("abs(Time - 500) < 1e-7", 2e-7),
        ("(Time - 123.456)**2 < 1e-12", 2e-6),
        ("exp(-((Time - 77)/1e-5)**2) > exp(-1)", 2e-5),
        ("clock > 40 and clock < 40.00001", 5e-6),
    ];
    for (condition, length) in pulses {
        let trace = simulate(&format!("local x clock; clock = 2*Time + 1; x' = if {condition} then 1 else 0"), 1000.0);
        assert_eq!(trace.event_times().len(), 2, "{condition}");
        near(trace.last("x"), length, 1e-5 * length);
    }
}

#[test]
fn every_crest_of_a_fast_wave_is_seen() {
    let trace = simulate("local x; x' = if sin(1000*Time) > 0.9999 then 1 else 0", 1.0);
    assert_eq!(trace.event_times().len(), 2 * 159);
    near(trace.last("x"), 159.0 * 2.0 * 0.9999f64.acos() / 1000.0, 1e-10);
}

#[test]
fn a_pulse_train_from_a_floor_keeps_its_phase() {
    let trace =
        simulate("local x phase; phase = Time - 0.1*entier(Time/0.1); x' = if phase < 0.025 then 1 else 0", 100.0);
    assert_eq!(trace.event_times().len(), 2000);
    near(trace.last("x"), 25.0, 1e-9);
}

#[test]
fn a_condition_that_bounds_cannot_decide_does_not_hang() {
    let trace = simulate("local x; x' = if sin(Time)**2 + cos(Time)**2 > 1.000001 then 1 else 0", 100.0);
    assert_eq!(trace.last("x"), 0.0);
}

#[test]
fn times_that_differ_by_rounding_are_one_event() {
    let trace =
        simulate("local a b; a = if Time > 0.3 then 1 else 0; b = if 3*Time > 3*(0.1 + 0.2) then 1 else 0", 1.0);
    trace.has_events_at(1e-15, &[0.3]);
}

#[test]
fn simultaneous_crossings_all_fire_in_one_event() {
    let trace = simulate(
        "local x y a b c; x' = 1; y' = 1
         a = if x > 0.55 then 1 else 0; b = if y > 0.55 then 1 else 0; c = if 2*x >= 1.1 then 1 else 0",
        1.0,
    );
    trace.has_events_at(1e-12, &[0.55]);
    assert_eq!(["a", "b", "c"].map(|name| trace.last(name)), [1.0; 3]);
}

#[test]
fn an_indicator_that_comes_to_rest_on_zero_fires_once() {
    for relation in ["h > 0", "h >= 0", "not h <= 0"] {
        let trace = simulate(&format!("local h = 1; h' = if {relation} then -0.9 else 0"), 5.0);
        trace.has_events_at(1e-12, &[1.0 / 0.9]);
    }
    let trace = simulate("local x = 1 y on; x' = -0.9; y = max(x, 0); on = if y > 0 then 1 else 0", 5.0);
    trace.has_events_at(1e-12, &[1.0 / 0.9]);
}

#[test]
fn two_crossings_inside_one_step_are_seen() {
    let trace = simulate("local x y; x' = 1; y' = if abs(x - 5.01) < 1e-3 then 1 else 0", 100.0);
    trace.has_events_at(1e-10, &[5.009, 5.011]);
    near(trace.last("y"), 2e-3, 1e-10);
}

#[test]
fn a_crossing_that_begins_at_zero_is_seen() {
    let trace = simulate("local x y; x' = cos(Time); y = if x > 0 then 1 else -1", 7.0);
    trace.has_events_at(1e-7, &[0.0, PI, 2.0 * PI]);
}

#[test]
fn a_guard_keeps_its_branch_inside_the_domain() {
    let trace = simulate("local h = 1 q; q = if h > 0 then sqrt(h) else 0; h' = -q", 4.0);
    trace.follows("h", 1e-7, |t| (1.0 - t / 2.0).max(0.0).powi(2));
    let trace = simulate(
        "local x = 1 y z; x' = -0.7; y = if x > 0 then (if sqrt(x) > 0.5 then 2 else sqrt(x)) else 0; z' = y",
        3.0,
    );
    trace.has_events_at(1e-9, &[0.75 / 0.7, 1.0 / 0.7]);
    near(trace.last("z"), (1.5 + 1.0 / 12.0) / 0.7, 1e-6);
}

#[test]
fn sliding_is_stopped_and_named_whatever_the_grid() {
    for interval in [1e-3, 10.0] {
        let sliding = case("local x = 1\nx' = if x > 0 then -1 else 1", 10.0).with(|run| run.interval = interval);
        let trace = sliding.fails(&["`x > 0` chatters at Time = 1", "m.dym:2"]);
        near(trace.rows.last().unwrap().0, 1.0, 1e-6);
    }
}

#[test]
fn fast_switching_runs_whatever_the_grid() {
    // A mass in a V-shaped well crosses the bottom at t = 0.001, 0.003, 0.005 and so on.
    for interval in [1e-3, 10.0] {
        let trace =
            case("local x = 5e-7; x'' = if x > 0 then -1 else 1", 10.0).with(|run| run.interval = interval).succeeds();
        assert_eq!(trace.outcome.events, 5000);
    }
}

#[test]
fn a_model_without_states_runs() {
    let trace = simulate("local y z; y + y**3 = sin(Time) + sin(Time)**3; z = if y > 0.5 then 1 else 0", 7.0);
    trace.follows("y", 1e-10, f64::sin);
    trace.has_events_at(1e-9, &[PI / 6.0, 5.0 * PI / 6.0, 13.0 * PI / 6.0]);
}

#[test]
fn ideal_diodes_find_their_states_together() {
    let trace = simulate(
        "submodel G E R(10); submodel (D) D1 D2 D3 D4; node a p n
         connect G to E to a to D1 to p to R to n to D2 to a  G to D3 to p  n to D4 to G
         E.V = sin(Time + 0.1)",
        10.0,
    );
    trace.follows("R.I", 1e-7, |t| (t + 0.1).sin().abs() / 10.0);
}

#[test]
fn engines_and_methods_agree() {
    for engine in [Engine::Jit, Engine::Interpreter] {
        for method in Method::ALL {
            let mut lag = case("local x; x' = (if Time < 1 then 1 else 0) - x", 2.0).with(|run| run.method = method);
            lag.engine = engine;
            let exact = |t: f64| if t < 1.0 { 1.0 - (-t).exp() } else { (1.0 - t).exp() - (-t).exp() };
            lag.succeeds().follows("x", 1e-6, exact);
        }
    }
}

#[test]
fn a_brief_pulse_without_a_condition_is_not_stepped_over() {
    let trace = simulate("local x; x' = max(0, 1 - 100*abs(Time - 501))", 1000.0);
    near(trace.last("x"), 0.01, 1e-7);
    trace.has_events_at(0.0, &[]);
}

#[test]
fn rounding_noise_on_a_threshold_is_not_chatter() {
    let trace =
        simulate("local a = 1 b = 1 on; a' = 0.3*a; b' = 0.1*b*3; on = if a*0.7/0.7 - b > 0 then 1 else 0", 10.0);
    assert!(trace.outcome.events < 100, "{} events", trace.outcome.events);
}

#[test]
fn slow_sliding_is_stopped_too() {
    case("local x = 1e-5; x' = if x > 0 then -1e-5 else 1e-5", 10.0).fails(&["`x > 0` chatters at Time = 1"]);
}

#[test]
fn open_ideal_diodes_may_leave_a_node_floating() {
    let diode = |k| format!("local s{k} = -1; v{k} = if s{k} < 0 then s{k} else 0; i = if s{k} < 0 then 0 else s{k}\n");
    let trace = simulate(&format!("local i v1 v2; v1 + v2 + 2*i = sin(Time + 0.1)\n{}{}", diode(1), diode(2)), 10.0);
    trace.follows("i", 1e-9, |t| (t + 0.1).sin().max(0.0) / 2.0);
}

#[test]
fn compiled_events_equal_interpreted_ones() {
    let body = "local x y on; on = if sin(4000*Time) > 0.2 and x < 0.7 then 1 else 0; x' = on - x; y = if on > 0.5 then x else -x";
    let [compiled, interpreted] = [Engine::Jit, Engine::Interpreter].map(|engine| {
        let mut case = case(body, 10.0);
        case.engine = engine;
        case.succeeds()
    });
    assert!(compiled.outcome.events > 12_000 && compiled.rows == interpreted.rows);
    // The mean of x tends to the share of the time that the switch is on.
    let share = 0.5 - 0.2f64.asin() / std::f64::consts::PI;
    near(compiled.last("x"), share * (1.0 - (-10.0f64).exp()), 5e-4);
}

#[test]
fn close_events_take_half_the_evaluations_and_lose_no_accuracy() {
    let body = "local x = 1 v n; n = floor(500*Time); x' = v; v' = if n < 0 then 0 else -x";
    let trace = case(body, 20.0).with(|settings| settings.tolerance = 1e-6).succeeds();
    trace.follows("x", 1e-7, f64::cos);
    assert!(trace.outcome.statistics.derivative_calls < 4 * trace.outcome.events + 500);
}

#[test]
fn a_wave_passes_its_level_at_the_exact_times() {
    let trace = simulate("local y; y = if 1 - 4*cos(0.5 - 2*Time) > -1 then 1 else 0", 7.0);
    let turns = [1.0, 5.0, 7.0, 11.0].map(|thirds| (0.5 + thirds * PI / 3.0) / 2.0);
    trace.has_events_at(1e-13, &turns);
}

#[test]
fn a_rounded_curve_steps_at_the_exact_times() {
    let trace = simulate("local n m; n = floor(Time*Time + 0.5); m = ceil(0.25 - Time*Time)", 1.6);
    trace.has_events_at(1e-13, &[0.25, 0.5, 1.25, 1.5, 2.25, 2.5].map(f64::sqrt));
}
