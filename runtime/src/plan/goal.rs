//! What a model has been sorted for.

use cutset_flat::{FlatModel, Role, VarId};
use serde::{Deserialize, Serialize};

/// A variable or a parameter whose value the question gives.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Known {
    pub var: VarId,
    /// The parameter that holds the value: `var` itself if that is one.
    pub holder: VarId,
}

/// A goal with its names resolved.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Posed {
    pub steady: bool,
    pub is_design: bool,
    pub knowns: Vec<Known>,
    pub unknowns: Vec<VarId>,
}

impl Posed {
    /// Every variable that the question makes known or unknown.
    pub fn named(&self) -> impl Iterator<Item = VarId> {
        self.knowns.iter().map(|known| known.var).chain(self.unknowns.iter().copied())
    }

    /// The variables whose derivative the question gives or frees.
    pub fn moving(&self, model: &FlatModel) -> impl Iterator<Item = VarId> {
        self.named().filter_map(|var| if let Role::Derivative(of) = model[var].role { Some(of) } else { None })
    }
}
