//! Checking a model's assertions, and acting on those that fail.

use cutset_flat::{InstanceId, show_users_parts, *};
use cutset_source::{Diagnostic, Severity};

use super::files::Files;
use super::machine::Machine;

/// When an assertion is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checked {
    /// In each iteration of an event: it belongs to a when-clause or to the initialization.
    EachIteration,
    /// When an event has settled.
    AfterEvents,
}

#[derive(Clone)]
pub struct Assertions<'a> {
    list: &'a [Assertion],
    /// The positions of those that are checked in each iteration, and of the others.
    momentary: Vec<usize>,
    lasting: Vec<usize>,
    /// A message is given once, unless a when-clause prints or writes it.
    has_warned: Vec<bool>,
    pub warnings: Vec<Diagnostic>,
    /// The message of the `terminate` that has fired.
    pub termination: Option<String>,
    /// Only a simulation writes files.
    files: Option<Files<'a>>,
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
            files: None,
        }
    }

    pub fn with_files(model: &'a FlatModel, list: &'a [Assertion]) -> Self {
        Assertions { files: Some(Files::new(model)), ..Assertions::new(model, list) }
    }

    pub fn close_files(&mut self, is_complete: bool) -> Result<(), Diagnostic> {
        self.files.take().map_or(Ok(()), |mut files| files.close(is_complete))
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
        let model = machine.model;
        let place = || match model.path(origin.instance) {
            top if top.is_empty() => top,
            path => format!("in {path}"),
        };
        let moment = machine.moment();
        machine.evaluator.clear();
        let mut text = || message_text(message, |value| Ok(machine.value_with_known(value)));
        let headline = |text: String| format!("an assertion fails{moment}: {}", text.trim());
        match (*consequence, &mut self.files) {
            (Consequence::Error, _) => {
                let Diagnostic { message, labels, notes, .. } =
                    cutset_flat::message(message, |value| Ok(machine.value_with_known(value)));
                let mut error = Diagnostic { notes, ..Diagnostic::error(headline(message)) }.at(origin.span, place());
                error.labels.extend(labels);
                let error = show_users_parts(error, model, [*origin].into_iter());
                return Err(match model.part_holding(origin.instance, InstanceId::TOP) {
                    Some(part) => error.help(format!(
                        "check the parameters and start values of {}, and what flows into it",
                        model.path(part)
                    )),
                    None => error,
                });
            }
            (Consequence::Warning, _) => {
                self.warnings.push(Diagnostic::warning(headline(text())).at(origin.span, place()))
            }
            (Consequence::Print, _) => {
                self.warnings.push(Diagnostic { severity: Severity::Note, ..Diagnostic::warning(text().trim_end()) })
            }
            (Consequence::Terminate, _) => self.termination = Some(text()),
            (Consequence::Write(file, action), Some(files)) => {
                let written = files.act(file, action, message, |value| machine.value_with_known(value));
                written.map_err(|error| error.at(origin.span, place()))?
            }
            (Consequence::Write(..), None) => {}
        }
        let repeats = matches!(consequence, Consequence::Print | Consequence::Write(..));
        self.has_warned[position] = !repeats || self.momentary.binary_search(&position).is_err();
        Ok(())
    }
}
