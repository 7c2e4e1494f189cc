//! Expressions: one graph of operations on numbers, in which equal expressions are one node.

mod build;
mod graph;
mod memo;
mod operator;
mod print;
mod routine;
mod symbol;

pub use graph::{ExprId, Exprs, Node, RoutineId, VarId};
pub use memo::Memo;
pub use operator::{Binary, Unary};
pub use print::Spelling;
pub use routine::{Breakpoints, Nodes, Routine, Tangent, with_callees};
pub use symbol::{Symbol, Symbols};
