//! The `cutset` command.

mod account;
#[cfg(target_os = "linux")]
mod allocator;
mod commands;
mod console;
mod interrupt;
mod model_twins;
mod options;
mod recording;
mod summary;
mod sweep_table;

use std::process::ExitCode;

use clap::Parser;
use cutset_source::Sources;

use crate::commands::Command;
use crate::console::Console;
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
    let Arguments { command, limits } = Arguments::parse();
    let console = match limits_of(&limits) {
        Ok(limits) => Console { sources: Sources::new(limits) },
        Err(failure) => return Console::default().fail(failure),
    };
    match console.sources.limits.with_stack(|| command.run(&console)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(failure)) => console.fail(failure),
        Err(error) => console.fail(error.into()),
    }
}
