use crate::support::{case, near, simulate};

#[test]
fn capacitors_between_the_same_two_nodes_share_a_state() {
    let trace = simulate(
        "submodel G E; submodel (R) R1(1) R2(1); submodel (C) C1(0.2) C2(0.3)
         connect G to E to R1 to (C1 par C2) to R2 to G; E.V = 1",
        2.0,
    );
    assert_eq!(trace.states.len(), 1);
    trace.follows("C2.V", 1e-7, |t| 1.0 - (-t).exp());
    trace.follows("C2.I", 1e-7, |t| 0.3 * (-t).exp());
}

#[test]
fn a_loop_of_capacitors_has_one_state_less() {
    let trace = simulate(
        "submodel G E; submodel (R) R1(1) R2(1); submodel (C) C1(0.25) C2(0.5) C3(0.5)
         connect G to E to R1 to (C1 par (C2 to C3)) to R2 to G; E.V = 1",
        2.0,
    );
    assert_eq!(trace.states.len(), 2);
    trace.follows("C3.V", 1e-7, |t| (1.0 - (-t).exp()) / 2.0);
}

#[test]
fn inductors_around_a_resistor_network_share_a_state() {
    let trace = simulate(
        "submodel G E; submodel (R) R1(2) R2(2); submodel (L) L1(0.25) L2(0.75)
         connect G to E to L1 to (R1 par R2) to L2 to G; E.V = 1",
        2.0,
    );
    assert_eq!(trace.states.len(), 1);
    trace.follows("L2.I", 1e-7, |t| 1.0 - (-t).exp());
}

#[test]
fn a_source_across_a_capacitor_leaves_no_state() {
    let trace = simulate("submodel G E C(2) R(1); connect G to R to (E loop C); E.V = sin(3*Time)", 2.0);
    assert!(trace.states.is_empty());
    trace.follows("C.I", 1e-12, |t| 6.0 * (3.0 * t).cos());
}

#[test]
fn a_prescribed_motion_gives_its_force() {
    let trace = simulate("local a b c d; a = Time**5; a' = b; b' = c; c'' = d", 2.0);
    trace.follows("d", 1e-10, |t| 120.0 * t);
}

#[test]
fn a_nonlinear_store_keeps_the_state_that_needs_no_iteration() {
    let trace = simulate("local q v; q = v + v**3; q' + v' = 1", 3.0);
    assert_eq!(trace.states, ["v"]);
    near(trace.last("v"), 1.0, 1e-7);
}

#[test]
fn a_point_goes_round_and_round_a_circle() {
    let trace = simulate("local x = 1 y = 0 F; x'' = -F*x; y'' = -F*y; x**2 + y**2 = 1; initial y' = 2", 10.0);
    trace.follows("x", 1e-5, |t| (2.0 * t).cos());
    trace.follows("y", 1e-5, |t| (2.0 * t).sin());
    trace.follows("F", 1e-5, |_| 4.0);
}

#[test]
fn states_switch_in_time_at_a_coarse_tolerance_too() {
    for tolerance in [1e-3, 1e-4, 1e-6] {
        let circle = case("local x = 1 y = 0 F; x'' = -F*x; y'' = -F*y; x**2 + y**2 = 1; initial y' = 1", 20.0);
        circle.with(|run| run.tolerance = tolerance).succeeds().follows("x", 500.0 * tolerance, f64::cos);
    }
}

#[test]
fn a_conical_pendulum_keeps_its_height() {
    // On a sphere of radius 1 at depth 0.8, steady circling has omega^2 = g/0.8.
    let trace = simulate(
        "local x = 0.6 y = 0 z = -0.8 F; x'' = -F*x; y'' = -F*y; z'' = -F*z - 3.2; x**2 + y**2 + z**2 = 1
         initial y' = 1.2",
        10.0,
    );
    trace.follows("x", 1e-5, |t| 0.6 * (2.0 * t).cos());
    trace.follows("z", 1e-5, |_| -0.8);
}

#[test]
fn a_double_pendulum_conserves_its_energy() {
    let trace = simulate(
        "local x1 = 1 y1 = 0 x2 = 2 y2 = 0 F1 F2 energy
         x1'' = -F1*x1 + F2*(x2 - x1); y1'' = -F1*y1 + F2*(y2 - y1) - 9.81
         x2'' = -F2*(x2 - x1); y2'' = -F2*(y2 - y1) - 9.81
         x1**2 + y1**2 = 1; (x2 - x1)**2 + (y2 - y1)**2 = 1
         energy = (x1'**2 + y1'**2 + x2'**2 + y2'**2)/2 + 9.81*(y1 + y2)",
        10.0,
    );
    assert_eq!(trace.states.len(), 4);
    trace.follows("energy", 1e-4, |_| 0.0);
    assert!(trace.series("y2").any(|(_, height)| height < -1.9));
}

#[test]
fn a_parameter_that_is_zero_removes_its_state() {
    let trace = simulate("submodel G E R(2) L(0); connect G to E to R to L to G; E.V = sin(Time)", 2.0);
    trace.follows("L.I", 1e-12, |t| t.sin() / 2.0);
    let trace = simulate("submodel G E R(0) C(2); connect G to E to R to C to G; E.V = sin(Time)", 2.0);
    trace.follows("R.I", 1e-12, |t| 2.0 * t.cos());
}

#[test]
fn a_coefficient_that_zero_parameters_make_zero_removes_its_state() {
    let trace = simulate("local v c; parameter c0 = 0 c1 = 0; c = c0*exp(v) + c1; c*v' + v = cos(Time)", 2.0);
    assert!(trace.states.is_empty());
    trace.follows("v", 1e-12, f64::cos);
}

#[test]
fn an_impulse_is_reported() {
    let trace = simulate("submodel G E C(2); connect G to E to C to G; E.V = if Time > 0.5 then 3 else 0", 1.0);
    assert_eq!(trace.warnings, ["C.V jumps from 0 to 3 at Time = 0.5"]);
}
