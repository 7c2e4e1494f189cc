//! Files as editors and spreadsheets save them give the clean file's result, in every command.

use crate::support::Folder;

const MODEL: &str = "model m \"20 °C\"\n  input Real u;\n  parameter Real k = 1;\n  Real y = k*u;\nend m;\n";
const CURVE: &str = r#"
class Curve
  extends ExternalObject;
  function constructor
    input Real table[:, :] = zeros(0, 2);
    input Integer columns[1] = {2};
    output Curve id;
  external "C" id = ModelicaStandardTables_CombiTable1D_init3("t.csv", "", table, 0, 2, columns, 1, 1, 1, false, ",", 0);
  end constructor;
end Curve;
function at input Curve id; input Real u; output Real y;
external "C" y = ModelicaStandardTables_CombiTable1D_getValue(id, 1, u);
end at;
model curve Real y = at(Curve(), time); end curve;
"#;
const DECK: &str = include_str!("../damage/importing.cse");

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let windows = text.replace('\n', "\r\n");
    [
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.chars().map(|latin| latin as u8).collect(),
        text.trim_end().replace('\n', "\r").into(),
    ]
}

fn folder() -> Folder {
    let weather = String::from_utf8(crate::damage::epw_day()).unwrap();
    Folder::with(&[
        ("m.mo", MODEL),
        ("curve.mo", CURVE),
        ("m.dym", "model m { 20 °C }\n  local x\n  x = 1 + ->\n 2\nend\n"),
        ("deck.cse", DECK),
        ("day.epw", &weather),
        ("in.csv", "run,1\ntoday\nloads,Day\nn,Load,Note\n1,2.5,20 °C\n"),
        ("r.toml", "[[rule]]\nid = 'hot'\nname = 'Über 2 °C'\nresult = 'u > 2'\nover = '1s'\n"),
        ("t.csv", "time,u\n0,1.5\n1,1200.25\n2,3\n"),
        ("clean.csv", "time,u\n0,1.5\n1,1200.25\n2,3\n"),
    ])
}

fn save(folder: &Folder, name: &str, bytes: impl AsRef<[u8]>) {
    std::fs::write(folder.0.path().join(name), bytes).unwrap();
}

/// What a command prints, or what a study exports.
fn result(folder: &Folder, command: &str) -> String {
    let printed = folder.run(command).succeeds();
    if command.starts_with("study") { folder.read("deck.csv") } else { printed }
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_result() {
    for (file, command) in [
        ("m.mo", "cdl doc m.mo -o -"),
        ("m.dym", "flatten m.dym"),
        ("r.toml", "rules r.toml --data t.csv"),
        ("t.csv", "simulate m.mo --input t.csv -o -"),
        ("deck.cse", "study deck"),
        ("in.csv", "study deck"),
        ("day.epw", "study deck"),
    ] {
        let folder = folder();
        let clean = result(&folder, command);
        for bytes in encodings(&folder.read(file)) {
            save(&folder, file, bytes);
            assert_eq!(result(&folder, command), clean, "{file}");
        }
    }
}

#[test]
fn every_form_of_a_table_gives_the_same_result() {
    for (command, expected) in [
        ("simulate m.mo --input t.csv --stop 2 --interval 1 --no-event-rows --var y -o -", "0,1.5\n1,1200.25\n2,3\n"),
        ("simulate curve.mo --stop 2 --interval 1 -o -", "0,1.5\n1,1200.25\n2,3\n"),
        ("rules --data t.csv --eval u", "0,1.5\n1,1200.25\n2,3\n"),
        ("sweep m.mo --input t.csv --vary k=2 --var y", "1,2,2400.5,ok,\n"),
        ("compare clean.csv t.csv --atoly 0", ""),
    ] {
        for table in [
            "time;u\n0;1,5\n1;1.200,25\n2;3\n",
            "time\tu\n0\t1.5\n1\t1,200.25\n2\t3",
            "A log of the day\n\n time , u \ns,-\n0,1.5\n,\n\n1,\"1,200.25\"\n2,3\n",
            "sep=;\ntime;U\n0;1,5\n1;1 200,25\n2;3\n",
        ] {
            let folder = folder();
            save(&folder, "t.csv", table);
            let printed = result(&folder, command);
            assert!(printed.ends_with(expected), "{command} on\n{table}\ngives\n{printed}");
        }
    }
}

#[test]
fn every_command_offers_the_option_that_a_message_names() {
    let commands = [
        "simulate m.mo --input t.csv",
        "sweep m.mo --vary k=1 --input t.csv",
        "rules --eval u --data t.csv",
        "compare t.csv t.csv",
    ];
    for (table, option, value) in [
        ("time,u\n03/04/2024 0:00,1\n03/04/2024 1:00,2\n", "--date-order", "dmy"),
        ("time;u\n0;1,234\n1;2\n", "--decimal", "comma"),
        ("time;u\n0;1.234\n1;2\n", "--decimal", "point"),
        ("date,u\n45000,1\n45001,2\n", "--time-unit", "spreadsheet"),
        ("time [shifts],u\n0,1\n1,2\n", "--time-unit", "h"),
        ("#1\n# time u\ndouble a(1,2)\n0 1\ndouble b(1,2)\n0 2\n", "--table", "a"),
    ] {
        let folder = folder();
        save(&folder, "t.csv", table);
        for command in commands {
            folder.run(command).fails(1, &[option]);
            folder.run(&format!("{command} {option} {value}")).succeeds();
        }
    }
    let folder = folder();
    save(&folder, "in.csv", "run;1\ntoday\nloads;Day\nn;Load;Note\n1;1,234;a\n");
    folder.run("study deck").fails(1, &["in.csv:5:3", "--decimal"]);
    assert!(result(&folder, "study deck --decimal comma").starts_with("1.234,"));
    assert!(result(&folder, "study deck --decimal point").starts_with("1234,"));
}

#[test]
fn an_option_for_one_table_does_not_spoil_the_other() {
    let folder = Folder::with(&[
        ("run.csv", "time,u\n0,1.234\n60,2.345\n"),
        ("german.csv", "time;u\n0;1,234\n60;2,345\n"),
        ("minutes.csv", "n,u\n0,1.234\n1,2.345\n"),
    ]);
    folder.run("compare run.csv german.csv --decimal comma").succeeds();
    let command = "compare run.csv minutes.csv --time-column n --time-unit min";
    folder.run(command).fails(1, &["--options-for"]);
    folder.run(&format!("{command} --options-for reference")).succeeds();
}

#[test]
fn a_first_row_with_a_bad_cell_is_not_taken_for_the_header() {
    let folder = folder();
    save(&folder, "t.csv", "time,u\n#VALUE!,1\n1,2\n2,3\n");
    assert_eq!(result(&folder, "rules --data t.csv --eval u"), "time,result\n1,2\n2,3\n");
    save(&folder, "t.csv", "k,u\nabout 2,1\n3,1\n");
    folder.run("sweep m.mo --cases t.csv").fails(1, &["about 2"]);
    save(&folder, "t.csv", "time,u\n0,1\n1,inf\n");
    folder.run("simulate m.mo --input t.csv").fails(1, &["column u is infinite at time 1"]);
}
