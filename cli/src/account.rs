//! What a simulation took: in three lines for people, and in full for `--stats`.

use std::fmt;
use std::time::Duration;

use cutset_compiler::calculation::Simulation;
use cutset_compiler::flat::time_text;
use cutset_compiler::run::Outcome;
use cutset_source::counted;
use serde_json::{Value, json};

pub struct Account<'a> {
    pub simulation: &'a Simulation,
    pub outcome: Outcome,
    pub translating: Duration,
    pub running: Duration,
}

impl Account<'_> {
    fn engine(&self) -> &'static str {
        if self.simulation.program.is_compiled() { "jit" } else { "interpreter" }
    }

    pub fn json(&self) -> Value {
        let Account { simulation: Simulation { program, .. }, outcome, translating, running } = self;
        let (plan, counts) = (program.plan(), &outcome.statistics);
        json!({
            "seconds": {
                "translate": translating.as_secs_f64(),
                "integrate": running.as_secs_f64(),
                "initialize": outcome.initialization_time.as_secs_f64(),
                "derivatives": counts.derivative_seconds,
                "events": counts.event_seconds,
            },
            "equations": plan.equation_count,
            "states": plan.dynamics.states.all.len(),
            "steps": counts.steps,
            "events": outcome.events,
            "engine": self.engine(),
            "compiled_kernels": program.compiled_kernels(),
            "implicit_steps": counts.implicit_steps,
            "rejected_steps": counts.rejected_steps,
            "derivative_calls": counts.derivative_calls,
            "jacobian_calls": counts.jacobian_calls,
            "factorizations": counts.factorizations,
            "loop_factorizations": outcome.loop_factorizations,
            "event_calls": counts.time_events + counts.state_events,
            "restarts": counts.restarts,
            "end_time": counts.end_time,
        })
    }
}

impl fmt::Display for Account<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Account { simulation, outcome, translating, running } = self;
        let (plan, counts) = (simulation.program.plan(), &outcome.statistics);
        let (start, end) = (time_text(simulation.conditions.settings.start), time_text(counts.end_time));
        let equations = counted(plan.equation_count, "equation");
        let states = counted(plan.dynamics.states.all.len(), "state");
        let (steps, events) = (counted(counts.steps as usize, "step"), counted(outcome.events as usize, "event"));
        writeln!(out, "{}, from {start} to {end} s", simulation.title())?;
        writeln!(out, "translated in {translating:.1?}: {equations}, {states}, engine {}", self.engine())?;
        writeln!(out, "integrated in {running:.1?}: {steps}, {events}")
    }
}
