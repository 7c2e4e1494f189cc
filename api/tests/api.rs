//! The library, as a program uses it.

#[path = "../examples/network.rs"]
mod example;
mod runs;

use cutset::{Analysis, Design, Error, Loader, Method, Model, ReportFormat, Simulation, Solution, Trajectories};

const DECAY: &str = "model Decay
  parameter Integer n = 1;
  parameter Real k = 1;
  parameter Boolean halts = false;
  Real x[n](each start = 1, each fixed = true, each unit = \"kg\");
equation
  for i in 1:n loop der(x[i]) = -i*k*x[i]; end for;
  when halts and x[1] < 0.5 then terminate(\"half is gone\"); end when;
end Decay;";

fn decay() -> Model {
    Loader::text("Decay.mo", DECAY).load().unwrap()
}

fn network() -> Model {
    Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/network.dym")).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-4, "{value} is not {expected}");
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(result: cutset::Result<T>, phrase: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(phrase), "`{phrase}` is missing from\n{message}");
}

#[test]
fn the_example_runs() {
    example::main().unwrap();
}

#[test]
fn every_method_follows_the_closed_form() {
    for method in [Method::Auto, Method::Bdf, Method::Esdirk34, Method::Tsit45] {
        let run = network().simulate(&Simulation::new().method(method).tolerance(1e-8)).unwrap();
        assert_eq!((run.times().len(), run.unit("V").unwrap()), (501, "V"));
        for (time, &voltage) in run.times().iter().zip(run.values("V").unwrap()) {
            assert_near(voltage, 25.0 / 3.0 * (1.0 - (-12.0 * time).exp()));
        }
    }
}

#[test]
fn a_parameter_may_change_the_shape() {
    let mut model = decay();
    model.set("n", 3).unwrap();
    model.set("k", 5.0).unwrap();
    model.set("k", 0.5).unwrap();
    let run = model.simulate(&Simulation::new().start(1.0).stop(2.0).variable("x*").variable("k")).unwrap();
    assert_eq!(run.names().collect::<Vec<_>>(), ["x[1]", "x[2]", "x[3]", "k"]);
    assert_near(run.last("x[3]").unwrap(), (-1.5_f64).exp());
}

#[test]
fn a_refused_value_leaves_the_model_as_it_was() {
    let mut model = decay();
    assert_says(model.set("n", 1.5), "whole number");
    assert_says(model.set("k", f64::NAN), "takes a number");
    assert_says(model.set("halt", true), "did you mean `halts`?");
    assert_near(model.simulate(&Simulation::new()).unwrap().last("x[1]").unwrap(), (-1.0_f64).exp());
}

#[test]
fn a_model_that_ends_its_run_warns() {
    let model = Loader::text("Decay.mo", DECAY).set("halts", true).load().unwrap();
    let run = model.simulate(&Simulation::new()).unwrap();
    assert_near(*run.times().last().unwrap(), 2.0_f64.ln());
    assert!(run.warnings()[0].to_string().contains("half is gone"));
}

#[test]
fn a_design_sizes_a_resistor() {
    let question = Design::new().known("V", 8).unknown("R1.R").guess("R1.R", 1.0);
    let solution = network().design(&question).unwrap();
    assert_near(solution.value("R1.R").unwrap(), 125.0);
    assert!(solution.values().any(|pair| pair == ("der(C.V)", 0.0)));
    assert!(network().analyze_design(&question).unwrap().report(ReportFormat::Text).unwrap().contains("for design"));
    let steady = network().simulate(&Simulation::new().steady_start(true)).unwrap();
    assert_near(steady.values("V").unwrap()[0], 25.0 / 3.0);
}

#[test]
fn inputs_come_from_memory_or_a_saved_result() {
    let model = Loader::text("m.dym", "model m\n input u\n local y\n y' = u\n end").load().unwrap();
    let step = Simulation::new().inputs([0.0, 0.25, 0.25, 1.0], [("u", [0.0, 0.0, 2.0, 2.0])]).interval(0.5);
    assert_eq!(model.simulate(&step.clone().event_rows(false)).unwrap().times(), [0.0, 0.5, 1.0]);
    let folder = tempfile::tempdir().unwrap();
    for name in ["run.csv", "run.mat"] {
        let file = folder.path().join(name);
        model.simulate(&step).unwrap().save(&file).unwrap();
        assert_near(model.simulate(&Simulation::new().input_file(file)).unwrap().last("y").unwrap(), 1.5);
    }
    assert_says(model.simulate(&Simulation::new().inputs([1.0, 0.0], [("u", [0.0; 2])])), "never decreasing");
    assert_says(model.simulate(&Simulation::new().inputs([0.0, 1.0], [("u", [0.0])])), "1 values for 2 times");
    assert_says(model.simulate(&Simulation::new().inputs([0.0], [("u", [f64::INFINITY])])), "infinite");
    assert_says(model.simulate(&Simulation::new()), "m.dym:2:8");
}

#[test]
fn a_saved_mat_file_holds_the_parameters() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.mat");
    let mut writer = Loader::text("a.dym", "model a\n parameter k = 1\n local x\n x' = k\n end").load().unwrap();
    writer.set("k", String::from("3")).unwrap();
    writer.simulate(&Simulation::new()).unwrap().save(&file).unwrap();
    let reader = Loader::text("b.dym", "model b\n input k\n local y\n y = k\n end").load().unwrap();
    assert_near(reader.simulate(&Simulation::new().input_file(file)).unwrap().last("y").unwrap(), 3.0);
}

#[test]
fn wrong_calls_are_errors() {
    assert_says(Model::load("absent.dym"), "absent.dym");
    assert_says(Loader::text("m.txt", "").load(), "m.txt");
    assert_says(Loader::class("CDL.Reals.Add").library("no such folder").load(), "no such folder");
    assert_says(Loader::class("CDL.Reals.Add").limit("size", 1).load(), "nesting");
    assert_says(decay().simulate(&Simulation::new().stop(f64::NAN)), "finite");
    assert_says(decay().simulate(&Simulation::new().interval(f64::NAN)), "positive");
    let run = decay().simulate(&Simulation::new()).unwrap();
    assert_says(run.values("x[2]"), "did you mean `x[1]`?");
    assert_says(run.save("run.docx"), ".csv");
}

#[test]
fn deep_models_are_safe_on_a_small_stack() {
    let text = format!("model M Real x; equation der(x) = {}time{}; end M;", "abs(".repeat(150), ")".repeat(150));
    let work = move || {
        let model = Loader::text("M.mo", text.clone()).load().unwrap();
        assert_near(model.clone().simulate(&Simulation::new()).unwrap().last("x").unwrap(), 0.5);
        assert!(model.analyze().unwrap().report(ReportFormat::Json).unwrap().contains("abs("));
        assert_says(Loader::text("M.mo", text).limit("nesting", 100).load(), "M.mo:1:");
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn threads_share_a_model() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Loader, Model, Simulation, Design, Trajectories, Solution, Analysis, Error)>();
    let model = &decay();
    std::thread::scope(|scope| {
        for stop in [1.0, 2.0, 3.0_f64] {
            scope.spawn(move || {
                assert_near(
                    model.simulate(&Simulation::new().stop(stop)).unwrap().last("x[1]").unwrap(),
                    (-stop).exp(),
                );
            });
        }
    });
}
