//! What the checking of an expression draws on beyond the expression, and how it may fail.

use std::collections::HashMap;
use std::rc::Rc;

use cutset_source::{Diagnostic, Limits};

use super::Type;
use super::node::Node;
use crate::messages::Messages;
use crate::syntax::{FunctionDefinition, Place, Word};

#[derive(Clone, Debug)]
pub enum Refusal {
    Fault(Diagnostic),
    /// It must wait for RUN, or it rests on something whose fault has been reported.
    Silent,
}

impl Refusal {
    /// For a value that cannot wait.
    pub fn or_at(self, place: Place) -> Diagnostic {
        match self {
            Refusal::Fault(fault) => fault,
            Refusal::Silent => place.error("this must be known where it stands, so it cannot use probes or files"),
        }
    }
}

impl From<Diagnostic> for Refusal {
    fn from(fault: Diagnostic) -> Self {
        Refusal::Fault(fault)
    }
}

pub type Checked<T = Node> = Result<T, Refusal>;

/// What all the expressions of a deck, or of one run, have in common.
pub struct Shared {
    pub limits: Limits,
    pub functions: Vec<Rc<FunctionDefinition>>,
    pub warnings: Vec<Diagnostic>,
    pub(super) function_numbers: HashMap<String, usize>,
    pub(super) bodies: HashMap<usize, Checked<Rc<Node>>>,
    pub(super) depth: usize,
}

impl Shared {
    pub fn new(limits: Limits) -> Self {
        let (function_numbers, bodies) = Default::default();
        Shared { limits, functions: Vec::new(), warnings: Vec::new(), function_numbers, bodies, depth: 0 }
    }

    /// The same functions, to be checked again against the objects of a run.
    pub fn for_run(&self) -> Self {
        Shared {
            functions: self.functions.clone(),
            function_numbers: self.function_numbers.clone(),
            ..Shared::new(self.limits)
        }
    }
}

/// What an expression can reach beyond itself. Before RUN that is nothing.
pub trait Scope {
    fn shared(&mut self) -> &mut Shared;

    /// `key` picks the object, and `path` is the dotted name of what is read.
    fn probe(&mut self, _class: &Word, _key: Option<Node>, _path: &Word) -> Checked {
        Err(Refusal::Silent)
    }

    fn import(&mut self, _file: Node, _column: Node, _as_type: Type) -> Checked {
        Err(Refusal::Silent)
    }

    fn elevation(&mut self, _place: Place) -> Checked {
        Err(Refusal::Silent)
    }

    fn file_info(&mut self, _name: &str) -> Checked<i16> {
        Err(Refusal::Silent)
    }
}

impl Scope for Shared {
    fn shared(&mut self) -> &mut Shared {
        self
    }
}

impl Messages {
    pub fn checked<T>(&mut self, outcome: Checked<T>) -> Option<T> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Refusal::Fault(fault)) => self.add(fault),
            Err(Refusal::Silent) => {}
        }
        None
    }
}
