//! Small models that the tests of reports, diagnoses and designs share.

use crate::support::Folder;

/// A folder with `m.dym`, a model of these statements.
pub fn model(statements: &[&str]) -> Folder {
    Folder::with(&[("m.dym", &model_text(statements))])
}

/// The first statement is on line 2.
pub fn model_text(statements: &[&str]) -> String {
    let parts = statements.iter().map(|line| format!("  {}\n", line.replace("use (", "submodel (Electrical.")));
    format!("model m\n{}end\n", parts.collect::<String>())
}

/// At rest, `C.V = 10*(R2 + R3)/(R1 + R2 + R3)`.
pub const NETWORK: [&str; 6] = [
    "use (ground) G",
    "use (voltage) E",
    "use (resistor) R1(100) R2(200) R3(300)",
    "use (capacitor) C(1e-3)",
    "connect G to E to R1 to (C par (R2 to R3)) to G",
    "E.V = 10",
];

/// Two inertias on one shaft, which settles at the speed `torque/friction`.
pub const SHAFT: [&str; 8] = [
    "parameter torque = 6 friction = 2",
    "local a b wa wb t",
    "a' = wa",
    "b' = wb",
    "wa' = torque - t",
    "3*wb' = t - friction*wb",
    "a = b",
    "experiment stop = 1",
];

pub const PENDULUM: [&str; 5] =
    ["parameter L = 1 g = 9.81", "local x = L y = 0 F", "x'' = -F*x/L", "y'' = -F*y/L - g", "x**2 + y**2 = L**2"];

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1e-9), "{found} is not {expected}");
}

#[track_caller]
pub fn assert_holds(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is missing from\n{text}");
    }
}
