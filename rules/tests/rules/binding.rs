use crate::support::{Setup, holds, on};

const LOG: &str = "\
time,AHU: Supply Air Temperature,AHU: Supply Air Temperature Set Point,AHU: Return Air Temperature,AHU: Fan Status  ,OAT
0,55,56,72,1,40
";

#[test]
fn exact_tags_win_in_any_order_case_or_abbreviation() {
    for (name, expected) in [
        ("[temperature air SUPPLY]", 55.0),
        ("[ahu supply air temperature]", 55.0),
        ("[AHU: Supply Air Temperature]", 55.0),
        ("[discharge air temp sp]", 56.0),
        ("[setpoint]", 56.0),
        ("fan_status", 1.0),
        ("[outside air temperature]", 40.0),
        ("AHU.[return]", 72.0),
        ("[dtmi:com:willowinc:DischargeAirTemperatureSensor;1]", 55.0),
    ] {
        on(LOG).gives(name, &[expected]);
    }
}

#[test]
fn an_ambiguous_name_lists_its_candidates_wherever_it_is_not_aggregated() {
    for formula in [
        "[supply temperature]",
        "MIN([supply temperature], 60)",
        "AVERAGE([supply temperature], 1h)",
        "OPTION([supply temperature], 0) > 1 & true",
    ] {
        on(LOG).refuses(
            formula,
            &["ambiguous", "`AHU: Supply Air Temperature` and `AHU: Supply Air Temperature Set Point`"],
        );
    }
    on(LOG).gives("MAX([supply temperature]) + COUNT_BINDINGS([supply temperature])", &[58.0]);
    on("time,x,x\n0,1,2\n").refuses("x", &["ambiguous"]);
}

#[test]
fn a_name_that_matches_nothing_shows_what_is_near() {
    on("time,AHU-1: Zone 2 Temp\n0,1\n").refuses("[zone 1 temp]", &["matches nothing"]);
    on(LOG).refuses("[return air temprature]", &["matches nothing", "nearest: `AHU: Return Air Temperature`"]);
}

#[test]
fn the_dotted_names_of_a_result_are_a_tree() {
    let result = on("time,T,t2,room[1].T,room[2].T,room[2].wall.T,der(T)\n0,1,2,3,4,5,6\n");
    result.gives("T + 10 * [room[2].T] + 100 * [room[2]].wall.T + 1000 * [der(T)]", &[6541.0]);
    result.gives("SUM([room].T)", &[7.0]);
    Setup { equipment: "room[1]", ..result }.gives("T", &[3.0]);
}

const PLANT: Setup = Setup {
    table: "time,outside,P1,P2,H3,spare\n0,5,10,0,30,7\n",
    twins: r#"{
  "models": {"dtmi:x:BoosterPump;1": "dtmi:x:Pump;1"},
  "points": [{"id": "outside", "tags": ["outdoor", "temperature"], "unit": "degC"}],
  "equipment": [
    {"id": "loop", "model": "dtmi:x:Loop;1"},
    {"id": "pump-1", "part_of": "loop", "model": "dtmi:x:Pump;1", "properties": {"rated": {"value": 20, "unit": "kW"}},
     "points": [{"id": "P1", "model": "dtmi:x:Power;1"}]},
    {"id": "pump-2", "part_of": "loop", "model": "dtmi:x:Pump;1", "points": [{"id": "P2", "model": "dtmi:x:Power;1"}]},
    {"id": "pump-3", "part_of": "loop", "model": "dtmi:x:Pump;1", "points": [{"id": "lost", "tags": "speed"}]},
    {"id": "booster", "model": "dtmi:x:BoosterPump;1", "points": [{"id": "H3", "tags": "head"}]}
  ]
}"#,
    rules: "",
    equipment: "loop",
};

#[test]
fn each_drops_the_members_that_do_not_bind() {
    PLANT.gives("COUNT([Pump;1])", &[3.0]);
    PLANT.gives("COUNT(EACH([Pump;1], p, p.[Power;1] > 0))", &[1.0]);
    PLANT.gives("EACH([Pump;1], p, [Power;1] / this.rated)", &[0.5]);
    PLANT.gives("COUNT(FINDALL([Pump;1]) is [dtmi:x:Pump;1])", &[4.0]);
    PLANT.refuses("EACH([Pump;1], p, p.nothing)", &["matches nothing"]);
}

#[test]
fn a_query_combines_models_places_and_conditions() {
    for (query, count) in [
        ("[Pump;1] & UNDER(this)", 3.0),
        ("[Pump;1] & !UNDER('loop')", 1.0),
        ("[BoosterPump;1] | [Loop;1]", 2.0),
        ("[Power;1] & UNDER([pump-2])", 1.0),
        ("p, [Pump;1] & p.rated > 10", 1.0),
        ("p, [Pump;1] & STARTSWITH(p.id, 'pump')", 3.0),
    ] {
        PLANT.gives(&format!("COUNT_BINDINGS(FINDALL({query}))"), &[count]);
    }
    PLANT.refuses("FINDALL([Pump;1] & [Loop;1])", &["matches nothing"]);
    PLANT.refuses("FINDALL([Pump;1] & rated > 10)", &["needs a name for the twin"]);
    PLANT.refuses("UNDER(this)", &["FINDALL"]);
}

#[test]
fn equipment_shares_the_points_of_the_site_but_not_those_of_its_peers() {
    let third = Setup { equipment: "pump-3", ..PLANT };
    third.gives("FAHRENHEIT([outdoor temperature]) + spare", &[48.0]);
    third.gives("OPTION([Power;1], [head], [speed], -1)", &[-1.0]);
    third.gives("this.parent.Id = 'loop'", &[1.0]);
    third.refuses("[speed]", &["no column for the point `lost`"]);
}

#[test]
fn a_rule_runs_on_each_piece_of_its_kind_and_explains_itself() {
    let rules = "[[rule]]\nid = 'r'\nequipment = 'Pump'\nfilters = ['this.id != \"pump-2\"']\nresult = '[Power;1] > 5'\nover = '0s'";
    Setup { rules, ..PLANT }.report(|report| {
        let statuses: Vec<_> = report.verdicts.iter().map(|verdict| (verdict.equipment, verdict.status())).collect();
        assert_eq!(
            statuses,
            [("pump-1", "faulted"), ("pump-2", "excluded"), ("pump-3", "skipped"), ("booster", "skipped")]
        );
        holds(
            &report.explanation(),
            &["r on pump-1\n  [Power;1]  is `P1`, by model", "r on pump-3\n  [Power;1]  is not bound"],
        );
    });
}

#[test]
fn a_twins_file_may_not_contradict_the_unit_in_the_table() {
    let table = "time,air [degF]\n0,68\n";
    let twins = |unit: &str| format!("[[points]]\nid = \"T\"\ncolumn = \"air\"\nunit = \"{unit}\"");
    Setup { twins: &twins("degC"), ..on(table) }.refuses("T", &["`T` is in degC here", "has it in degF", "twins:2:"]);
    Setup { twins: &twins("°F"), ..on(table) }.gives("CELSIUS(T)", &[20.0]);
}

#[test]
fn faults_of_a_twins_file_are_placed() {
    for (twins, message) in [
        ("[[equipment]]\nid = \"a\"\nfeeds = \"b\"", "no twin has the id `b`"),
        ("[[equipment]]\nid = \"a\"\npart_of = \"a\"", "a part of itself"),
        ("[[equipment]]\nid = \"a\"\npoints = [{ id = \"a\" }]", "two twins have the id `a`"),
        ("[[equipment]]\nid = \"a\"\nmodle = \"m\"", "unknown field `modle`"),
    ] {
        Setup { twins, ..on(LOG) }.refuses("1", &[message, "twins:3:"]);
    }
}
