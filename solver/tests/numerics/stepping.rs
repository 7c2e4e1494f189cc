use std::f64::consts::PI;

use cutset_solver::{AfterEvent, AfterStep, Method, Pattern, Settings};

use crate::assert_near;
use crate::toy::{Toy, settings, simulate};

const STIFF_METHODS: [Method; 3] = [Method::Auto, Method::Bdf, Method::Esdirk34];

#[test]
fn an_oscillator_keeps_its_phase() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[1.0, 0.0], |at, dx| dx.copy_from_slice(&[at.x[1], -at.x[0]]));
        let statistics = toy.run(20.0, 1e-8, method).unwrap();
        assert_near(toy.error(f64::cos), 0.0, 1e-6);
        assert_eq!(statistics.implicit_steps == 0, matches!(method, Method::Auto | Method::Tsit45));
    }
}

/// The values at time 40 are those of Hairer and Wanner, Solving Ordinary Differential Equations II.
#[test]
fn robertsons_reactions() {
    let reactions = || {
        Toy::new(&[1.0, 0.0, 0.0], |at, dx| {
            let (first, second, third) = (0.04 * at.x[0], 1e4 * at.x[1] * at.x[2], 3e7 * at.x[1] * at.x[1]);
            dx.copy_from_slice(&[second - first, first - second - third, third]);
        })
    };
    for method in STIFF_METHODS {
        let mut toy = reactions();
        toy.run(40.0, 1e-8, method).unwrap();
        for (&actual, expected) in toy.last().iter().zip([0.715_827_068_7, 9.185_534_765e-6, 0.284_163_745_7]) {
            assert_near(actual, expected, 1e-6 * expected);
        }
        let mut toy = reactions();
        let statistics = toy.run(4e5, 1e-8, method).unwrap();
        assert_near(toy.last()[0], 4.938_274_5e-3, 2e-8);
        assert!(statistics.steps < 5000);
    }
}

/// The reference is that of the Test Set for IVP Solvers (Mazzia and Magherini).
#[test]
fn hires() {
    for method in STIFF_METHODS {
        let mut toy = Toy::new(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057], |at, dx| {
            let (x, binding) = (at.x, 280.0 * at.x[5] * at.x[7]);
            dx[0] = -1.71 * x[0] + 0.43 * x[1] + 8.32 * x[2] + 0.0007;
            dx[1] = 1.71 * x[0] - 8.75 * x[1];
            dx[2] = -10.03 * x[2] + 0.43 * x[3] + 0.035 * x[4];
            dx[3] = 8.32 * x[1] + 1.71 * x[2] - 1.12 * x[3];
            dx[4] = -1.745 * x[4] + 0.43 * x[5] + 0.43 * x[6];
            dx[5] = -binding + 0.69 * x[3] + 1.71 * x[4] - 0.43 * x[5] + 0.69 * x[6];
            dx[6] = binding - 1.81 * x[6];
            dx[7] = -dx[6];
        });
        toy.run(321.8122, 1e-8, method).unwrap();
        assert_near(toy.last()[0], 7.371_312_573_325_668e-4, 1e-8);
        assert_near(toy.last()[5], 6.238_968_252_742_796e-3, 1e-7);
    }
}

#[test]
fn a_stiff_state_follows_its_forcing_between_steps_too() {
    for method in STIFF_METHODS {
        let mut toy =
            Toy::new(&[0.0], |at, dx| dx[0] = -1e7 * (at.x[0] - (30.0 * at.t).sin()) + 30.0 * (30.0 * at.t).cos());
        let statistics = toy.run(10.0, 1e-6, method).unwrap();
        assert_near(toy.error(|t| (30.0 * t).sin()), 0.0, 1e-5);
        assert!(statistics.steps < 10_000);
    }
}

#[test]
fn the_method_follows_stiffness_as_it_comes_and_goes() {
    let mut toy = Toy::new(&[0.0], |at, dx| {
        dx[0] = -[1.0, 1e8, 1.0][at.ticks] * (at.x[0] - (9.0 * at.t).sin()) + 9.0 * (9.0 * at.t).cos();
    })
    .at_times(&[10.5, 11.5]);
    let statistics = toy.run(100.0, 1e-8, Method::Auto).unwrap();
    assert_near(toy.error(|t| (9.0 * t).sin()), 0.0, 1e-6);
    assert!(statistics.implicit_steps > 0 && statistics.implicit_steps < statistics.steps / 5);
}

#[test]
fn mild_stiffness_is_noticed_at_a_tight_tolerance() {
    let mut toy = Toy::new(&[0.0], |at, dx| dx[0] = 400.0 * (at.t.sin() - at.x[0]));
    let statistics = toy.run(10.0, 1e-10, Method::Auto).unwrap();
    let exact = |t: f64| 400.0 * (400.0 * t.sin() - t.cos() + (-400.0 * t).exp()) / 160_001.0;
    assert_near(toy.error(exact), 0.0, 1e-9);
    assert!(statistics.derivative_calls < 4000);
}

/// Van der Pol's oscillator at this stiffness has the period 1.6137056 + 7.014e-4 (Dorodnitsyn's expansion).
#[test]
fn the_jumps_of_a_relaxation_oscillator_do_not_mislead_the_choice() {
    let run = |method| {
        let oscillator = Toy::new(&[2.0, 0.0], |at, dx| {
            dx.copy_from_slice(&[at.x[1], 1e6 * ((1.0 - at.x[0] * at.x[0]) * at.x[1] - at.x[0])])
        });
        let mut toy = Toy { after_event: AfterEvent::Unchanged, ..oscillator.relation(|_, x, _| x[0]) };
        let statistics = toy.run(20.0, 1e-7, method).unwrap();
        assert_near(toy.events[22] - toy.events[20], 1.614_407, 2e-5);
        statistics.derivative_calls
    };
    assert!(run(Method::Auto) < 2 * run(Method::Bdf));
}

#[test]
fn heat_flows_along_a_rod() {
    let cells = 2000;
    let mode = |cell: usize| (PI * (cell + 1) as f64 / (cells + 1) as f64).sin();
    let mut toy = Toy::new(&(0..cells).map(mode).collect::<Vec<_>>(), |at, dx| {
        let cell = |index: usize| at.x.get(index).unwrap_or(&0.0);
        (0..dx.len()).for_each(|i| dx[i] = 1e6 * (cell(i.wrapping_sub(1)) - 2.0 * cell(i) + cell(i + 1)));
    });
    toy.pattern =
        Pattern::new(cells, (0..cells).flat_map(|i| [(i, i), (i, i.saturating_sub(1)), (i.saturating_sub(1), i)]));
    let statistics = simulate(&mut toy, &settings(1.0, 1e-8, Method::Auto)).unwrap();
    let rate = 4e6 * (0.5 * PI / (cells + 1) as f64).sin().powi(2);
    assert_near(toy.last()[1000], mode(1000) * (-rate).exp(), 1e-7);
    assert!(statistics.steps < 300, "{statistics:?}");
}

#[test]
fn micro_amps_are_resolved_without_a_nominal_value() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[0.0], |at, dx| dx[0] = 2e-4 * (200.0 * at.t).cos());
        toy.run(1.03, 1e-8, method).unwrap();
        assert_near(toy.error(|t| 1e-6 * (200.0 * t).sin()), 0.0, 1e-10);
    }
}

#[test]
fn a_picocoulomb_start_sets_the_scale() {
    let mut toy = Toy::new(&[1e-12, 0.0], |at, dx| dx.copy_from_slice(&[at.x[1], -1e6 * at.x[0]]));
    toy.run(1.0, 1e-8, Method::Auto).unwrap();
    assert_near(toy.error(|t| 1e-12 * (1e3 * t).cos()), 0.0, 1e-17);
}

#[test]
fn a_late_pulse_is_not_stepped_over() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[0.0], |at, dx| dx[0] = (-((at.t - 73.21) / 0.05).powi(2)).exp());
        toy.run(100.0, 1e-8, method).unwrap();
        assert_near(toy.last()[0], 0.05 * PI.sqrt(), 1e-7);
    }
}

#[test]
fn a_jump_that_raises_no_event_is_stepped_through() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[0.0], |at, dx| dx[0] = if at.t > 5000.3 { 1e3 } else { 0.0 });
        toy.run(1e4, 1e-8, method).unwrap();
        assert_near(toy.last()[0], 4999.7e3, 1e-2);
    }
}

#[test]
fn the_grid_is_made_of_short_decimals_and_ends_at_the_stop() {
    let times = |start, stop, interval| {
        let mut toy = Toy::new(&[], |_, _| {});
        simulate(
            &mut toy,
            &Settings { start, stop, interval, tolerance: 1e-6, method: Method::Auto, max_step: f64::INFINITY },
        )
        .unwrap();
        toy.rows.iter().map(|row| row.0).collect::<Vec<_>>()
    };
    assert_eq!(times(0.0, 0.75, 0.1), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75]);
    assert_eq!(times(-0.3, 0.3, 0.1), [-0.2, -0.1, 0.0, 0.1, 0.2, 0.3]);
    assert_eq!(times(0.0, 1.0, 1.0 / 3.0), [1.0 / 3.0, 2.0 / 3.0, 1.0]);
    assert_eq!(times(0.0, 1.0, 7.0), [1.0]);
    assert_eq!(times(2.0, 2.0, 0.0), [0.0; 0]);
    assert_eq!(times(0.0, 0.7, 0.7 / 500.0)[2], 0.0042);
}

#[test]
fn steps_keep_within_the_systems_limit() {
    for method in Method::ALL {
        let mut toy = Toy { max_step: 0.003, ..Toy::new(&[1.0], |at, dx| dx[0] = -at.x[0]) };
        let statistics = toy.run(5.0, 1e-6, method).unwrap();
        assert!(toy.step_ends.windows(2).all(|ends| ends[1] - ends[0] <= 0.003 + 1e-12));
        assert!(statistics.steps < 2700);
        assert_near(toy.error(|t| (-t).exp()), 0.0, 1e-5);
    }
}

#[test]
fn the_system_can_ask_for_an_event_or_a_stop_after_a_step() {
    let mut toy = Toy::new(&[0.0], |_, dx| dx[0] = 1.0);
    toy.after_event = AfterEvent::NewStates;
    toy.after_step = |time| match time {
        ..0.3 => AfterStep::Continue,
        ..0.5 => AfterStep::Event,
        _ => AfterStep::Stop,
    };
    let statistics = toy.run(1.0, 1e-6, Method::Bdf).unwrap();
    assert!(!toy.events.is_empty() && toy.events.iter().all(|time| (0.3..0.5).contains(time)));
    assert!((0.5..0.52).contains(&statistics.end_time));
    assert_near(toy.error(|t| t), 0.0, 1e-12);
}
