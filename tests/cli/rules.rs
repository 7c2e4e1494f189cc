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
