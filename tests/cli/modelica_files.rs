//! Modelica text and libraries as they lie on disk.

use crate::support::Folder;

const LIBRARY: [(&str, &str); 6] = [
    ("libs/Lib 2.1/package.mo", "package Lib constant Real k = 3; end Lib;"),
    ("libs/Lib 2.1/Parts/package.mo", "within Lib; package Parts end Parts;"),
    ("libs/Lib 2.1/Parts/Gain.mo", "within Lib.Parts; model Gain Real y = k*Tools.two; end Gain;"),
    ("libs/Lib 2.1/Parts/Broken.mo", "within Lib.Parts; model Broken this is never read"),
    ("libs/Tools.mo", "package Tools constant Real two = 2; model Unused Real x = ; end Unused; end Tools;"),
    ("plant.mo", "model plant Lib.Parts.Gain gain; end plant;"),
];

#[test]
fn libraries_are_found_in_every_way_and_read_only_as_far_as_needed() {
    let folder = Folder::with(&LIBRARY);
    for (words, equation) in [
        (&["plant.mo", "-L", "libs"][..], "gain.y = 6"),
        (&["plant.mo", "-L", "libs/Lib 2.1"], "gain.y = 6"),
        (&["Lib.Parts.Gain", "-L", "libs"], "y = 6"),
        (&["libs/Lib 2.1/Parts/Gain.mo"], "y = 6"),
        (&["libs/Lib 2.1/package.mo", "--model", "Parts.Gain"], "y = 6"),
    ] {
        let flat = folder.run_words(&[&["flatten"], words].concat()).succeeds();
        assert!(flat.contains(equation), "{words:?} gives\n{flat}");
    }
    folder.run("flatten plant.mo").fails(1, &["plant.mo:1:13", "Lib", "-L"]);
    folder.run("flatten Lib.Parts.Gian -L libs").fails(1, &["did you mean `Gain`"]);
    folder.run("flatten Lib.Parts -L libs").fails(1, &["is a package", "Gain"]);
}

#[test]
fn a_class_is_found_beside_the_file_that_uses_it() {
    let folder = Folder::with(&[
        ("work/a.mo", "within Project; model a Project.b first; b second; end a;"),
        ("work/b.mo", "within Project; model b Real y = 1; end b;"),
    ]);
    assert!(folder.run("flatten work/a.mo").succeeds().contains("second.y = 1"));
}

#[test]
fn syntax_errors_point_at_their_cause() {
    for (text, phrases) in [
        ("model m\n  Real x annotation(a(b = 1))\n  Real y;\nend m;", &["m.mo:3:3", "`;`"][..]),
        ("model m\n  model n end n;\n  Real x = (1 + 2;\nend m;", &["m.mo:3:18", "`)`"]),
        ("model m\n  Real x;\nequation\n  if x > 1 then x = 1;\nend m;", &["m.mo:5:5"]),
        ("model m\nequation\n  x := 1;\nend m;", &["m.mo:3:5", "`=`"]),
        ("model m\nend n;", &["m.mo:2:5", "end m"]),
        ("model m\n  Real x \"open;\nend m;", &["m.mo:2:10"]),
        ("model m /* open\nend m;", &["m.mo:1:9"]),
        ("model m\n  Real x = 2^3^4;\nend m;", &["m.mo:2:15", "brackets"]),
        ("model m\n  Real x;\n", &["m.mo:1:7", "end m;"]),
        ("model m Real x; equation\nif a then x = 1;\nelse if b then x = 2; end if; end m;", &["m.mo:3:1", "`elseif`"]),
        ("model m Real x; equation\nwhen a then\nelse when b then end when; end m;", &["m.mo:3:1", "`elsewhen`"]),
        ("model m Real x; equation\nif a then x = 1;\nendif; end m;", &["m.mo:3:1", "`end if`"]),
        ("", &["defines no class"]),
    ] {
        Folder::with(&[("m.mo", text)]).run("flatten m.mo").fails(1, phrases);
    }
}

#[test]
fn deep_nesting_is_refused_and_long_text_is_not() {
    let run = |body: String| Folder::with(&[("m.mo", &format!("model m {body} end m;"))]).run("flatten m.mo");
    let many = 50_000;
    run(format!("Real x = {}1{};", "(".repeat(many), ")".repeat(many))).fails(1, &["--limit nesting=N"]);
    run(format!("Real x = {}1;", "if true then 1 else ".repeat(many))).fails(1, &["--limit nesting=N"]);
    run(format!("equation {}{}", "if true then ".repeat(many), "end if; ".repeat(many)))
        .fails(1, &["--limit nesting=N"]);
    run(format!("{}{}", "model a ".repeat(many), "end a; ".repeat(many))).fails(1, &["--limit nesting=N"]);
    assert!(run(format!("Real x = {}1;", "1 + ".repeat(many))).succeeds().contains("x = 50001"));
    let chain = "parameter Integer p[50000] = cat(1, {2}, p[1:end - 1]); Real x[p[end]] = {1, 2};";
    assert!(run(chain.into()).succeeds().contains("x[2] = 2"));
}

#[test]
fn another_version_of_a_used_library_is_pointed_out() {
    let library = r#"package Parts constant Real k = 2; annotation(version = "2.0.0"); end Parts;"#;
    for (version, is_misfit) in [("1.0.0", true), ("2.0.0", false)] {
        let model = format!(r#"model m Real y = Parts.k; annotation(uses(Parts(version = "{version}"))); end m;"#);
        let finished = Folder::with(&[("Parts.mo", library), ("m.mo", &model)]).run("simulate m.mo");
        assert_eq!(finished.stderr.contains("1.0.0"), is_misfit, "{}", finished.stderr);
        assert_eq!(finished.stderr.contains("warning"), is_misfit, "{}", finished.stderr);
        finished.succeeds();
    }
}

#[test]
fn a_sweep_checks_the_bounds_of_dependent_parameters() {
    let folder = Folder::with(&[("m.mo", "model m parameter Real a = 1, b(max = 3) = 2*a; Real y = b; end m;")]);
    for (option, status) in [("", "ok"), ("--strict", "failed")] {
        let table = folder.run(&format!("sweep m.mo --vary a=1,1.8 --var y {option}")).stdout;
        let row = table.lines().last().unwrap_or_default();
        assert!(row.contains(status) && row.contains("b = 3.6 is above its maximum, 3"), "{table}");
    }
}

#[test]
fn a_breach_is_reported_once_for_all_instances() {
    let text = "model m model A Real x(min = 0, start = 0.5, fixed = true); discrete Real d = 1;
        equation der(x) = -1; end A; A a[3]; end m;";
    let messages = Folder::with(&[("m.mo", text)]).run("simulate m.mo").stderr;
    assert_eq!(["`discrete`, but", "below its minimum"].map(|it| messages.matches(it).count()), [1, 1], "{messages}");
}

#[test]
fn a_stream_connector_is_no_cut() {
    let part = "model Tap connector Port Real p; flow Real m; stream Real h; end Port; Port port;
        equation port.p = 1; port.h = 5; end Tap;";
    let folder = Folder::with(&[("Tap.mo", part), ("m.dym", "model m\n submodel (Tap) tap\nend")]);
    folder.run("simulate m.dym").fails(1, &["not supported yet: a stream connector as a cut", "Tap.mo:1"]);
}
