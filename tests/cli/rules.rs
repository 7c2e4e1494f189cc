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
    assert!(judged("-1").succeeds().ends_with("8 checks: 8 healthy\n"));
    for position in ["0", "1"] {
        judged(position).fails(1, &["faults were found by `outdoor-air-fraction` on `air_handler`\n"]);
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
