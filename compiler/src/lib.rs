//! Model text to runnable model. `docs/architecture.md` has the map.

mod dymola;
pub mod flat;
pub mod ids;
pub mod library;
mod load;
pub mod part;
pub mod modelica;
pub mod symbolic;

pub use load::{Request, load};
