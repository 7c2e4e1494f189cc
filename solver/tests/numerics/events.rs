use std::f64::consts::PI;

use cutset_solver::{AfterEvent, Method, Settings};

use crate::assert_near;
use crate::toy::{Toy, settings, simulate};

pub fn ball() -> Toy {
    let mut toy = Toy::new(&[1.0, 0.0], |at, dx| dx.copy_from_slice(&[at.x[1], -9.81])).relation(|_, x, _| -x[0]);
    toy.reset = |on, x| x[1] *= if on[0] && x[1] < 0.0 { -0.7 } else { 1.0 };
    toy
}

/// When the ball hits the floor, after so many bounces.
pub fn impact_time(bounces: i32) -> f64 {
    (2.0f64 / 9.81).sqrt() * (1.0 + 2.0 * 0.7 * (1.0 - 0.7f64.powi(bounces)) / 0.3)
}

fn ramp() -> Toy {
    Toy::new(&[0.0], |_, dx| dx[0] = 1.0)
}

#[test]
fn a_ball_bounces_on_time() {
    for method in Method::ALL {
        let mut toy = ball();
        toy.run(2.3, 1e-8, method).unwrap();
        assert_eq!(toy.events.len(), 12);
        let allowed = if method == Method::Bdf { 1e-6 } else { 1e-12 };
        (0..6).for_each(|bounce| assert_near(toy.events[2 * bounce], impact_time(bounce as i32), allowed));
    }
}

#[test]
fn a_ball_that_is_put_to_rest_runs_past_its_last_bounce() {
    let mut toy = ball();
    toy.derivatives =
        Box::new(|at, dx| dx.copy_from_slice(&[at.x[1], if at.on[0] && at.x[1] == 0.0 { 0.0 } else { -9.81 }]));
    toy.reset = |on, x| x[1] *= if on[0] && x[1] < 0.0 { if x[1] < -1e-6 { -0.7 } else { 0.0 } } else { 1.0 };
    toy.run(4.0, 1e-6, Method::Auto).unwrap();
    assert_near(toy.last()[0], 0.0, 1e-12);
}

#[test]
fn every_crossing_of_a_fast_sine_is_seen() {
    for (method, after_event) in [(Method::Auto, AfterEvent::Restart), (Method::Bdf, AfterEvent::Unchanged)] {
        let quiet = Toy::new(&[0.999], |_, dx| dx[0] = 0.0).relation(|t, x, _| (100.0 * t).sin() - x[0]);
        let mut toy = Toy { after_event, ..quiet };
        toy.run(100.0, 1e-6, method).unwrap();
        assert_eq!(toy.events.len(), 2 * 1592);
        assert_near(toy.events[2 * 1591], (0.999f64.asin() + 2.0 * PI * 1591.0) / 100.0, 1e-12);
    }
}

#[test]
fn a_ripple_on_a_long_descent_is_seen_from_its_first_crossing() {
    let mut toy = Toy::new(&[], |_, _| {}).relation(|t, _, _| (100.0 * PI * t).sin() - (90.0 - t));
    toy.run(100.0, 1e-6, Method::Auto).unwrap();
    assert_eq!(toy.events.len(), 201);
}

#[test]
fn a_narrow_window_inside_one_step_is_seen() {
    for method in Method::ALL {
        let mut toy =
            ramp().relation(|_, x, _| 1e-3 - (x[0] - 5.0).abs()).relation(|_, x, _| 1e-10 - (x[0] - 700.0).powi(2));
        toy.run(1000.0, 1e-6, method).unwrap();
        assert_eq!(toy.events.len(), 4);
        for (&time, expected) in toy.events.iter().zip([4.999, 5.001, 700.0 - 1e-5, 700.0 + 1e-5]) {
            assert_near(time, expected, 1e-12 * expected);
        }
    }
}

#[test]
fn crossings_are_located_on_or_just_after_their_time() {
    let mut toy = Toy::new(&[], |_, _| {}).relation(|t, _, _| t * t - 2.0).relation(|t, _, _| t.exp() - 4.1);
    toy.run(3.0, 1e-3, Method::Auto).unwrap();
    assert_eq!(toy.events.len(), 2);
    assert_near(toy.events[0], 4.1f64.ln(), 2e-15);
    assert_near(toy.events[1], 2f64.sqrt(), 2e-15);
    assert_eq!(toy.on, [true, true]);
}

#[test]
fn simultaneous_crossings_make_one_event() {
    let toy = Toy::new(&[0.0, 0.0], |_, dx| dx.copy_from_slice(&[0.1, 0.3]));
    let mut toy = toy.relation(|_, x, _| x[0] - 0.0777).relation(|_, x, _| x[1] - 0.2331);
    toy.run(1.0, 1e-6, Method::Auto).unwrap();
    assert_eq!((toy.events.len(), &toy.on[..]), (1, &[true, true][..]));
}

#[test]
fn a_margin_may_rest_on_zero_or_be_noisy_near_it() {
    let toy = Toy::new(&[1.0], |at, dx| dx[0] = if at.on[0] { 0.0 } else { -0.7 }).relation(|_, x, _| -x[0]);
    let mut toy = toy.relation(|t, _, _| -(0.1 * t * 10.0 - t).abs()).relation(|t, _, _| -(t * 3.0).floor());
    toy.reset = |_, x| x[0] = 0.0;
    let statistics = toy.run(10.0, 1e-6, Method::Auto).unwrap();
    assert_eq!(toy.events.len(), 1);
    assert!(statistics.margin_calls < 5000);
}

#[test]
fn a_relation_may_guard_a_domain() {
    for method in Method::ALL {
        let tank = Toy::new(&[1.0], |at, dx| dx[0] = if at.on[0] { -at.x[0].sqrt() } else { 0.0 });
        let mut toy = tank.relation(|_, x, _| x[0]);
        toy.run(3.0, 1e-8, method).unwrap();
        assert_near(toy.error(|t| (1.0 - 0.5 * t).max(0.0).powi(2)), 0.0, 1e-6);
    }
}

#[test]
fn time_events_may_be_a_rounding_error_apart() {
    for method in Method::ALL {
        for after_event in [AfterEvent::Restart, AfterEvent::Unchanged] {
            let times = [0.25, 0.25 + 1e-12, 0.5, 0.5f64.next_up(), 0.5f64.next_up().next_up()];
            let height = if after_event == AfterEvent::Restart { 1e12 } else { 0.0 };
            let pulse = Toy::new(&[0.0], move |at, dx| dx[0] = 1.0 + if at.ticks == 1 { height } else { 0.0 });
            let mut toy = Toy { after_event, ..pulse.at_times(&times) };
            toy.run(1.0, 1e-8, method).unwrap();
            assert_eq!(toy.events, times);
            assert_near(toy.last()[0], 1.0 + height * (times[1] - times[0]), 1e-9);
        }
    }
}

#[test]
fn a_nanosecond_transient_late_in_a_year_is_resolved() {
    let toy = Toy::new(&[0.0, 0.0], |at, dx| {
        dx.copy_from_slice(&[1e9 * (at.ticks as f64 - at.x[0]), 1e9 * (at.ticks as f64 - at.x[0]).powi(2)])
    });
    let mut toy = toy.at_times(&[3e7]);
    toy.run(3.1e7, 1e-8, Method::Auto).unwrap();
    assert_near(toy.last()[1], 0.5, 1e-6);
}

#[test]
fn an_event_stands_in_for_a_grid_point_and_fires_at_the_stop() {
    let mut toy = ramp().at_times(&[0.1 + 0.2, 0.1 * 6.0]).relation(|_, x, _| x[0] - 0.4);
    simulate(&mut toy, &Settings { interval: 0.1, ..settings(0.6, 1e-6, Method::Auto) }).unwrap();
    assert_eq!(toy.rows.iter().map(|row| row.0).collect::<Vec<_>>(), [0.1, 0.2, 0.5]);
    assert_eq!(toy.events.len(), 3);
}

#[test]
fn a_crossing_just_before_a_time_event_comes_first() {
    let mut toy = ramp().at_times(&[0.5]).relation(|_, x, _| x[0] - (0.5 - 1e-9));
    toy.run(1.0, 1e-6, Method::Auto).unwrap();
    assert_eq!(toy.events.len(), 2);
    assert_near(toy.events[0], 0.5 - 1e-9, 1e-14);
}

#[test]
fn a_relay_with_narrow_hysteresis_runs_whatever_the_grid() {
    let events = |interval| {
        let relay = Toy::new(&[0.0], |at, dx| dx[0] = if at.on[0] { -1.0 } else { 1.0 });
        let mut toy = relay.relation(|_, x, on| x[0] + if on[0] { 1e-5 } else { -1e-5 });
        simulate(&mut toy, &Settings { interval, ..settings(1.0, 1e-4, Method::Auto) }).unwrap();
        (toy.events, toy.step_ends)
    };
    let coarse = events(0.5);
    assert_eq!(coarse.0.len(), 50_000);
    assert!(coarse == events(1e-4));
}

/// A first-order plant under a sampled square wave, alone and with a fast sensor.
#[test]
fn sample_events_are_cheap() {
    for (sensor_rate, most_calls) in [(1e-3, 8), (1e4, 30)] {
        let mut toy = Toy::new(&[0.0, 0.0], move |at, dx| {
            dx.copy_from_slice(&[1e-5 * ((at.ticks % 2) as f64 - at.x[0]), sensor_rate * (at.x[0] - at.x[1])]);
        });
        toy.schedule = Box::new(|tick| 120.0 * (tick + 1) as f64);
        let statistics = toy.run(120.0 * 20_000.0 + 1.0, 1e-6, Method::Auto).unwrap();
        assert_eq!(statistics.time_events, 20_000);
        assert_near(toy.last()[0], (-1e-5f64).exp() / (1.0 + (-120e-5f64).exp()), 1e-5);
        assert!(statistics.derivative_calls < most_calls * 20_000);
    }
}
