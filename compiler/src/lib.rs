//! Model text to runnable model. `docs/architecture.md` has the map.

mod dymola;
pub mod flat;
pub mod ids;
pub mod library;
mod load;
pub mod modelica;
pub mod part;
pub mod symbolic;

pub use load::{Request, load};
