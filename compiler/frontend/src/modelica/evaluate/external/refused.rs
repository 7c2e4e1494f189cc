//! Why an external function is not built in.

use cutset_source::{Diagnostic, Span};

use crate::modelica::common::unsupported;

/// A part of the functions' names, the program that they talk to, and what to do instead.
const COUPLINGS: [(&[&str], &str, &str); 4] = [
    (&["_EnergyPlus", "Spawn"], "co-simulation with EnergyPlus (Spawn)", "model the zones in Modelica"),
    (&["cfdStart", "cfdExchange", "cfdSend", "cfdcosim"], "co-simulation with CFD", "use a zone of well-mixed air"),
    (&["PythonMemory", "pythonExchange"], "calling Python", "write the function in Modelica"),
    (&["ModelicaClient"], "exchanging data through sockets (BCVTB)", "read the data from a table"),
];

pub fn refusal(name: &str, span: Span) -> Diagnostic {
    match COUPLINGS.iter().find(|(parts, ..)| parts.iter().any(|part| name.contains(part))) {
        Some((_, coupling, instead)) => {
            unsupported(span, format!("{coupling}, through the external function {name}")).help(instead)
        }
        None => unsupported(span, format!("the external function {name}"))
            .note("cutset uses no C compiler, so it can call only the external functions that are built into it"),
    }
}
