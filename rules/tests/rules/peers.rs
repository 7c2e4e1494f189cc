//! Aggregates over all equipment, which are computed once.

use crate::support::{Setup, holds, on};

/// Of three boxes, the second is hot and lacks some rows.
const TABLE: &str = "time,Fan,VAV-1: Zone Temp,VAV-2: Zone Temp,VAV-3: Zone Temp
0,1,20,20,20\n60,1,20,29,21\n120,1,20,29,22\n180,0,20,,23\n240,0,20,,24\n300,1,20,29,25\n360,1,20,20,29\n420,1,20,20,29\n";

fn rule(equipment: &str, body: &str) -> String {
    format!("[[rule]]\nid = 'r'\nequipment = '{equipment}'\nover = '1min'\n{body}")
}

fn outcomes(equipment: &str, body: &str) -> Vec<serde_json::Value> {
    let json = Setup { rules: &rule(equipment, body), ..on(TABLE) }.report(|report| report.json());
    serde_json::from_str::<serde_json::Value>(&json).unwrap()["results"].as_array().unwrap().clone()
}

#[test]
fn each_piece_of_equipment_gets_what_it_would_get_alone() {
    let mean = "AVERAGE(FINDALL([zone temperature]))";
    for result in [
        format!("[zone temperature] > {mean} + 2"),
        format!("[fan] & [zone temperature] > {mean}"),
        format!("[fan] & [zone temperature] > TOLERANCE({mean}, 0.5)"),
        format!("[fan] & IFNAN([zone temperature], 0) > {mean}"),
        format!("[fan] & [zone temperature] > IFNAN({mean}, 0)"),
        format!("[fan] & TOLERANCE({mean}, 0.5) > MIN(FINDALL([zone temperature]))"),
        "COUNT(FINDALL([zone temperature]) > [zone temperature]) == 0".into(),
        "MAX(FINDALL(UNDER(this) & [zone temperature])) > 25".into(),
        "[zone temperature] > MIN(EACH(FINDALL([VAV]), box, [zone temperature] + 1)) + COUNT(FINDALL([VAV]))".into(),
        "ANY(EACH(FINDALL([VAV]), box, TIME > 100))".into(),
    ] {
        let body = format!("result = '{result}'");
        let alone: Vec<_> = (1..=3).flat_map(|k| outcomes(&format!("VAV-{k}"), &body)).collect();
        assert_eq!(outcomes("VAV", &body), alone, "{result}");
    }
}

#[test]
fn a_long_explanation_of_a_common_aggregate_is_given_once() {
    let boxes = |cell: fn(usize) -> String| (1..=12).map(cell).collect::<String>();
    let table = format!("time{}\n0{}\n", boxes(|k| format!(",VAV-{k}: Zone Temp")), boxes(|k| format!(",{k}")));
    let rules = rule("VAV", "result = '[zone temperature] > AVERAGE(FINDALL([VAV]).[zone temperature])'");
    let explanation = Setup { rules: &rules, ..on(&table) }.report(|report| report.explanation());
    holds(&explanation, &["VAV-12.[zone temperature]"]);
    assert_eq!(explanation.matches("as on `VAV-1`").count(), 11, "{explanation}");
}
