//! Introduces the languages to each other.

use cutset_flat::Language;

use crate::library::Library;
use crate::part::Guest;
use crate::{dymola, modelica};

/// The [`Invite`](crate::part::Invite) that knows every language.
pub fn guest(language: Language, library: &Library) -> Box<dyn Guest> {
    match language {
        Language::Dymola => Box::new(dymola::FrontEnd::new(library, guest)),
        Language::Modelica => Box::new(modelica::FrontEnd::searching(library, guest)),
    }
}
