//! Which variables statements may assign.

use cutset_flat::{ExprId, Type, VarId};
use cutset_source::{Span, fault};

use super::assign::listed;
use super::{Selection, Target, Value};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::*;

impl<'a> Evaluator<'a> {
    /// The variables that a selection covers, whatever its run-time subscripts turn out to be.
    pub fn variables_of(&mut self, selection: &Selection<'a>, span: Span) -> Result<Vec<VarId>> {
        let mut variables = Vec::new();
        for target in &selection.targets {
            match *target {
                Target::Variable(var) | Target::Evaluated(var) => variables.push(var),
                Target::Cut(part, cut) => variables.push(self.signal_of_cut(part, cut, span)?),
                Target::Instance(instance) => {
                    for component in instance.components() {
                        let inner = self.whole(component)?;
                        variables.extend(self.variables_of(&inner, span)?);
                    }
                }
                Target::Value(ref value) if matches!(value.elements().first(), Some(Value::Text(_))) => {
                    return Err(unsupported(span, "String variables that change during a run"));
                }
                _ => return Err(fault(span, "only a variable of the model can be assigned here")),
            }
        }
        Ok(variables)
    }

    /// The locals of the frame at hand that statements may assign.
    pub(super) fn assigned_locals(&mut self, statements: &'a [Statement<'a>], scope: Scope<'a>) -> Result<Vec<usize>> {
        let mut locals = Vec::new();
        self.for_each_assigned(statements, false, &mut |this, target, _| {
            if this.frame().instance.is_some() {
                locals.push(this.local_index(target, scope)?);
                return Ok(());
            } else if let Some(text) = this.local_of_text(target, scope)? {
                locals.push(text);
                return Ok(());
            }
            let variables = this.possibly_assigned(target, scope)?;
            locals.extend(variables.iter().filter_map(|var| this.frame().variables.get(var).copied()));
            Ok(())
        })?;
        locals.sort_unstable();
        locals.dedup();
        Ok(locals)
    }

    /// The model's variables that a target may mean. Unless its subscripts are constant, that is the whole array.
    pub fn possibly_assigned(&mut self, target: &Reference<'a>, scope: Scope<'a>) -> Result<Vec<VarId>> {
        let mark = self.mark();
        let frames = std::mem::take(&mut self.context.frames);
        let exact = self.present(target, scope);
        self.context.frames = frames;
        self.rewind(mark);
        let selection = exact.or_else(|_| {
            let whole: Vec<_> = target.parts.iter().map(|part| ReferencePart { subscripts: &[], ..*part }).collect();
            self.present(&Reference { parts: self.arena.keep_all(&whole), ..*target }, scope)
        })?;
        self.variables_of(&selection, target.span())
    }

    /// Visits the target of each assignment, saying whether it is inside a when-statement.
    pub fn for_each_assigned(
        &mut self,
        statements: &'a [Statement<'a>],
        in_when: bool,
        visit: &mut dyn FnMut(&mut Self, &Reference<'a>, bool) -> Result<()>,
    ) -> Result<()> {
        for statement in statements {
            match statement.kind {
                StatementKind::Assign(targets, _) => {
                    for target in listed(targets).into_iter().flatten() {
                        if let ExprKind::Reference(reference) = &target.kind {
                            visit(self, reference, in_when)?;
                        }
                    }
                }
                StatementKind::If(branches, otherwise) => {
                    for body in branches.iter().map(|branch| branch.body).chain([otherwise]) {
                        self.for_each_assigned(body, in_when, visit)?;
                    }
                }
                StatementKind::When(branches) => {
                    branches.iter().try_for_each(|branch| self.for_each_assigned(branch.body, true, visit))?;
                }
                StatementKind::For(iterators, body) => {
                    let depth = self.context.iterators.len();
                    let unknown = Value::Scalar(ExprId::TIME, Type::Integer);
                    self.context.iterators.extend(iterators.iter().map(|iterator| (iterator.name, unknown.clone())));
                    self.for_each_assigned(body, in_when, visit)?;
                    self.context.iterators.truncate(depth);
                }
                StatementKind::While(_, body) => self.for_each_assigned(body, in_when, visit)?,
                StatementKind::Call(_) | StatementKind::Break | StatementKind::Return => {}
            }
        }
        Ok(())
    }
}
