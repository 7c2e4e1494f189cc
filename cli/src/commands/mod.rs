//! One module for each command: its options, and the calls that carry it out.

mod flatten;

use crate::console::{Console, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a model's flat equations
    Flatten(flatten::Options),
}

impl Command {
    pub fn run(self, console: &Console) -> Outcome {
        match self {
            Command::Flatten(options) => flatten::run(options, console),
        }
    }
}
