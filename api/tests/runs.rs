//! Programs, and runs that are driven step by step.

use cutset::{Loader, Model, Program, Run, Simulation, Snapshot};

const LAG: &str = "model Lag
  parameter Real tau = 2, gain = 1;
  parameter Integer n = 1;
  parameter Real rate = 1/tau;
  parameter Real first(fixed = false);
  input Real u;
  Real x(start = 0, fixed = true), y, z[n];
initial equation
  first = 3*gain;
equation
  der(x) = rate*(u - x);
  y = gain*x + u;
  z = fill(first, n);
  when x > 50 then terminate(\"too much\"); end when;
  assert(x > -50, \"too little\");
end Lag;";

/// It has a delay, a table, a sampler, a state event, a nonlinear loop and a compiled function.
const BUSY: &str = "model Busy
  function root
    input Real a;
    output Real r = 1;
  algorithm
    while abs(r*r - a) > 1e-13*a loop r := (r + a/r)/2; end while;
  end root;
  input Real u, v(start = 0);
  Real x(start = 1, fixed = true), late, w(start = 1);
  discrete Real held(start = 0, fixed = true);
  discrete Integer crossings(start = 0, fixed = true);
equation
  late = delay(x, 0.7);
  w^3 + w = 2 + x;
  der(x) = u + v + held - 2*late + root(2 + sin(w));
  when sample(0, 0.3) then held = -0.5*x; end when;
  when x > 1.2 then crossings = pre(crossings) + 1; end when;
end Busy;";

fn lag() -> Model {
    Loader::text("Lag.mo", LAG).load().unwrap()
}

fn busy() -> (Model, Simulation) {
    let table = Simulation::new().stop(10.0).inputs([0.0, 2.0, 4.5, 10.0], [("u", [0.0, 3.0, -1.0, 2.0])]);
    (Loader::text("Busy.mo", BUSY).load().unwrap(), table)
}

fn exact() -> Simulation {
    Simulation::new().tolerance(1e-9)
}

#[track_caller]
fn assert_near(value: cutset::Result<f64>, expected: f64) {
    let value = value.unwrap();
    assert!((value - expected).abs() < 1e-6, "{value} is not {expected}");
}

#[track_caller]
fn assert_refused<T>(outcome: cutset::Result<T>, phrase: &str) {
    let message = outcome.err().expect("it is refused").to_string();
    assert!(message.contains(phrase), "{message}");
}

#[test]
fn a_run_follows_its_inputs_and_parameters_beyond_the_stop_time() {
    let mut run = lag().start(&exact()).unwrap();
    run.set("u", 4.0).unwrap();
    assert_near(run.get("y"), 4.0);
    (0..30).for_each(|_| run.advance(0.1).unwrap());
    let reached = 4.0 * (1.0 - (-1.5_f64).exp());
    assert!((run.time() - 3.0).abs() < 1e-15);
    assert_near(run.get("x"), reached);

    run.set("u", 0.0).unwrap();
    run.set("tau", 0.5).unwrap();
    assert_near(run.get("y"), reached);
    assert_near(run.get("rate"), 2.0);
    run.advance(1.0).unwrap();
    assert_near(run.get("x"), reached * (-2.0_f64).exp());

    run.set("x", 7.0).unwrap();
    run.advance(0.5).unwrap();
    assert_near(run.get("x"), 7.0 * (-1.0_f64).exp());
    assert!(run.finish().unwrap().is_empty());
}

#[test]
fn what_is_set_before_the_first_advance_counts_for_the_initial_system() {
    let mut run = lag().start(&exact().set("u", 1.0)).unwrap();
    assert_near(run.get("z[1]"), 3.0);
    run.set("gain", 2.0).unwrap();
    run.set("x", 5.0).unwrap();
    assert_near(run.get("z[1]"), 6.0);
    assert_near(run.get("y"), 11.0);
    run.advance(0.1).unwrap();
    assert_refused(run.set("gain", 4.0), "first was computed from it at the start");
}

#[test]
fn a_wrong_call_leaves_the_run_as_it_was() {
    let mut run = lag().start(&exact()).unwrap();
    assert_refused(run.advance(1.0), "nothing drives the input u");
    run.set("u", 1.0).unwrap();
    assert_refused(run.set("n", 2), "shapes the translated model");
    assert_refused(run.set("y", 2.0), "no input, parameter or state");
    assert_refused(run.set("u", f64::NAN), "no value for u");
    assert_refused(run.get("xx"), "has no variable `xx`");
    assert_refused(run.advance(-1.0), "cannot advance");
    assert_refused(run.advance(f64::INFINITY), "cannot advance");
    run.advance(2.0).unwrap();
    assert_near(run.get("x"), 1.0 - (-1.0_f64).exp());
}

#[test]
fn a_run_that_has_failed_or_ended_comes_back_by_a_snapshot() {
    let mut run = lag().start(&exact().set("u", 0.0)).unwrap();
    run.advance(1.0).unwrap();
    let saved = run.snapshot().unwrap();
    run.set("u", -100.0).unwrap();
    assert_refused(run.advance(5.0), "too little");
    assert_refused(run.get("x"), "too little");

    run.restore(&saved).unwrap();
    run.set("u", 100.0).unwrap();
    run.advance(5.0).unwrap();
    assert_eq!(run.termination().as_deref(), Some("too much"));
    assert_near(Ok(run.time()), 1.0 + 2.0 * 2.0_f64.ln());
    assert_refused(run.advance(1.0), "has ended the run");

    let mut stranger = lag().start(&exact()).unwrap();
    assert_refused(stranger.restore(&saved), "another program");
}

fn trace(run: &mut Run) -> Vec<u64> {
    let mut bits = Vec::new();
    for step in 0..40 {
        if step % 7 == 3 {
            run.set("v", f64::from(step) / 20.0).unwrap();
        }
        run.advance(0.23).unwrap();
        bits.extend(["x", "late", "w", "held", "crossings", "u"].map(|name| run.get(name).unwrap().to_bits()));
    }
    bits
}

#[test]
fn a_restored_run_repeats_bit_for_bit() {
    let (model, simulation) = busy();
    let program = model.translate(&simulation).unwrap();
    let mut run = program.start(&simulation).unwrap();
    run.advance(1.55).unwrap();
    let saved = run.snapshot().unwrap();
    let first = trace(&mut run);
    assert!(run.get("crossings").unwrap() >= 2.0);
    run.restore(&saved).unwrap();
    assert_eq!(trace(&mut run), first);

    let mut other = program.start(&simulation).unwrap();
    drop((model, program, run));
    let elsewhere = std::thread::spawn(move || other.restore(&saved).map(|()| trace(&mut other)));
    assert_eq!(elsewhere.join().unwrap().unwrap(), first);
}

#[test]
fn many_advances_come_to_what_one_simulation_does() {
    let (model, simulation) = busy();
    let simulation = simulation.tolerance(1e-10);
    let whole = model.simulate(&simulation).unwrap();
    let mut run = model.start(&simulation).unwrap();
    (0..1000).for_each(|_| run.advance(0.01).unwrap());
    for name in ["x", "late", "held", "crossings"] {
        assert_near(run.get(name), whole.last(name).unwrap());
    }
}

/// Up to time 100, `sin(t) > 0.5` has held 16 times, for a third of a period each.
#[test]
fn events_and_delays_go_on_far_beyond_the_stop_time() {
    let text = "model Far
      input Boolean counts(start = true);
      Real above(start = 0, fixed = true), late = delay(time, 7), clipped(start = 0, fixed = true);
      discrete Integer ticks(start = 0, fixed = true);
    equation
      der(above) = if sin(time) > 0.5 then 1 else 0;
      der(clipped) = max(0, time - 90);
      when sample(1, 1) then ticks = pre(ticks) + (if counts then 1 else 0); end when;
    end Far;";
    let model = Loader::text("Far.mo", text).load().unwrap();
    for (stop, steps) in [(0.0, 4), (1.0, 100), (1.0, 1000), (50.0, 2), (1e6, 100)] {
        let mut run = model.start(&exact().stop(stop)).unwrap();
        for step in 0..steps {
            run.set("counts", 2 * step < steps).unwrap();
            run.advance(100.0 / f64::from(steps)).unwrap();
            run.advance(0.0).unwrap();
        }
        assert_near(run.get("above"), 16.0 * std::f64::consts::TAU / 3.0);
        assert_near(run.get("late"), 93.0);
        assert_near(run.get("clipped"), 50.0);
        assert_near(run.get("ticks"), 50.0);
    }
}

#[test]
fn a_run_without_states_takes_new_parameters_into_its_loops_and_ends_with_terminal() {
    let text = "model Divider
      parameter Real r[3] = {1, 2, 3};
      Real a, b, c, d;
    equation
      r[1]*a + b + c + d = 9*time; a + r[2]*b + c - d = 0; a + b + r[3]*c + 2*d = 0; a + b + c + 5*d = 0;
      when terminal() then assert(false, \"a = \" + String(a), AssertionLevel.warning); end when;
    end Divider;";
    let model = Loader::text("Divider.mo", text).load().unwrap();
    let mut run = model.start(&exact()).unwrap();
    run.advance(0.5).unwrap();
    run.set("r[1]", 2.0).unwrap();
    run.advance(0.5).unwrap();
    // b = 6 d, c = 1.5 d and a = -12.5 d, so that the first equation is -16.5 d = 9.
    assert_near(run.get("a"), 75.0 / 11.0);
    assert!(run.finish().unwrap()[0].to_string().contains("a = 6.81818"));
}

#[test]
fn a_simulation_sets_values_for_itself_alone() {
    let (model, driven) = (lag(), exact().set("u", 1.0));
    assert_near(model.simulate(&driven.clone().set("tau", 1.0)).unwrap().last("x"), 1.0 - (-1.0_f64).exp());
    assert_near(model.simulate(&driven.clone().set("n", 2).set("gain", 5.0)).unwrap().last("z[2]"), 15.0);
    assert_near(model.simulate(&driven.clone().set("x", 1.0)).unwrap().last("x"), 1.0);
    assert_near(model.simulate(&driven).unwrap().last("x"), 1.0 - (-0.5_f64).exp());

    let program = model.translate(&Simulation::new().variable("y").variable("x")).unwrap();
    assert_eq!(program.simulate(&driven.clone().variable("x")).unwrap().names().collect::<Vec<_>>(), ["x"]);
    assert_refused(program.simulate(&driven.clone().variable("z[1]")), "does not report z[1]");
    assert_refused(program.simulate(&driven.clone().set("n", 2)), "shapes the translated model");
    assert_refused(program.simulate(&driven.steady_start(true)), "settled when the model is translated");
}

#[test]
fn a_saved_program_runs_without_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let (source, saved) = (folder.path().join("Busy.mo"), folder.path().join("busy.program"));
    std::fs::write(&source, BUSY).unwrap();
    let simulation = busy().1;
    let program = Model::load(&source).unwrap().translate(&simulation).unwrap();
    program.save(&saved).unwrap();
    std::fs::remove_file(source).unwrap();
    Program::load(&saved).unwrap().save(&saved).unwrap();
    let [first, second] = [program, Program::load(saved).unwrap()].map(|it| it.simulate(&simulation).unwrap());
    assert_eq!(first.times(), second.times());
    assert_eq!(first.values("w").unwrap(), second.values("w").unwrap());

    let bytes = lag().translate(&Simulation::new()).unwrap().to_bytes();
    let failing = Simulation::new().stop(9.0).set("u", -100.0);
    assert_refused(Program::from_bytes(&bytes).unwrap().simulate(&failing), "Lag.mo:15:");
}

/// A change to the types of a program would misread older files, which must then be refused by their version.
#[test]
fn the_format_of_saved_programs_changes_only_with_its_number() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/api/tests/busy.program");
    let (model, simulation) = busy();
    let fresh = model.translate(&simulation).unwrap();
    if std::env::var_os("SAVE_PROGRAM").is_some() {
        fresh.save(path).unwrap();
    }
    let stored = Program::load(path).expect("raise the number in `saved.rs`, and run this with SAVE_PROGRAM=1");
    assert_near(
        stored.simulate(&simulation).unwrap().last("x"),
        fresh.simulate(&simulation).unwrap().last("x").unwrap(),
    );
}

#[test]
fn a_damaged_program_is_refused() {
    let bytes = lag().translate(&Simulation::new()).unwrap().to_bytes();
    assert_refused(Program::from_bytes(LAG.as_bytes()), "no saved program");
    assert_refused(Program::from_bytes(b"cutset program 0.0.0/0\n"), "another version");
    for position in (0..bytes.len()).step_by(13) {
        let mut changed = bytes.clone();
        changed[position] ^= 4;
        assert!(Program::from_bytes(&changed).is_err() && Program::from_bytes(&bytes[..position]).is_err());
    }
}

#[test]
fn programs_runs_and_snapshots_can_be_shared() {
    fn is_shareable<T: Send + Sync + 'static>(_: &T) {}
    let program = lag().translate(&Simulation::new()).unwrap();
    let mut run = program.start(&Simulation::new().set("u", 2.0)).unwrap();
    let saved: Snapshot = run.snapshot().unwrap();
    is_shareable(&(program, saved));
    is_shareable(&run);
    std::thread::scope(|scope| _ = scope.spawn(|| assert_near(run.get("y"), 2.0)));
}
