//! Deck text to statements. Nothing here knows which members a class has.

mod ast;
mod classes;
mod condition;
mod expression;
mod lexer;
mod macros;
mod parser;
mod preprocessor;
mod statement;
mod token;
mod value;

pub use ast::*;
pub use classes::CSE_CLASSES;
pub use lexer::tokens;
pub use preprocessor::{EchoLine, preprocess};
pub use statement::{is_keyword, parse};
pub use token::{Place, Word};
pub use value::{Type, Value};
