//! The `cutset` command.

#[cfg(target_os = "linux")]
mod allocator;
mod commands;
mod console;
mod inputs;
mod model_twins;
mod options;
mod recording;
mod report_files;
mod span;
mod summary;
mod sweep_table;
mod table_args;

use std::process::ExitCode;

use clap::Parser;
use cutset_source::Sources;

use crate::commands::Command;
use crate::console::Console;
use crate::options::limits_of;

/// An equation-based modelling compiler: simulate a plant with its controls, read its structure, size its parts.
#[derive(Parser)]
#[command(name = "cutset", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Raise or lower a limit on what input may ask for; the message of each limit gives its name
    #[arg(long = "limit", value_name = "NAME=N", global = true, help_heading = "Limits")]
    limits: Vec<String>,
}

fn main() -> ExitCode {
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
