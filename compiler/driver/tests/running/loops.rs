use std::fmt::Write;

use cutset_compiler::run::Method;
use proptest::prelude::*;

use crate::support::{case, near, simulate};

/// An R-2R ladder halves the voltage in each section.
fn ladder(sections: usize) -> String {
    let mut text = "submodel G E; submodel (R) last(2); E.V = cos(Time); connect G to E to S1\n".to_string();
    for k in 1..=sections {
        let next = if k < sections { format!("S{}", k + 1) } else { "last to G".into() };
        writeln!(text, "submodel (R) S{k}(1) P{k}(2); connect S{k} to P{k} to G  S{k} to {next}").unwrap();
    }
    text
}

#[test]
fn a_ladder_of_any_length_keeps_its_digits() {
    for sections in [1, 2, 3, 10, 30, 45, 400] {
        let trace = simulate(&ladder(sections), 1.0);
        for k in [1, sections.div_ceil(2), sections] {
            let exact = 0.5f64.powi(k as i32);
            near(trace.first(&format!("P{k}.Va")), exact, 1e-9 * exact.max(1e-6));
        }
        assert!(trace.outcome.loop_factorizations <= 1);
    }
}

#[test]
fn a_coefficient_may_pass_through_zero() {
    let trace = simulate(
        "local x y z; cos(Time)*x + sin(Time)*y = 1; -sin(Time)*x + cos(Time)*y = z; Time*z + z + x = cos(Time)",
        0.5,
    );
    trace.follows("x", 1e-12, f64::cos);
    let trace = simulate("local x y; (Time - 1)*x + y = 1; x + (Time - 1)*y*0.1 = 2", 2.0);
    trace.follows("y", 1e-12, |t| (1.0 - 2.0 * (t - 1.0)) / (1.0 - 0.1 * (t - 1.0).powi(2)));
}

#[test]
fn resistances_of_very_different_sizes_keep_their_digits() {
    let trace = simulate(
        "submodel G E; submodel (R) a(1e-9) b(1e9) c(1e9) d(1e-9); connect G to E to a to (b par c) to d to G; E.V = 1",
        1.0,
    );
    near(trace.last("a.I"), 2e-9, 1e-18);
}

#[test]
fn the_jacobian_goes_through_loops() {
    // Stiff, so that an implicit method with a wrong Jacobian would need very many steps.
    let bodies = [
        "local x = 1 u; u + u**3 = x + x**3; x' = -1e6*(u - cos(Time)) - sin(Time)",
        "local x = 1 a b c; a + Time*b + Time*c = x; Time*a - b - Time*c = Time*x; Time*a + Time*b + (1 + Time)*c = Time*x
         x' = -1e6*(a - cos(Time)) - sin(Time)",
    ];
    for body in bodies {
        let trace = case(body, 0.4).with(|run| run.method = Method::Bdf).succeeds();
        trace.follows("x", 1e-7, f64::cos);
        assert!(trace.outcome.statistics.steps < 200, "{:?}", trace.outcome.statistics);
    }
}

#[test]
fn a_long_chain_needs_no_stack() {
    let mut text = "local x0; x0' = 1\n".to_string();
    (1..=30_000).for_each(|k| writeln!(text, "local x{k}; x{k} = x{} + 1", k - 1).unwrap());
    let trace = case(&text, 1.0).with(|run| run.interval = 1.0).succeeds();
    near(trace.last("x30000"), 30_001.0, 1e-9);
}

#[test]
fn a_rod_decays_in_its_first_mode() {
    let (cells, angle) = (200, std::f64::consts::PI / 201.0);
    let mut text = format!("local T0 T{0}; T0 = 0; T{0} = 0\n", cells + 1);
    for k in 1..=cells {
        writeln!(text, "local T{k} = {}; T{k}' = 1e4*(T{} - 2*T{k} + T{})", (k as f64 * angle).sin(), k - 1, k + 1)
            .unwrap();
    }
    let trace = simulate(&text, 1.0);
    trace.follows("T100", 1e-6, |t| (100.0 * angle).sin() * (-2e4 * (1.0 - angle.cos()) * t).exp());
    assert!(trace.outcome.statistics.steps < 1000, "{:?}", trace.outcome.statistics);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: proptest::test_runner::RngSeed::Fixed(5), ..Default::default() })]

    /// Each system is diagonally dominant, and made to have the solution `x[k] = k + Time`.
    #[test]
    fn random_loops_have_their_known_solution(
        rows in prop::collection::vec(prop::collection::vec((0..12usize, -1.0..1.0f64, 0..3usize), 1..4), 2..12),
        kinds in 1..=3usize,
    ) {
        let mut text = String::new();
        for (row, terms) in rows.iter().enumerate() {
            let side = |x: &dyn Fn(usize) -> String| -> String {
                let term = |(column, weight, kind): (usize, f64, usize)| match kind % kinds {
                    0 => format!("({weight})*{}", x(column % rows.len())),
                    1 => format!("({weight})*(1 + Time/9)*{}", x(column % rows.len())),
                    _ => format!("({weight})*({0} + sin({0})/9)", x(column % rows.len())),
                };
                terms.iter().copied().chain([(row, 5.0, terms[0].2)]).map(term).collect::<Vec<_>>().join(" + ")
            };
            writeln!(text, "local x{row}; {} = {}", side(&|k| format!("x{k}")), side(&|k| format!("({k} + Time)"))).unwrap();
        }
        let trace = case(&text, 1.0).with(|run| run.interval = 0.5).succeeds();
        (0..rows.len()).for_each(|k| trace.follows(&format!("x{k}"), 1e-9, |t| k as f64 + t));
    }
}

#[test]
fn a_solution_stays_on_its_branch_until_that_ends() {
    // A saturating amplifier with positive feedback flips when its input passes half its output, after ln(3) each time.
    let trace = simulate("local u = 1 x = -0.5; u = max(-1, min(1, 1e9*(u/2 - x))); x' = u - x", 2.0);
    let flip = 3f64.ln();
    trace.follows("x", 1e-6, |t| if t < flip { 1.0 - 1.5 * (-t).exp() } else { 1.5 * (flip - t).exp() - 1.0 });
}

#[test]
fn a_derivative_that_sums_many_states_has_an_exact_jacobian() {
    let each = |text: fn(usize) -> String| (0..64).map(text).collect::<Vec<_>>();
    let equations = each(|k| format!("local x{k} = 1; x{k}' = 1e6*(hub - x{k})")).join("\n");
    let groups: Vec<String> =
        each(|k| format!("x{k}")).chunks(8).map(|eight| format!("({})", eight.join(" + "))).collect();
    let body = format!("{equations}\nlocal hub = 1; hub' = 1e6*(({})/64 - hub) - 2*hub", groups.join(" + "));
    let trace = case(&body, 2.0).with(|settings| settings.method = Method::Bdf).succeeds();
    trace.follows("hub", 1e-5, |t| (-t).exp());
    assert!(trace.outcome.statistics.steps < 1000, "{} steps", trace.outcome.statistics.steps);
}
