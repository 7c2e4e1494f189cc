//! Deck text to statements. Nothing here knows which members a class has.

mod ast;
mod condition;
mod expression;
mod lexer;
mod macros;
mod parser;
mod preprocessor;
mod statement;
mod token;

pub use ast::*;
pub use lexer::tokens;
pub use preprocessor::{EchoLine, preprocess};
pub use statement::{is_keyword, parse};
pub use token::{Place, Word};
