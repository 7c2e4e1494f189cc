//! The flat model, in which every language ends: scalar variables, and equations over one graph of expressions.

mod breaches;
mod build;
mod connections;
mod equation;
mod expr;
mod files;
mod format;
mod memo;
mod message;
mod metadata;
mod model;
mod names;
mod operator;
mod print;
pub mod procedure;
mod repeat;
mod routine;
mod settings;
mod symbol;
mod variable;

pub use breaches::{Bounds, refusal};
pub use connections::{Connections, Port, PortId};
pub use equation::{Assertion, Consequence, DefaultValue, Equation, Form, Provenance, Reinit, Transport};
pub use expr::{ExprId, Exprs, Node, RoutineId};
pub use files::{FileAction, FileId, FileLayout, WrittenFile, in_working_folder};
pub use format::Format;
pub use memo::Memo;
pub use message::{MessagePart, message_text};
pub use metadata::Metadata;
pub use model::{Experiment, FlatModel, Language};
pub use operator::{Binary, Unary};
pub use print::{number_text, rounded_text, time_text};
pub use repeat::{Carried, range_length};
pub use routine::{Breakpoints, Nodes, Routine, Tangent};
pub use settings::Setting;
pub use symbol::{Symbol, Symbols};
pub use variable::{
    Enumeration, EnumerationId, Firmness, Instance, InstanceId, Origin, Role, StateSelect, Type, VarId, Variability,
    Variable,
};
