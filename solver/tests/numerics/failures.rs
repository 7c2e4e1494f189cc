use cutset_solver::{Cause, Method, Settings};

use crate::assert_near;
use crate::events::{ball, impact_time};
use crate::toy::{Toy, settings};

#[test]
fn a_sliding_mode_stops_promptly_and_names_its_margin() {
    for method in Method::ALL {
        let toy = Toy::new(&[1.0], |at, dx| dx[0] = if at.on[1] { -1.0 } else { 2.0 });
        let mut toy = toy.relation(|_, x, _| x[0] - 5.0).relation(|_, x, _| x[0] - 0.295);
        let failure = toy.run(1.0, 1e-6, method).unwrap_err();
        assert_eq!(failure.cause, Cause::Chatter { margin: 1 });
        assert_near(failure.time, 0.705, 1e-9);
        assert!(toy.events.len() < 500 && toy.rows.len() == 70);
    }
}

#[test]
fn a_sliding_mode_that_raises_no_events_stops_too() {
    let mut toy = Toy::new(&[1.0], |at, dx| dx[0] = -at.x[0].signum());
    let failure = toy.run(100.0, 1e-8, Method::Auto).unwrap_err();
    assert_eq!(failure.cause, Cause::StepCollapsed { state: 0 });
    assert!(failure.time >= 1.0 && failure.statistics.steps < 500_000);
}

#[test]
fn a_ball_does_not_fall_through_the_floor() {
    for method in Method::ALL {
        let mut toy = ball();
        let failure = toy.run(4.0, 1e-8, method).unwrap_err();
        assert_eq!(failure.cause, Cause::Chatter { margin: 0 });
        assert_near(failure.time, impact_time(1000), 1e-3);
        assert!(toy.rows.iter().all(|row| row.1[0] > -1e-8));
    }
}

#[test]
fn time_events_that_go_nowhere_stop() {
    let mut toy = Toy { schedule: Box::new(|tick| 0.5 + 1e-14 * tick as f64), ..Toy::new(&[], |_, _| {}) };
    assert_eq!(toy.run(1.0, 1e-6, Method::Auto).unwrap_err().cause, Cause::EventPileUp);
}

#[test]
fn leaving_the_domain_ends_the_run_with_all_output_until_then() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[1.005, 0.0], |at, dx| dx.copy_from_slice(&[-1.0, at.x[0].ln()]));
        let failure = toy.run(2.0, 1e-8, method).unwrap_err();
        assert!(matches!(failure.cause, Cause::Evaluation | Cause::NotFinite { state: 1 }));
        assert_near(failure.time, 1.005, 1e-7);
        assert!(toy.rows.len() == 50 && failure.statistics.derivative_calls < 20_000);

        let mut toy = Toy::new(&[0.0, 0.0], |at, dx| dx.copy_from_slice(&[1e-3, (1e-3 - at.x[0]).sqrt()]));
        let failure = toy.run(2.1, 1e-8, method).unwrap_err();
        assert!(failure.cause == Cause::Evaluation && toy.last_call_failed);
        assert_near(failure.time, 1.0, 1e-7);
    }
}

#[test]
fn a_margin_can_leave_its_domain_too() {
    let mut toy = Toy::new(&[1.005], |_, dx| dx[0] = -1.0).relation(|_, x, _| x[0].sqrt() - 5.0);
    let failure = toy.run(2.0, 1e-6, Method::Auto).unwrap_err();
    assert!(failure.cause == Cause::Evaluation && toy.last_call_failed && toy.rows.len() == 50);
    assert_near(failure.time, 1.005, 1e-9);
}

#[test]
fn a_tank_drains_and_stays_empty() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[1.0, 0.0], |at, dx| {
            dx.copy_from_slice(&[-at.x[0].sqrt(), at.x[0].sqrt() - 0.5 * at.x[1].sqrt()]);
        });
        toy.run(10.0, 1e-8, method).unwrap();
        assert_near(toy.error(|t| (1.0 - 0.5 * t).max(0.0).powi(2)), 0.0, 1e-6);
        assert_near(toy.last()[1], 0.0, 1e-9);
    }
}

#[test]
fn blow_up_is_named() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[0.0, 1.0], |at, dx| dx.copy_from_slice(&[1.0, at.x[1] * at.x[1]]));
        let failure = toy.run(2.1, 1e-6, method).unwrap_err();
        assert_eq!(failure.cause, Cause::BlowUp { state: 1 });
        assert_near(failure.time, 1.0, 1e-3);

        let failure = Toy::new(&[1.0], |at, dx| dx[0] = at.x[0]).run(1000.0, 1e-4, method).unwrap_err();
        assert_eq!(failure.cause, Cause::BlowUp { state: 0 });
    }
}

#[test]
fn a_singular_derivative_ends_the_run() {
    for method in Method::ALL {
        let mut toy = Toy::new(&[2.0], |at, dx| dx[0] = -0.5 / (at.x[0] - 1.0));
        let failure = toy.run(2.1, 1e-6, method).unwrap_err();
        assert_near(failure.time, 1.0, 1e-3);
    }
}

#[test]
fn senseless_settings_are_refused() {
    let sound = settings(1.0, 1e-6, Method::Auto);
    let flawed = [
        Settings { stop: -1.0, ..sound },
        Settings { stop: f64::INFINITY, ..sound },
        Settings { interval: 0.0, ..sound },
        Settings { tolerance: f64::NAN, ..sound },
    ];
    for settings in flawed {
        assert!(settings.flaw().is_some());
    }
}
