//! Generated models with a closed form, whose result must not depend on how it is asked for.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::circuits::assert_near;
use crate::support::Folder;

const DAY: f64 = 86400.0;

/// A tank that is drawn from once, and a meter of what a daily swing has above a threshold. Times are in days.
#[derive(Clone, Debug)]
struct Plant {
    days: u32,
    draw_share: f64,
    draw_width: f64,
    draw_shape: usize,
    threshold: f64,
    phase: f64,
    lag: f64,
}

fn plants() -> impl Strategy<Value = Plant> {
    (3..40u32, 0.2..0.8, 1e-3..2e-2, 0..4usize, 0.0..0.9, 0.0..TAU, 1e-3..0.3).prop_map(
        |(days, draw_share, draw_width, draw_shape, threshold, phase, lag)| Plant {
            days,
            draw_share,
            draw_width,
            draw_shape,
            threshold,
            phase,
            lag,
        },
    )
}

impl Plant {
    /// A formula in `s`, and its integral.
    fn draw(&self) -> (&'static str, f64) {
        [
            ("max(0, 1 - abs(s))", 1.0),
            ("exp(-s^2)", PI.sqrt()),
            ("noEvent(if s^2 < 1 then 1 - s^2 else 0)", 4.0 / 3.0),
            ("max(0, 1 - s^4)", 1.6),
        ][self.draw_shape]
    }

    /// With `day` units of time to a day.
    fn text(&self, day: f64, is_reversed: bool) -> String {
        let Plant { days, draw_share, draw_width, threshold, phase, lag, .. } = *self;
        let mut equations = [
            format!("t = time/{day:?};"),
            format!("s = (t - {:?})/{draw_width:?};", draw_share * f64::from(days)),
            format!("{day:?}*der(stored) = ({})/{draw_width:?} - stored/{lag:?};", self.draw().0),
            format!("{day:?}*der(spilt) = stored/{lag:?};"),
            "drawn = stored + spilt;".to_string(),
            format!("{day:?}*der(excess) = max(0, sin({TAU:?}*t + {phase:?}) - {threshold:?});"),
        ];
        if is_reversed {
            equations.reverse();
        }
        let states =
            "Real stored(start = 0, fixed = true), spilt(start = 0, fixed = true), excess(start = 0, fixed = true);";
        format!("model m Real t, s, drawn; {states} equation\n{}\nend m;", equations.join("\n"))
    }

    /// The larger relative error of the two totals on the last day, in a run that is `longer` times as long.
    fn error(&self, day: f64, is_reversed: bool, longer: f64, options: &str) -> f64 {
        let end = day * f64::from(self.days);
        let line = format!("simulate m.mo --var drawn --var excess -o - --stop {} {options}", longer * end);
        let table = Folder::with(&[("m.mo", &self.text(day, is_reversed))]).run(&line).succeeds();
        let rows = table.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect());
        let row = rows.into_iter().find(|row: &Vec<f64>| (row[0] / end - 1.0).abs() < 1e-12).unwrap();
        let daily = ((1.0 - self.threshold.powi(2)).sqrt() - self.threshold * self.threshold.acos()) / PI;
        let errors = [row[1] / self.draw().1, row[2] / (daily * f64::from(self.days))].map(|ratio| (ratio - 1.0).abs());
        assert!(errors.iter().all(|error| error.is_finite()), "{table}");
        errors[0].max(errors[1])
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1978), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_result_does_not_depend_on_how_it_is_asked_for(plant in plants()) {
        for (day, is_reversed, longer, options) in [
            (DAY, false, 1.0, ""),
            (DAY, false, 20.0, ""),
            (DAY, false, 1.0, "--interval 1d"),
            (DAY, false, 1.0, "--method bdf"),
            (DAY, false, 1.0, "--method esdirk34"),
            (DAY, false, 1.0, "--method tsit45"),
            (DAY, false, 1.0, "--engine interpreter"),
            (DAY, true, 1.0, ""),
            (1.0, false, 1.0, ""),
            (1e-6, false, 1.0, ""),
        ] {
            let error = plant.error(day, is_reversed, longer, &format!("--tolerance 1e-8 {options}"));
            assert!(error < 1e-4, "off by {error} with {:?}", (day, is_reversed, longer, options));
        }
    }

    #[test]
    fn the_result_approaches_the_closed_form_as_the_tolerance_falls(plant in plants()) {
        for (tolerance, allowed) in [(1e-4, 1e-1), (1e-7, 1e-3), (1e-10, 1e-5)] {
            let error = plant.error(DAY, false, 1.0, &format!("--tolerance {tolerance}"));
            assert!(error < allowed, "off by {error} at {tolerance}");
        }
    }
}

#[test]
fn the_longest_step_can_be_bounded() {
    let folder = Folder::with(&[("m.mo", "model m Real x(start = 1, fixed = true); equation der(x) = -x; end m;")]);
    folder.run("simulate m.mo --max-step 1e-3 --stats s.json").succeeds();
    assert!(crate::circuits::json(&folder.read("s.json"))["steps"].as_u64().unwrap() >= 1000);
}

#[test]
fn extremes_between_the_rows_are_found() {
    let model = "model m parameter Real a = 1; Real x(start = 0, fixed = true); equation der(x) = a*cos(time); end m;";
    let folder = Folder::with(&[("m.mo", model)]);
    let summary = folder.run("simulate m.mo --stop 6 --interval 3").succeeds();
    let cells: Vec<&str> = summary.lines().find(|line| line.starts_with("x ")).unwrap().split_whitespace().collect();
    assert_near(cells[3].parse().unwrap(), -1.0, 1e-4);
    assert_near(cells[4].parse().unwrap(), 1.0, 1e-4);
}
