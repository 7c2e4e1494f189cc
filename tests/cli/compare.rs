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
