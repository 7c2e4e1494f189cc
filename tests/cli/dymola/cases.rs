//! The models of `tests/dymola/cases/`, against their independent references.

use std::collections::BTreeMap;

use super::in_repository;
use super::run::{Trajectories, design};
use crate::support::Folder;

const FOLDER: &str = "tests/dymola/cases";

fn read(file: &str) -> String {
    std::fs::read_to_string(in_repository(FOLDER).join(file)).unwrap()
}

/// The name, the arguments and the expectation of each case of one command.
fn cases_of(command: &str) -> Vec<[String; 3]> {
    let case = |line: &str| {
        let [name, call, expected] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let arguments = format!("$ROOT/{FOLDER}/{}", call.strip_prefix(command)?.trim());
        Some([name.to_string(), arguments, expected.to_string()])
    };
    let cases: Vec<_> = read("cases.tsv").lines().filter_map(case).collect();
    assert!(!cases.is_empty());
    cases
}

/// Each reference point must lie within a millionth of the span along time, and within the largest of 1e-9, a
/// millionth of its value and 1e-4 of the signal's range.
fn compare(case: &str, result: &Trajectories, reference: &Trajectories) {
    let bounds = |values: &[f64]| values.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
    let (start, stop) = bounds(&reference["time"]);
    let window = 1e-6 * (stop - start);
    for (name, values) in &reference.0 {
        let (low, high) = bounds(values);
        for (&time, &wanted) in reference["time"].iter().zip(values) {
            let rows = result["time"].iter().zip(&result[name]).filter(|(t, _)| (*t - time).abs() <= window);
            let ends = [time - window, time + window].map(|end| result.at(name, end));
            let (least, most) = bounds(&rows.map(|(_, &value)| value).chain(ends).collect::<Vec<_>>());
            let slack = (1e-4 * (high - low)).max(1e-6 * wanted.abs()).max(1e-9);
            assert!(
                (least - slack..=most + slack).contains(&wanted),
                "{case}: {name} at {time} is {least}, not {wanted}"
            );
        }
    }
}

#[test]
fn trajectories_match_their_references() {
    for [name, arguments, expected] in cases_of("simulate").iter().filter(|[.., expected]| expected.ends_with(".csv")) {
        let reference = Trajectories::parse(&read(expected));
        let columns: Vec<&str> = reference.0.keys().filter(|name| *name != "time").flat_map(|n| ["--var", n]).collect();
        compare(name, &Trajectories::of(&format!("{arguments} {}", columns.join(" "))), &reference);
    }
}

#[test]
fn design_values_match_their_references() {
    for [case, arguments, expected] in cases_of("design") {
        let found = design(arguments.trim_end_matches(" --format json"));
        for (name, wanted) in serde_json::from_str::<BTreeMap<String, f64>>(&read(&expected)).unwrap() {
            let slack = (1e-7 * wanted.abs()).max(1e-10);
            assert!((found[&name] - wanted).abs() <= slack, "{case}: {name} is {}, not {wanted}", found[&name]);
        }
    }
}

#[test]
fn faulty_models_get_their_messages() {
    for command in ["check", "simulate"] {
        for [_, arguments, expected] in cases_of(command) {
            let Some(phrases) = expected.strip_prefix("error: ") else { continue };
            Folder::with(&[])
                .run(&format!("{command} {arguments}"))
                .fails(1, &phrases.split(" | ").collect::<Vec<_>>());
        }
    }
}
