//! The repository as a whole: the links of its manual, and what its build needs.

use std::path::{Path, PathBuf};

use crate::manual::{ROOT, files_in, read};

/// The targets of a page's links, outside code.
fn links(markdown: &str) -> Vec<String> {
    let prose: String = markdown.split("\n```").step_by(2).flat_map(|text| text.split('`').step_by(2)).collect();
    prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0.to_string())).collect()
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
}

#[test]
fn every_link_resolves_and_the_readme_lists_every_page() {
    let pages: Vec<String> = files_in("docs").into_iter().filter(|file| file.ends_with(".md")).collect();
    let listed = links(&read("README.md"));
    let mut faults: Vec<String> =
        pages.iter().filter(|page| !listed.contains(page)).map(|page| format!("README.md lacks {page}")).collect();
    for page in pages.iter().map(String::as_str).chain(["README.md"]) {
        for link in links(&read(page)).iter().filter(|link| !link.contains("://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.into() } else { PathBuf::from(page).with_file_name(file) };
            let has_heading = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == fragment);
            if !Path::new(ROOT).join(&target).exists() || !(fragment.is_empty() || has_heading()) {
                faults.push(format!("{page} links to {link}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_dependency_compiles_c() {
    let lock = read("Cargo.lock");
    for builder in ["cc", "cmake", "bindgen", "pkg-config"] {
        assert!(!lock.contains(&format!("name = \"{builder}\"")), "`cargo tree -i {builder}` shows what needs it");
    }
}
