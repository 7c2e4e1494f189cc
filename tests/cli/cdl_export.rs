//! `cdl export`, and CXF as a model.

use serde_json::{Value, json};

use crate::cdl_blocks::value_at;
use crate::support::Folder;

const PRESSURE: &str = r#"block S
  parameter Real pRel(unit="Pa") = 50 "Pressure difference";
  CDL.Reals.Sources.Constant con(k = pRel);
  CDL.Reals.Hysteresis hys(uLow = pRel - 25, uHigh = pRel + 25);
end S;"#;

/// Its output is 2 t + 3 t + 1 + 7 + 7.
const LIBRARY: [(&str, &str); 6] = [
    ("P/package.mo", "package P end P;"),
    ("P/Mode.mo", "within P; type Mode = enumeration(slow, fast);"),
    ("P/Numbers.mo", "within P; package Numbers constant Real seven = 7; end Numbers;"),
    ("P/Ports.mo", "within P; partial block Ports CDL.Interfaces.RealInput u; CDL.Interfaces.RealOutput y; end Ports;"),
    (
        "P/Scale.mo",
        r#"within P; block Scale extends Ports;
          parameter Real k; parameter Mode mode = Mode.slow; parameter String note = "a \"b\"";
          CDL.Reals.MultiplyByParameter gain(final k = if mode == Mode.fast then 10*k else k);
          CDL.Interfaces.RealInput T(unit = "K") if mode == Mode.fast;
          CDL.Logical.Sources.Constant yes(k = true); CDL.Utilities.Assert check(message = note);
        equation connect(u, gain.u); connect(gain.y, y); connect(yes.y, check.u); end Scale;"#,
    ),
    (
        "P/Top.mo",
        "within P; block Top import P.Numbers.seven;
          parameter Real k[2] = {2, 3}; parameter Real shift = -1;
          CDL.Interfaces.RealOutput y;
          CDL.Reals.Sources.CivilTime clock; CDL.Routing.RealScalarReplicator copies(nout = 2);
          Scale scale[2](k = k); CDL.Reals.Sources.Constant one(k = 0 - shift), con[2](each k = seven);
          CDL.Reals.MultiSum total(nin = 5);
        equation
          connect(clock.y, copies.u); connect(copies.y, scale.u); connect(scale.y, total.u[1:2]);
          connect(one.y, total.u[3]); connect(con[1].y, total.u[4]); connect(con[2].y, total.u[5]); connect(total.y, y);
        end Top;",
    ),
];

fn read(folder: &Folder, file: &str) -> String {
    std::fs::read_to_string(folder.0.path().join(file)).unwrap()
}

fn exported(text: &str, format: &str, options: &str) -> String {
    let folder = Folder::with(&[("S.mo", text)]);
    folder.run(&format!("cdl export S.mo --format {format} -o out {options}")).succeeds();
    read(&folder, &format!("out/S.{}", format.replace("cxf", "jsonld")))
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part} is missing from\n{text}"));
}

#[test]
fn parameters_and_expressions_are_evaluated_as_in_the_specification() {
    let propagated = exported(PRESSURE, "mo", "--evaluate-propagated-parameters");
    assert_has(&propagated, &["con(k(unit=\"Pa\")=50)", "hys(uLow=50-25, uHigh=50+25)"]);
    assert!(!propagated.contains("pRel"));
    let expressions = exported(PRESSURE, "mo", "--evaluate-expressions");
    assert_has(&expressions, &["parameter Real pRel(unit=\"Pa\")=50", "con(k=pRel)", "hys(uLow=25, uHigh=75)"]);
    let both = exported(PRESSURE, "mo", "--evaluate-propagated-parameters --evaluate-expressions --set pRel=30");
    assert_has(&both, &["con(k(unit=\"Pa\")=30)", "hys(uLow=5, uHigh=55)"]);
    let used_once = PRESSURE.replace("pRel - 25", "1").replace("pRel + 25", "2");
    assert_has(&exported(&used_once, "mo", "--evaluate-propagated-parameters"), &["Constant pRel(k(unit=\"Pa\")=50)"]);
}

#[test]
fn arrays_are_flattened_as_in_the_specification() {
    let text = "block S parameter Integer n = 2; CDL.Reals.Sources.Constant con[n](k = {1, 2}); CDL.Reals.MultiSum mulSum(nin = n);
      parameter Real B[2, 2] = [1, 2; 3, 4]; equation connect(con.y, mulSum.u); end S;";
    let parts = ["con_1(k=1)", "con_2(k=2)", "connect(con_2.y, mulSum.u_2)", "B_2_1=3"];
    assert_has(&exported(text, "mo", "--flatten-arrays"), &parts);
    let clash = Folder::with(&[("S.mo", &text.replace("equation", "parameter Real con_1 = 0; equation"))]);
    clash.run("cdl export S.mo --format mo -o out --flatten-arrays").fails(1, &["two elements named con_1", "S.mo:2:"]);
}

#[test]
fn conditional_connectors_keep_their_defaults() {
    let text = r#"block S parameter Boolean have = false;
      CDL.Interfaces.IntegerInput n if have annotation(__cdl(default = 3));
      CDL.Interfaces.RealInput T(unit = "K") if have, dT(unit = "K", quantity = "TemperatureDifference") if have;
      CDL.Interfaces.RealInput p(unit = "Pa") if have;
      CDL.Interfaces.BooleanInput b if have;
    end S;"#;
    let graph: Value = serde_json::from_str(&exported(text, "cxf", "--keep-conditional-connectors")).unwrap();
    let node = |name: &str| graph["@graph"].as_array().unwrap().iter().find(|it| it["S231:label"] == name).unwrap();
    let defaults = ["n", "dT", "p", "b"].map(|name| node(name)["S231:defaultValue"].clone());
    assert_eq!(defaults, [json!(3), json!(0), json!(101325), json!(false)]);
    assert_eq!(node("T")["S231:defaultValue"]["@value"], "293.15");
    assert!(node("n").get("S231:isConditionalComponent").is_none());
}

#[test]
fn json_is_the_syntax_tree() {
    let text = "block S \"d\" parameter Real k = max(1, 2.50, a - b) if not on;
      equation connect(a.y, u) annotation(Line(points={{0,-1}})); end S;";
    let file: Value = serde_json::from_str(&exported(text, "json", "")).unwrap();
    let composition = &file["stored_class_definitions"][0]["class_specifier"]["long_class_specifier"]["composition"];
    let k = &composition["element_list"][0]["component_clause"]["component_list"][0];
    let call = json!({"function_call": {"name": "max", "arguments": [{"name": "1"}, {"name": "2.5,a -b"}]}});
    assert_eq!(k["declaration"]["modification"], json!({"equal": true, "expression": {"simple_expression": call}}));
    let negation = json!({"logical_or": [{"logical_and": [{"not": true, "arithmetic_expressions": ["on"]}]}]});
    assert_eq!(k["condition_attribute"]["expression"]["simple_expression"]["logical_expression"], negation);
    let connection = &composition["element_sections"][0]["equation_section"]["equation"][0];
    assert_eq!(connection["connect_clause"]["from"][1], json!({"dot_op": true}));
    let line =
        &connection["description"]["annotation"][0]["element_modification_or_replaceable"]["element_modification"];
    assert_eq!(*line, json!({"Line": {"points": [{"x": 0, "y": -1}]}}));
}

#[test]
fn an_export_simulates_like_its_source() {
    let options = [
        "--evaluate-propagated-parameters",
        "--evaluate-expressions",
        "--flatten-arrays",
        "--keep-conditional-connectors",
    ];
    for options in options.map(String::from).into_iter().chain([String::new(), options.join(" ")]) {
        for (format, extension) in [("cxf", "jsonld"), ("mo", "mo")] {
            let folder = Folder::with(&LIBRARY);
            folder.run(&format!("cdl export P.Top --format {format} -o out {options}")).succeeds();
            std::fs::remove_dir_all(folder.0.path().join("P")).unwrap();
            let csv = folder.run(&format!("simulate out/P/Top.{extension} --var y -o -")).succeeds();
            assert_eq!(value_at(&csv, "y", 1.0), 20.0, "{format} {options}");
        }
    }
}

#[test]
fn the_parts_of_a_cxf_file_are_found_under_library_folders() {
    let folder = Folder::with(&LIBRARY);
    folder.run("cdl export P/Top.mo --format cxf -o lib/deep").succeeds();
    std::fs::remove_dir_all(folder.0.path().join("P")).unwrap();
    std::fs::rename(folder.0.path().join("lib/deep/P/Top.jsonld"), folder.0.path().join("Top.jsonld")).unwrap();
    folder.run("check Top.jsonld").fails(1, &["Top.jsonld"]);
    assert!(folder.run("check Top.jsonld -L lib --cdl").succeeds().contains("P.Top conforms"));
}

#[test]
fn what_cannot_be_exchanged_is_said() {
    let files = [
        ("S.mo", "block S CDL.Interfaces.RealOutput y; equation y = time; end S;"),
        ("U.mo", "block U parameter Real k; CDL.Reals.Sources.Constant c(k = 2*k); end U;"),
        ("broken.jsonld", "{\n\"@graph\": [}"),
        ("empty.jsonld", "{\"@graph\": []}"),
    ];
    let folder = Folder::with(&files);
    folder.run("cdl export S.mo --format cxf -o out").fails(0, &["no place for an equation", "S.mo:1:"]);
    folder.run("simulate out/S.jsonld").fails(1, &["only the interface"]);
    folder.run("cdl export U.mo --format cxf -o out --evaluate-expressions").fails(1, &["k has no value", "U.mo:1:"]);
    folder.run("cdl export U.mo --format mo -o .").fails(1, &["overwrite its own source"]);
    folder.run("check broken.jsonld").fails(1, &["not JSON", "broken.jsonld:2:"]);
    folder.run("check empty.jsonld").fails(1, &["no node of it is a Block"]);
}

#[test]
fn a_plant_exports_the_controllers_that_it_marks() {
    let plant = "model Plant Real x = time; Room room; end Plant;";
    let room = "model Room S control annotation(__cdl(export=true)); end Room;";
    let folder = Folder::with(&[("Plant.mo", plant), ("Room.mo", room), ("S.mo", PRESSURE)]);
    folder.run("cdl export Plant.mo --format cxf -o out").succeeds();
    let written = std::fs::read_dir(folder.0.path().join("out")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(Vec::from_iter(written), ["S.jsonld"]);
}
