//! `cdl points` and `cdl doc`. The point lists are those of the specification's worked examples.

use serde_json::{Value, json};

use crate::support::Folder;

const CONTROLLERS: &str = "
block Sub CDL.Interfaces.RealInput u; end Sub;
block MyController
  CDL.Interfaces.RealInput u1 annotation(__cdl(connection(hardwired=false), trend(interval=120, enable=true)));
  CDL.Interfaces.RealInput u2 annotation(__cdl(connection(hardwired=true), trend(interval=60, enable=true)));
  Sub subCon1, subCon2;
  annotation(__cdl(generatePointlist=true));
end MyController;
";

fn lists(top: &str) -> Vec<Value> {
    let folder = Folder::with(&[("A.mo", &format!("{CONTROLLERS} block A {top} end A;"))]);
    serde_json::from_str(&folder.run("cdl points A.mo --format json").succeeds()).unwrap()
}

fn listed(top: &str) -> Vec<Value> {
    lists(top).iter().filter(|list| list["points"] != json!([])).map(|list| list["className"].clone()).collect()
}

#[test]
fn an_instantiation_overrides_the_class() {
    let with = |instance: bool, class: bool| {
        listed(&format!(
            "MyController con1; MyController con2 annotation(__cdl(generatePointlist={instance}));
             annotation(__cdl(generatePointlist={class}));"
        ))
    };
    assert_eq!(with(false, true), ["A.con1"]);
    assert_eq!(with(true, false), ["A.con2"]);
}

#[test]
fn higher_levels_override_lower_ones() {
    let top = r#"
      CDL.Interfaces.RealInput u1 annotation(__cdl(connection(hardwired=true), trend(interval=60, enable=true)));
      CDL.Interfaces.RealInput u2 annotation(__cdl(connection(hardwired=false), trend(interval=120, enable=true),
        propagate(instance="con1.u2", connection(hardwired=false), trend(interval=120, enable=true))));
      MyController con1 annotation(__cdl(generatePointlist=true));
      MyController con2 annotation(__cdl(generatePointlist=false,
        propagate(instance="subCon1", generatePointlist=true), propagate(instance="subCon2", generatePointlist=true),
        propagate(instance="subCon2.u", trend(interval=5))));
      annotation(__cdl(generatePointlist=true, propagate(instance="con2.subCon2.u", trend(enable=false))));"#;
    assert_eq!(listed(top), ["A", "A.con1", "A.con2.subCon1", "A.con2.subCon2"]);
    let lists = lists(top);
    let point = |list: usize, point: usize| ["hardwired", "trend"].map(|key| lists[list]["points"][point][key].clone());
    assert_eq!(point(0, 0), [json!(true), json!({"enable": true, "interval": 60})]);
    assert_eq!(point(1, 1), [json!(false), json!({"enable": true, "interval": 120})]);
    assert_eq!(point(3, 0), [json!(false), json!({"enable": false, "interval": 5})]);
}

#[test]
fn the_table_is_the_specifications() {
    let text = r#"block C
      parameter Boolean have = false;
      CDL.Interfaces.BooleanInput uWin "Windows status"
        annotation(__cdl(connection(hardwired=true), trend(interval=60, enable=true), haystack="{\"window\": \"m:\"}"));
      CDL.Interfaces.RealOutput yVal "Valve, <b>" annotation(__cdl(connection(hardwired=false), trend(interval=60),
        semantic(metadataLanguage="Brick 1.3 text/turtle" "b:<cdl_instance_name> a brick:Valve_Command .")));
      CDL.Interfaces.IntegerInput n[2] if have;
      annotation(__cdl(generatePointlist=true, controlledDevice="Terminal unit"));
    end C;"#;
    let folder = Folder::with(&[("C.mo", text)]);
    let table = "System/Equipment,Name,Type,Hardwired?,Trend [s],Description
Terminal unit,uWin,DI,Yes,60,Windows status
Terminal unit,yVal,AO,No,60,\"Valve, <b>\"\n";
    assert_eq!(folder.run("cdl points C.mo --format csv").succeeds(), table);
    assert!(folder.run("cdl points C.mo --format csv --set have=true").succeeds().ends_with("unit,n[2],AI,No,,\n"));
    assert!(folder.run("cdl points C.mo").succeeds().contains("Terminal unit     uWin  DI    Yes"));
    assert!(folder.run("cdl points C.mo --format html").succeeds().contains("<td>Valve, &lt;b&gt;</td>"));
    let tags: Value = serde_json::from_str(&folder.run("cdl points C.mo --tags --format json").succeeds()).unwrap();
    assert_eq!(tags[0], json!({"instance": "C.uWin", "language": "Haystack", "text": "{\"window\": \"m:\"}"}));
    assert_eq!(tags[1]["text"], "b:yVal a brick:Valve_Command .");
}

#[test]
fn a_sequence_whose_parameters_are_left_open_has_the_points_of_a_stated_configuration() {
    let folder =
        Folder::with(&[("A.mo", "block A parameter Boolean have; CDL.Interfaces.RealInput u if have; end A;")]);
    folder.run("cdl points A.mo --top").fails(0, &["points are listed for have=true"]);
    assert!(folder.run("cdl points A.mo --top --format csv").succeeds().ends_with("A,u,AI,No,,\n"));
}

#[test]
fn tags_are_filled_in_inherited_and_overridden() {
    let brick = |text: &str| format!("annotation(__cdl(semantic(metadataLanguage=\"Brick\" \"{text}\")))");
    let text = format!(
        "block Top Part a(size=3), b {}; Heir c[1]; Holder h(redeclare Heir p); end Top;
         block Part parameter Real size = 1; {}; end Part;
         block Heir extends Part(size=2); end Heir;
         block Holder replaceable Part p {}; end Holder;",
        brick("own <colour>"),
        brick("<instanceName> has <size>"),
        brick("replaced"),
    );
    let folder = Folder::with(&[("Top.mo", &text)]);
    let list = || folder.run("cdl points Top.mo --tags --format csv");
    list().fails(0, &["has <colour>, but b has no such parameter"]);
    let rows = "Top.a,Brick,a has 3\nTop.b,Brick,own <colour>\nTop.c[1],Brick,c_1 has 2\nTop.h.p,Brick,h_p has 2\n";
    assert_eq!(list().succeeds(), format!("Instance,Language,Text\n{rows}"));
}

#[test]
fn faulty_annotations_are_located() {
    for (annotation, phrase) in [
        ("propagate(instance=\"subCon3\", generatePointlist=true)", "c.subCon3, which does not exist"),
        ("propagate(instance=\"subCon1\", trend(interval=1))", "are for connectors"),
        ("generatePointlist=1", "must be true or false"),
    ] {
        let text = format!("block A MyController c annotation(__cdl({annotation})); end A;{CONTROLLERS}");
        Folder::with(&[("A.mo", &text)]).run("cdl points A.mo").fails(1, &[phrase, "A.mo:1:"]);
    }
}

#[test]
fn a_document_has_every_sequence_and_nothing_active() {
    let top = r#"block Top "A <top>"
      parameter Real TSet(unit="K") = 293.15 "Set point";
      CDL.Interfaces.RealInput u "Reading" annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
      Sub sub annotation(Placement(transformation(extent={{-10,-10},{10,10}})));
    equation
      connect(u, sub.u) annotation(Line(points={{-120,0},{-50,30},{-12,0}}, color={0,0,127}));
      annotation(Documentation(info="<html><p onclick='steal()'>Keeps <b>warm<script>steal()</script></p></div></section>
        <a href='javascript:steal()'>x</a> <a href='modelica://Sub'>the part</a> <img src='https://example.org/steal.png'>
        <SVG onload=steal()></svg> 1 < 2</html>"),
        __cdl(SequenceSpecification(info="<html>It shall be warm.</html>")));
    end Top;"#;
    let sub = "block Sub CDL.Interfaces.RealInput u; CDL.Reals.Abs a; equation connect(u, a.u); end Sub;";
    let html = Folder::with(&[("Top.mo", top), ("Sub.mo", sub)]).run("cdl doc Top.mo -o -").succeeds();
    for part in [
        "A &lt;top&gt;",
        "<code>293.15</code></td><td>K</td><td>Set point",
        "<h3>Inputs</h3>",
        "<p>Keeps <b>warm</b></p>",
        "<a href=\"#Sub\">the part</a>",
        "1 &lt; 2",
        "It shall be warm.",
        "<section id=\"Sub\">",
        "M-120 0L-50 -30L-12 0",
    ] {
        assert!(html.contains(part), "{part} is missing from {html}");
    }
    assert!(!html.contains("steal"));
    assert_eq!([html.matches("<svg").count(), html.matches("</section>").count()], [2, 2]);
}
