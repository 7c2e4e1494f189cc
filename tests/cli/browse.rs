//! `list` and `show`.

use crate::support::Folder;

const PARTS: &str = "{ Plumbing. More words. }
{ Twice as much. }
function double(x) = 2*x

model type valve { Throttles }
  cut A (p / m) B (q / -m)
  main path P <A - B>
  parameter k = 2*3 { [kg/s] Nominal flow }
  input y { [1] Opening }
  default y = 1
  m = k*y*(p - q)
end";

const PACKAGE: &str = "package Lib \"A library\"
  type Mass = Real(unit = \"kg\");
  type Mode = enumeration(slow \"Gently\", fast);
  connector Pin Real v; flow Real i; end Pin;
  partial model Base
    parameter Mass m = 1 \"Load\";
    parameter Real fixedByHeir = 0;
    Pin pin \"Plug\";
  protected
    parameter Real hidden = 0;
  end Base;
end Lib;";

const CART: &str = "within Lib;
model Cart \"Rolls \u{1b}[31m on\"
  extends Base(m = 40, final fixedByHeir = 7);
  parameter Mode mode = Mode.slow \"Pace\";
  parameter Mode night = Quite.Remote.Package.Of.Types.And.Constants.Mode.fast;
  parameter Missing.Type odd = 3;
  CDL.Interfaces.RealInput u[2](each unit = \"N\") if m > 0 \"Push\";
  output Real x \"Place\";
end Cart;";

fn folder() -> Folder {
    Folder::with(&[
        ("libs/Parts.dym", PARTS),
        ("libs/More/pump.dym", "model type pump { Pushes }\nend"),
        ("libs/Lib 1.0/package.mo", PACKAGE),
        ("libs/Lib 1.0/Cart.mo", CART),
        ("libs/Lib 1.0/Broken.mo", "model Broken Real ; end Broken;"),
        ("libs/Lib 1.0/Resources/note.txt", ""),
    ])
}

/// Each expected line must be a line of the output, but for the width of gaps.
#[track_caller]
fn assert_lines(output: &str, expected: &[&str]) {
    let lines: Vec<String> = output.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in expected {
        assert!(lines.iter().any(|own| own == line), "`{line}` is missing from\n{output}");
    }
}

#[test]
fn the_search_path_is_listed() {
    let all = ["Lib package libs A library", "Parts library libs Plumbing", "More folder libs"];
    let listed = folder().run("list -L libs").succeeds();
    assert_lines(&listed, &all);
    assert_lines(&listed, &["Thermal library built-in Heat storage and transfer"]);
    assert_lines(
        &folder().run_words(&["list", "-L", "libs/Lib 1.0"]).succeeds(),
        &["Lib package libs/Lib 1.0 A library"],
    );
}

#[test]
fn libraries_of_both_languages_are_listed_and_searched() {
    let folder = folder();
    let parts = folder.run("list Parts -L libs").succeeds();
    assert_lines(&parts, &["Parts.valve model type Throttles", "Parts.double function Twice as much"]);
    assert_lines(&folder.run("list libs/Parts.dym").succeeds(), &["valve model type Throttles"]);
    assert_lines(&folder.run("list More -L libs").succeeds(), &["More.pump model type Pushes"]);
    let classes = folder.run("list Lib -L libs").succeeds();
    assert_lines(&classes, &["Lib.Base partial model", "Lib.Pin connector", "Lib.Cart model Rolls [31m on"]);
    assert!(classes.contains("cannot be read: syntax error") && !classes.contains("Resources"), "{classes}");
    let found = folder.run("list --find PUSHES -L libs").succeeds();
    assert_lines(&found, &["More.pump model type Pushes"]);
    assert!(found.lines().skip(1).all(|line| line.contains("ushes")), "{found}");
    assert_lines(&folder.run("list libs/More").succeeds(), &["pump model type libs/More Pushes"]);
    folder.run("list --find zeppelin").fails(1, &["zeppelin"]);
}

#[test]
fn a_dymola_type_is_shown() {
    let page = folder().run("show Parts.valve -L libs").succeeds();
    let lines =
        ["model type Parts.valve", "k 2*3 kg/s Nominal flow", "y 1 1 Opening", "B (q / -m)", "P (main) <A - B>"];
    assert_lines(&page, &lines);
    assert_lines(&page, &["m = k*y*(p - q)", "libs/Parts.dym:5:12"]);
    assert_lines(&folder().run("show libs/Parts.dym --model valve").succeeds(), &lines[1..]);
    assert_lines(&folder().run("show Parts.double -L libs").succeeds(), &["double(x) = 2*x"]);
}

#[test]
fn a_modelica_class_is_shown_with_what_it_inherits() {
    let page = folder().run("show Lib.Cart -L libs").succeeds();
    assert_lines(
        &page,
        &[
            "extends Lib.Base",
            "m Mass 40 kg Load",
            "mode Mode Mode.slow Pace (one of slow and fast)",
            "night Mode …Mode.fast (one of slow and fast)",
            "odd Missing.Type 3",
            "u[2] RealInput N m > 0 Push",
            "x Real Place",
            "pin Lib.Pin v, flow i Plug",
            "constant type value",
            "fixedByHeir Real 7",
        ],
    );
    assert!(!page.contains("hidden") && !page.contains('\u{1b}'), "{page}");
    assert_lines(&folder().run("show Lib.Mode -L libs").succeeds(), &["slow 1 Gently", "fast 2"]);
}

#[test]
fn a_wrong_name_gets_suggestions() {
    let folder = folder();
    folder.run("show Electrical.resistr").fails(1, &["Electrical has no `resistr`", "did you mean `resistor`?"]);
    folder.run("show Electricl.resistor").fails(1, &["did you mean `Electrical`?"]);
    folder.run("show pid").fails(1, &["CDL.Reals.PID"]);
    folder.run("show CDL.PID").fails(1, &["CDL.Reals.PID"]);
    folder.run("list Lib.Crat -L libs").fails(1, &["did you mean `Cart`?"]);
    folder.run("show Lib.Broken -L libs").fails(1, &["Broken.mo:1:"]);
    folder.run("simulate Electrical.resistr").fails(1, &["did you mean `resistor`?"]);
}

#[test]
fn everything_built_in_can_be_read() {
    let all = Folder::with(&[]).run("list --all").succeeds();
    assert!(all.lines().count() > 200 && !all.contains("cannot be read"), "{all}");
}

#[test]
fn a_library_that_holds_itself_is_listed_once() {
    let package = "package P package Q extends P; end Q; package R extends P; end R; end P;";
    let folder = Folder::with(&[("P.mo", package), ("Parts/a.dym", "model type a\nend")]);
    assert_eq!(folder.run("list P --all").succeeds().lines().count(), 3);
    #[cfg(unix)]
    for link in ["Parts/one", "Parts/two"] {
        std::os::unix::fs::symlink(".", folder.0.path().join(link)).unwrap();
    }
    assert!(folder.run("list Parts --all").succeeds().lines().count() < 6);
}
