use crate::support::Folder;

#[test]
fn a_table_alone_serves_an_expression() {
    let folder = Folder::with(&[("log.csv", "Zeit;Zone Temp\n01.02.2024 06:00;68\n01.02.2024 06:15;#WERT!\n")]);
    let csv = folder.run("rules --eval -CELSIUS([zone_temperature]) --data log.csv --unit temp=degF").succeeds();
    assert_eq!(csv, "time,result\n2024-02-01T06:00:00,-20\n2024-02-01T06:15:00,\n");
    folder.run("rules --eval 1+2) --data log.csv").fails(1, &["syntax error", "--eval:1:4"]);
    folder.run("rules --eval 1 --data log.csv --unit flow=cfm").fails(2, &["no point has the tags `flow`"]);
    folder.run("rules --data log.csv").fails(2, &["RULES"]);
}

const PLANT: &str = r#"
model Plant
  block Unit
    parameter Real rated = 2 * size;
    parameter Real size = 1;
    output Real u(unit = "K") = 293.15 + rated;
  end Unit;
  Unit north(size = 3), south;
end Plant;
"#;

#[test]
fn a_model_gives_equipment_properties_and_units() {
    let rules =
        "[[rule]]\nid = 'warm'\nequipment = 'Unit;1'\nresult = 'CELSIUS(u) > 25 & this.rated = 6'\nover = '0.5s'";
    let folder = Folder::with(&[("Plant.mo", PLANT), ("warm.toml", rules)]);
    folder.run("simulate Plant.mo -o run.csv").succeeds();
    let report = folder.run("rules warm.toml --data run.csv --model Plant.mo --format csv").succeeds();
    assert!(
        report.contains("warm,north,interval,faulted,0.5,1,") && report.contains("warm,south,interval,healthy,0.5,1,"),
        "{report}"
    );
    let total =
        folder.run("rules --eval SUM([Unit].rated) --data run.csv --model Plant.mo --set south.size=2").succeeds();
    assert!(total.ends_with("\n1,10\n"), "{total}");
}

#[test]
fn the_shipped_rules_pass_the_air_handler_until_its_damper_sticks() {
    let folder = Folder::with(&[]);
    let judged = |stuck: &str| {
        folder.run(&format!("simulate $ROOT/examples/air_handler.dym --set stuck={stuck} -o run.csv")).succeeds();
        folder.run("rules $ROOT/examples/air_handler_rules.toml --data run.csv --model $ROOT/examples/air_handler.dym --fail-on-fault")
    };
    assert!(judged("-1").succeeds().ends_with("9 checks: 9 healthy\n"));
    for (position, rule) in
        [("0", "outdoor-air-fraction"), ("0.5", "damper-does-not-move"), ("1", "outdoor-air-fraction")]
    {
        judged(position).fails(1, &["faults were found by", &format!("`{rule}` on `air_handler`")]);
    }
}

const TAGGED: &str = r#"
block Tagged
  CDL.Interfaces.RealOutput a = 68
    annotation(__cdl(haystack = "{\"discharge\": \"m:\", \"temp\": \"m:\", \"unit\": \"degF\"}"));
  CDL.Interfaces.RealOutput b = 2
    annotation(__cdl(semantic(metadataLanguage = "Brick 1.3 text/turtle" "bldg:<instanceName> a brick:CO2_Sensor .")));
  CDL.Reals.Sources.Constant c(k = 3) annotation(__cdl(brick = "bldg:c a brick:Air_Flow_Setpoint ."));
end Tagged;
"#;

#[test]
fn annotations_give_tags_classes_and_units() {
    let folder = Folder::with(&[("Tagged.mo", TAGGED)]);
    folder.run("simulate Tagged.mo -o run.csv").succeeds();
    for (formula, value) in [("CELSIUS([supply temperature])", "20"), ("[CO2_Sensor;1]", "2"), ("[air flow sp]", "3")] {
        let csv =
            folder.run_words(&["rules", "--eval", formula, "--data", "run.csv", "--model", "Tagged.mo"]).succeeds();
        assert!(csv.ends_with(&format!("\n1,{value}\n")), "{formula} gives {csv}");
    }
}

const FANS: &str = r#"
model Fans
  partial block Fan
    parameter String wing = "north";
    parameter Real curve[:] = {1, 2, 4};
    output Real flow_rate;
  end Fan;
  block Small extends Fan(flow_rate = 1); end Small;
  block Large extends Fan(flow_rate = 10); end Large;
  Small a, b(wing = "south");
  Large c;
end Fans;
"#;

#[test]
fn base_classes_are_models_and_every_parameter_is_a_property() {
    let folder = Folder::with(&[("Fans.mo", FANS)]);
    folder.run("simulate Fans.mo -o run.csv").succeeds();
    for (formula, value) in [
        ("SUM(FINDALL([Fan;1]).flow_rate)", "12"),
        ("SUM(FINDALL(f, [Fan;1] & f.wing = 'north').flow_rate)", "11"),
        ("c is [Fan;1]", "1"),
        ("SUM(a.curve)", "7"),
    ] {
        let csv = folder.run_words(&["rules", "--eval", formula, "--data", "run.csv", "--model", "Fans.mo"]).succeeds();
        assert!(csv.ends_with(&format!("\n1,{value}\n")), "{formula} gives {csv}");
    }
}

#[test]
fn the_tags_of_a_sequence_count_inside_a_plant() {
    let plant = "model plant\n  submodel (Tagged) box\n  local x\n  x = box.b\nend\n";
    let folder = Folder::with(&[("Tagged.mo", TAGGED), ("plant.dym", plant)]);
    folder.run("simulate plant.dym --stop 1 -o run.csv").succeeds();
    assert!(folder.run("rules --eval [CO2_Sensor;1] --data run.csv --model plant.dym").succeeds().ends_with("\n1,2\n"));
}

#[test]
fn a_folder_of_rules_is_read_to_its_depth() {
    let rule = "[[rule]]\nid = 'high'\nresult = 'x > limit'\nover = '0s'";
    let files =
        [("all/air/high.toml", rule), ("all/limits.toml", "[define]\nlimit = 1"), ("log.csv", "time,x\n0,2\n1,2\n")];
    Folder::with(&files).run("rules all --data log.csv --fail-on-fault").fails(1, &["found by `high`"]);
}
