//! Checking a model's assertions, and acting on those that fail.

use cutset_source::{Diagnostic, Severity};

use super::machine::Machine;
use crate::flat::*;

/// When an assertion is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checked {
    /// In each iteration of an event: it belongs to a when-clause or to the initialization.
    EachIteration,
    /// When an event has settled.
    AfterEvents,
}

pub struct Assertions<'a> {
    list: &'a [Assertion],
    /// The positions of those that are checked in each iteration, and of the others.
    momentary: Vec<usize>,
    lasting: Vec<usize>,
    /// A message is given once, unless a when-clause prints it.
    has_warned: Vec<bool>,
    pub warnings: Vec<Diagnostic>,
    /// The message of the `terminate` that has fired.
    pub termination: Option<String>,
}

impl<'a> Assertions<'a> {
    pub fn new(model: &FlatModel, list: &'a [Assertion]) -> Self {
        let mut seen = Memo::default();
        let is_momentary = |&position: &usize| {
            let mut found = false;
            seen.clear();
            seen.walk(&model.exprs, list[position].condition, |id| {
                found |= id == ExprId::INITIAL
                    || model.exprs.as_var(id).is_some_and(|var| matches!(model[var].role, Role::Previous(_)));
                true
            });
            found
        };
        let (momentary, lasting) = (0..list.len()).partition(is_momentary);
        Assertions {
            list,
            momentary,
            lasting,
            has_warned: vec![false; list.len()],
            warnings: Vec::new(),
            termination: None,
        }
    }

    /// `holds` gives the condition of the assertion at a position.
    pub fn check(
        &mut self,
        machine: &mut Machine,
        when: Checked,
        holds: impl Fn(&Machine, usize) -> bool,
    ) -> Result<(), Diagnostic> {
        let count = if when == Checked::EachIteration { self.momentary.len() } else { self.lasting.len() };
        for index in 0..count {
            let position = if when == Checked::EachIteration { self.momentary[index] } else { self.lasting[index] };
            if !holds(machine, position) {
                self.fail(machine, position)?;
            }
        }
        Ok(())
    }

    pub fn is_silenced(&self, position: usize) -> bool {
        self.has_warned[position]
    }

    pub fn fail(&mut self, machine: &mut Machine, position: usize) -> Result<(), Diagnostic> {
        if self.has_warned[position] {
            return Ok(());
        }
        let Assertion { message, consequence, origin, .. } = &self.list[position];
        let text = |part: &MessagePart| match part {
            MessagePart::Text(text) => text.clone(),
            MessagePart::Value(value) => rounded_text(machine.value(*value)),
        };
        let text: String = message.iter().map(text).collect();
        let place = match machine.model.path(origin.instance) {
            top if top.is_empty() => top,
            path => format!("in {path}"),
        };
        let headline = format!("an assertion fails{}: {}", machine.moment(), text.trim());
        match consequence {
            Consequence::Error => return Err(Diagnostic::error(headline).at(origin.span, place)),
            Consequence::Warning => self.warnings.push(Diagnostic::warning(headline).at(origin.span, place)),
            Consequence::Print => {
                self.warnings.push(Diagnostic { severity: Severity::Note, ..Diagnostic::warning(text) })
            }
            Consequence::Terminate => self.termination = Some(text),
        }
        self.has_warned[position] =
            *consequence != Consequence::Print || self.momentary.binary_search(&position).is_err();
        Ok(())
    }
}
