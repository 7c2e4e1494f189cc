use proptest::prelude::*;

use crate::support::{minutes, on, seeded};

const NONE: f64 = f64::NAN;

#[test]
fn statistics_of_a_ramp() {
    let table = minutes(&["0", "6", "12", "18"]);
    for (formula, expected) in [
        ("AVERAGE(x, 90s)", [NONE, NONE, 7.5, 13.5]),
        ("MIN(x, 90s)", [NONE, NONE, 3.0, 9.0]),
        ("MAX(-x, 2m)", [NONE, NONE, 0.0, -6.0]),
        ("DELTA(x, 1.5min)", [NONE, NONE, 9.0, 9.0]),
        ("DELTA(x)", [NONE, 6.0, 6.0, 6.0]),
        ("SLOPE(x, 2min)", [NONE, NONE, 8640.0, 8640.0]),
        ("FORECAST(x, 2min)", [NONE, NONE, 24.0, 30.0]),
        ("STND(x, 1min)", [NONE, 3.0, 3.0, 3.0]),
        ("DELTA_TIME(x, min)", [NONE, 1.0, 1.0, 1.0]),
        ("DELTA_TIME_S", [0.0, 60.0, 60.0, 60.0]),
        ("MIN(x, 10)", [0.0, 6.0, 10.0, 10.0]),
        ("SUM(AVERAGE({x, 2 * x}, 1min))", [NONE, 9.0, 27.0, 45.0]),
        ("AVERAGE(AVERAGE(x, 1min), 1min)", [NONE, NONE, 6.0, 12.0]),
    ] {
        on(&table).gives(formula, &expected);
    }
}

#[test]
fn statistics_of_a_switch() {
    let table = minutes(&["0", "1", "0", "1", "1", "1"]);
    on(&table).gives("COUNT(x, 3min)", &[NONE, NONE, NONE, 2.0, 1.0, 1.0]);
    on(&table).gives("COUNTLEADING(x, 30s)", &[NONE, 1.0, 0.0, 1.0, 0.0, 0.0]);
    on(&table).gives("ALL(x, 2min)", &[NONE, NONE, 0.0, 0.0, 0.0, 1.0]);
    on(&table).gives("ANY(!x, 1min)", &[NONE, 1.0, 1.0, 1.0, 0.0, 0.0]);
    on(&table).gives("TIMER(x > 0, 'min')", &[0.0, 0.0, 0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn a_jump_at_an_event_is_integrated_exactly() {
    on("time,x\n0,0\n10,0\n10,4\n1000,4\n").gives("AVERAGE(x, 1000s)", &[NONE, NONE, NONE, 3.96]);
}

#[test]
fn a_short_hole_is_bridged_and_a_long_one_starts_the_window_again() {
    let table = minutes(&["1", "1", "", "3", "", "", "", "5", "5", "5"]);
    on(&table).gives("AVERAGE(x, 2min)", &[NONE, NONE, NONE, 2.0, NONE, NONE, NONE, NONE, NONE, 5.0]);
}

/// The value is the number of days since Monday 1 January.
#[test]
fn an_offset_ends_the_window_at_a_calendar_boundary() {
    let table = (0..=280).fold("time,x\n".to_string(), |table, row| {
        format!("{table}{},{}\n", row * 21_600 + 600, f64::from(row) / 4.0 + 600.0 / 86_400.0)
    });
    for (formula, expected) in [("AVERAGE(x, 1d, -1d)", 68.5), ("MAX(x, 1d, -1wk)", 62.0), ("MIN(x, 1d, -1Mth)", 30.0)]
    {
        let last = on(&table).values(formula)[280];
        assert!((last - expected).abs() < 1e-9, "{formula} gives {last}");
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    /// Longer than a block of rows, against the definitions applied afresh to each window.
    #[test]
    fn sliding_agrees_with_recomputing(samples in prop::collection::vec((20..40u32, -50..50i32), 600), period in 41..900u32) {
        let times: Vec<f64> = samples.iter().scan(0, |time, (step, _)| { *time += step; Some(f64::from(*time)) }).collect();
        let values: Vec<f64> = samples.iter().map(|&(_, value)| f64::from(value)).collect();
        let table = times.iter().zip(&values).fold("time,x\n".to_string(), |table, (time, value)| format!("{table}{time},{value}\n"));
        let mut expected = [const { Vec::new() }; 3];
        for (row, &now) in times.iter().enumerate() {
            let start = now - f64::from(period);
            let Some(before) = times.iter().rposition(|&time| time <= start) else {
                expected.iter_mut().for_each(|list| list.push(NONE));
                continue;
            };
            let edge = values[before] + (values[before + 1] - values[before]) * (start - times[before]) / (times[before + 1] - times[before]);
            let line: Vec<(f64, f64)> = [(start, edge)].into_iter().chain((before + 1..=row).map(|at| (times[at], values[at]))).collect();
            let inside = &values[before + usize::from(times[before] < start)..=row];
            let mean = inside.iter().sum::<f64>() / inside.len() as f64;
            expected[0].push(line.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum::<f64>() / f64::from(period));
            expected[1].push(line.iter().map(|point| point.1).fold(f64::MIN, f64::max));
            expected[2].push((inside.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / inside.len() as f64).sqrt());
        }
        for (function, expected) in ["AVERAGE", "MAX", "STND"].iter().zip(expected) {
            on(&table).gives(&format!("{function}(x, {period}s)"), &expected);
        }
    }
}
