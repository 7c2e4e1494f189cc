//! Equation sections.

use std::collections::VecDeque;

use cutset_flat::{ExprId, Form, Origin, Type};
use cutset_source::{Limit, Span, fault};

use super::Behaviour;
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::connections::{any_equation, is_connect};
use crate::modelica::evaluate::{ExprVariability, Value, size_text};
use crate::modelica::syntax::ast::{Branch, Equation, EquationKind, ExprKind};

pub type Rows = Vec<cutset_flat::Equation>;
pub type Branches<'a> = &'a [Branch<'a, &'a [Equation<'a>]>];

impl<'a> Behaviour<'_, 'a> {
    pub(super) fn equations(&mut self, equations: &'a [Equation<'a>], scope: Scope<'a>, rows: &mut Rows) -> Result<()> {
        for equation in equations {
            let span = equation.span;
            match equation.kind {
                EquationKind::Equality(left, right) if matches!(left.kind, ExprKind::Tuple(_)) => {
                    for (target, result) in self.results_for(left, right, scope)? {
                        let target = self.evaluate(target, scope)?;
                        self.equate(&target, &result, span, rows)?;
                    }
                }
                EquationKind::Equality(left, right) => {
                    let (left, right) = (self.evaluate(left, scope)?, self.evaluate(right, scope)?);
                    self.equate(&left, &right, span, rows)?;
                }
                EquationKind::Call(call) if !is_connect(&equation.kind) => drop(self.call(call, scope)?),
                EquationKind::Connect(_) | EquationKind::Call(_) if self.context.guards.is_empty() => {}
                EquationKind::Connect(_) | EquationKind::Call(_) => {
                    return Err(fault(span, "a connection cannot be initial, or depend on time"));
                }
                EquationKind::For(_, body) if !any_equation(body, |kind| !is_connect(kind)) => {}
                EquationKind::For(iterators, body) => {
                    self.for_each_index(iterators, scope, &mut |this| {
                        this.check_loop_values(iterators);
                        Behaviour { evaluator: this }.equations(body, scope, rows)
                    })?;
                }
                EquationKind::If(branches, otherwise) => self.if_equation(branches, otherwise, scope, span, rows)?,
                EquationKind::When(branches) => self.when_equation(branches, scope, span)?,
            }
        }
        Ok(())
    }

    fn equate(&mut self, left: &Value<'a>, right: &Value<'a>, span: Span, rows: &mut Rows) -> Result<()> {
        if !left.has_size(right.dims()) {
            let (left, right) = (size_text(left.dims()), size_text(right.dims()));
            return Err(fault(
                span,
                format!("the left side of this equation is {left}, but the right side is {right}"),
            ));
        }
        self.within(
            Limit::Elements,
            self.model.equations.len() + rows.len() + left.elements().len(),
            "equations",
            span,
        )?;
        let origin = Origin { span, instance: self.context.instance };
        for pair in left.elements().iter().zip(right.elements()) {
            match pair {
                (&Value::Scalar(a, a_type), &Value::Scalar(b, b_type))
                    if pair.0.as_type(b_type).or(pair.1.as_type(a_type)).is_some() =>
                {
                    let form = if a_type == Type::Real || b_type == Type::Real { Form::Real } else { Form::Discrete };
                    let is_whole_variable = a_type == Type::Integer
                        && self.model.exprs.as_var(a).is_some_and(|var| !self.model[var].is_parameter());
                    if form == Form::Real && is_whole_variable && self.model.exprs.as_var(b).is_none() {
                        return Err(fault(
                            span,
                            format!("type mismatch: {} is Integer, but the right side is Real", self.model.text(a)),
                        )
                        .help("round it with `integer(…)`"));
                    }
                    let [a, b] =
                        [a, b].map(|side| if form == Form::Real { side } else { self.discrete_value(side, span) });
                    let equation = cutset_flat::Equation { form, ..cutset_flat::Equation::new(a, b, origin) };
                    self.offer_inverses(&equation)?;
                    self.note_initial_value(a, b);
                    rows.push(equation);
                }
                (Value::Record(record), Value::Record(other)) if record.fields.len() == other.fields.len() => {
                    for (name, field) in &record.fields {
                        let other = self.field(pair.1, name, span)?;
                        if !self.is_settled(field) || !self.is_settled(&other) {
                            self.equate(field, &other, span, rows)?;
                        }
                    }
                }
                (Value::Text(_), Value::Text(_)) if self.defines_text(span) => {}
                (Value::Text(_), Value::Text(_)) => return Err(unsupported(span, "equations between strings")),
                (a, b) => {
                    let (a, b) = (self.describe(a), self.describe(b));
                    return Err(fault(span, format!("type mismatch: the left side is {a}, but the right side is {b}")));
                }
            }
        }
        Ok(())
    }

    /// Whether a record's field is one that no equation determines: a string or a parameter.
    fn is_settled(&mut self, field: &Value<'a>) -> bool {
        let mut scalars = Vec::new();
        field.collect_scalars(&mut scalars);
        scalars.into_iter().all(|expr| matches!(self.try_constant(expr), Ok(Some(_))))
    }

    /// Parameters choose a branch now. Otherwise the branches' equations are paired, and the run chooses.
    fn if_equation(
        &mut self,
        branches: Branches<'a>,
        otherwise: &'a [Equation<'a>],
        scope: Scope<'a>,
        span: Span,
        rows: &mut Rows,
    ) -> Result<()> {
        for (position, branch) in branches.iter().enumerate() {
            let condition = self.boolean(&branch.condition, scope)?;
            match self.try_constant(condition)? {
                Some(0.0) => continue,
                Some(_) => return self.equations(branch.body, scope, rows),
                None => {}
            }
            let (mut then, mut rest) = (Rows::new(), Rows::new());
            self.guarded(condition, |this| Behaviour { evaluator: this }.equations(branch.body, scope, &mut then))?;
            let opposite = self.model.exprs.not(condition);
            self.guarded(opposite, |this| {
                this.deeper(span, |this| {
                    Behaviour { evaluator: this }.if_equation(
                        &branches[position + 1..],
                        otherwise,
                        scope,
                        span,
                        &mut rest,
                    )
                })
            })?;
            if then.len() != rest.len() {
                // A parameter without a value is the likelier fault.
                if self.variability_of(condition) <= ExprVariability::Parameter {
                    self.constant(condition, branch.condition.span, "the choice between these branches")?;
                }
                return Err(fault(
                    span,
                    format!("one branch has {} equations and another has {}", then.len(), rest.len()),
                )
                .at(branch.condition.span, "this can change during a run, so they must have equally many"));
            }
            rows.append(&mut self.paired(condition, then, rest));
            return Ok(());
        }
        self.equations(otherwise, scope, rows)
    }

    /// Equations with a side in common are paired, since they stay solved for it; the others pair in their order.
    fn paired(&mut self, condition: ExprId, then: Rows, otherwise: Rows) -> Rows {
        let mut by_left = rustc_hash::FxHashMap::default();
        for (position, row) in otherwise.iter().enumerate().rev() {
            by_left.insert(row.left, position);
        }
        let mut free: Vec<Option<cutset_flat::Equation>> = otherwise.into_iter().map(Some).collect();
        let is_variable = |side: &ExprId| self.model.exprs.as_var(*side).is_some();
        let mut partner =
            |row: &cutset_flat::Equation| free[*by_left.get(&row.left).filter(|_| is_variable(&row.left))?].take();
        let partners: Vec<_> = then.iter().map(&mut partner).collect();
        let mut merged = Rows::new();
        let mut unmatched = VecDeque::from_iter(free.into_iter().flatten());
        for (mut row, partner) in then.into_iter().zip(partners) {
            let of_same_form =
                || unmatched.remove(unmatched.iter().position(|other| other.form == row.form).unwrap_or(0));
            let Some(mut other) = partner.or_else(of_same_form) else { break };
            if row.left != other.left && (row.left == other.right || row.right == other.left) {
                std::mem::swap(&mut other.left, &mut other.right);
            }
            row.left = self.model.exprs.select(condition, row.left, other.left);
            row.right = self.model.exprs.select(condition, row.right, other.right);
            row.form = if other.form == Form::Real { Form::Real } else { row.form };
            merged.push(row);
        }
        merged
    }
}
