//! `cutset sweep`.

use crate::circuits::*;
use crate::support::Folder;

/// `x = x0*exp(-k*t)`
const DECAY: [&str; 5] =
    ["parameter k = 1 { [1/s] Rate }", "local x = 1 y", "x' = -k*x", "y = -x", "experiment tolerance = 1e-9"];

/// The cells of a column, by its heading.
fn column<'a>(table: &'a str, heading: &str) -> Vec<&'a str> {
    let position = table.lines().next().unwrap().split(',').position(|cell| cell == heading).expect(heading);
    table.lines().skip(1).map(|row| row.split(',').nth(position).unwrap()).collect()
}

fn numbers(table: &str, heading: &str) -> Vec<f64> {
    column(table, heading).into_iter().map(|cell| cell.parse().expect(table)).collect()
}

#[track_caller]
fn assert_column(table: &str, heading: &str, expected: &[f64]) {
    assert_eq!(numbers(table, heading).len(), expected.len(), "{table}");
    numbers(table, heading).into_iter().zip(expected).for_each(|(found, &expected)| assert_near(found, expected, 1e-6));
}

#[test]
fn a_grid_of_parameters_and_start_values_gives_every_measure_from_one_translation() {
    let finished = model(&DECAY).run(
        "sweep m.dym --vary k=1,3 --vary y=-2,-5 --var x --measure final,min,max,mean,integral --stop 2 --interval 2",
    );
    assert_holds(&finished.stderr, &["4 runs from 1 translation "]);
    assert!(!finished.stderr.contains("warning"), "{}", finished.stderr);
    let table = finished.succeeds();
    assert!(table.starts_with("run,k,y,final(x),min(x),max(x),mean(x),integral(x),status,reason\n1,1,-2,"), "{table}");
    let runs = [(1.0, 2.0), (1.0, 5.0), (3.0, 2.0), (3.0, 5.0)];
    let last = runs.map(|(k, x0): (f64, f64)| x0 * (-2.0 * k).exp());
    let integral = runs.map(|(k, x0)| x0 * (1.0 - (-2.0 * k).exp()) / k);
    assert_column(&table, "final(x)", &last);
    assert_column(&table, "min(x)", &last);
    assert_column(&table, "max(x)", &runs.map(|run| run.1));
    assert_column(&table, "integral(x)", &integral);
    assert_column(&table, "mean(x)", &integral.map(|integral| integral / 2.0));
}

#[test]
fn varying_what_the_equations_determine_is_warned_of() {
    let finished = model(&["local y", "y = 2*Time"]).run("sweep m.dym --vary y=1,2");
    assert_holds(&finished.stderr, &["varying y changes only a guess"]);
}

#[test]
fn lists_have_the_values_that_one_would_type() {
    let folder = model(&DECAY);
    for (list, values) in [
        ("-0.2:0.1:0.1", "-0.2 -0.1 0 0.1"),
        ("3:-1:1.5", "3 2"),
        ("lin(0,1,5)", "0 0.25 0.5 0.75 1"),
        ("log(0.01,10,4)", "0.01 0.1 1 10"),
    ] {
        let table = folder.run(&format!("sweep m.dym --vary k={list}")).succeeds();
        assert_eq!(column(&table, "k").join(" "), values);
    }
    for wrong in [
        "k=",
        "k=1,,2",
        "k=1:0:2",
        "k=1:10:2",
        "k=log(0,1,3)",
        "k=uniform(1,2)",
        "k=1 --vary k=2",
        "k=1 --shard 0/2",
        "k=1 --samples 3",
    ] {
        folder.run(&format!("sweep m.dym --vary {wrong}")).fails(2, &[]);
    }
    folder.run("sweep m.dym --vary kk=1,2").fails(1, &["--vary", "did you mean `k`"]);
    folder.run("sweep m.dym --vary k=1,two").fails(1, &["`two` is no value for k"]);
}

#[test]
fn cases_come_from_a_table_as_a_spreadsheet_saves_it() {
    let cases = "\u{feff}k [1/min];x\r\n30;1,5\r\n120;2\r\n;\r\n";
    let folder = Folder::with(&[("m.dym", &model_text(&DECAY)), ("cases.csv", cases), ("gap.csv", "k,x\n1,2\n3,\n")]);
    let table = folder.run("sweep m.dym --cases cases.csv --var final(x)").succeeds();
    assert_column(&table, "final(x)", &[1.5 * (-0.5f64).exp(), 2.0 * (-2.0f64).exp()]);
    let misnamed = Folder::with(&[("m.dym", &model_text(&DECAY)), ("cases.csv", "k,remark\n1,2\n")]);
    misnamed.run("sweep m.dym --cases cases.csv --vary x=1,2").fails(1, &["--cases: ", "no variable `remark`"]);
    folder.run("sweep m.dym --cases gap.csv").fails(1, &["gap.csv:3:", "no value for `x`"]);
}

#[test]
fn samples_follow_their_distributions_and_their_seed() {
    let folder = model(&["parameter a = 1 b = 1 c = 1", "local y", "y = a + b + c"]);
    let sweep = |more: &str| {
        folder.run(&format!("sweep m.dym --vary a=uniform(2,4) --samples 2000 --stop 0 {more}")).succeeds()
    };
    let table = sweep("--vary b=normal(10,3) --vary c=loguniform(1,100)");
    let mean = |name: &str, of: fn(f64) -> f64| numbers(&table, name).into_iter().map(of).sum::<f64>() / 2000.0;
    assert!(numbers(&table, "a").iter().all(|a| (2.0..4.0).contains(a)));
    // Each within four standard errors.
    assert_near(mean("a", |a| a), 3.0, 0.018);
    assert_near(mean("b", |b| b), 10.0, 0.027);
    assert_near(mean("b", |b| (b - 10.0).powi(2)), 9.0, 0.13);
    assert_near(mean("c", f64::log10), 1.0, 0.052);
    assert_eq!(column(&sweep(""), "a"), column(&table, "a"));
    assert_ne!(column(&sweep("--seed 1"), "a"), column(&table, "a"));
}

#[test]
fn a_failed_run_is_a_row_with_its_reason() {
    let finished = model(&["parameter k = 1", "local x = 1 y", "x' = -k", "y = ln(x)"])
        .run("sweep m.dym --vary k=0.5,2,0.25 --var y");
    assert_holds(&finished.stderr, &["1 of 3 runs failed"]);
    let table = finished.succeeds();
    assert_eq!(column(&table, "status"), ["ok", "failed", "ok"]);
    assert_holds(&table, &["\n2,2,,failed,", "y cannot be computed", "m.dym:5:3"]);
}

#[test]
fn the_shards_add_up_to_the_whole() {
    let folder = model(&["parameter L = 1 R = 1 E = 1", "local i y", "L*i' + R*i = 1", "y = sqrt(E)"]);
    let sweep = |more: &str| {
        folder
            .run(&format!(
                "sweep m.dym --vary L=0,1,2 --vary E=-1,1 --vary R=uniform(1,2) --samples 3 --measure final,mean {more}"
            ))
            .succeeds()
    };
    let whole = sweep("--jobs 1");
    assert_eq!(sweep("--jobs 4"), whole);
    for count in [4, 19] {
        let shards: Vec<String> = (1..=count).map(|shard| sweep(&format!("--shard {shard}/{count}"))).collect();
        assert!(shards.iter().all(|shard| shard.lines().next() == whole.lines().next()));
        let mut rows: Vec<&str> = shards.iter().flat_map(|shard| shard.lines().skip(1)).collect();
        rows.sort_by_key(|row| row.split(',').next().unwrap().parse::<u32>().unwrap());
        assert_eq!(rows, whole.lines().skip(1).collect::<Vec<_>>());
    }
}

#[test]
fn a_value_that_changes_the_structure_gets_a_translation_of_its_own() {
    let coil = model(&["parameter turns = 1 L = turns**2", "local i", "L*i' + i = 1", "experiment tolerance = 1e-9"]);
    let table = coil.run("sweep m.dym --vary turns=0,1,2 --var i").succeeds();
    assert_column(&table, "final(i)", &[1.0, 1.0 - (-1.0f64).exp(), 1.0 - (-0.25f64).exp()]);

    // Here the first values make L zero, and with that the first translation has no state.
    let offset = model(&["parameter p = 1 L = p - 1", "local i", "L*i' + i = 1", "experiment tolerance = 1e-9"]);
    assert_column(
        &offset.run("sweep m.dym --vary p=1,2 --var i").succeeds(),
        "final(i)",
        &[1.0, 1.0 - (-1.0f64).exp()],
    );

    let sized = "model M parameter Integer n = 1; parameter Real k = 1; Real x[n] = {k*i for i in 1:n}; Real total = sum(x); end M;";
    let finished = Folder::with(&[("M.mo", sized)]).run("sweep M.mo --vary n=2,4 --vary k=1,2,3 --var total");
    assert_holds(&finished.stderr, &["6 runs from 2 translations"]);
    assert_column(&finished.succeeds(), "final(total)", &[3.0, 6.0, 9.0, 10.0, 20.0, 30.0]);
}

#[test]
fn a_model_that_chooses_its_states_is_swept_too() {
    // Released level with its pivot, a pendulum pulls with three times its weight at the bottom.
    let table = model(&PENDULUM)
        .run("sweep m.dym --vary L=0.5,2 --var max(F) --var min(y) --tolerance 1e-9 --interval 2e-4")
        .succeeds();
    numbers(&table, "max(F)").into_iter().for_each(|force| assert_near(force, 3.0 * 9.81, 1e-5));
    assert_column(&table, "min(y)", &[-0.5, -2.0]);
}

#[test]
fn inputs_and_steady_starts_hold_for_every_run() {
    let text = model_text(&["parameter k = 1", "input u", "local x", "x' = k*u - x"]);
    let folder = Folder::with(&[("m.dym", &text), ("u.csv", "time,u\n0,3\n1,3\n")]);
    let table =
        folder.run("sweep m.dym --vary k=1,2 --input u.csv --steady-start --var integral(x) --var mean(u)").succeeds();
    assert_column(&table, "integral(x)", &[3.0, 6.0]);
    assert_column(&table, "mean(u)", &[3.0, 3.0]);
}

#[test]
fn a_run_that_would_not_end_is_given_up() {
    let folder = model(&["parameter w = 1", "local x = 1", "x'' = -w**2*x"]);
    let table = folder.run("sweep m.dym --vary w=1e4 --stop 1e3 --method tsit45 --time-limit 50ms").succeeds();
    assert_holds(&table, &["failed,it took longer than --time-limit"]);
}
