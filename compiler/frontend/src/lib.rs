//! Model text to flat model.
//!
//! `dymola` and `modelica` know nothing of each other; `guests` lets each hold parts of the other. `cdl` and `browse`
//! read the classes of both.

pub mod browse;
pub mod cdl;
mod dymola;
mod guests;
pub mod library;
mod load;
pub mod modelica;
pub mod part;
mod request;

pub use guests::guest;
pub use load::{load, load_with_metadata};
pub use request::Request;
