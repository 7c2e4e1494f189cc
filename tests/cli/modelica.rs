//! The Modelica language. The files in `tests/modelica` hold small models, and comments that say what to expect:
//!
//! ```text
//! //> Model [options] at 2: x = 1.5; y[1] = 3     values at that time, from closed forms
//! //> Model [options] has: x = 2*k                lines of the flat model
//! //> Model [options] warns: phrase; phrase
//! //> Model [options] fails: phrase; phrase       where `here` stands for the line below the comment
//! ```

use crate::support::{Finished, Folder};

fn check_values(finished: Finished, expected: &[&str]) -> Result<(), String> {
    let last_row = finished.stdout.lines().last().unwrap_or_default();
    let values: Vec<f64> = last_row.split(',').skip(1).filter_map(|cell| cell.parse().ok()).collect();
    if finished.status != Some(0) || values.len() != expected.len() {
        return Err(finished.stderr + &finished.stdout);
    }
    for (expectation, value) in expected.iter().zip(values) {
        let wanted: f64 = expectation.split_once(" = ").unwrap().1.parse().unwrap();
        if value.is_nan() || (value - wanted).abs() > 1e-6 * wanted.abs().max(1.0) {
            return Err(format!("expected {expectation}, found {value}"));
        }
    }
    Ok(())
}

fn check(file: &str, line: usize, claim: &str) -> Result<(), String> {
    let (head, expected) = claim.split_once(": ").unwrap();
    let expected: Vec<&str> = expected.split("; ").collect();
    let run = |command: &str, model: &str| {
        Folder::with(&[]).run(&format!("{command} $ROOT/tests/modelica/{file} --model {model}"))
    };
    if let Some((model, time)) = head.split_once(" at ") {
        let names: String = expected.iter().map(|it| format!(" --var {}", it.split_once(" = ").unwrap().0)).collect();
        return check_values(
            run("simulate", &format!("{model} --stop {time} --tolerance 1e-9 -o -{names}")),
            &expected,
        );
    }
    let (model, verb) = head.rsplit_once(' ').unwrap();
    let finished = run(if verb == "has" { "flatten" } else { "simulate" }, model);
    let text = if verb == "has" { &finished.stdout } else { &finished.stderr };
    let here = format!("{file}:{}:", line + 1);
    let holds = |phrase: &&str| match (verb, *phrase) {
        ("has", _) => text.lines().any(|line| line.trim() == *phrase),
        (_, "here") => text.contains(&here),
        _ => text.contains(phrase),
    };
    let status = i32::from(verb == "fails");
    if finished.status == Some(status) && expected.iter().all(holds) {
        Ok(())
    } else {
        Err(finished.stderr + &finished.stdout)
    }
}

fn check_file(file: &str) {
    let text = std::fs::read_to_string(format!("{}/tests/modelica/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let claims = text.lines().zip(1..).filter_map(|(text, line)| Some((line, text.trim().strip_prefix("//> ")?)));
    let outcomes: Vec<_> = claims.map(|(line, claim)| (line, claim, check(file, line, claim))).collect();
    let failures: Vec<String> = (outcomes.iter())
        .filter_map(|(line, claim, outcome)| Some(format!("{file}:{line}: {claim}\n{}", outcome.as_ref().err()?)))
        .collect();
    assert!(!outcomes.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn only_a_near_number_meets_an_expectation() {
    let meets = |cell: &str| {
        let finished = Finished { status: Some(0), stdout: format!("time,x\n1,{cell}\n"), stderr: String::new() };
        check_values(finished, &["x = 2"]).is_ok()
    };
    assert_eq!(["2.000001", "2.001", "NaN", "inf", ""].map(meets), [true, false, false, false, false]);
}

macro_rules! files {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            check_file(concat!(stringify!($name), ".mo"));
        })*
    };
}

files!(algorithms arrays classes connections events external faults forcing functions illegal modifiers plants records streams unsupported);
