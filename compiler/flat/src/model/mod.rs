//! The flat model, in which every language ends: scalar variables, and equations over one graph of expressions.

mod breaches;
pub mod citation;
mod connections;
mod equation;
mod files;
mod flat_model;
mod message;
mod metadata;
mod names;
mod parameters;
mod print;
mod settings;
mod variable;
mod verify;

pub use breaches::{Bounds, refusal};
pub use citation::{cite, names, show_users_parts, submodel_name};
pub use connections::{Connections, Port, PortId};
pub use equation::{Assertion, Consequence, DefaultValue, Equation, Form, Provenance, Reinit, Transport};
pub use files::{FileAction, FileId, FileLayout, WrittenFile, in_working_folder};
pub use flat_model::{Experiment, FlatModel, Language};
pub use message::{MessagePart, message, message_text};
pub use metadata::Metadata;
pub use parameters::{Parameters, Values, leaf_value, parameters_out_of_bounds, variability};
pub use settings::Setting;
pub use variable::{
    Enumeration, EnumerationId, Firmness, Instance, InstanceId, Origin, Role, StateSelect, Type, Variability, Variable,
};

use crate::expr::*;
use crate::format::*;
