//! Statements. Where only the run knows a condition, both sides are executed and each variable becomes a choice.

use cutset_flat::ExprId;
use cutset_source::{Span, fault};

use super::frame::Locals;
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Branch, ExprKind, Statement, StatementKind};

/// The conditions under which statements were left early.
#[derive(Clone, Copy, PartialEq)]
pub struct Exit {
    pub broke: ExprId,
    pub returned: ExprId,
}

impl Exit {
    pub const NONE: Exit = Exit { broke: ExprId::ZERO, returned: ExprId::ZERO };
    pub const RETURN: Exit = Exit { broke: ExprId::ZERO, returned: ExprId::ONE };
}

type Branches<'a> = &'a [Branch<'a, &'a [Statement<'a>]>];

impl<'a> Evaluator<'a> {
    pub fn execute(&mut self, statements: &'a [Statement<'a>], scope: Scope<'a>) -> Result<Exit> {
        let span = statements.first().map_or(Span::NONE, |first| first.span);
        self.deeper(span, |this| {
            this.in_sequence(statements.len(), span, |this, index| this.statement(&statements[index], scope))
        })
    }

    /// Runs steps one after another, each under the condition that no earlier one has left.
    pub(super) fn in_sequence(
        &mut self,
        count: usize,
        span: Span,
        mut step: impl FnMut(&mut Self, usize) -> Result<Exit>,
    ) -> Result<Exit> {
        let (mut exit, mut possible_exits) = (Exit::NONE, Vec::new());
        for index in 0..count {
            exit = step(self, index)?;
            let left = self.model.exprs.or(exit.broke, exit.returned);
            if left == ExprId::ONE || index + 1 == count {
                break;
            } else if left != ExprId::ZERO {
                possible_exits.push((left, exit, self.frame().locals.clone()));
                let stayed = self.model.exprs.not(left);
                self.context.guards.push(stayed);
            }
        }
        while let Some((left, early, locals)) = possible_exits.pop() {
            self.context.guards.pop();
            let late = std::mem::take(&mut self.frame().locals);
            (self.frame().locals, exit) = self.merge(left, (locals, early), (late, exit), span)?;
        }
        Ok(exit)
    }

    pub(super) fn merge(
        &mut self,
        condition: ExprId,
        (mut then, then_exit): (Locals<'a>, Exit),
        (otherwise, other_exit): (Locals<'a>, Exit),
        span: Span,
    ) -> Result<(Locals<'a>, Exit)> {
        for (local, other) in then.iter_mut().zip(&otherwise) {
            if let (Some(value), Some(other)) = (local, other) {
                *value = self.choose(condition, value, other, span)?;
            }
        }
        let broke = self.choose_truth(condition, then_exit.broke, other_exit.broke);
        Ok((then, Exit { broke, returned: self.choose_truth(condition, then_exit.returned, other_exit.returned) }))
    }

    fn statement(&mut self, statement: &'a Statement<'a>, scope: Scope<'a>) -> Result<Exit> {
        let span = statement.span;
        match statement.kind {
            StatementKind::Assign(target, source) => match (&target.kind, source.kind) {
                (ExprKind::Reference(reference), _) => {
                    let value = self.evaluate(source, scope)?;
                    self.assign(reference, value, scope, span)?;
                }
                _ => {
                    for (target, value) in self.results_for(target, source, scope)? {
                        let ExprKind::Reference(reference) = &target.kind else {
                            return Err(fault(target.span, "only a variable can be assigned"));
                        };
                        self.assign(reference, value, scope, span)?;
                    }
                }
            },
            StatementKind::Call(call) => drop(self.call(call, scope)?),
            StatementKind::If(branches, otherwise) => {
                return self.branch(
                    branches,
                    otherwise,
                    scope,
                    span,
                    &mut |this, index| this.boolean(&branches[index].condition, scope),
                    0,
                );
            }
            StatementKind::When(_) if self.frame().instance.is_some() => {
                return Err(fault(span, "a function cannot have a when-statement"));
            }
            StatementKind::When(branches) => {
                // Every condition is watched all the time, whichever branch fires.
                let fires =
                    branches.iter().map(|branch| self.fires(&branch.condition, scope)).collect::<Result<Vec<_>>>()?;
                return self
                    .in_when(|this| this.branch(branches, &[], scope, span, &mut |_, index| Ok(fires[index]), 0));
            }
            StatementKind::For(iterators, body) => {
                return Ok(Exit { broke: ExprId::ZERO, ..self.for_loop(iterators, body, scope, span)? });
            }
            StatementKind::While(condition, body) => {
                let exit =
                    self.with_events(false, |this| this.eagerly(|this| this.while_loop(condition, body, scope, span)))?;
                return Ok(Exit { broke: ExprId::ZERO, ..exit });
            }
            StatementKind::Break => return Ok(Exit { broke: ExprId::ONE, ..Exit::NONE }),
            StatementKind::Return => return Ok(Exit::RETURN),
        }
        Ok(Exit::NONE)
    }

    /// Executes the first branch from `first` on whose condition holds.
    fn branch(
        &mut self,
        branches: Branches<'a>,
        otherwise: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
        condition_of: &mut dyn FnMut(&mut Self, usize) -> Result<ExprId>,
        first: usize,
    ) -> Result<Exit> {
        for (index, branch) in branches.iter().enumerate().skip(first) {
            let condition = condition_of(self, index)?;
            match self.decide(condition)? {
                Some(true) => return self.execute(branch.body, scope),
                Some(false) => continue,
                None => {}
            }
            let before = self.frame().locals.clone();
            let side = |this: &mut Self, holds| {
                this.frame().locals = before.clone();
                let exit = match holds {
                    true => this.execute(branch.body, scope)?,
                    false => this
                        .deeper(span, |this| this.branch(branches, otherwise, scope, span, condition_of, index + 1))?,
                };
                Ok((std::mem::take(&mut this.frame().locals), exit))
            };
            let (locals, exit) =
                self.fork(condition, side, |this, then, other| this.merge(condition, then, other, span))?;
            self.frame().locals = locals;
            return Ok(exit);
        }
        self.execute(otherwise, scope)
    }
}
