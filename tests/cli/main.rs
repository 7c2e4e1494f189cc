//! The command, as users run it.

mod compare;
mod modelica;
mod modelica_files;
mod rules;
mod simulate;
mod support;
mod usage;
