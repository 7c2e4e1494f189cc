//! `cutset analyze`.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::circuits::*;
use crate::support::Folder;

const HYBRID: &str = "model Hybrid
  input Real u(start = 1);
  Real x(start = 1), y;
  discrete Real held;
  Integer count;
equation
  der(x) = if x > 0.5 then -u else delay(y, 0.1);
  y = if time > 2 then held else homotopy(x^2, x);
  when sample(0.25, 0.5) then held = x; end when;
  when x < 0.7 then count = pre(count) + 1; end when;
end Hybrid;";

fn report(statements: &[&str], options: &str) -> Value {
    json(&model(statements).run(&format!("analyze m.dym --format json {options}")).succeeds())
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

fn words(value: &Value) -> Vec<&str> {
    list(value).map(|word| word.as_str().unwrap()).collect()
}

#[test]
fn the_blocks_determine_every_unknown_once_and_in_order() {
    let report = report(&NETWORK, "");
    // Five parts of four variables each, and the ground's potential.
    assert_eq!((&report["equations"], &report["unknowns"]), (&json!(21), &json!(21)));
    assert_eq!((&report["states"], &report["index"]), (&json!(["C.V"]), &json!(1)));
    let mut known: HashSet<&str> = ["C.V", "C.C", "R1.R", "R2.R", "R3.R"].into();
    for block in list(&report["blocks"]) {
        assert_eq!(words(&block["unknowns"]).len(), list(&block["equations"]).count());
        assert!(words(&block["unknowns"]).into_iter().all(|unknown| known.insert(unknown)), "{block}");
        for equation in list(&block["equations"]) {
            let text = equation["text"].as_str().unwrap();
            let mut names = text.split([' ', '*', '-']).filter(|word| word.contains(char::is_alphabetic));
            assert!(names.all(|name| known.contains(name)), "{text} comes too early");
            assert!(equation["source"].as_str().unwrap().contains(".dym:"), "{equation}");
        }
    }
    assert_eq!(known.len(), 5 + 21);
    let loops: Vec<&Value> = list(&report["blocks"]).filter(|block| block["kind"] != "assignment").collect();
    assert_eq!((loops.len(), &loops[0]["kind"], words(&loops[0]["tearing"]).len()), (1, &json!("linear"), 1));
}

#[test]
fn the_index_is_that_of_the_model_as_written() {
    let mut capacitors = NETWORK;
    (capacitors[2], capacitors[3]) = ("use (resistor) R(1)", "use (capacitor) C1(1) C2(2) C3(3)");
    capacitors[4] = "connect G to E to R to (C1 par C2 par C3) to G";
    let mut floating = capacitors;
    floating[4] = "connect G to E to (C1 par C2) to R to C3 to G";
    let cases: [(&[&str], u64, usize); 7] = [
        (&["local x", "x' = -x"], 0, 1),
        (&["local x y", "x' = y", "y = -x"], 1, 1),
        (&["local x y", "x' = y", "x = sin(Time)"], 2, 0),
        (&capacitors, 2, 1),
        (&floating, 2, 2),
        (&SHAFT, 3, 2),
        (&PENDULUM, 3, 2),
    ];
    for (statements, index, states) in cases {
        let report = report(statements, "");
        assert_eq!((&report["index"], words(&report["states"]).len()), (&json!(index), states), "{statements:?}");
    }
    let differentiated = &report(&SHAFT, "")["differentiated"];
    assert!(list(differentiated).any(|each| *each == json!({"text": "a = b", "times": 2, "source": "m.dym:8:3"})));
}

#[test]
fn the_text_has_the_summary_and_the_solved_equations() {
    let text = model(&NETWORK).run("analyze m.dym").succeeds();
    assert_holds(&text, &["21 equations in 21 unknowns", "Index: 1", "der(C.V) := C.I/C.C", "┌ linear system of"]);
    let text = model(&SHAFT).run("analyze m.dym").succeeds();
    assert_holds(&text, &["constraints tie it to", "Equations differentiated: 3"]);
    let text = model(&PENDULUM).run("analyze m.dym").succeeds();
    assert_holds(&text, &["the run chooses among", "┌ nonlinear system of"]);
    assert!(!text.contains('#'), "{text}");
}

#[test]
fn only_the_defaults_that_count_are_listed() {
    let part = "model type part; terminal u; default u = 2; local y; y = 3*u; end\n";
    let text = part.to_string() + &model_text(&["submodel (part) a b", "b.u = 5"]);
    let report = json(&Folder::with(&[("m.dym", &text)]).run("analyze m.dym --format json").succeeds());
    let defaults: Vec<_> = list(&report["defaults"]).map(|each| (&each["variable"], &each["value"])).collect();
    assert_eq!(defaults, [(&json!("a.u"), &json!("2"))]);
}

#[test]
fn helpers_of_the_compiler_read_as_what_was_written() {
    let folder = Folder::with(&[("Hybrid.mo", HYBRID)]);
    for format in ["text", "json", "dot"] {
        let text = folder.run(&format!("analyze Hybrid.mo --format {format}")).succeeds();
        assert_holds(&text, &["if x > 0.5 then -u else delay(y, 0.1", "edge(sample(0.25, 0.5))", "edge(x < 0.7)"]);
        assert!(
            ["relation", "samples", "condition", "slope", "homotopy"].iter().all(|word| !text.contains(word)),
            "{text}"
        );
    }
    let report = json(&folder.run("analyze Hybrid.mo --format json").succeeds());
    let kinds: Vec<&Value> = list(&report["events"]).map(|event| &event["kind"]).collect();
    assert_eq!(kinds, ["state", "state", "time", "sample"]);
}

#[test]
fn a_design_is_sorted_for_what_is_freed() {
    let report = report(&NETWORK, "--known C.V=8 --unknown R1.R");
    assert_eq!(report["states"], json!([]));
    let determines = |name: &str| list(&report["blocks"]).position(|block| words(&block["unknowns"]).contains(&name));
    assert!(determines("C.V").unwrap() < determines("R1.R").unwrap());
    let text = model(&NETWORK).run("analyze m.dym --steady").succeeds();
    assert_holds(&text, &["sorted for design", "der(C.V) := 0"]);
}

#[test]
fn why_gives_the_chain_and_nothing_else() {
    let folder = model(&[
        "parameter k = 2 j = 3*k",
        "local x a b c other",
        "x' = -a",
        "a = j*b",
        "b = x**2",
        "c = a",
        "other = x + 1",
    ]);
    let text = folder.run("analyze m.dym --why c").succeeds();
    let chain: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once(" := ")?.0.trim())).collect();
    assert_eq!(chain, ["c", "a", "b"], "{text}");
    assert_holds(&text, &["m.dym:6:3", "state", "3*k = 6"]);
    assert_holds(&folder.run("analyze m.dym --why x").succeeds(), &["x is a state", "der(x) := -a"]);
    folder.run("analyze m.dym --why othre").fails(1, &["--why", "did you mean `other`"]);
}

#[test]
fn the_graph_follows_the_dependencies() {
    let dot = model(&["local x a", "x' = -a", "a = x**2"]).run("analyze m.dym --format dot").succeeds();
    let edges: Vec<&str> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(edges, ["known0 -> block1;", "block1 -> block2;", "block2 -> known0 [style=dashed, constraint=false];"]);
}

#[test]
fn names_and_descriptions_stay_text() {
    let text = r#"model M Real '</script><b>"&\\'(start = 1) "</script><img src=x>"; equation der('</script><b>"&\\') = 1; end M;"#;
    let folder = Folder::with(&[("M.mo", text)]);
    folder.run("analyze M.mo -o page.html").succeeds();
    let page = std::fs::read_to_string(folder.0.path().join("page.html")).unwrap();
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("<img") && !page.contains("://"));
    let dot = folder.run("analyze M.mo --format dot").succeeds();
    assert_holds(&dot, &[r#"<b>\"&amp;\\"#]);
}

#[test]
fn a_faulty_model_gets_its_parts_in_full() {
    let chain: Vec<String> = (1..30).map(|k| format!("local x{k}; x{k} = 2*x{}", k - 1)).collect();
    let own = ["local x0 y z fine", "y = 1", "y = Time", "z = y", "fine = 3"];
    let folder = model(&own.into_iter().chain(chain.iter().map(String::as_str)).collect::<Vec<_>>());
    let finished = folder.run("analyze m.dym --format json");
    finished.fails(1, &["2 equations determine y", "nothing determines x0"]);
    let report = json(&finished.stdout);
    assert_eq!(words(&report["underdetermined"]["variables"]).len(), 30);
    assert_eq!(report["overdetermined"]["variables"], json!(["y"]));
    let sources: Vec<&Value> = list(&report["overdetermined"]["equations"]).map(|each| &each["source"]).collect();
    assert_eq!(sources, ["m.dym:3:3", "m.dym:4:3"]);
    assert_holds(&folder.run("analyze m.dym").stdout, &["29 equations for 30 variables", "x29 = 2*x28"]);
}
