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

use crate::commands::Command;
use crate::console::{Console, Failure};

/// Front ends recurse as deep as models nest. Their limits keep that well within this.
const STACK_BYTES: usize = 512 << 20;

/// An equation-based modelling compiler: simulate a plant with its controls, read its structure, size its parts.
#[derive(Parser)]
#[command(name = "cutset", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        let console = Console::default();
        command.run(&console).map_or_else(|failure| console.fail(failure), |()| ExitCode::SUCCESS)
    });
    match worker {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Console::default().fail(Failure::fault(format!("cannot start: {error}"))),
    }
}
