use cutset_rules::State;

use crate::support::{Setup, minutes, on};

fn states(rule: &str, cells: &str) -> String {
    let table = minutes(&cells.split(' ').map(|cell| cell.trim_matches('_')).collect::<Vec<_>>());
    Setup { rules: &format!("[[rule]]\nid = 'r'\n{rule}"), ..on(&table) }.states()
}

#[test]
fn any_fault_counts_each_transition_half_and_can_latch() {
    let (rule, cells) = ("result = 'x'\nover = '2min'\nshare = 0.75", "0 0 0 1 1 1 0 0 0");
    assert_eq!(states(rule, cells), "insufficient 0, healthy 2, faulted 4, healthy 7");
    assert_eq!(states(&format!("{rule}\nshare_off = 0.2"), cells), "insufficient 0, healthy 2, faulted 4, healthy 8");
    assert_eq!(states("result = 'x'\nover = '2min'", cells), "insufficient 0, healthy 2, faulted 5, healthy 6");
}

#[test]
fn hysteresis_needs_more_than_its_share() {
    let rule = "result = 'x'\nover = '2min'\nmin = 10\nmax = 20\nshare = 0.25";
    assert_eq!(states(rule, "15 20 15 25 5 15 15 15"), "insufficient 0, healthy 2, faulted 4, healthy 6");
}

#[test]
fn frequency_counts_rising_edges() {
    assert_eq!(
        states("result = 'x'\nover = '4min'\ncount = 1", "0 0 0 1 0 1 0 0 0"),
        "insufficient 0, healthy 4, faulted 5, healthy 7"
    );
}

#[test]
fn unchanging_waits_longer_than_its_window() {
    let rule = "template = 'unchanging'\nresult = 'x'\nover = '2min'";
    assert_eq!(states(rule, "1 2 2 2 2 2 3 3"), "insufficient 0, healthy 2, faulted 4, healthy 6");
}

#[test]
fn missing_and_invalid_data_are_never_healthy_even_behind_a_false_condition() {
    assert_eq!(
        states("result = 'false & x > 5'\nover = '1min'", "1 1 _ 1 inf 1"),
        "insufficient 0, healthy 1, missing 2, healthy 3, invalid 4, healthy 5"
    );
    assert_eq!(states("result = 'IFNAN(x, 0) > 5'\nover = '1min'", "1 1 _ 1"), "insufficient 0, healthy 1");
    assert_eq!(states("result = '1 / x'\nmax = 5\nover = '0s'", "1 0 1"), "healthy 0, invalid 1, healthy 2");
    let rules = "[[rule]]\nid = 'r'\nresult = 'x > 90'\nover = '0s'";
    let table = Setup { rules, ..on("time,x [degF]\n0,70\n60,-999\n120,70\n") };
    assert_eq!(table.states(), "healthy 0, invalid 1, healthy 2");
    assert_eq!(table.report(|report| report.verdicts[0].status()), "incomplete");
}

#[test]
fn a_gap_in_the_log_is_stale_and_starts_the_window_again() {
    let rows = [0, 1, 2, 3, 4, 30, 31, 32, 33].map(|minute| format!("{},0\n", 60 * minute)).concat();
    let rules = "[[rule]]\nid = 'r'\nresult = 'x'\nover = '2min'";
    let states = Setup { rules, ..on(&format!("time,x\n{rows}")) }.states();
    assert_eq!(states, "insufficient 0, healthy 2, stale 4, insufficient 30, healthy 32");
}

#[test]
fn a_point_logged_every_third_row_lasts_three_of_its_own_intervals() {
    let cells = format!("{}{}0", "0 _ _ ".repeat(10), "_ ".repeat(12));
    assert_eq!(states("result = 'x'\nover = '0s'", &cells), "healthy 0, stale 37, healthy 42");
}

#[test]
fn a_rule_sees_whether_it_was_faulted_in_the_row_before() {
    let rule = "result = 'x > IF(IS_FAULTY, 2, 5)'\nover = '0s'";
    assert_eq!(states(rule, "3 6 3 3 1 3"), "healthy 0, faulted 1, healthy 4");
}

#[test]
fn impacts_use_the_variables_of_the_template() {
    let rules = "[[rule]]\nid = 'r'\nresult = 'x'\nmax = 10\nover = '2min'\nshare = 0.5\n[rule.impact]\n\
        seconds = 'TIME'\nshare = 'TIME_PERCENTAGE'\nmean = 'TOTAL'\narea = 'AREA_OUTSIDE'\ncycles = 'CYCLES'\n\
        since = 'NOW - LAST_TRIGGER_TIME'\nenergy = { formula = 'result', sum = 'minutes' }\nlost = '[nothing]'";
    Setup { rules, ..on(&minutes(&["0", "0", "40", "40", "10"])) }.report(|report| {
        let record = report.verdicts[0].record().unwrap();
        let values: Vec<f64> = record.impacts.iter().map(|impact| impact.value.unwrap()).collect();
        assert_eq!(values, [120.0, 0.75, 22.5, 1.0, 0.0, 60.0, 90.0]);
        assert_eq!(State::ALL.map(|state| record.seconds(state)), [60.0, 60.0, 120.0, 0.0, 0.0, 0.0]);
        assert!(report.warnings()[0].message.contains("`lost` is left out"));
    });
}
