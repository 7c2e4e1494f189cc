//! Expressions: one graph of operations on numbers, in which equal expressions are one node.

mod build;
mod graph;
mod memo;
mod operator;
mod routine;
mod symbol;

pub use graph::{ExprId, Exprs, Node, RoutineId, VarId};
pub use memo::Memo;
pub use operator::{Binary, Unary};
pub use routine::{Breakpoints, Nodes, Routine, Tangent};
pub use symbol::{Symbol, Symbols};
