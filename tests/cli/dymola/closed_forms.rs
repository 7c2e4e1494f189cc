//! The built-in parts, and models that are hard to solve. Each has outputs `error…`: a result less its closed form.

use super::run::Trajectories;
use super::{files_in, in_repository};

const LIBRARIES: [&str; 7] = ["Air", "Electrical", "Liquid", "Rotational", "Signals", "Thermal", "Translational"];

/// The names after a keyword at the beginnings of lines.
fn defined<'a>(text: &'a str, keyword: &'a str) -> impl Iterator<Item = &'a str> {
    text.lines().filter_map(move |line| line.strip_prefix(keyword)?.split([' ', '(']).next())
}

fn follow_closed_forms(folder: &str) {
    for path in files_in(folder, "dym") {
        let (text, file) = (std::fs::read_to_string(&path).unwrap(), path.file_name().unwrap().display());
        for model in defined(&text, "model ") {
            let options = "--stop 1 --interval 0.01 --tolerance 1e-9 --var error*";
            let run = Trajectories::of(&format!("$ROOT/{folder}/{file} --model {model} {options}"));
            for (name, values) in run.0.iter().filter(|(name, _)| *name != "time") {
                assert!(values.iter().all(|error| error.abs() < 1e-5), "{file}, {model}: {name} is {values:?}");
            }
        }
    }
}

#[test]
fn parts_follow_their_closed_forms() {
    follow_closed_forms("tests/dymola/library");
}

#[test]
fn high_indices_loops_and_events_follow_their_closed_forms() {
    follow_closed_forms("tests/dymola/hard");
}

#[test]
fn every_part_is_tested_and_documented() {
    let read = |path: String| std::fs::read_to_string(in_repository(&path)).unwrap();
    let tests: String =
        LIBRARIES.map(|name| read(format!("tests/dymola/library/{}_parts.dym", name.to_lowercase()))).concat();
    let manual = read("docs/library.md".into());
    for library in LIBRARIES {
        let section = manual.split("\n## ").find(|section| section.starts_with(library)).unwrap();
        for part in defined(&read(format!("stdlib/models/{library}.dym")), "model type ") {
            assert!(tests.contains(&format!("{library}.{part}")), "{library}.{part} has no test");
            assert!(section.contains(&format!("`{part}")), "{library}.{part} is not in the manual");
        }
    }
}
