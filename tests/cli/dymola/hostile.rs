//! Text that is huge, deep or damaged gives a model or a located message, never a panic or a hang.

use cutset_compiler::{Request, load};
use cutset_source::Sources;

use super::files_in;
use super::language::cases;
use crate::damage::Mutator;
use crate::support::{Folder, lines};

fn refused(text: &str, phrase: &str) {
    Folder::with(&[("m.dym", text)]).run("flatten m.dym").fails(1, &[phrase, "m.dym:"]);
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(200_000), close.repeat(200_000));
    for (open, close) in [("(", ")"), ("sin(", ")"), ("[", "]"), ("if 1 then ", " else 0")] {
        refused(&format!("model m; local x; x = {}; end", nested(open, close)), "--limit nesting=N");
    }
    refused(&format!("model m; submodel a(k={{{}}}); end", nested("(", ")")), "--limit nesting=N");
    refused(&format!("model m; submodel a(k={}); end", nested("{", "}")), "--limit nesting=N");
    refused(&"model m\n".repeat(200_000), "--limit nesting=N");
    let types = lines(5000, |k| format!("model type T{k}; submodel T{}; end", k + 1));
    refused(&format!("{types}model m; submodel T1; end"), "submodels inside one another");
}

#[test]
fn a_fault_deep_in_brackets_is_found_at_once() {
    for open in ["f(", "f(a -", "[a -", "(if a then b else if c then ", "f(k="] {
        refused(&format!("model m; x = {}*; end", open.repeat(60)), "syntax error");
    }
}

#[test]
fn what_doubles_itself_sixty_times_is_refused() {
    let types = lines(60, |k| format!("model type T{k}; submodel (T{}) a b; end", k - 1));
    refused(&format!("model type T0; end\n{types}model m; submodel T60; end"), "--limit instances=N");
    let cuts = lines(60, |k| format!("cut c{k} [c{0} c{0}]", k - 1));
    refused(&format!("model m; cut c0 (v)\n{cuts}end"), "parts");
    let functions = lines(60, |k| format!("function f{k}(x) = f{0}(sin(x)) + f{0}(cos(x))", k - 1));
    refused(&format!("function f0(x) = x\n{functions}model m; local x; x = f60(Time); end"), "too many");
    let nodes = lines(60, |k| format!("node n{k}; connect n{k} at (n{0} n{0})", k - 1));
    refused(&format!("model m; node n0\n{nodes}end"), "parts");
}

#[test]
fn long_statements_work() {
    let sum = vec!["x"; 100_000].join(" + ");
    let choices = lines(10_000, |k| format!("if Time < {k} then {k} else ->"));
    let signs = "-".repeat(100_000);
    let text = format!("model m; local x y z; x' = 1e-5*({sum}); y = {choices} 0; z = {signs}x; initial x = 1; end");
    let flat = Folder::with(&[("m.dym", &text)]).run("flatten m.dym").succeeds();
    assert!(flat.contains("der(x) = 1e-5*(x + x + ") && flat.contains("\n  z = x\n"));
}

#[test]
fn the_fault_of_a_damaged_model_has_a_place() {
    let mut mutator = Mutator::new(1979);
    for path in files_in("tests/dymola/language", "txt") {
        let text = std::fs::read_to_string(path).unwrap();
        for case in cases(&text).filter(|case| !case.files.is_empty()) {
            for _ in 0..20 {
                let damaged = String::from_utf8_lossy(&mutator.damage(case.files.as_bytes())).into_owned();
                let sources = Sources::default();
                if let Err(error) = load(&Request::text("m.dym", &damaged), &sources) {
                    assert!(error.render(&sources, false).contains("m.dym:"), "{error} has no place in\n{damaged}");
                }
            }
        }
    }
}
