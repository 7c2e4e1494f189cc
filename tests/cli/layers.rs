//! What uses what. Cargo allows no cycle between crates, and this allows none between the modules of one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::manual::ROOT;

const LIBRARIES: [&str; 10] = [
    "compiler/flat",
    "compiler/frontend",
    "compiler/backend",
    "compiler/driver",
    "runtime",
    "solver",
    "source",
    "results",
    "rules",
    "study",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.into())),
    }
}

/// Without its comments and its unit tests.
fn code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// For each folder in a module, the others that it names by a path that starts with `prefix`.
fn uses(module: &Path, prefix: &str) -> BTreeMap<String, BTreeSet<String>> {
    let folders = module.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let name = |folder: &Path| folder.file_name().unwrap().to_string_lossy().into_owned();
    let used = |folder: &Path| {
        let text: String =
            sources(folder).iter().filter(|file| !file.ends_with("tests.rs")).map(|file| code(file)).collect();
        let heads = text
            .split(prefix)
            .skip(1)
            .map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap());
        heads
            .filter(|head| *head != name(folder) && module.join(head).is_dir() && !head.is_empty())
            .map(String::from)
            .collect()
    };
    folders.map(|folder| (name(&folder), used(&folder))).collect()
}

#[test]
fn the_folders_of_each_crate_use_each_other_one_way() {
    let crates = LIBRARIES.iter().chain(&["cli"]).map(|folder| (format!("{folder}/src"), "crate::"));
    for (module, prefix) in crates.chain([("compiler/frontend/src/modelica".into(), "crate::modelica::")]) {
        let mut left = uses(&Path::new(ROOT).join(&module), prefix);
        while let Some(leaf) = left.keys().find(|name| left[*name].iter().all(|used| !left.contains_key(used))).cloned()
        {
            left.remove(&leaf);
        }
        assert!(left.is_empty(), "a cycle in {module}: {left:?}");
    }
}

#[test]
fn only_the_command_names_its_options() {
    let help = crate::support::Folder::with(&[]).run("completions bash").succeeds();
    let options: BTreeSet<&str> =
        help.split([' ', '"', ')', '\n']).filter(|word| word.starts_with("--") && word.len() > 3).collect();
    assert!(options.contains("--tolerance"));
    for file in LIBRARIES.iter().chain(&["api"]).flat_map(|folder| sources(&Path::new(ROOT).join(folder).join("src"))) {
        let text = code(&file);
        let named = text.split(|c: char| !c.is_alphanumeric() && c != '-').find(|word| options.contains(word));
        assert_eq!(named, None, "in {}", file.display());
    }
}
