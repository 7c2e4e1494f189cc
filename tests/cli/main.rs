//! The command, as users run it.

mod modelica;
mod modelica_files;
mod support;
mod usage;
