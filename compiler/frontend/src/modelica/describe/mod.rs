//! What a model says of itself beside its equations: annotations, tags, and its text and values as people read them.

pub mod annotation;
pub mod kinds;
mod metadata;
pub mod print;
pub mod tags;
pub mod values;

pub(super) use kinds::unflattened;
pub(super) use metadata::record_metadata;
