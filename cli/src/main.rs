//! The `cutset` command.

mod account;
#[cfg(target_os = "linux")]
mod allocator;
mod cases;
mod commands;
mod console;
mod interrupt;
mod memory;
mod model_twins;
mod options;
mod recording;
mod rescue;
mod summary;
mod sweep_table;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;
use cutset_source::{Sources, ledger};

use crate::commands::Command;
use crate::console::{Console, Failure};
use crate::options::limits_of;

/// An equation-based modelling compiler: simulate a plant with its controls, read its structure, size its parts.
#[derive(Parser)]
#[command(
    name = "cutset",
    version,
    after_help = "Examples:
  cutset simulate plant.dym --stop 2d -o run.html
  cutset design plant.dym --known room.T=294.15 --unknown boiler.Qmax
  cutset show CDL.Reals.PID

`cutset COMMAND --help` has the options and examples of each command."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Raise or lower a limit on what input may ask for; the message of each limit gives its name
    #[arg(long = "limit", value_name = "NAME=N", global = true, help_heading = "Limits")]
    limits: Vec<String>,
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    interrupt::survive_file_size_limit();
    cutset_source::choice::spell_with(options::option_for);
    let Arguments { command, limits } = Arguments::parse();
    let console = match limits_of(&limits) {
        Ok(limits) => Console { sources: Sources::new(limits) },
        Err(failure) => return Console::default().fail(failure),
    };
    ledger::open();
    watchdog::start();
    let outcome = console.sources.limits.with_stack(|| command.run(&console)).unwrap_or_else(|error| Err(error.into()));
    // Wherever a clash of files comes to light, and whatever fails because of it, it is the call that is wrong.
    match ledger::clash().map(Failure::Usage).or(outcome.err()) {
        None => ExitCode::SUCCESS,
        Some(failure) => console.fail(failure),
    }
}
