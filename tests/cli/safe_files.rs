//! No failure costs an earlier result, and a full disk or a closed pipe is a clean error.
#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Output;

use crate::support::Folder;

/// Each with the file that it writes.
const WRITERS: [(&str, &str); 14] = [
    ("simulate m.dym -o out.csv", "out.csv"),
    ("simulate m.dym -o out.mat", "out.mat"),
    ("simulate m.dym -o out.html", "out.html"),
    ("simulate m.dym -o out.svg", "out.svg"),
    ("simulate m.dym --stats out.json", "out.json"),
    ("analyze m.dym -o out.json", "out.json"),
    ("sweep m.dym --vary p=1,2 -o out.csv", "out.csv"),
    ("compare t.csv t.csv -o out.json", "out.json"),
    ("rules r.toml --data t.csv -o out.csv", "out.csv"),
    ("rules --eval u --data t.csv -o out.csv", "out.csv"),
    ("cdl points Sequence.mo -o out.csv", "out.csv"),
    ("cdl doc Sequence.mo -o out.html", "out.html"),
    ("cdl export Sequence.mo --format json -o .", "Sequence.json"),
    ("study deck", "deck.csv"),
];

const PRINTERS: [&str; 11] = [
    "check m.dym",
    "flatten m.dym",
    "analyze m.dym",
    "design m.dym",
    "simulate m.dym",
    "simulate m.dym -o -",
    "sweep m.dym --vary p=1,2",
    "compare t.csv t.csv",
    "rules r.toml --data t.csv",
    "cdl points Sequence.mo",
    "study -p",
];

fn folder(earlier: &str) -> Folder {
    Folder::with(&[
        ("m.dym", "model m; parameter p = 1; local x; x' = p - x; end"),
        ("Sequence.mo", include_str!("../damage/Sequence.mo")),
        ("t.csv", "time,u\n0,1\n1,2\n"),
        ("r.toml", "[[rule]]\nid = 'hot'\nresult = 'u > 2'\nover = '1s'\n"),
        ("deck.cse", include_str!("../damage/importing.cse")),
        ("in.csv", "run,1\ntoday\nloads,Day\nn,Load,Note\n1,2.5,a\n"),
        ("day.epw", &String::from_utf8(crate::damage::epw_day()).unwrap()),
        (earlier, "earlier"),
    ])
}

fn names(folder: &Folder) -> BTreeSet<std::ffi::OsString> {
    folder.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect()
}

#[track_caller]
fn assert_clean_error(output: &Output, line: &str, phrase: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(phrase), "{line}: {}\n{message}", output.status);
}

#[test]
fn a_file_that_cannot_be_written_leaves_the_earlier_one_and_no_litter() {
    for (line, file) in WRITERS {
        let folder = folder(file);
        let before = names(&folder);
        assert_clean_error(&folder.shell("ulimit -f 0", line).output().unwrap(), line, "cannot write");
        assert_eq!((folder.read(file).as_str(), names(&folder)), ("earlier", before), "{line}");
        folder.run(line).succeeds();
        assert_ne!(folder.read(file), "earlier");
    }
}

#[test]
fn faulty_input_leaves_the_earlier_file() {
    for (line, file) in WRITERS {
        let folder = folder(file);
        let unbalanced = "model m; parameter p = 1; local x y; x' = y; end";
        for (name, text) in [("m.dym", unbalanced), ("t.csv", ""), ("Sequence.mo", "block"), ("in.csv", "")] {
            std::fs::write(folder.0.path().join(name), text).unwrap();
        }
        folder.run(line).fails(1, &["error"]);
        assert_eq!(folder.read(file), "earlier", "{line}");
    }
}

#[test]
fn a_full_device_or_a_closed_pipe_is_a_clean_error() {
    let folder = folder("out");
    for line in PRINTERS {
        assert_clean_error(&folder.shell("exec >/dev/full", line).output().unwrap(), line, "space");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.shell("true", line).stdout(writer).output().unwrap();
        // A process that another test starts just then holds the reading end for a moment.
        if !output.status.success() {
            assert_clean_error(&output, line, "pipe");
        }
    }
    let mut endless = folder.shell("true", "simulate m.dym --stop 1e7 --interval 1 -o -").spawn().unwrap();
    drop(endless.stdout.take());
    assert_clean_error(&endless.wait_with_output().unwrap(), "simulate", "pipe");
}

#[test]
fn an_interrupted_or_killed_run_leaves_the_earlier_file() {
    for signal in ["INT", "TERM", "KILL"] {
        let folder = folder("out.csv");
        let mut run = folder.shell("true", "simulate m.dym --stop 1e7 --interval 1 -o out.csv -o -").spawn().unwrap();
        let mut rows = BufReader::new(run.stdout.take().unwrap()).lines();
        assert_eq!(rows.next().unwrap().unwrap().split(',').next(), Some("time"));
        assert!(folder.shell(&format!("kill -{signal} {}; exit", run.id()), "").status().unwrap().success());
        rows.for_each(drop);
        assert!(!run.wait().unwrap().success());
        assert_eq!(folder.read("out.csv"), "earlier");
        assert_eq!(folder.0.path().join("out.partial.csv").exists(), signal != "KILL");
    }
}
