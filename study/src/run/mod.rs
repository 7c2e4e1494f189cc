//! Carries out one RUN: sizing, warm-up, the main simulation, and its reports.

mod climate;
mod clock;
mod engine;
mod ground;
mod results;
mod sizing;
mod state;
mod stepper;

use std::time::SystemTime;

use cutset_source::Diagnostic;

use crate::messages::Messages;
use crate::plan::Plan;
use crate::report::{Content, Heading, Outputs, Sheet};
pub use climate::{Climate, Outdoors};
pub use clock::{Clock, Phase};
pub use state::State;

/// `input` is the run's piece of the echo. An interrupted run adds its tables as far as they go, and says how far.
pub fn run(
    plan: &Plan,
    input: &str,
    outputs: &mut Outputs,
    messages: &mut Messages,
    is_interrupted: fn() -> bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let mut state = State::new(plan);
    let sizes = sizing::size(plan, &mut state, messages)?;
    let mut sheets: Vec<Sheet> = plan.tables.iter().filter_map(|table| table.content.grid()).map(Sheet::new).collect();
    let interruption = match plan.items.top().text("doMainSim") {
        "YES" => stepper::simulate(plan, state, &mut sheets, outputs, messages, is_interrupted)?,
        _ => None,
    };

    let heading =
        Heading { run_title: plan.items.top().text("runTitle"), serial: plan.serial, timestamp: &timestamp() };
    let section = |name: &str, body: &str| {
        let title = format!("{name} for Run {:03}: {}", heading.serial, heading.run_title);
        if body.is_empty() { String::new() } else { format!("\n\n{}\n\n{body}\n", title.trim_end()) }
    };
    let mut sheets = sheets.into_iter();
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
    outputs.check_room(0, plan.place).map(|()| interruption)
}

/// In UTC.
fn timestamp() -> String {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
    let now = chrono::DateTime::from_timestamp(seconds.cast_signed(), 0).unwrap_or_default();
    now.format("%a %d-%b-%y  %l:%M:%S %P").to_string()
}
