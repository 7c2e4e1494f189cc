//! The README, the tutorial, the examples and the help, run as a reader would run them.

use std::path::Path;

use crate::support::Folder;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// A test cannot run these two.
const CARGO_COMMANDS: [&str; 2] = ["cargo test ", "cargo install "];

/// A fenced block of Markdown, with the text before it.
struct Block<'a> {
    lead: &'a str,
    language: &'a str,
    text: &'a str,
}

fn blocks(markdown: &str) -> Vec<Block<'_>> {
    let pieces: Vec<&str> = markdown.split("\n```").collect();
    let blocks = pieces.chunks_exact(2).map(|pair| {
        let (language, text) = pair[1].split_once('\n').unwrap();
        Block { lead: pair[0].trim_end(), language, text }
    });
    blocks.collect()
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// The files in a folder of the repository, at every depth, from its root.
pub fn files_in(folder: &str) -> Vec<String> {
    let mut files = Vec::new();
    for entry in Path::new(ROOT).join(folder).read_dir().unwrap().map(Result::unwrap) {
        let path = format!("{folder}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() { files.extend(files_in(&path)) } else { files.push(path) }
    }
    files
}

fn folder_with_examples() -> Folder {
    let files: Vec<(String, String)> =
        files_in("examples").into_iter().map(|path| (path.clone(), read(path))).collect();
    Folder::with(&files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect::<Vec<_>>())
}

/// Whether the output is what is shown, where `…` stands for any text, and all white space is alike.
fn is_shown(output: &str, shown: &str) -> bool {
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (output, shown) = (squeezed(output), squeezed(shown));
    let mut pieces = shown.split('…');
    let Some(rest) = output.strip_prefix(pieces.next().unwrap().trim_end()) else { return false };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    let middle = rest.strip_suffix(last.trim_start());
    middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece.trim())?.1))).is_some()
}

/// Runs one line for a shell. It must fail if, and only if, an error is shown.
fn run_line(folder: &Folder, line: &str, shown: Option<&str>) {
    if CARGO_COMMANDS.iter().any(|command| line.starts_with(command)) {
        return;
    }
    let words = shlex::split(&line.replace("cargo run --release -- ", "cutset ")).unwrap();
    assert_eq!(words[0], "cutset", "{line}");
    let finished = folder.run_words(&words[1..].iter().map(String::as_str).collect::<Vec<_>>());
    let output = finished.stdout + &finished.stderr;
    let fails = shown.is_some_and(|shown| shown.contains("error:"));
    assert_eq!(finished.status, Some(i32::from(fails)), "{line}\n{output}");
    assert!(shown.is_none_or(|shown| is_shown(&output, shown)), "{line} prints\n{output}\nand not\n{}", shown.unwrap());
}

/// Saves each block that follows "`NAME`:", and runs those of commands. Returns the number of commands.
fn follow(page: &str, folder: &Folder) -> usize {
    let mut count = 0;
    for Block { lead, language, text } in blocks(&read(page)) {
        let commands: Vec<(&str, Option<&str>)> = match language {
            "sh" => text.lines().map(|line| (line, None)).collect(),
            "console" => {
                let steps = text.strip_prefix("$ ").unwrap().split("\n$ ");
                steps.map(|step| step.split_once('\n').unwrap_or((step, ""))).map(|(a, b)| (a, Some(b))).collect()
            }
            _ => {
                let name = lead.strip_suffix("`:").and_then(|lead| lead.rsplit('`').next());
                let path = folder.0.path().join(name.unwrap_or_else(|| panic!("{page}: no file name before\n{text}")));
                if let Ok(example) = std::fs::read_to_string(&path) {
                    assert!(example.contains(text), "{page} misquotes {}", path.display());
                } else {
                    std::fs::write(path, text).unwrap();
                }
                Vec::new()
            }
        };
        commands.iter().for_each(|&(line, shown)| run_line(folder, line, shown));
        count += commands.len();
    }
    count
}

#[test]
fn shown_output_is_matched_strictly() {
    assert!(is_shown("a  1.25\nb 2\n", "a 1.2…\nb 2") && is_shown("a\nb\nc", "…\nb\n…") && is_shown("", ""));
    assert!(
        !is_shown("a 1.35 b", "a 1.2… b") && !is_shown("a b", "a") && !is_shown("a", "") && !is_shown("b a", "…a…b…")
    );
}

#[test]
fn the_readme_works() {
    assert!(follow("README.md", &folder_with_examples()) >= 6);
}

#[test]
fn the_tutorial_works() {
    assert!(follow("docs/tutorial.md", &Folder::with(&[])) >= 15);
}

#[test]
fn every_example_runs() {
    let folder = folder_with_examples();
    for file in files_in("examples") {
        let (line, phrase) = match file.rsplit('.').next().unwrap() {
            "dym" if read(&file).contains("experiment") => (format!("simulate {file}"), "integrated in"),
            "dym" => (format!("list {file}"), "model type"),
            "mo" if read(&file).contains("experiment") => (format!("simulate {file}"), "integrated in"),
            "mo" if read(&file).starts_with("package") => (format!("list {file}"), "model"),
            "mo" => (format!("check {file} --cdl"), "conforms to CDL"),
            "toml" => (format!("rules {file} --english"), "Both coils"),
            "cse" => (format!("study {file} -DDAYS=2"), "wrote"),
            // The deck beside it reads it.
            "epw" => continue,
            other => panic!("nothing runs a .{other} file"),
        };
        assert!(folder.run(&line).succeeds().contains(phrase), "{line}");
    }
}
