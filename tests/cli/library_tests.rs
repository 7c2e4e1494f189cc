//! `cutset test`, on small libraries in the Buildings layout and in the Modelica Association's.

use crate::support::{Folder, lines};

const PACKAGE: &str = "package Lib
  model Decay Real x(start = 1, fixed = true); Real m[1, 2] = [x, 2]; equation der(x) = -x;
    annotation(experiment(StopTime = 2)); end Decay;
  model Step Real y = if time < 0.503 then 0 else 10; annotation(experiment(StopTime = 1)); end Step;
  model Part input Real u; end Part;
  package Faulty
    function spin input Real u; output Real y; algorithm y := u; while y > 0 loop y := 2 + sin(y); end while; end spin;
    model Endless Real x = spin(time - 0.5); annotation(experiment(StopTime = 1)); end Endless;
    model Unbalanced Real x, y; equation x = 1; annotation(experiment(StopTime = 1)); end Unbalanced;
    model Whole Real x = time; annotation(experiment(StopTime = 1)); end Whole;
  end Faulty;
end Lib;";

const DECAY_SCRIPT: &str = r#"// simulateModel("Lib.Part");
simulateModel("Lib.Decay", method="Cvode",
  tolerance=1e-06, stopTime=2*1.5, resultFile="Decay");
removePlots(false)
createPlot(id=1, position={1, 2, 3, 4}, y={"x",
  "m[1, 2]"}, legends={"not a variable"}, colors={{0,0,255}});
createPlot(id=2, y=fill("", 0));"#;

/// Lets `Endless` be so.
const UNBOUNDED: &str = "-L libs --jobs 1 --limit iterations=1e18";
const BUILDINGS_DECAY: &str = "Lib/Resources/ReferenceResults/Dymola/Lib_Decay.txt";

/// 101 samples.
fn sampled(name: &str, stop: f64, value: impl Fn(f64) -> f64) -> String {
    let values: Vec<String> = (0..=100).map(|k| value(stop * f64::from(k) / 100.0).to_string()).collect();
    format!("last-generated=2024-01-01\ntime=[0e+00, {stop}]\n{name}=[{}]\n", values.join(", "))
}

fn buildings(rate: f64) -> Folder {
    // As its authors' tool does, this sample lies on the line from the jump to the next row of the output.
    let step = sampled("y", 1.0, |t| 10.0 * ((t - 0.503) / (0.6 - 0.503)).clamp(0.0, 1.0));
    Folder::with(&[
        ("Lib/package.mo", PACKAGE),
        ("Lib/Resources/Scripts/Dymola/Decay.mos", DECAY_SCRIPT),
        ("Lib/Resources/Scripts/Dymola/Step.mos", r#"simulateModel("Lib.Step", 0, 1, 10); createPlot(y={"y"});"#),
        ("Lib/Resources/Scripts/Dymola/Export.mos", r#"translateModelFMU("Lib.Part");"#),
        (BUILDINGS_DECAY, &(sampled("x", 3.0, |t| (-rate * t).exp()) + "m[1, 2]=[2, 2]\n")),
        ("Lib/Resources/ReferenceResults/Dymola/Lib_Step.txt", &step),
    ])
}

/// Its reference has few rows, ends before the experiment does, and has a variable that is not to be compared.
fn association(rate: f64) -> Folder {
    let rows = lines(4, |k| format!("{},{},7", (k - 1) as f64 / 2.0, (-rate * (k - 1) as f64 / 2.0).exp()));
    Folder::with(&[
        ("libs/Lib/package.mo", PACKAGE),
        ("libs/Lib/Resources/Reference/Lib/Decay/comparisonSignals.txt", "time\r\nx\r\n// m[1,1]\r\n\r\n"),
        ("results/Lib/Decay/Decay.csv", &format!("\"time\",\"x\",\"m[1,1]\"\n{rows}")),
        (
            "results/Lib/Decay/creation.txt",
            "os = a \"b\nsimulateModel(problem=\"Lib.Decay\", stopTime=2, outputInterval=0.25);",
        ),
    ])
}

#[track_caller]
fn assert_holds(text: &str, phrases: &[&str]) {
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "`{phrase}` is missing from\n{text}"));
}

#[test]
fn scripts_say_which_models_run_and_how() {
    let folder = buildings(1.0);
    for target in ["Lib", "./Lib/", "Lib/package.mo"] {
        let report = folder.run(&format!("test {target}")).succeeds();
        assert_holds(&report, &["ok      Lib.Decay", "ok      Lib.Step", "2 cases: 2 passed\n"]);
    }
    assert_holds(&folder.run("test Lib.Step").succeeds(), &["1 case: 1 passed"]);
    assert_eq!(folder.run("test Lib --list --only D*y").succeeds(), format!("Lib.Decay\t{BUILDINGS_DECAY}\n"));
    assert_holds(&folder.run("test Lib --skip Decay").succeeds(), &["Lib.Step", "1 case: 1 passed"]);
}

#[test]
fn a_mismatch_is_in_every_report() {
    let folder = buildings(1.1);
    let finished = folder.run("test Lib -o r.xml -o r.html -o r.json -o r.txt");
    finished.fails(1, &["1 of 2 cases failed"]);
    let repeat = "cutset simulate Lib/package.mo --model Lib.Decay --stop 3 --tolerance 1e-6";
    assert_holds(
        &finished.stdout,
        &["FAIL    Lib.Decay", "1 of 2 variables", "outside at", repeat, "ok      Lib.Step"],
    );
    assert_eq!(folder.read("r.txt"), finished.stdout);
    let failure = "<failure type=\"differs\" message=\"1 of 2 variables are within tolerance\">x ";
    assert_holds(
        &folder.read("r.xml"),
        &["tests=\"2\" failures=\"1\" errors=\"0\"", "classname=\"Lib\" name=\"Step\"", failure],
    );
    let page = folder.read("r.html");
    assert_holds(&page, &["<h2>Lib.Decay</h2>", "x: leaves the funnel", "x.upper"]);
    assert!(page.matches("<svg").count() == 1 && !page.contains("inside the funnel"));
    let json: serde_json::Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert!(
        json["passes"] == false && json["cases"][0]["verdict"] == "differs" && json["cases"][1]["verdict"] == "passed"
    );
    folder.run("test Lib --rtolx 0.002 --atoly 0.05").succeeds();
}

#[test]
fn the_association_keeps_references_in_a_tree_of_their_own() {
    for references in ["results", "results/Lib"] {
        let line = format!("test Lib -L libs --references {references} --skip Faulty");
        let report = association(1.0).run(&line).succeeds();
        assert_holds(
            &report,
            &["ok      Lib.Decay", "ran     Lib.Step", "2 cases: 1 passed, 1 ran without a reference"],
        );
        assert_holds(
            &association(1.1).run(&line).stdout,
            &["FAIL    Lib.Decay", "--stop 1.5 --interval 0.25", "ends at 1.5 s of 2 s"],
        );
    }
}

#[test]
fn a_reference_without_its_settings_gives_the_rows_of_the_run() {
    let rows = lines(4001, |k| format!("{},{}", (k - 1) as f64 / 4000.0, ((k - 1) as f64 / 4.0).sin()));
    let package = "package L model Fast Real y = sin(1000*time); end Fast; end L;";
    let folder = Folder::with(&[("L.mo", package), ("r/L/Fast/Fast.csv", &format!("time,y\n{rows}"))]);
    assert_holds(&folder.run("test L --references r --atoly 1e-6").succeeds(), &["1 passed"]);
}

#[test]
fn a_case_that_fails_or_hangs_does_not_end_the_rest() {
    let folder = association(1.0);
    std::fs::write(folder.0.path().join("libs/Lib/Broken.mo"), "within Lib; model Broken Real end Broken;").unwrap();
    let finished = folder.run(&format!("test Lib --only Faulty --only Broken --time-limit 3s -o r.xml {UNBOUNDED}"));
    finished.fails(1, &["nothing is compared", "3 of 4 cases failed"]);
    let marks = [
        "ERROR   Lib.Broken",
        "TIMEOUT Lib.Faulty.Endless",
        "ERROR   Lib.Faulty.Unbalanced",
        "ran     Lib.Faulty.Whole",
    ];
    assert_holds(&finished.stdout, &[&marks[..], &["Broken.mo:1:", "package.mo:9:"]].concat());
    assert_holds(&folder.read("r.xml"), &["errors=\"3\"", "skipped=\"1\"", "<error type=\"timeout\""]);
}

#[cfg(target_os = "linux")]
#[test]
fn nor_does_one_that_is_killed() {
    let finished = association(1.0).run_after("ulimit -c 0; ulimit -t 1", &format!("test Lib.Faulty {UNBOUNDED}"));
    assert_holds(&finished.stdout, &["CRASH   Lib.Faulty.Endless", "signal", "ran     Lib.Faulty.Whole", "1 crashed"]);
}

#[test]
fn new_references_are_in_the_layout_of_the_library() {
    let folder = buildings(1.1);
    folder.run("test Lib --write-references missing").fails(1, &["1 of 2"]);
    assert_holds(&folder.run("test Lib --write-references all").succeeds(), &["2 cases: 2 written"]);
    let text = folder.read(BUILDINGS_DECAY);
    assert_holds(&text, &["last-generated=2", "\ntime=[0, 3]\nx=[1, 0.9704", "\nm[1, 2]=[2, 2]\n"]);
    let samples: Vec<&str> = text.lines().nth(2).unwrap().trim_end_matches(']').split(", ").collect();
    assert!(samples.len() == 101 && (samples[100].parse::<f64>().unwrap() - (-3_f64).exp()).abs() < 1e-5);
    assert_holds(&folder.run("test Lib").succeeds(), &["2 passed"]);

    let folder = association(1.0);
    let line = "test Lib -L libs --skip Faulty --references results";
    assert_holds(&folder.run(&format!("{line} --write-references missing")).succeeds(), &["1 passed, 1 written"]);
    assert_eq!(folder.read("results/Lib/Step/comparisonSignals.txt"), "time\ny\n");
    assert_holds(&folder.read("results/Lib/Step/Step.csv"), &["time,y\n0,0\n", "\n0.503,0\n0.503,10\n"]);
    folder.run(&format!("{line} --write-references all")).succeeds();
    assert_holds(&folder.read("results/Lib/Decay/Decay.csv"), &["time,x\n0,1\n", "\n2,0.1353"]);
    assert_holds(&folder.run(line).succeeds(), &["2 passed"]);
}

#[test]
fn a_faulty_script_or_reference_is_an_error_of_its_case() {
    let script = "Lib/Resources/Scripts/Dymola/Decay.mos";
    for (file, text, phrase) in [
        (script, r#"simulateModel("Lib.Decay", stopTime=tEnd);"#, "Decay.mos:1:37"),
        (script, r#"simulateModel("Lib.Decay", stopTime=3;"#, "not closed"),
        (script, r#"simulateModel(name);"#, "cannot tell which model"),
        (script, r#"simulateModel("Lib.Decay"); simulateModel("Lib.Decay");"#, "more than once"),
        (script, r#"simulateModel("Lib.Decay", stopTime=2);"#, "the result covers 0 to 2 s"),
        (BUILDINGS_DECAY, "time=[0, 3]\nx=[1, oops]", "Lib_Decay.txt:2:1"),
        (BUILDINGS_DECAY, "time=[0, 3]\nghost=[1, 1]", "ghost"),
        (BUILDINGS_DECAY, "", "Lib_Decay.txt"),
    ] {
        let folder = buildings(1.0);
        std::fs::write(folder.0.path().join(file), text).unwrap();
        let finished = folder.run("test Lib");
        finished.fails(1, &["1 of 2 cases failed"]);
        assert_holds(&finished.stdout, &[phrase, "ok      Lib.Step"]);
    }
}

#[test]
fn a_call_that_would_test_nothing_is_refused() {
    let folder = association(1.0);
    folder.run("test Lib").fails(1, &["no library", "-L"]);
    folder.run("test Lib.Falty -L libs").fails(1, &["did you mean `Faulty`"]);
    folder.run("test Lib.Part -L libs").fails(1, &["Lib.Part has no cases"]);
    folder.run("test Electrical").fails(1, &["no Modelica package"]);
    folder.run("test Lib -L libs --only Decey").fails(1, &["did you mean `Decay`"]);
    folder.run("test Lib -L libs --skip Lib").fails(1, &["leaves no case"]);
    folder.run("test Lib -L libs --references libs").fails(1, &["libs has no reference"]);
    folder.run("test Lib -L libs --references nowhere").fails(2, &["no folder nowhere"]);
    folder.run("test Lib -L libs -o nowhere/r.xml").fails(1, &["its folder does not exist"]);
}

#[test]
fn no_report_replaces_what_a_case_reads() {
    let model = "within Lib; model Own Real x = time; end Own;";
    let folder = buildings(1.0);
    std::fs::write(folder.0.path().join("Lib/Own.mo"), model).unwrap();
    std::fs::write(folder.0.path().join("Lib/Resources/Scripts/Dymola/Own.mos"), r#"simulateModel("Lib.Own")"#)
        .unwrap();
    for file in ["Lib/Own.mo", BUILDINGS_DECAY] {
        let before = folder.read(file);
        folder.run(&format!("test Lib --format text -o {file}")).fails(2, &["is also an input"]);
        assert_eq!(folder.read(file), before);
    }
}
