//! Modelica and DYMOLA together, by the contract in [`crate::part`].

mod guest;
mod host;

use cutset_flat::ids::EntityRef;
use cutset_flat::{PortId, VarId};
pub use guest::FrontEnd;

use crate::part::{self, Guest, Part};

#[derive(Default)]
pub struct ForeignParts {
    dymola: Option<Box<dyn Guest>>,
    parts: Vec<Part>,
    /// For each cut of each part, the ports of its across and its through variables, once it is connected.
    ports: Vec<Vec<Option<[Vec<PortId>; 2]>>>,
    /// How many parts have had their open flows set to zero.
    finished: usize,
    /// What a DYMOLA host has given as parameter values.
    arguments: Vec<part::Value>,
}

impl ForeignParts {
    pub fn owns(&self, var: VarId) -> bool {
        let later = self.parts.partition_point(|part| part.variables.end <= var.index());
        self.parts.get(later).is_some_and(|part| part.variables.contains(&var.index()))
    }
}
