use cutset_results::{Comparison, Criteria, Table, TableOptions, Tolerances};
use proptest::prelude::*;

fn table(text: &str) -> Table {
    Table::from_bytes("t", text.into(), &TableOptions::default()).unwrap()
}

fn within(time: f64, value: f64) -> Criteria {
    let absolute = |absolute| Tolerances { absolute, ..Tolerances::default() };
    Criteria { time: absolute(time), value: absolute(value), ..Criteria::default() }
}

fn compare(result: &str, reference: &str, criteria: &Criteria) -> Comparison {
    Comparison::new(&table(result), &table(reference), criteria).unwrap()
}

const STEP: &str = "time,y\n0,0\n5,0\n5,1\n10,1\n";

#[test]
fn a_late_step_needs_a_tolerance_in_time() {
    let late = "time,y\n0,0\n5.2,0\n5.2,1\n10,1\n";
    assert!(compare(STEP, STEP, &within(0.0, 0.0)).passes());
    assert!(compare(late, STEP, &within(0.21, 0.0)).passes());
    let expected = "FAIL  y  outside at 1 of 4 points, first at 5.2 s; worst by 0.9 at 5.2 s\n0 of 1 variable is within tolerance\n";
    assert_eq!(compare(late, STEP, &within(0.19, 0.1)).text(), expected);
}

/// These are pyfunnel's verdicts, where its rounding does not interfere.
#[test]
fn a_step_may_be_late_by_the_whole_tolerance_but_not_as_early() {
    let passes = |time: f64| compare(&STEP.replace('5', &time.to_string()), STEP, &within(1.0, 0.01)).passes();
    assert_eq!([4.0, 4.001, 6.0, 6.001].map(passes), [false, true, true, false]);
    // This late, the least tolerance in time is lost in rounding.
    let late = "time,y\n0,0\n5e8,0\n5e8,1\n1e9,1\n";
    assert!(compare(late, late, &within(0.0, 0.01)).passes());
}

#[test]
fn relative_tolerances_follow_the_range_or_the_local_value() {
    let (result, reference) = ("time,y\n0,101\n1,111\n", "time,y\n0,100\n1,110\n");
    let passes = |local, of_range| {
        compare(
            result,
            reference,
            &Criteria { value: Tolerances { absolute: 0.0, local, of_range }, ..Criteria::default() },
        )
        .passes()
    };
    assert_eq!(
        [passes(0.0, 0.11), passes(0.0, 0.09), passes(0.011, 0.0), passes(0.0095, 0.0)],
        [true, false, true, false]
    );
}

#[test]
fn a_short_run_a_lost_variable_and_a_lost_value_are_mismatches() {
    let loose = within(0.0, 5.0);
    assert!(
        compare("time,y\n0,0\n4,0\n", STEP, &loose)
            .text()
            .contains("the result covers 0 to 4 s, but the reference 0 to 10 s")
    );
    assert!(compare("time,y\n0,0\n4,0\n", STEP, &Criteria { stop: Some(4.0), ..loose.clone() }).passes());
    assert!(compare(STEP, "time,y,z\n0,0,1\n10,1,1\n", &loose).text().contains("FAIL  z  is not in the result"));
    assert!(!compare("time,y\n0,0\n5,NaN\n10,1\n", STEP, &loose).passes());
    assert!(compare("time,y\n0,0\n5,NaN\n10,1\n", STEP, &Criteria { skip_missing: true, ..loose }).passes());
}

#[test]
fn names_are_mapped_units_converted_and_dates_aligned() {
    let result = "when,TSup\n2024-01-13 00:00,273.15\n2024-01-13 00:01,293.15\n2024-01-13 00:02,303.15\n";
    let reference = "when,SAT [degF],other\n2024-01-13 00:01,68,1\n2024-01-13 00:02,86,1\n";
    let criteria = Criteria { pairings: vec!["TSup [K]=SAT".parse().unwrap()], start: Some(0.0), ..within(0.0, 1e-9) };
    assert_eq!(compare(result, reference, &criteria).text(), "ok    TSup = SAT\n1 of 1 variable is within tolerance\n");
    let unlike = Comparison::new(&table("time,y [Pa]\n0,1\n"), &table("time,y [K]\n0,1\n"), &within(0.0, 1.0));
    assert!(unlike.err().unwrap().message.contains("cannot be converted"));
}

#[test]
fn a_buildings_reference_is_checked_only_at_its_own_points() {
    let reference = "last-generated=2020-01-01\nstatistics-simulation=\n{\n \"linear\": \"0\"\n}\ntime=[0e+00, 1e+01]\ny=[0e+00, 0e+00, 1e+00]\nk=[2e+00, 2e+00]\n";
    let result = |last: f64| format!("time,y,k\n0,0,2\n2,9,2\n5,0,2\n5,1,2\n10,{last},2\n");
    assert!(compare(&result(1.0), reference, &within(0.0, 0.01)).passes());
    assert!(!compare(&result(1.1), reference, &within(0.0, 0.01)).passes());
}

#[test]
fn the_drawing_shades_where_the_funnel_is_left() {
    let figure = compare("time,y\n0,0\n6,3\n7,3\n10,1\n", STEP, &within(0.0, 0.1)).figure("a <b>");
    let outside: Vec<_> = figure.views[0]
        .bands
        .iter()
        .filter(|band| band.label == "outside")
        .map(|band| [band.start, band.end])
        .collect();
    assert_eq!(outside, [[6.0, 7.0]]);
    assert!(figure.svg().contains("a &lt;b&gt;") && figure.svg().contains("y: leaves the funnel"));
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    /// A point is inside if its own rectangle meets the reference, which a fine walk along that decides.
    #[test]
    fn the_funnel_is_the_swept_rectangle(values in prop::collection::vec(-9..9i32, 11), at in 1..40i32, value in -90..90i32, quarters in 0..12i32) {
        let reference = values.iter().enumerate().fold("time,y\n".to_string(), |text, (time, value)| format!("{text}{time},{value}\n"));
        let (time, value) = (f64::from(at) / 4.0, f64::from(value) / 10.0);
        let on_reference = |quarter: i32| {
            let (row, share) = (quarter as usize / 4, f64::from(quarter % 4) / 4.0);
            f64::from(values[row]) * (1.0 - share) + f64::from(values[(row + 1).min(10)]) * share
        };
        let near: Vec<f64> = ((at - quarters).max(0)..=(at + quarters).min(40)).map(on_reference).collect();
        let is_inside = near.iter().any(|near| value <= near + 0.33) && near.iter().any(|near| value >= near - 0.33);
        let result = format!("time,y\n0,{}\n{time},{value}\n10,{}\n", values[0], values[10]);
        prop_assert_eq!(compare(&result, &reference, &within(f64::from(quarters) / 4.0, 0.33)).passes(), is_inside);
    }
}
