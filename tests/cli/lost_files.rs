//! No command writes to a file that it reads, or twice to one file.

use crate::support::Folder;

const MODEL: &str = "model m\n input u = 0\n parameter k = 1\nend";
const TABLE: &str = "time,u\n0,1\n1,2\n";
const READS_A_TABLE: &str = r#"model Reader
  class Curve
    extends ExternalObject;
    function constructor
      input String name, file;
      input Real table[:, :], start;
      input Integer columns[:], smoothness, extrapolation;
      output Curve curve;
      external "C" curve = ModelicaStandardTables_CombiTable1D_init2(file, name, table, size(table, 1), size(table, 2),
        columns, size(columns, 1), smoothness, extrapolation, false);
    end constructor;
    function destructor input Curve curve; external "C" ModelicaStandardTables_CombiTable1D_close(curve); end destructor;
  end Curve;
  function at
    input Curve curve; input Integer column; input Real u; output Real y;
    external "C" y = ModelicaStandardTables_CombiTable1D_getValue(curve, column, u);
  end at;
  parameter Real k = 1;
  Curve curve = Curve("log", "log.csv", zeros(0, 2), 0, {2}, 1, 1);
  Real y = k*at(curve, 1, time);
end Reader;"#;

const FILES: [(&str, &str); 8] = [
    ("m.dym", MODEL),
    ("log.csv", TABLE),
    ("Reader.mo", READS_A_TABLE),
    ("Lib/package.mo", "package Lib end Lib;"),
    ("Lib/Part.mo", "within Lib; block Part Real y = time; end Part;"),
    ("Lib/Whole.mo", "within Lib; block Whole Part part; end Whole;"),
    ("rules/r.toml", "[[rule]]\nid = 'hot'\nresult = 'u > 2'\nover = '1s'\n"),
    ("earlier.csv", "earlier"),
];

/// The call is wrong, and leaves the folder as it was.
#[track_caller]
fn refused(folder: &Folder, line: &str, phrase: &str) {
    let count = || folder.0.path().read_dir().unwrap().count();
    let before = count();
    folder.run(line).fails(2, &[phrase]);
    assert!(FILES.iter().all(|(name, text)| folder.read(name) == *text) && count() == before, "{line}");
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::with(&FILES);
    for (line, input) in [
        ("simulate m.dym --input log.csv -o", "log.csv"),
        ("simulate m.dym --input log.csv -o new.csv --stats", "log.csv"),
        ("simulate m.dym -o earlier.csv --stats", "m.dym"),
        ("sweep m.dym --vary k=1,2 --input log.csv -o", "log.csv"),
        ("sweep m.dym --cases log.csv -o", "log.csv"),
        ("sweep m.dym --vary k=1,2 -o", "m.dym"),
        ("compare log.csv log.csv --format text -o", "log.csv"),
        ("rules --eval u --data log.csv -o", "log.csv"),
        ("rules --eval u --data log.csv --model m.dym -o", "m.dym"),
        ("analyze m.dym --format text -o", "m.dym"),
        ("cdl doc m.dym -o", "m.dym"),
        ("cdl points m.dym --format text -o", "m.dym"),
    ] {
        refused(&folder, &format!("{line} ./{input}"), &format!("{input} is also an input"));
    }
}

#[test]
fn nor_one_that_the_call_does_not_name() {
    let folder = Folder::with(&FILES);
    folder.run("simulate Reader.mo").succeeds();
    for (line, input) in [
        ("simulate Reader.mo -o", "log.csv"),
        ("sweep Reader.mo --vary k=1,2 -o", "log.csv"),
        ("analyze Lib.Whole --format text -o", "Lib/Whole.mo"),
        ("analyze Lib.Whole --format text -o", "Lib/Part.mo"),
        ("cdl doc Lib.Whole -o", "Lib/package.mo"),
        ("rules rules --data log.csv --format text -o", "rules/r.toml"),
    ] {
        refused(&folder, &format!("{line} {input}"), &format!("{input} is also an input"));
    }
}

#[test]
fn no_file_is_written_twice() {
    let folder = Folder::with(&FILES);
    for line in [
        "simulate m.dym -o earlier.csv --stats earlier.csv",
        "simulate m.dym -o new.csv -o Lib/../new.csv",
        "compare log.csv log.csv -o new.json -o ./new.json",
        "rules rules --data log.csv -o new.html -o new.html",
    ] {
        refused(&folder, line, "would be written twice");
    }
    let both = folder.run("simulate m.dym -o - --stats -").succeeds();
    assert!(both.starts_with("time,") && both.contains("\"steps\""), "{both}");
}

#[cfg(unix)]
#[test]
fn a_link_is_the_file_that_it_leads_to() {
    let folder = Folder::with(&FILES);
    for (link, target) in [("link.csv", "log.csv"), ("loose.csv", "new.csv")] {
        std::os::unix::fs::symlink(target, folder.0.path().join(link)).unwrap();
    }
    refused(&folder, "simulate m.dym --input log.csv -o link.csv", "is also an input");
    refused(&folder, "simulate m.dym --input link.csv -o log.csv", "is also an input");
    refused(&folder, "simulate m.dym -o loose.csv -o new.csv", "would be written twice");
}

#[test]
fn a_partial_result_takes_a_name_that_is_free() {
    let fails = "model m input Real u; Real y = sqrt(1.5 - u); end m;";
    let folder = Folder::with(&[("m.mo", fails), ("run.csv", "earlier"), ("run.partial.csv", TABLE)]);
    folder.run("simulate m.mo --input run.partial.csv -o run.csv").fails(1, &["run.partial2.csv"]);
    assert_eq!([folder.read("run.csv"), folder.read("run.partial.csv")], ["earlier", TABLE]);
    assert!(folder.read("run.partial2.csv").starts_with("time,u,y\n0,1,"));
}

#[test]
fn a_study_keeps_what_its_deck_reads() {
    for input in ["deck.cse", "part.inp"] {
        let deck = format!("#include \"part.inp\"\nALTER REPORTFILE \"Primary\" rfFileName = \"{input}\"\nRUN");
        let folder = Folder::with(&[("deck.cse", &deck), ("part.inp", "endDay = Jan 1\n")]);
        let before = folder.read(input);
        folder.run("study deck").fails(1, &["the deck reads it"]);
        assert_eq!(folder.read(input), before);
    }
}
