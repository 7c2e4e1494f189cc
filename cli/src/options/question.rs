//! The options that pose a design question.

use cutset_compiler::flat::Setting;
use cutset_compiler::structure::Question;

#[derive(clap::Args)]
pub struct QuestionOptions {
    /// Give a variable, a derivative or a parameter this value
    #[arg(long = "known", value_name = "NAME=VALUE")]
    knowns: Vec<Setting>,
    /// Solve for a parameter, an input or a derivative; its value becomes the guess
    #[arg(long = "unknown", value_name = "NAME")]
    unknowns: Vec<String>,
    /// Begin the iteration for a variable from this value
    #[arg(long = "guess", value_name = "NAME=VALUE")]
    guesses: Vec<Setting>,
}

impl QuestionOptions {
    pub fn question(&self) -> Question {
        Question { knowns: self.knowns.clone(), unknowns: self.unknowns.clone(), guesses: self.guesses.clone() }
    }
}
