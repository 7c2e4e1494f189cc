//! The Modelica front end, which also serves CDL.

pub mod syntax;
