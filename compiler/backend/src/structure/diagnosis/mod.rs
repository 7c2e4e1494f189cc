//! Messages about models whose equations do not determine their variables.

mod attributes;
mod clash;
mod imbalance;
mod question;
mod rest;
mod singularity;
mod suspects;

pub(super) use attributes::{check_state_selection, require_whole_numbers};
pub use cutset_flat::citation::*;
use cutset_flat::{Equation, FlatModel, InstanceId, Provenance, VarId};
use cutset_source::{Span, counted};
pub use cutset_source::{shortened, shortened_to};
pub use imbalance::{Imbalance, Region};
pub(super) use imbalance::{unbalanced, unbalanced_at_rest};
pub(super) use question::{refuse_idle_unknowns, stray_derivative, undetermined};
pub(super) use singularity::{dependent_constraints, singular};

/// A name as it has to be typed in a shell.
fn as_argument(text: String) -> String {
    if text.contains(['(', '[']) { format!("'{text}'") } else { text }
}
