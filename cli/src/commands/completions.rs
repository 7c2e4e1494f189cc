use clap::CommandFactory;
use clap_complete::Shell;

use crate::Arguments;
use crate::console::{Console, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset completions bash > ~/.local/share/bash-completion/completions/cutset
  cutset completions fish > ~/.config/fish/completions/cutset.fish
  cutset completions zsh > ~/.zfunc/_cutset")]
pub struct Options {
    /// The shell that the script is for
    shell: Shell,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    // Written to standard output directly, a closed pipe would be a panic.
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut Arguments::command(), "cutset", &mut script);
    console.print(String::from_utf8_lossy(&script))
}
