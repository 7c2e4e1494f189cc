//! Statements and expressions as they were written.

use std::rc::Rc;

use super::{Place, Type, Value, Word};

#[derive(Debug)]
pub struct Expr {
    pub form: Form,
    /// Of the operator, the function's name or the only token.
    pub place: Place,
}

#[derive(Debug)]
pub enum Form {
    Literal(Value),
    /// A system variable, a function's parameter, a choice or an object's name.
    Word(Word),
    /// A month, counted from 0, and a day in it.
    Date(usize, Box<Expr>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Call(Call),
    Probe(Probe),
}

#[derive(Debug)]
pub struct Call {
    pub name: Word,
    pub arguments: Vec<Expr>,
    pub default: Option<Box<Expr>>,
}

/// `@class[object].path`
#[derive(Debug)]
pub struct Probe {
    pub class: Word,
    pub object: Option<Box<Expr>>,
    /// Each name with its subscripts.
    pub path: Vec<(Word, Vec<Expr>)>,
}

#[derive(Debug)]
pub struct FunctionDefinition {
    pub name: Word,
    pub result: Type,
    pub parameters: Vec<(Word, Type)>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clause {
    Like,
    Copy,
    UseType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Autosize,
    Unset,
    Require,
    Freeze,
}

/// `$CLASS name = "type" [IN owner [AT cut]]`
#[derive(Debug)]
pub struct ClassDefinition {
    pub name: Word,
    pub model_type: Expr,
    pub owner: Option<Word>,
    pub cut: Option<Word>,
}

#[derive(Debug)]
pub enum Statement {
    Begin {
        class: Word,
        name: Option<Expr>,
        from: Option<(Clause, Expr)>,
        is_type: bool,
    },
    Alter {
        class: Word,
        name: Expr,
    },
    Delete {
        class: Word,
        name: Expr,
    },
    /// `END`, or `ENDclass` with that class's name.
    End {
        class: Option<Word>,
        name: Option<Expr>,
        place: Place,
    },
    Assign {
        member: Word,
        values: Rc<[Expr]>,
    },
    Mark(Mark, Word),
    Function(Rc<FunctionDefinition>),
    Run(Place),
    Clear,
    Class(ClassDefinition),
    /// `$CONNECT cut = @class[object].cut`
    Connect {
        cut: Word,
        to: Rc<Probe>,
    },
    /// `$DESIGN variable = value`
    Design {
        variable: Word,
        value: Rc<Expr>,
    },
}
