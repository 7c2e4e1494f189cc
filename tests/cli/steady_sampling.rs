//! Design calculations on plants under sampled control.

use crate::support::Folder;

const COUNTER: &str = "block Summing
  input Real e;
  output Real y(start = 0, fixed = true);
equation
  when sample(0, 1) then
    y = pre(y) + 0.1*e;
  end when;
end Summing;";

const PLANTS: &str = "model type delayed
  submodel (CDL.Discrete.UnitDelay) delay(samplePeriod=0.1 y_start=50)
  local x
  delay.u = x
  x' = 6 - x - 2*delay.y
end
model summed
  submodel (Summing) control
  local x
  control.e = 3 - x
  x' = control.y - 2*x
end";

fn value(line: &str, name: &str) -> f64 {
    let json = Folder::with(&[("Summing.mo", COUNTER), ("plants.dym", PLANTS)]).run(line).succeeds();
    serde_json::from_str::<serde_json::Value>(&json).unwrap()["values"][name].as_f64().unwrap()
}

#[test]
fn a_delayed_sample_equals_its_input() {
    assert!((value("design plants.dym --model delayed --format json", "x") - 2.0).abs() < 1e-12);
}

#[test]
fn a_discrete_integrator_removes_the_error() {
    assert!((value("design plants.dym --model summed --format json", "control.y") - 6.0).abs() < 1e-12);
}
