//! The command, as users run it.

mod modelica;
mod modelica_files;
mod simulate;
mod support;
mod usage;
