//! The options by which messages name the user's choices.

use cutset_source::choice::{self, Choice};

pub fn option_for(choice: Choice) -> String {
    match choice {
        choice::DEFINE => "-D".into(),
        choice::LIBRARY => "-L".into(),
        choice::OUTPUT => "-o".into(),
        choice::VARIABLE => "--var".into(),
        _ => format!("--{}", choice.name().replace('_', "-")),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_choice_is_an_option_of_some_command() {
        let (mut pending, mut options) = (vec![crate::Arguments::command()], Vec::new());
        while let Some(command) = pending.pop() {
            for argument in command.get_arguments() {
                options.extend(argument.get_long().map(|name| format!("--{name}")));
                options.extend(argument.get_short().map(|letter| format!("-{letter}")));
            }
            pending.extend(command.get_subcommands().cloned());
        }
        choice::ALL.iter().for_each(|&choice| assert!(options.contains(&option_for(choice)), "{choice:?}"));
    }
}
