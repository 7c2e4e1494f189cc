//! The model library that is built into cutset.
