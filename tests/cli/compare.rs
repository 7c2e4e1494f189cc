use crate::support::Folder;

const DECAY: &str = "model decay\n  local x = 1\n  parameter k = 1\n  der(x) = -k*x\nend\n";

#[test]
fn a_run_is_held_to_its_closed_form() {
    let rows: String =
        (0..=200).map(|row| f64::from(row) / 200.0).map(|time| format!("{time},{}\n", (-time).exp())).collect();
    let folder = Folder::with(&[("decay.dym", DECAY), ("exact.csv", &format!("time,x\n{rows}"))]);
    folder.run("simulate decay.dym -o run.mat").succeeds();
    assert_eq!(
        folder.run("compare run.mat exact.csv --atoly 1e-4").succeeds(),
        "ok    x\n1 of 1 variable is within tolerance\n"
    );
    folder.run("simulate decay.dym --set k=1.1 -o run.csv").succeeds();
    let mismatch = folder.run("compare run.csv exact.csv -o funnel.svg");
    mismatch.fails(1, &["does not match"]);
    assert!(mismatch.stdout.starts_with("FAIL  x  outside at"), "{}", mismatch.stdout);
    assert!(std::fs::read_to_string(folder.0.path().join("funnel.svg")).unwrap().contains("x: leaves the funnel"));
    folder.run("compare run.csv exact.csv -o funnel.png").fails(2, &["funnel.png", "text, json, html and svg"]);
    folder.run("compare run.csv exact.csv --map y=x").fails(1, &["the result has no variable `y`"]);
}

#[test]
fn a_variable_that_the_reference_leaves_blank_is_named() {
    let folder =
        Folder::with(&[("run.csv", "time,x,y\n0,1,2\n1,1,2\n"), ("log.csv", "time,x,y,note\n0,1,,a\n1,1,#N/A,b\n")]);
    let compared = folder.run("compare run.csv log.csv");
    assert_eq!(compared.stderr.trim(), "warning: the reference has no value of `y`, so it is not compared");
    assert!(compared.succeeds().contains("1 of 1 variable"));
}

/// `tests/stored` has results of the first release, which every later one must read. They are never written anew.
#[test]
fn results_that_an_earlier_release_stored_are_read() {
    let exact = |time: f64| 25.0 / 3.0 * (1.0 - (-12.0 * time).exp());
    let row = |time: f64| format!("{time},{0},{0},{1}\n", exact(time), (10.0 - exact(time)) / 100.0);
    let rows: String = (0..=10).map(|step| row(f64::from(step) / 20.0)).collect();
    let folder = Folder::with(&[("exact.csv", &format!("time,V,C.V,R1.I\n{rows}"))]);
    for file in ["network.csv", "network.mat"] {
        let report = folder.run(&format!("compare $ROOT/tests/stored/{file} exact.csv --ltoly 1e-5")).succeeds();
        assert!(report.contains("3 of 3 variables"), "{report}");
    }
}
