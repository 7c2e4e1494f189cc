//! Carries out one RUN: sizing, warm-up, the main simulation, and its reports.

mod engine;
mod sizing;
mod stepper;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use cutset_source::{Diagnostic, Limit};

use crate::messages::Messages;
use crate::plan::{Measure, Plan};
use crate::report::{Content, Heading, Outputs, Sheet};
use crate::state::{Clock, Phase, State};

/// `input` is the run's piece of the echo. An interrupted run adds its tables as far as they go, and says how far.
pub fn run(
    plan: &Plan,
    input: &str,
    outputs: &Mutex<Outputs>,
    messages: &mut Messages,
    is_interrupted: fn() -> bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let clock = Clock::new(plan.period.calendar.clone(), plan.period.substeps);
    let mut state = State::new(clock, plan.climate.clone(), plan.measures.iter().map(Measure::rule).collect());
    let sizes = sizing::size(plan, &mut state, messages)?;
    let mut sheets: Vec<Sheet> = plan.tables.iter().filter_map(|table| table.content.grid()).map(Sheet::new).collect();
    let written = lock(outputs).size();
    let interruption = match plan.items.top().text("doMainSim") {
        "YES" => stepper::simulate(plan, state, &mut sheets, written, messages, is_interrupted)?,
        _ => None,
    };

    let heading =
        Heading { run_title: plan.items.top().text("runTitle"), serial: plan.serial, timestamp: &timestamp() };
    let section = |name: &str, body: &str| {
        let title = format!("{name} for Run {:03}: {}", heading.serial, heading.run_title);
        if body.is_empty() { String::new() } else { format!("\n\n{}\n\n{body}\n", title.trim_end()) }
    };
    let (mut sheets, mut outputs) = (sheets.into_iter(), lock(outputs));
    for destination in &plan.destinations {
        outputs.file(destination)?;
    }
    for table in &plan.tables {
        let Some(destination) = plan.destinations.iter().find(|destination| destination.id == table.file) else {
            continue;
        };
        let file = outputs.file(destination)?;
        let text = match table.content {
            Content::Grid(_) => sheets.next().map(|sheet| sheet.finish(&heading, file.is_empty())).unwrap_or_default(),
            Content::Warnings => section("Warnings", &messages.unreported(&plan.search.sources)),
            Content::Sizes => section("Autosized members", &sizes),
            Content::Log => section("Log", &format!("cutset {}\n", env!("CARGO_PKG_VERSION"))),
            Content::Input => section("Input", input),
        };
        file.extend(text.bytes());
    }
    check_room(plan, outputs.size()).map(|()| interruption)
}

fn check_room(plan: &Plan, bytes: usize) -> Result<(), Diagnostic> {
    plan.place.within(&plan.search.sources.limits, Limit::Output, bytes, "bytes of reports and exports")
}

pub fn lock(outputs: &Mutex<Outputs>) -> MutexGuard<'_, Outputs> {
    outputs.lock().unwrap_or_else(PoisonError::into_inner)
}

/// In UTC.
fn timestamp() -> String {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
    let now = chrono::DateTime::from_timestamp(seconds.cast_signed(), 0).unwrap_or_default();
    now.format("%a %d-%b-%y  %l:%M:%S %P").to_string()
}
