//! Input that asks for too much is refused by the name of its limit, in every command that reads it.
//! The limits are lowered here only where reaching the default would take seconds.

use crate::support::{Folder, lines};

const MANY: usize = 200_000;

#[track_caller]
fn refused(file: (&str, &str), command: &str, limit: &str) {
    Folder::with(&[file]).run(command).fails(1, &[&format!("--limit {limit}=N")]);
}

#[track_caller]
fn modelica_refused(classes: &str, body: &str, options: &str, limit: &str) {
    refused(("m.mo", &format!("{classes} model m {body} end m;")), &format!("simulate m.mo {options}"), limit);
}

fn doubling(kind: &str, leaf: &str, parts: &str) -> String {
    format!("{kind} T0 {leaf} end T0;") + &lines(60, |k| format!("{kind} T{k} T{} {parts}; end T{k};", k - 1))
}

#[test]
fn every_command_refuses_a_model_that_doubles_itself() {
    let text = doubling("block", "", "a, b") + "block m T60 t; end m;";
    let commands = ["check", "check --cdl", "flatten", "analyze", "simulate", "design", "cdl points --top"];
    let others = ["sweep --vary p=1", "cdl export --format mo --flatten-arrays -o out", "rules --eval 1 --model"];
    for command in commands.into_iter().chain(others) {
        refused(("m.mo", &text), &format!("{command} m.mo"), "instances");
    }
}

#[test]
fn modelica_cannot_double_itself_in_any_other_way() {
    modelica_refused(&doubling("model", "Real x = 1;", "a[2]"), "T60 t;", "", "instances");
    let records = doubling("record", "Real x = 1;", "a, b") + "package P constant T60 t; end P;";
    modelica_refused(&records, "Real y = P.t.a;", "", "instances");
    let tree = "model T parameter Integer n; T a(n = n - 1) if n > 0, b(n = n - 1) if n > 0; end T;";
    modelica_refused(tree, "T t(n = 60);", "--limit instances=2e4", "instances");
    modelica_refused(tree, "T t(n = 60);", "--limit terms=2e4", "terms");
    let function = |k, value: &str| format!("function f{k} input Real x; output Real y = {value}; end f{k};");
    let functions = function(0, "x") + &lines(60, |k| function(k, &format!("f{0}(sin(x)) + f{0}(cos(x))", k - 1)));
    modelica_refused(&functions, "Real y = f60(time);", "--limit iterations=2e4", "iterations");
    let arrays = lines(60, |k| format!("parameter Real p{k}[:] = cat(1, p{0}, p{0});", k - 1));
    modelica_refused("", &format!("parameter Real p0[1] = {{1}}; {arrays}"), "--limit elements=2e4", "elements");
    let strings = lines(60, |k| format!("parameter String s{k} = s{0} + s{0};", k - 1));
    modelica_refused(
        "",
        &format!("parameter String s0 = \"a\"; {strings} equation assert(false, s60);"),
        "",
        "elements",
    );
}

#[test]
fn huge_arrays_and_ranges_are_refused_before_they_are_made() {
    for value in ["1:1e15", "0:1e-300:1", "identity(1000000)", "fill(1, 100000, 100000)", "linspace(0, 1, 2000000000)"]
    {
        modelica_refused("", &format!("Real x = sum({value});"), "", "elements");
    }
    modelica_refused("", "Real x[2000000000, 2000000000, 2000000000];", "", "elements");
    modelica_refused("model A Real x[4000]; end A;", "A a[4000000];", "", "elements");
    let equations = "Real x[100]; equation for i in 1:1000 loop x = fill(i, 100); end for;";
    modelica_refused("", equations, "--limit elements=1e4", "elements");
}

#[test]
fn all_work_of_a_translation_counts() {
    let connector = "connector C Real v; flow Real i; end C;";
    let bases = lines(2000, |k| format!("model T{k} extends T{}; Real x{k} = 1; end T{k};", k - 1));
    for (classes, body) in [
        ("", "Real x = sum(i*j for i in 1:1000, j in 1:1000);"),
        ("", "Real x = sum(sum(ones(10000)) for i in 1:1000);"),
        ("", "Real x = sum(ones(300, 300)*ones(300, 300));"),
        (connector, "C a[100], b[100]; equation for i in 1:10000 loop connect(a, b); end for;"),
        (&format!("model T0 end T0; {bases}"), "T2000 t;"),
    ] {
        modelica_refused(classes, body, "--limit steps=3e5", "steps");
    }
    let types = lines(20, |k| format!("model type T{k}; submodel (T{}) a b; end", k - 1));
    let text = format!("model type T0; local x; x = {}1; end\n{types}model m; submodel T20; end", "x + ".repeat(5000));
    refused(("m.dym", &text), "check m.dym", "steps");
}

#[test]
fn endless_loops_and_recursion_end_in_translation_and_in_a_run() {
    let function = |body| format!("function f input Real x; output Real y; protected Real z; algorithm {body} end f;");
    let nested = "y := x; while y >= 0 loop z := y; while z >= 0 loop z := z + 1; end while; y := y + 1; end while;";
    for call in ["Real y = f(1);", "Real y = f(time);"] {
        for body in ["y := x; while y >= 0 loop y := y + 1; end while;", nested] {
            modelica_refused(&function(body), call, "--limit iterations=5e4", "iterations");
        }
        modelica_refused(&function("y := f(x + 1) + f(x + 2);"), call, "", "recursion");
    }
}

#[test]
fn a_raised_limit_comes_with_the_stack_for_it() {
    let nested = format!("{}7{}", "(".repeat(5000), ")".repeat(5000));
    let count = "function f input Integer n; output Integer y = if n == 0 then 0 else 1 + f(n - 1); end f;";
    let folder = Folder::with(&[
        ("m.dym", &format!("model m; local x; x = {nested}; end")),
        ("m.mo", &format!("model m Real x = {nested}; end m;")),
        ("r.mo", &format!("{count} model r Real x = f(7000)/1000; end r;")),
    ]);
    for (file, limits) in
        [("m.dym", "nesting=6e3"), ("m.mo", "nesting=6e3"), ("r.mo", "recursion=8e3 --limit depth=5e4")]
    {
        folder.run(&format!("flatten {file}")).fails(1, &["--limit"]);
        assert!(folder.run(&format!("flatten {file} --limit {limits}")).succeeds().contains("x = 7"));
    }
    assert!(folder.run(&format!("rules --eval {nested} --limit nesting=6e3")).succeeds().ends_with("0,7\n"));
    assert!(folder.run(&format!("rules --eval 1{}", "+1".repeat(9000))).succeeds().ends_with("0,9001\n"));
}

#[test]
fn rows_are_bounded() {
    let sampled = |interval| format!("Integer n; equation when sample(0, {interval}) then n = pre(n) + 1; end when;");
    modelica_refused("", "annotation(experiment(StopTime = 1e15, Interval = 1));", "", "rows");
    modelica_refused("", &sampled("1e-4"), "--limit rows=1000", "rows");
    refused(("m.dym", "model m; parameter p = 1; end"), "sweep m.dym --vary p=0:1e-12:1", "rows");
    let text = format!("model m {} end m;", sampled("1e-12"));
    Folder::with(&[("m.mo", &text)]).run("simulate m.mo").fails(1, &["events pile up", "m.mo:1:"]);
}

#[test]
fn files_and_tables_are_bounded() {
    let names = lines(MANY, |k| format!(",x{k}")).replace('\n', "");
    refused(("t.csv", &format!("time{names}\n{}", lines(MANY, |k| format!("{k},1")))), "compare t.csv t.csv", "cells");
    let constants = lines(MANY, |k| format!("x{k}=[1,1]"));
    refused(
        ("t.txt", &format!("time=[0,1]\nx=[{}1]\n{constants}", "1,".repeat(MANY))),
        "rules --eval 1 --data t.txt",
        "cells",
    );
    refused(("m.dym", "model m; end"), "check m.dym --limit input=5", "input");
    if cfg!(unix) {
        refused(("t.csv", ""), "compare /dev/zero t.csv --limit input=1e6", "input");
    }
}

#[test]
fn windows_and_layers_are_counted_before_they_are_made() {
    let doubled = lines(12, |k| format!("'f{k}(x)' = 'f{0}(x + {k}) + f{0}(2*x)'", k - 1));
    let rules = format!("[define]\n'f0(x)' = 'AVERAGE(x, 10d)'\n{doubled}[[rule]]\nid = 'r'\nresult = 'f12(a) > 1'");
    let table = format!("time,a\n{}", lines(20_000, |k| format!("{},1", 60 * k)));
    let folder = Folder::with(&[("r.toml", &rules), ("t.csv", &table)]);
    folder.run("rules r.toml --data t.csv").fails(1, &["windows", "--limit cells=N"]);
    folder.run("rules r.toml --data t.csv --eval f12(a)").fails(1, &["windows", "--limit cells=N"]);

    let deck = "wfName = \"day.epw\" endDay = Jan 1 wuDays = 0 MATERIAL C matCond = 0.8 matDens = 140 matSpHt = 0.2\n";
    let zone =
        |k| format!("ZONE Z{k} znArea = 100 znVol = 1000 SURFACE sfType = WALL sfAzm = 0 sfArea = 100 sfCon = W");
    let deck = format!("{deck}CONSTRUCTION W\n{}{}RUN", "LAYER lrMat = C lrThk = 2\n".repeat(1000), lines(200, zone));
    let weather = String::from_utf8(crate::damage::epw_day()).unwrap();
    let folder = Folder::with(&[("deck.cse", &deck), ("day.epw", &weather)]);
    folder.run("study deck").fails(1, &["layers", "--limit instances=N"]);
}

#[test]
fn a_cxf_part_under_two_spellings_does_not_double() {
    let id = |depth: usize| format!("m{}", ".a".repeat(depth));
    let part = |k| format!(r#",{{"@id": "{}", "@type": "T", "hasInstance": ["{1}", "ex:{1}"]}}"#, id(k), id(k + 1));
    let text =
        format!(r#"{{"@graph": [{{"@id": "m", "@type": "Block", "containsBlock": "m.a"}}{}]}}"#, lines(60, part));
    Folder::with(&[("m.jsonld", &text)]).run("check m.jsonld").fails(1, &["`T`"]);
}

#[test]
fn the_manual_lists_every_limit_with_its_default() {
    let manual = include_str!("../../docs/limits.md").replace(',', "");
    for (name, value) in cutset_source::Limits::default().all() {
        assert!(manual.contains(&format!("| `{name}` | {value} |")), "{name}");
    }
}
