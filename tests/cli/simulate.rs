use serde_json::Value;

use crate::support::{Finished, Folder};

const LAG: &str = "model lag
  model tank
    parameter k = 2
    local h = 1
    h' = -k*h
  end
  local level step
  level = -tank.h
  step = if Time > 0.25 then 1 else 0
end";

const DRIVEN: &str = "model driven
  input u  { [K] }
  local x
  x' = u
end";

fn folder() -> Folder {
    Folder::with(&[("lag.dym", LAG), ("driven.dym", DRIVEN)])
}

fn parse(csv: &str) -> (&str, Vec<Vec<f64>>) {
    let (header, rows) = csv.split_once('\n').unwrap();
    (header, rows.lines().map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect())
}

fn times(csv: &str) -> Vec<f64> {
    parse(csv).1.iter().map(|row| row[0]).collect()
}

#[test]
fn rows_are_at_the_grid_the_stop_and_twice_at_an_event() {
    let folder = folder();
    let csv = folder.run("simulate lag.dym --stop 0.45 --interval 0.1 --var step -o -").succeeds();
    assert_eq!(csv, "time,step\n0,0\n0.1,0\n0.2,0\n0.25,0\n0.25,1\n0.3,1\n0.4,1\n0.45,1\n");
    let on_grid = "simulate lag.dym --stop 0.5 --interval 0.25 --var step -o -";
    assert_eq!(folder.run(on_grid).succeeds(), "time,step\n0,0\n0.25,0\n0.25,1\n0.5,1\n");
    assert_eq!(folder.run(&format!("{on_grid} --no-event-rows")).succeeds(), "time,step\n0,0\n0.25,1\n0.5,1\n");
    assert_eq!(times(&folder.run("simulate lag.dym -o - --no-event-rows").succeeds()).len(), 501);
}

#[test]
fn times_take_units_and_signs() {
    let csv = folder().run("simulate lag.dym --start -1min --stop 0 --interval 30s --set tank.k=0 -o -").succeeds();
    assert_eq!(times(&csv), [-60.0, -30.0, 0.0]);
    assert_eq!(times(&folder().run("simulate lag.dym --stop 0 -o -").succeeds()), [0.0]);
}

#[test]
fn any_name_can_be_set_and_written() {
    let line = "simulate lag.dym --set tank.k=-1 --set level=-3 --var tank.* --var der(tank.h) --var level --tolerance 1e-9 -o -";
    let csv = folder().run(line).succeeds();
    let (header, rows) = parse(&csv);
    assert_eq!(header, "time,tank.k,tank.h,der(tank.h),level");
    let height = 3.0 * 1f64.exp();
    for (value, exact) in rows.last().unwrap().iter().zip([1.0, -1.0, height, height, -height]) {
        assert!((value - exact).abs() < 1e-7, "{value} is not {exact}");
    }
}

#[test]
fn a_wrong_name_gets_a_suggestion() {
    folder().run("simulate lag.dym --var levle").fails(1, &["levle", "did you mean `level`"]);
    folder().run("simulate lag.dym --set tank.K=1").fails(1, &["did you mean `tank.k`"]);
    folder().run("simulate lag.dym --set tank.k=fast").fails(1, &["`fast`", "lag.dym:3"]);
    folder().run("simulate lag.dym --var pump.*").fails(1, &["pump.*"]);
}

#[test]
fn a_span_that_makes_no_sense_is_a_wrong_call() {
    for options in
        ["--stop -1", "--interval 0", "--tolerance 2", "--stop soon", "--stop inf", "--interval 1e-12", "-o run.xls"]
    {
        folder().run(&format!("simulate lag.dym {options}")).fails(2, &["error"]);
    }
}

#[test]
fn the_summary_has_the_final_value() {
    let summary = folder().run("simulate lag.dym --tolerance 1e-9").succeeds();
    assert!(summary.contains("1 state, engine jit") && summary.contains("0.135335"), "{summary}");
}

#[test]
fn statistics_tell_the_engine_and_the_counts() {
    for (option, engine) in [("", "jit"), ("--engine interpreter", "interpreter")] {
        let folder = folder();
        folder.run(&format!("simulate lag.dym --stats stats.json {option}")).succeeds();
        let stats: Value = serde_json::from_slice(&std::fs::read(folder.0.path().join("stats.json")).unwrap()).unwrap();
        assert_eq!(["equations", "states", "events"].map(|count| stats[count].as_u64().unwrap()), [3, 1, 1]);
        assert_eq!((&stats["engine"], stats["compiled_kernels"] != 0), (&Value::from(engine), engine == "jit"));
        assert!(stats["seconds"]["translate"].is_f64() && stats["seconds"]["integrate"].is_f64());
    }
}

#[test]
fn a_failed_run_keeps_its_rows_and_any_earlier_file() {
    let folder = Folder::with(&[("m.dym", "model m\n  local y\n  y = sqrt(0.6 - Time)\nend"), ("old.csv", "precious")]);
    folder
        .run("simulate m.dym --interval 0.25 -o new.csv -o old.csv")
        .fails(1, &["m.dym:3", "new.csv", "old.partial.csv"]);
    let read = |name| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    assert_eq!(times(&read("new.csv")), [0.0, 0.25, 0.5]);
    assert_eq!((read("old.partial.csv"), read("old.csv")), (read("new.csv"), "precious".into()));
}

#[test]
fn an_input_is_interpolated_between_its_rows_and_may_jump() {
    let folder = Folder::with(&[("driven.dym", DRIVEN), ("u.csv", "time,u\n0,0\n0.3,3\n0.5,3\n0.5,10\n1,0\n")]);
    let (_, rows) =
        parse(&folder.run("simulate driven.dym --input u.csv --interval 0.2 --var u --var x -o -").succeeds());
    let exact = [
        [0.0, 0.0, 0.0],
        [0.2, 2.0, 0.2],
        [0.4, 3.0, 0.75],
        [0.5, 3.0, 1.05],
        [0.5, 10.0, 1.05],
        [0.6, 8.0, 1.95],
        [0.8, 4.0, 3.15],
        [1.0, 0.0, 3.55],
    ];
    assert_eq!(rows.len(), exact.len());
    assert!(
        rows.iter().flatten().zip(exact.as_flattened()).all(|(value, exact)| (value - exact).abs() < 1e-9),
        "{rows:?}"
    );
}

#[test]
fn an_input_is_converted_to_its_unit() {
    let folder = Folder::with(&[
        ("driven.dym", DRIVEN),
        ("u.csv", "time,u [degC]\n0,10\n1,10\n"),
        ("w.csv", "time,u [W]\n0,1\n1,1\n"),
    ]);
    assert!(folder.run("simulate driven.dym --input u.csv --var u -o -").succeeds().ends_with("1,283.15\n"));
    folder.run("simulate driven.dym --input w.csv").fails(1, &["cannot be converted to K"]);
}

#[test]
fn an_input_needs_a_column_or_a_value() {
    folder().run("simulate driven.dym").fails(1, &["nothing drives the input u", "driven.dym:2"]);
    assert!(folder().run("simulate driven.dym --set u=2 --var u -o -").succeeds().ends_with("1,2\n"));
    assert_eq!(folder().run("check driven.dym").succeeds(), "driven is sound: 1 equation, 1 state\n");
}

#[test]
fn a_mat_file_holds_the_public_parameters_as_the_run_had_them() {
    let model = "model m parameter Real k = 1, unused = 3*k; parameter Real p(fixed = false); parameter Real q = 2*p; \
                 parameter Integer n = 2; parameter Boolean on = true; Real x[n](each start = 0); \
                 protected parameter Real hidden = 1; initial equation p^3 = 27*k^3; equation der(x) = fill(p, n); end m;";
    let exact = "time,x[1],k,unused,p,q,n,on\n0,0,2,6,6,12,2,1\n1,6,2,6,6,12,2,1\n";
    let folder = Folder::with(&[("m.mo", model), ("exact.csv", exact)]);
    folder.run("simulate m.mo --set k=2 -o run.mat -o run.csv").succeeds();
    assert!(folder.run("compare run.mat exact.csv --atoly 1e-9").succeeds().contains("7 of 7 variables"));
    assert!(!folder.read("run.mat").contains("hidden") && folder.read("run.csv").starts_with("time,x[1],x[2]\n"));
    assert!(folder.run("compare run.csv run.mat").succeeds().contains("2 of 2 variables"));
    folder.run("compare run.csv run.mat --var k --var x*").fails(1, &["does not match"]);
    folder.run("simulate m.mo --var x[1] -o picked.mat").succeeds();
    assert!(!folder.read("picked.mat").contains("unused"));
}

fn with_inputs(table: &str, options: &str) -> Finished {
    let model = "model m\n input first second\n output y\n default second = 5\n y = first - second\nend";
    let line = format!("simulate m.dym --input t.txt --var y --interval 1 -o - {options}");
    Folder::with(&[("m.dym", model), ("t.txt", table)]).run(&line)
}

#[test]
fn columns_without_names_go_to_the_inputs_in_order() {
    let both = with_inputs("#1\ndouble u(2,3)\n0 7 1\n1 9 2\n", "");
    assert!(both.stderr.contains("taken as first and second"), "{}", both.stderr);
    assert_eq!(both.succeeds(), "time,y\n0,6\n1,7\n");
    assert_eq!(with_inputs("0,1\n1,2\n", "--set first=7").succeeds(), "time,y\n0,6\n1,5\n");
    with_inputs("0,1\n1,2\n", "").fails(1, &["nothing drives the input first", "the table has column2"]);
}

#[test]
fn a_column_that_is_passed_over_for_its_name_gets_a_warning() {
    for (header, warning) in [("first,secnod", "the table has `secnod`"), ("first,first", "share the name `first`")] {
        let run = with_inputs(&format!("time,{header}\n0,7,1\n1,9,2\n"), "");
        assert!(run.stderr.contains(warning), "{}", run.stderr);
        assert_eq!(run.succeeds(), "time,y\n0,2\n1,4\n");
    }
}
