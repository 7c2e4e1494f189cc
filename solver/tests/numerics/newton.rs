use cutset_solver::{Effort, Equations, Newton, NoSolution, Obstacle, Pattern, Unknown};

use crate::assert_near;

type Function = fn(f64) -> f64;

/// Residuals and their Jacobian as closures. It remembers where it was evaluated last.
struct Closures<R, J> {
    residuals: R,
    jacobian: J,
    last: Vec<f64>,
    calls: usize,
}

impl<R: Fn(&[f64], &mut [f64]), J: Fn(&[f64], &mut [f64])> Equations for Closures<R, J> {
    fn residuals(&mut self, unknowns: &[f64], residuals: &mut [f64]) {
        (self.last, self.calls) = (unknowns.to_vec(), self.calls + 1);
        (self.residuals)(unknowns, residuals);
    }

    fn jacobian(&mut self, values: &mut [f64]) {
        (self.jacobian)(&self.last, values);
    }
}

/// The solution and the number of evaluations.
fn solve_with(
    residuals: impl Fn(&[f64], &mut [f64]),
    jacobian: impl Fn(&[f64], &mut [f64]),
    guess: &[f64],
    unknown: Unknown,
    effort: Effort,
) -> Result<(Vec<f64>, usize), NoSolution> {
    let mut newton = Newton::new(&Pattern::dense(guess.len()));
    (0..guess.len()).for_each(|index| newton.describe(index, unknown));
    let mut equations = Closures { residuals, jacobian, last: Vec::new(), calls: 0 };
    let mut z = guess.to_vec();
    let outcome = newton.solve(&mut equations, &mut z, effort);
    assert_eq!(z, if outcome.is_ok() { &equations.last[..] } else { guess });
    outcome.map(|()| (z, equations.calls))
}

fn solve_one(f: Function, slope: Function, guess: f64, effort: Effort) -> Result<(f64, usize), NoSolution> {
    let outcome = solve_with(|z, r| r[0] = f(z[0]), |z, j| j[0] = slope(z[0]), &[guess], Unknown::default(), effort);
    outcome.map(|(z, calls)| (z[0], calls))
}

fn solve_many(residuals: impl Fn(&[f64], &mut [f64]), guess: &[f64], effort: Effort) -> Result<Vec<f64>, NoSolution> {
    let jacobian = |z: &[f64], values: &mut [f64]| crate::differences(&Pattern::dense(z.len()), z, &residuals, values);
    solve_with(&residuals, jacobian, guess, Unknown::default(), effort).map(|(z, _)| z)
}

#[test]
fn one_unknown_from_poor_guesses() {
    let cases: [(&str, Function, Function, f64); 15] = [
        ("square", |x| x * x - 2.0, |x| 2.0 * x, 2f64.sqrt()),
        ("root", |x| x.sqrt() - 3.0, |x| 0.5 / x.sqrt(), 9.0),
        ("tiny root", |x| x.sqrt() - 1e-9, |x| 0.5 / x.sqrt(), 1e-18),
        ("logarithm", |x| x.ln() - 20.0, f64::recip, 20f64.exp()),
        ("tiny logarithm", |x| x.ln() + 50.0, f64::recip, (-50f64).exp()),
        ("shifted logarithm", |x| (x - 273.15).ln() - 1.0, |x| 1.0 / (x - 273.15), 273.15 + 1f64.exp()),
        ("reciprocal", |x| 1.0 / x - 4.0, |x| -1.0 / (x * x), 0.25),
        ("diode", |x| 1e-14 * (x / 0.025).exp_m1() - 1.0, |x| 4e-13 * (x / 0.025).exp(), 0.025 * 1e14f64.ln_1p()),
        ("square law", |x| x * x.abs() - 1e6, |x| 2.0 * x.abs(), 1e3),
        ("arctangent", |x| (x - 7.0).atan(), |x| 1.0 / (1.0 + (x - 7.0).powi(2)), 7.0),
        ("saturation", |x| (x - 40.0).clamp(-1.0, 1.0) - 0.5, |x| f64::from((x - 40.0).abs() < 1.0), 40.5),
        ("cube root", |x| (x - 2.0).cbrt(), |x| (x - 2.0).cbrt().powi(-2) / 3.0, 2.0),
        ("cycle", |x| x.powi(3) - 2.0 * x + 2.0, |x| 3.0 * x * x - 2.0, 1.769_292_354_238_631_4),
        ("radiation", |x| 5.67e-8 * x.powi(4) - 459.27, |x| 22.68e-8 * x.powi(3), 300.0),
        ("huge", |x| 1e-20 * x - 3.0, |_| 1e-20, 3e20),
    ];
    for (name, function, slope, root) in cases {
        for guess in [0.0, 1.0, -1.0, 1e-40, 12.0, 1e5, f64::INFINITY] {
            let outcome = solve_one(function, slope, guess, Effort::Thorough);
            assert!(
                outcome.is_ok_and(|(x, _)| (x.abs() - root).abs() <= 1e-12 * root),
                "{name} from {guess}: {outcome:?}"
            );
        }
    }
}

#[test]
fn multiple_roots_are_found_as_well_as_rounding_allows() {
    for guess in [0.0, 0.3, 5.0] {
        assert_near(solve_one(|x| x * x.abs(), |x| 2.0 * x.abs(), guess, Effort::Quick).unwrap().0, 0.0, 1e-14);
        assert_near(solve_one(|x| x.powi(3), |x| 3.0 * x * x, guess, Effort::Quick).unwrap().0, 0.0, 1e-13);
        let root = solve_one(|x| x * x - 2.2 * x + 1.1 * 1.1, |x| 2.0 * x - 2.2, guess, Effort::Quick).unwrap().0;
        assert_near(root, 1.1, 1e-7);
    }
}

#[test]
fn a_residual_made_of_large_terms_converges_to_their_rounding() {
    for guess in [0.0, 1e-7, 1.0] {
        let root = solve_one(|x| (1e5 + 3.0 * x) - 1e5 - 1e-6, |_| 3.0, guess, Effort::Quick).unwrap().0;
        assert_near(root, 1e-6 / 3.0, 1e-10);
    }
}

#[test]
fn corners_between_steep_and_flat_are_crossed_either_way() {
    for (corner, load) in [0.0, 0.7, 300.0].into_iter().flat_map(|corner| [(corner, 0.06), (corner, -0.06)]) {
        for steep in [1e3, 6e9, 1e11] {
            let slope = |x: f64| if x > corner { steep } else { 0.1 };
            for offset in [-5.0, -1e-3, 1e-6, 2.0] {
                let residual = |z: &[f64], r: &mut [f64]| r[0] = slope(z[0]) * (z[0] - corner) - load;
                let outcome = solve_with(
                    residual,
                    |z, j| j[0] = slope(z[0]),
                    &[corner + offset],
                    Unknown::default(),
                    Effort::Quick,
                );
                let (root, calls) = outcome.unwrap();
                assert_near(root[0], corner + load / slope(corner + load), 1e-13 * corner + 1e-15);
                assert!(calls < 50);
            }
        }
    }
}

#[test]
fn a_good_guess_costs_few_evaluations() {
    assert!(solve_one(|x| x * x - 2.0, |x| 2.0 * x, 1.414, Effort::Quick).unwrap().1 <= 3);
    assert_eq!(solve_one(|x| x * x - 2.0, |x| 2.0 * x, 2f64.sqrt(), Effort::Quick).unwrap().1, 1);
}

#[test]
fn what_has_no_root_is_never_solved() {
    let cases: [(&str, Function, Function); 7] = [
        ("parabola", |x| x * x + 1.0, |x| 2.0 * x),
        ("cusp", |x| x.abs().sqrt() + 1.0, |x| 0.5 * x.signum() / x.abs().sqrt()),
        ("edge", |x| x.sqrt() + 1.0, |x| 0.5 / x.sqrt()),
        ("pole", |x| 1.0 / (x - 0.3), |x| -(x - 0.3).powi(-2)),
        ("jump", |x| x + (x - 0.1).signum(), |_| 1.0),
        ("exponential", f64::exp, f64::exp),
        ("nowhere", |x| (-1.0 - x * x).ln(), |_| f64::NAN),
    ];
    for (name, function, slope) in cases {
        for guess in [0.0, 1.0, -3.0, 1e-40] {
            let outcome = solve_one(function, slope, guess, Effort::Thorough);
            assert!(outcome.is_err(), "{name} from {guess}: {outcome:?}");
        }
    }
}

#[test]
fn a_quick_solution_does_not_jump_to_a_far_root() {
    let (cubic, slope): (Function, Function) = (|x| x.powi(3) - 3.0 * x + 2.01, |x| 3.0 * x * x - 3.0);
    for guess in [1.02, 1.1, 1.3] {
        assert!(solve_one(cubic, slope, guess, Effort::Quick).is_err());
        assert!(solve_one(cubic, slope, guess, Effort::Thorough).unwrap().0 < -2.0);
    }
}

#[test]
fn bounds_pick_the_root_or_are_named() {
    let solve = |min, max| {
        let unknown = Unknown { min, max, ..Unknown::default() };
        solve_with(|z, r| r[0] = z[0] * z[0] - 4.0, |z, j| j[0] = 2.0 * z[0], &[0.5], unknown, Effort::Thorough)
    };
    assert_near(solve(f64::NEG_INFINITY, 0.0).unwrap().0[0], -2.0, 1e-12);
    assert_near(solve(-5.0, 1.0).unwrap().0[0], -2.0, 1e-12);
    assert_eq!(solve(0.0, 1.0).unwrap_err().obstacle, Obstacle::Bound(0));
}

#[test]
fn parallel_pipes_start_from_zero_flow() {
    for (total, effort) in [(3.0, Effort::Quick), (3e-6, Effort::Quick), (0.0, Effort::Quick), (-3e4, Effort::Thorough)]
    {
        let pipes = |z: &[f64], r: &mut [f64]| {
            r.copy_from_slice(&[z[0] * z[0].abs() - z[2], 4.0 * z[1] * z[1].abs() - z[2], z[0] + z[1] - total]);
        };
        let jacobian = |z: &[f64], values: &mut [f64]| {
            values.copy_from_slice(&[2.0 * z[0].abs(), 0.0, 1.0, 0.0, 8.0 * z[1].abs(), 1.0, -1.0, -1.0, 0.0]);
        };
        for guess in [[0.0; 3], [1.0, 0.0, 0.0], [0.2, 0.1, 0.04]] {
            let flows = solve_with(pipes, jacobian, &guess, Unknown::default(), effort).unwrap().0;
            assert_near(flows[0], total * 2.0 / 3.0, 1e-12 * total.abs() + 1e-14);
        }
    }
}

/// From Moré, Garbow and Hillstrom, Testing Unconstrained Optimization Software (1981).
#[test]
fn the_classic_hard_systems() {
    for factor in [1.0, 10.0, 100.0, 0.0] {
        let solve = |residuals: fn(&[f64], &mut [f64]), guess: &[f64]| {
            solve_many(residuals, &guess.iter().map(|value| factor * value).collect::<Vec<_>>(), Effort::Thorough)
                .unwrap()
        };
        let rosenbrock = solve(|z, r| r.copy_from_slice(&[10.0 * (z[1] - z[0] * z[0]), 1.0 - z[0]]), &[-1.2, 1.0]);
        assert_near(rosenbrock[1], 1.0, 1e-12);
        let freudenstein_roth = |z: &[f64], r: &mut [f64]| {
            r[0] = z[0] - 13.0 + ((5.0 - z[1]) * z[1] - 2.0) * z[1];
            r[1] = z[0] - 29.0 + ((z[1] + 1.0) * z[1] - 14.0) * z[1];
        };
        assert_near(solve(freudenstein_roth, &[0.5, -2.0])[1], 4.0, 1e-11);
        let powell_scaled = |z: &[f64], r: &mut [f64]| {
            r.copy_from_slice(&[1e4 * z[0] * z[1] - 1.0, (-z[0]).exp() + (-z[1]).exp() - 1.0001]);
        };
        assert_near(solve(powell_scaled, &[0.0, 1.0]).iter().sum(), 9.106_157_7, 1e-6);
        let powell_singular = |z: &[f64], r: &mut [f64]| {
            r.copy_from_slice(&[z[0] + 10.0 * z[1], z[2] - z[3], (z[1] - 2.0 * z[2]).powi(2), (z[0] - z[3]).powi(2)]);
        };
        assert_near(solve(powell_singular, &[3.0, -1.0, 0.0, 1.0])[0], 0.0, 1e-7);
    }
}

#[test]
fn a_heat_exchanger_starts_outside_its_domain() {
    let exchanger = |z: &[f64], r: &mut [f64]| {
        let (hot_end, cold_end) = (360.0 - z[1], z[0] - 280.0);
        r[0] = 2.0 * (360.0 - z[0]) - (z[1] - 280.0);
        r[1] = (hot_end - cold_end) / (hot_end / cold_end).ln() - (z[1] - 280.0);
    };
    let effectiveness = (1.0 - (-0.5f64).exp()) / (1.0 - 0.5 * (-0.5f64).exp());
    assert_near(solve_many(exchanger, &[0.0, 0.0], Effort::Thorough).unwrap()[1], 280.0 + 80.0 * effectiveness, 1e-9);
}

#[test]
fn a_failure_names_the_equation_that_cannot_hold() {
    let system = |z: &[f64], r: &mut [f64]| r.copy_from_slice(&[1e6 * (z[0] - 2.0), z[1] * z[1] + 1.0, z[2] - z[0]]);
    let failure = solve_many(system, &[1.0, 1.0, 1.0], Effort::Thorough).unwrap_err();
    assert_eq!(failure.equation, 1);
}

#[test]
fn a_singular_system_is_solved_only_if_it_is_consistent() {
    let solve = |sum: f64| {
        let residuals = |z: &[f64], r: &mut [f64]| r.copy_from_slice(&[z[0] + z[1] - 1.0, z[0] + z[1] - sum]);
        solve_with(residuals, |_, values| values.fill(1.0), &[0.0, 0.0], Unknown::default(), Effort::Thorough)
    };
    assert_near(solve(1.0).unwrap().0.iter().sum(), 1.0, 1e-12);
    assert_eq!(solve(1.001).unwrap_err().obstacle, Obstacle::Singular);
}
