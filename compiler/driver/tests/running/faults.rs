use crate::support::{case, near};

#[test]
fn leaving_a_domain_names_the_operation_and_keeps_the_rows() {
    let faults = [
        ("y = ln(x)", "ln(x) is undefined"),
        ("y' = sqrt(x)", "sqrt(x) is undefined"),
        ("y = max(x**1.5, 0)", "x^1.5 is undefined"),
        ("y = if sqrt(x) > 2 then 1 else 0", "sqrt(x) is undefined"),
        ("y = if Time > 0.99 then asin(2 + Time) else 0", "asin(2 + Time) is undefined"),
    ];
    for (equation, complaint) in faults {
        let trace = case(&format!("local x = 0.99 y; x' = -1\n{equation}"), 2.0).fails(&["m.dym:2", complaint]);
        near(trace.rows.last().unwrap().0, 0.975, 0.02);
    }
}

#[test]
fn a_division_by_zero_names_the_divisor() {
    case("local y\n(Time - 1)*y = 1", 2.0).fails(&[
        "y cannot be computed at Time = 1",
        "m.dym:2",
        "division by Time - 1",
    ]);
    case("local y; parameter k = 0\ny = 1/k", 2.0).fails(&["m.dym:2", "division by k"]);
}

#[test]
fn an_equation_without_a_solution_is_shown() {
    case("local x = 1\nx**2 = -1", 1.0).fails(&["no solution was found for x at the start", "m.dym:2"]);
    let trace =
        case("local x = 1\nx**2 = 0.99 - Time", 2.0).fails(&["no solution was found for x at Time = 1", "m.dym:2"]);
    near(trace.rows.last().unwrap().0, 0.96, 1e-12);
    case("local x = 1 y; y' = x\nx**2 = 0.99 - Time", 2.0).fails(&["Time = 0.99", "m.dym:2"]);
}

#[test]
fn a_solution_that_escapes_is_reported() {
    case("local x = 1\nx' = x**2", 2.0).fails(&["x grows without bound at Time = 1", "m.dym:2"]);
}

#[test]
fn a_relation_that_contradicts_itself_is_reported() {
    case("local x\nx = if x > 0 then -1 else 1", 1.0).fails(&["does not settle", "`x > 0`", "m.dym:2"]);
}

#[test]
fn parameters_need_values_that_do_not_go_in_circles() {
    case("local x\nparameter k\nx = k", 1.0).fails(&["k has no value", "m.dym:2", "`set` k="]);
    case("local x\nparameter a = b  b = a\nx = a", 1.0).fails(&["a and b depend on each other", "m.dym:2"]);
}

#[test]
fn a_loop_that_becomes_singular_is_shown() {
    let singular = case("local x y k; k = if Time > 1 then 1 else 2\nk*x + y = 1\nx + k*y = 2", 2.0);
    singular.fails(&["do not determine", "at Time = 1", "m.dym:2", "m.dym:3"]);
}

#[test]
fn nonlinear_equations_that_say_the_same_are_refused() {
    case("local x y\nx**2 + y**2 = 1\n2*x**2 + 2*y**2 = 2", 1.0).fails(&[
        "do not determine x and y",
        "m.dym:2",
        "m.dym:3",
    ]);
}

#[test]
fn a_range_of_solutions_is_reported_and_a_double_root_is_not() {
    let closed = case("local p = 0.5; max(p - 1, 0) + min(p, 0) = Time", 1.0).succeeds();
    assert_eq!(closed.warnings, ["a whole range of values of p solves these equations at the start"]);
    assert!(case("local q; q*abs(q) = Time", 1.0).succeeds().warnings.is_empty());
}
