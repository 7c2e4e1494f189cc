//! Reports and exports, in CSE's layouts.

mod echo;
mod grid;
mod layout;
mod number;
mod outputs;

pub use echo::Echo;
pub use grid::{Cell, Column, Days, Grid};
pub use layout::{Heading, Sheet};
pub use outputs::{Destination, Outputs};

use crate::deck::Id;

pub struct Table {
    /// Its REPORTFILE or EXPORTFILE.
    pub file: Id,
    pub content: Content,
}

pub enum Content {
    Grid(Grid),
    Warnings,
    Sizes,
    Log,
    Input,
}

impl Content {
    pub fn grid(&self) -> Option<&Grid> {
        match self {
            Content::Grid(grid) => Some(grid),
            _ => None,
        }
    }
}
