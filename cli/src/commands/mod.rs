//! One module for each command: its options, and the calls that carry it out.

mod analyze;
mod cdl;
mod check;
mod compare;
mod completions;
mod design;
mod flatten;
mod list;
mod rules;
mod show;
mod simulate;
mod study;
mod sweep;
mod test;

use crate::console::{Console, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Translate a model and solve its initial system, without running it
    Check(check::Options),
    /// Print a model's flat equations
    Flatten(flatten::Options),
    /// Report a model's structure: its states, index, loops and sorted equations
    Analyze(analyze::Options),
    /// Simulate a model
    Simulate(Box<simulate::Options>),
    /// Solve for a steady state, or size parameters so that it meets given values
    Design(design::Options),
    /// Simulate a model for many values of its parameters, and write one table of results
    Sweep(Box<sweep::Options>),
    /// Compare trajectories with references, within tolerances in time and value
    Compare(Box<compare::Options>),
    /// Run a Modelica library's examples, and compare them with its reference results
    Test(Box<test::Options>),
    /// List the points of a CDL sequence, export it or document it
    #[command(
        subcommand,
        after_help = "Examples:
  cutset cdl points Controller.mo --top
  cutset cdl export Controller.mo --format cxf -o delivery
  cutset cdl doc Controller.mo -o Controller.html"
    )]
    Cdl(cdl::Command),
    /// Check simulated or measured points against rules
    Rules(Box<rules::Options>),
    /// Run a study deck in the CSE input language
    Study(study::Options),
    /// List the libraries, or what one of them holds
    List(list::Options),
    /// Describe a type: its parameters, inputs, outputs and connectors
    Show(show::Options),
    /// Print the script with which a shell completes commands and options
    Completions(completions::Options),
}

impl Command {
    pub fn run(self, console: &Console) -> Outcome {
        match self {
            Command::Check(options) => check::run(options, console),
            Command::Flatten(options) => flatten::run(options, console),
            Command::Simulate(options) => simulate::run(*options, console),
            Command::Design(options) => design::run(options, console),
            Command::Analyze(options) => analyze::run(options, console),
            Command::Sweep(options) => sweep::run(*options, console),
            Command::Compare(options) => compare::run(*options, console),
            Command::Test(options) => test::run(*options, console),
            Command::Cdl(command) => cdl::run(command, console),
            Command::Rules(options) => rules::run(*options, console),
            Command::Study(options) => study::run(options, console),
            Command::List(options) => list::run(options, console),
            Command::Show(options) => show::run(options, console),
            Command::Completions(options) => completions::run(options, console),
        }
    }
}
