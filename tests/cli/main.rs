//! The command, as users run it.

mod analyze;
mod browse;
mod cdl_blocks;
mod cdl_check;
mod cdl_documents;
mod cdl_export;
mod circuits;
mod compare;
mod design;
mod diagnosis;
mod dymola;
mod imbalance;
mod manual;
mod modelica;
mod modelica_files;
mod rules;
mod simulate;
mod steady_sampling;
mod study;
mod support;
mod sweep;
mod terminal;
mod usage;
