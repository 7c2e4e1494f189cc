use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{Setup, edited, holds, on, seeded};

const TABLE: &str = "\
when,Zone Air Temperature,Fan Status
2024-07-01 22:00,22,1
2024-07-01 23:00,27,1
2024-07-02 00:00,28,1
2024-07-02 01:00,22,1
2024-07-02 02:00,22,1
";

const WILLOW: &str = r#"[
  {"Name": "above", "Parameters": [{"Name": "value"}, {"Name": "limit"}],
   "Expression": [{"FieldId": "gap", "PointExpression": "value - limit"}, {"FieldId": "result", "PointExpression": "gap > 0"}]},
  {"id": "=hot", "Name": "Too <hot>", "PrimaryModelId": "dtmi:com:willowinc:TerminalUnit;1", "TemplateId": "rule-template-any-fault",
   "Elements": [
     {"Id": "over_hours", "ValueInt": 1, "ValueDouble": 0.0, "ElementType": 3},
     {"Id": "percentage_of_time", "ValueInt": 0, "ValueDouble": 0.5, "ElementType": 2}],
   "Filters": [{"Name": "kept", "FieldId": "kept", "PointExpression": "!CONTAINS(this.name, \"spare\")"}],
   "Parameters": [
     {"Name": "Zone", "FieldId": "zone", "PointExpression": "[dtmi:com:willowinc:ZoneAirTemperatureSensor;1]"},
     {"Name": "Result", "FieldId": "result", "PointExpression": "[fan status] & above([Zone], 25)"},
     {"Name": "Cost", "FieldId": "cost_impact", "PointExpression": "TIME / 3600"}],
   "ImpactScores": [{"FieldId": "heat", "PointExpression": "MAX(zone - 25, 0)", "Units": "Kh", "CumulativeSetting": 4}]}
]"#;

const SHORT: &str = r#"
[define]
"above(value, limit)" = "value - limit > 0"

[[rule]]
id = "=hot"
name = "Too <hot>"
let.zone = "[zone air temperature]"
result = "[fan status] & above(zone, 25)"
over = "1h"
share = 0.5
impact.cost_impact = "TIME / 3600"
impact.heat = { formula = "MAX(zone - 25, 0)", unit = "Kh", sum = "hours" }
"#;

#[test]
fn both_forms_of_a_rule_give_the_same_report() {
    let expected = "\
rule,equipment,kind,state,start,end,seconds,impact,value,unit
'=hot,t,interval,insufficient,2024-07-01T22:00:00,2024-07-01T23:00:00,3600,,,
'=hot,t,interval,faulted,2024-07-01T23:00:00,2024-07-02T02:00:00,10800,,,
'=hot,t,interval,healthy,2024-07-02T02:00:00,2024-07-02T02:00:00,0,,,
'=hot,t,total,faulted,,,10800,,,
'=hot,t,total,healthy,,,0,,,
'=hot,t,total,insufficient,,,3600,,,
'=hot,t,impact,,,,,cost_impact,2,
'=hot,t,impact,,,,,heat,5,Kh
";
    for rules in [WILLOW, SHORT] {
        assert_eq!(Setup { rules, ..on(TABLE) }.report(|report| report.csv()), expected);
    }
}

#[test]
fn every_format_tells_of_the_fault() {
    Setup { rules: SHORT, ..on(TABLE) }.report(|report| {
        holds(
            &report.text(),
            &["3 h faulted", "2024-07-01 23:00:00 to 2024-07-02 02:00:00", "heat: 5 Kh", "1 check: 1 faulted"],
        );
        assert_eq!(report.by_day(), "2024-07-01  =hot on t (1 h)\n2024-07-02  =hot on t (2 h)\n");
        let result = &serde_json::from_str::<Value>(&report.json()).unwrap()["results"][0];
        assert_eq!(result["seconds"]["faulted"], 10_800.0);
        assert_eq!(result["points"], json!(["Zone Air Temperature", "Fan Status"]));
        let page = report.html("log");
        assert!(page.contains("Too &lt;hot&gt;") && !page.contains("<hot>"));
        holds(&report.failures()[0].message, &["faults were found by `=hot`"]);
    });
}

#[test]
fn a_rule_that_could_never_fault_fails_as_a_test() {
    let rules = "[[rule]]\nid = 'long'\nresult = 'false'\n[[rule]]\nid = 'lost'\nresult = '[nothing]'";
    let failures = Setup { rules, ..on(TABLE) }.report(|report| report.failures());
    assert_eq!(
        failures.iter().map(|failure| failure.message.as_str()).collect::<Vec<_>>(),
        ["the data never sufficed to judge `long` on `t`", "nothing could be judged by `lost`"]
    );
}

#[test]
fn a_rule_reads_as_english() {
    let [_, english] = Setup { rules: SHORT, ..on(TABLE) }.english("0");
    holds(
        &english,
        &[
            "Let zone be zone air temperature.",
            "There is a fault when, for at least 50 % of the last 1 h, fan status is true and above of (zone and 25).",
        ],
    );
}

#[test]
fn faults_of_a_file_are_placed() {
    for (rules, phrases) in [
        (SHORT.replace("zone, 25", "zone,, 25"), ["syntax error", "rules:9:37"]),
        (SHORT.replace("share =", "shares ="), ["unknown field `shares`", "rules:11:1"]),
        (SHORT.replace("0.5", "50"), ["share of time from 0 to 1", "rules:6:6"]),
        (SHORT.replace("share =", "count = 2\nshare ="), ["belongs to another template", "rules:12:9"]),
        (SHORT.replace("1h", "1 fortnight"), ["not a length of time", "rules:10:8"]),
        (SHORT.replace("[zone air temperature]", "result"), ["used before it is defined", "rules:8:13"]),
        (WILLOW.replace("[fan status]", "[fan state] +"), ["syntax error", "rules:11:80"]),
        (WILLOW.replace("any-fault", "sometimes"), ["no template `rule-template-sometimes`", "rules:4:108"]),
        (WILLOW.replace("\"Elements\":", "\"Elements\""), ["cannot read this JSON", "rules:5:15"]),
        (
            WILLOW.replace("\"Result\", \"FieldId\": \"result", "\"R\", \"FieldId\": \"r"),
            ["no formula named `result`", "rules:4:10"],
        ),
    ] {
        holds(&Setup { rules: &rules, ..on(TABLE) }.try_report(|_| ()).unwrap_err(), &phrases);
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_file_is_judged_or_refused(
        text in prop::sample::select(&[WILLOW, SHORT][..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, r#"[-0-9"\\{}\[\],.é]{0,2}"#), 1..3),
    ) {
        match (Setup { rules: &edited(text, edits), ..on(TABLE) }).try_report(|report| report.text()) {
            Ok(report) => prop_assert!(report.contains("1 check")),
            Err(message) => prop_assert!(message.starts_with("error")),
        }
    }
}
