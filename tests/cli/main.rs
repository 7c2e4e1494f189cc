//! The command, as users run it.

mod support;
mod usage;
