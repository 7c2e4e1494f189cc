use crate::support::{case, near, simulate};

#[test]
fn an_initial_equation_takes_precedence_over_a_start_value() {
    let trace = simulate("local x = 5 y = 7; x' = -x; y' = -y; initial x = 2", 1.0);
    assert_eq!((trace.first("x"), trace.first("y")), (2.0, 7.0));
}

#[test]
fn a_condition_may_be_on_a_derivative_or_an_algebraic_variable() {
    let trace = simulate("local x y = 1 z; x' = 3 - x; y' = -y; z = y**3; initial x' = 0; initial z = 8", 1.0);
    trace.follows("x", 1e-9, |_| 3.0);
    near(trace.first("y"), 2.0, 1e-12);
}

#[test]
fn conditions_that_repeat_each_other_are_accepted() {
    let trace =
        simulate("local x y F; x'' = -F*x; y'' = -F*y - 1; x**2 + y**2 = 1; initial x = -0.6; initial y = -0.8", 1.0);
    near(trace.first("x"), -0.6, 1e-12);
    near(trace.first("y"), -0.8, 1e-12);
}

#[test]
fn conditions_that_clash_are_both_shown() {
    let clash = case("local x y; x' = -x; y = 2*x\ninitial x = 1\ninitial y = 3", 1.0);
    clash.fails(&["initial conditions contradict", "m.dym:2", "m.dym:3"]);
    case("local x; x = Time\ninitial x = 1", 1.0).fails(&["contradicts the model", "m.dym:1", "m.dym:2"]);
}

#[test]
fn a_start_value_counts_though_its_variable_is_not_the_state() {
    let trace = simulate("local a b = 3 F; a = 2*b; a' = F; b' = -F", 1.0);
    assert_eq!(trace.first("a"), 6.0);
    let trace = simulate("local x = 0.6 y F; x'' = -F*x; y'' = -F*y - 1; x**2 + y**2 = 1", 1.0);
    near(trace.first("x"), 0.6, 1e-12);
}

#[test]
fn a_setting_reaches_a_state_through_an_alias() {
    let mut model = case("local x = 1 y; y = -x; x' = 0", 1.0);
    model.settings = vec!["y=4"];
    assert_eq!(model.succeeds().first("x"), -4.0);
}

#[test]
fn a_setting_that_cannot_count_is_reported() {
    let mut model = case("local x; x' = 0; initial x = 1", 1.0);
    model.settings = vec!["x=4"];
    assert_eq!(model.succeeds().warnings, ["`set` x has no effect"]);
}

#[test]
fn a_guess_picks_the_root() {
    for guess in [-5.0f64, 0.1] {
        let trace = simulate(&format!("local x = {guess}; x**2 = 4 + Time"), 5.0);
        trace.follows("x", 1e-10, |t| (4.0 + t).sqrt().copysign(guess));
    }
}

#[test]
fn a_missing_guess_is_no_obstacle() {
    let trace = simulate("local x y z; x**2 = 2; ln(y) = 3; 5/z = 2", 1.0);
    near(trace.last("x").abs(), 2f64.sqrt(), 1e-12);
    near(trace.last("y"), 3f64.exp(), 1e-10);
    near(trace.last("z"), 2.5, 1e-12);
}

#[test]
fn equal_states_cannot_start_at_different_values() {
    let model = "local a = 1\nlocal b = 2 F; a = b; a' = F; b' = -F";
    case(model, 1.0).fails(&["a and b", "m.dym:1", "m.dym:2"]);
    assert_eq!(simulate(&format!("{model}; initial b = 7"), 1.0).first("a"), 7.0);
}

#[test]
fn a_start_value_that_a_constraint_overrides_is_reported() {
    let trace = simulate("local a = 1 b = 3 F; a = 2*b; a' = F; b' = -F", 1.0);
    assert_eq!(trace.warnings, ["b starts at 0.5, and not at 3"]);
}
