//! `check --cdl`.

use crate::support::{Finished, Folder};

const PORTS: &str = "CDL.Interfaces.RealInput u; CDL.Interfaces.RealOutput y;";

const OTHERS: [(&str, &str); 3] = [
    ("Base.mo", "block Base parameter Real b = 1; end Base;"),
    ("Second.mo", "block Second replaceable CDL.Reals.Sources.CivilTime c; end Second;"),
    (
        "Native.mo",
        "block Native CDL.Interfaces.RealOutput y; equation y = time; annotation(__cdl(extensionBlock=true)); end Native;",
    ),
];

/// The block `B` has the connectors on its first line, and then `body`.
fn check(body: &str, options: &str) -> Finished {
    let text = format!("block B {PORTS}\n{body}\nend B;");
    Folder::with(&[&OTHERS[..], &[("B.mo", text.as_str())]].concat()).run(&format!("check B.mo --cdl {options}"))
}

/// With its input passed straight on.
fn check_declarations(declarations: &str, options: &str) -> Finished {
    check(&format!("{declarations}\nequation connect(u, y);"), options)
}

#[test]
fn each_breach_in_the_text_is_located() {
    for (declarations, phrase) in [
        ("inner parameter Real k = 1;", "`inner`"),
        ("Real x = 1;", "the variable x"),
        ("algorithm", "`algorithm` section"),
        ("initial equation", "`initial equation` section"),
        ("equation assert(true, \"\");", "a call in the equation section"),
        ("equation for i in 1:2 loop end for;", "`for`"),
        ("parameter Real k = sin(1);", "the function `sin`"),
        ("parameter Real k[1, 1, 1] = fill(1, 1, 1, 1);", "more than two dimensions"),
        ("parameter Real k[Boolean] = {1, 2};", "as an array index"),
        ("type T = Real; parameter T k = 1;", "the type T of k"),
        ("protected CDL.Interfaces.RealOutput z;", "z must be public"),
        ("CDL.Interfaces.RealOutput z = u;", "assigning a value to the connector z"),
        ("CDL.Reals.Abs a(u = 1);", "assigning a value to the connector u"),
        ("CDL.Interfaces.RealOutput z annotation(__cdl(default=0));", "z is no input"),
        ("CDL.Interfaces.BooleanInput b annotation(__cdl(default=0));", "of the type Boolean"),
        ("extends Base; extends Second;", "a single `extends`"),
        ("extends Native;", "only of a composite block"),
        ("extends Base(break b);", "`break`"),
    ] {
        check_declarations(declarations, "").fails(1, &[phrase, "B.mo:2:"]);
    }
}

#[test]
fn the_edition_of_2021_is_stricter() {
    for (declarations, phrase) in [
        ("extends Base(b = 2);", "`extends`"),
        ("Second s(redeclare CDL.Reals.Sources.Constant c(k = 1));", "`redeclare`"),
        ("Native n;", "extension blocks"),
        ("parameter Real k[2] = cat(1, {1}, {2});", "`cat`"),
    ] {
        assert!(check_declarations(declarations, "").succeeds().contains("B conforms to CDL"));
        check_declarations(declarations, "--edition 2021").fails(1, &["2021 edition", phrase]);
    }
    Folder::with(&[]).run("check B.mo --edition 2021").fails(2, &["--cdl"]);
}

#[test]
fn a_block_that_a_condition_leaves_out_is_checked_too() {
    let files = [("A.mo", "block A Sub s if false; end A;"), ("Sub.mo", "model Sub end Sub;")];
    Folder::with(&files).run("check A.mo --cdl").fails(1, &["Sub.mo:1:7", "only blocks"]);
}

#[test]
fn names_of_files_and_blocks_agree() {
    let folder = Folder::with(&[("A.mo", "block B end B;"), ("Q/C.mo", "within P; block C end C;")]);
    folder.run("check A.mo --cdl").fails(1, &["must be stored as B.mo"]);
    folder.run("check Q/C.mo --cdl").fails(1, &["must be stored as P/C.mo"]);
}

#[test]
fn an_input_has_exactly_one_source_of_its_type() {
    let wired = |connections: &str| check(&format!("CDL.Reals.Add a;\nequation connect(u, a.u1); {connections}"), "");
    wired("connect(a.y, y);").fails(1, &["the input a.u2 is not connected", "B.mo:2:"]);
    wired("connect(u, a.u2);").fails(1, &["the output y is not connected"]);
    wired("connect(u, a.u2); connect(a.y, y); connect(u, y);").fails(1, &["y is connected to two outputs", "B.mo:3:"]);
    check("CDL.Logical.Not n;\nequation connect(u, n.u); connect(u, y);", "").fails(1, &["n.u", "B.mo:3:"]);
}

#[test]
fn attributes_propagate_and_must_agree() {
    let chain = |first: &str, second: &str| {
        let blocks = format!("CDL.Reals.Abs a(u({first})), b(u({second}));");
        check(&format!("{blocks}\nequation connect(u, a.u); connect(u, b.u); connect(a.y, y);"), "")
    };
    chain("unit=\"m/s\"", "unit=\"kg/s\"").fails(1, &["`unit` differs: \"m/s\" and \"kg/s\"", "B.mo:3:"]);
    chain("quantity=\"Time\"", "quantity=\"Area\"").fails(1, &["`quantity`"]);
    chain("min=0", "min=1").fails(1, &["`min`"]);
    chain("max=2*1", "max=3").fails(1, &["`max`"]);
    chain("unit=\"K\", max=2*1", "min=0, max=2").succeeds();
    chain("displayUnit=\"degC\"", "displayUnit=\"degF\"").fails(0, &["warning", "`displayUnit`"]);
}

#[test]
fn a_loop_needs_a_block_without_direct_feedthrough() {
    let through = |class: &str| {
        let connections = "connect(u, a.u1); connect(a.y, b.u); connect(b.y, a.u2); connect(a.y, y);";
        check(&format!("CDL.Reals.Add a; CDL.{class};\nequation {connections}"), "")
    };
    through("Reals.MultiplyByParameter b(k=0.5)").fails(1, &["algebraic loop", "a.y → b.u", "B.mo:3:"]);
    through("Discrete.Sampler b(samplePeriod=1)").fails(1, &["algebraic loop"]);
    through("Discrete.UnitDelay b(samplePeriod=1)").succeeds();
    through("Discrete.ZeroOrderHold b(samplePeriod=1)").succeeds();
}

#[test]
fn a_block_whose_parameters_are_left_open_can_conform() {
    let body = "parameter Integer n; CDL.Routing.RealScalarReplicator r(nout=n); CDL.Reals.MultiSum s(nin=n);
      equation connect(u, r.u); connect(r.y, s.u); connect(s.y, y);";
    check(body, "").fails(0, &["checked for n=2"]);
    assert!(check(body, "--set n=3").succeeds().contains("is sound"));
    check_declarations("parameter Real table[:, 2];", "").fails(0, &["table has no value", "are not checked"]);
}

#[test]
fn a_base_that_is_only_an_icon_may_be_stored_anywhere() {
    let icons = "package L package Icons partial block Box end Box; end Icons; end L;";
    Folder::with(&[("L.mo", icons), ("A.mo", "block A extends L.Icons.Box; end A;")])
        .run("check A.mo --cdl")
        .succeeds();
}

#[test]
fn names_may_be_as_short_as_in_the_specification() {
    let body = "RealInput v; Interfaces.RealOutput z; Reals.Add a;
      equation connect(u, a.u1); connect(v, a.u2); connect(a.y, y); connect(a.y, z);";
    check(body, "").fails(0, &["taken to be CDL.Interfaces.RealInput", "taken to be CDL.Reals.Add"]);
    check_declarations("Reals.Nothing n;", "").fails(1, &["`Reals` is not declared"]);
}
