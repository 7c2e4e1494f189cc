use crate::support::Folder;

#[test]
fn the_house_needs_a_smaller_heater_and_less_heat_once_it_is_insulated() {
    let folder = Folder::with(&[]);
    assert!(folder.run("study $ROOT/examples/house/house --out results -DDAYS=14").succeeds().contains("house.rep"));
    let export = std::fs::read_to_string(folder.0.path().join("results/house.csv")).unwrap();
    let numbers = |line: &str| line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = export.lines().skip(1).map(numbers).collect();
    let [as_built, insulated] = &rows[..] else { panic!("{export}") };
    assert!(insulated[0] < 0.7 * as_built[0] && insulated[1] < 0.7 * as_built[1], "{export}");
    for row in &rows {
        let &[heater, heating, _, hours_on, balance] = &row[..] else { panic!("{export}") };
        assert!((heater * hours_on / heating - 1.0).abs() < 1e-2 && balance.abs() < 1e-3 * heating, "{export}");
    }
}

#[test]
fn syntax_only_accepts_classes_that_a_run_refuses() {
    let folder = Folder::with(&[
        ("hvac.cse", "RSYS r rsType = ASHP AUTOSIZE rsCapC\nRUN\n"),
        ("bad.cse", "ZONE z\nznArea = (1"),
    ]);
    assert_eq!(folder.run("study hvac.cse --syntax-only").succeeds(), "");
    folder.run("study hvac.cse").fails(1, &["RSYS is not modelled", "hvac.cse:1:1"]);
    folder.run("study bad --syntax-only").fails(1, &["bad.cse:2:11"]);
}

#[test]
fn probes_are_listed_with_or_without_a_deck() {
    let folder = Folder::with(&[("deck.cse", "$CLASS Store = \"Thermal.mass\"")]);
    assert!(folder.run("study -p").succeeds().contains("znArea"));
    assert!(folder.run("study -p deck.cse").succeeds().contains("@store[1..]."));
}

#[test]
fn a_wrong_call_has_status_two() {
    let folder = Folder::with(&[]);
    folder.run("study").fails(2, &["DECK"]);
    folder.run("study deck --limit size=3").fails(2, &["nesting"]);
    folder.run("study absent").fails(1, &["no deck absent"]);
}
