//! What can be known at translation time. A parameter that is evaluated here is marked as shaping the model.

use std::collections::BTreeSet;

use cutset_flat::ids::EntityRef;
use cutset_flat::{Binary, Consequence, ExprId, MessagePart, Node, Type, Unary, VarId, Variability};
use cutset_source::choice::SET;
use cutset_source::{Diagnostic, Span, fault};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modelica::Result;
use crate::modelica::evaluate::Evaluator;

pub(super) const LARGEST_INTEGER: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// How often an expression can change, going by the declarations of its variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExprVariability {
    Constant,
    /// It depends on Boolean, Integer and enumeration parameters only, which select among variants of a model.
    Switch,
    Parameter,
    Discrete,
    Continuous,
}

#[derive(Default)]
pub struct Constants {
    /// For the expressions up to some point, in order.
    variabilities: Vec<ExprVariability>,
    /// For each [`Purpose`].
    values: [FxHashMap<ExprId, f64>; 2],
    /// The outputs of each call of a routine.
    results: FxHashMap<ExprId, Vec<f64>>,
    /// The equations that give String variables their values.
    pub(super) text_equations: FxHashSet<Span>,
    /// The positions of the assertions that declarations have made.
    pub(super) lasting_assertions: BTreeSet<usize>,
    /// Something that had to be known has turned out to be known only to the run.
    pub(super) has_met_run_time: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// The model will depend on the value.
    Shape,
    /// It only helps to choose how to translate something.
    Preview,
}

/// Why an expression has no value at translation time.
enum Obstacle {
    Varies(ExprId),
    Unbound(VarId),
    Circular(VarId),
}

/// What one node needs next.
enum Progress {
    Value(f64),
    Needs(ExprId),
    Blocked(Obstacle),
}

impl Evaluator<'_> {
    pub fn variability_of(&mut self, expr: ExprId) -> ExprVariability {
        let (exprs, variabilities) = (&self.model.exprs, &mut self.constants.variabilities);
        let of_variable = |var: VarId| match self.model[var].variability {
            Variability::Parameter if self.model[var].value_type == Type::Real => ExprVariability::Parameter,
            Variability::Constant | Variability::Parameter => ExprVariability::Switch,
            Variability::Discrete => ExprVariability::Discrete,
            Variability::Continuous => ExprVariability::Continuous,
        };
        match exprs[expr] {
            Node::Number(_) => return ExprVariability::Constant,
            Node::Var(var) => return of_variable(var),
            _ => {}
        }
        for id in (variabilities.len()..=expr.index()).map(ExprId::new) {
            let operands = exprs
                .operands(id)
                .iter()
                .map(|it| variabilities[it.index()])
                .max()
                .unwrap_or(ExprVariability::Constant);
            variabilities.push(match exprs[id] {
                Node::Var(var) => of_variable(var),
                Node::Time | Node::Placeholder(_) | Node::Delay(..) => ExprVariability::Continuous,
                Node::Initial | Node::Terminal | Node::Sample(..) => ExprVariability::Discrete,
                Node::Held(_) => operands.min(ExprVariability::Discrete),
                _ => operands,
            });
        }
        variabilities[expr.index()]
    }

    /// Settles a condition that selects a variant of the model. One on Real parameters is left for run time, so that
    /// they can be swept without translating again.
    pub fn decide(&mut self, condition: ExprId) -> Result<Option<bool>> {
        let slowest = if self.context.eager { ExprVariability::Parameter } else { ExprVariability::Switch };
        if self.variability_of(condition) > slowest {
            return Ok(None);
        }
        Ok(self.try_constant(condition)?.map(|value| value != 0.0))
    }

    /// The value of an expression, if parameters determine it.
    #[inline]
    pub fn try_constant(&mut self, expr: ExprId) -> Result<Option<f64>> {
        match self.model.exprs.as_number(expr) {
            Some(number) => Ok(Some(number)),
            None if self.variability_of(expr) > ExprVariability::Parameter => Ok(None),
            None => Ok(self.fold(expr, Purpose::Shape)?.ok()),
        }
    }

    /// The same, but its parameters stay free to change. A fault in one is left for whatever needs it.
    pub(super) fn preview(&mut self, expr: ExprId) -> Option<f64> {
        match self.model.exprs.as_number(expr) {
            Some(number) => Some(number),
            None if self.variability_of(expr) > ExprVariability::Parameter => None,
            None => self.fold(expr, Purpose::Preview).ok()?.ok(),
        }
    }

    /// Whether a value varies, or depends on a parameter that initialization finds.
    pub(super) fn is_run_time(&mut self, expr: ExprId) -> Result<bool> {
        Ok(match self.variability_of(expr) {
            ExprVariability::Constant => false,
            ExprVariability::Switch | ExprVariability::Parameter => {
                matches!(self.fold(expr, Purpose::Preview)?, Err(Obstacle::Varies(_)))
            }
            ExprVariability::Discrete | ExprVariability::Continuous => true,
        })
    }

    /// Whether these are all parameters, of which initialization finds some.
    pub fn await_initialization(&mut self, exprs: &[ExprId]) -> Result<bool> {
        if exprs.iter().any(|&expr| self.variability_of(expr) > ExprVariability::Parameter) {
            return Ok(false);
        }
        exprs.iter().try_fold(false, |found, &expr| Ok(found || self.is_run_time(expr)?))
    }

    /// Past 2^53 a number no longer holds every Integer, so a remainder or a whole quotient would be wrong.
    pub(super) fn require_exact(&mut self, integer: ExprId, span: Span) -> Result<()> {
        let exprs = &mut self.model.exprs;
        let (size, most) = (exprs.unary(Unary::Abs, integer), exprs.number(LARGEST_INTEGER));
        let is_exact = exprs.binary(Binary::LessEqual, size, most);
        self.require(is_exact, Consequence::Error, span, |_| {
            let [lead, end] = ["the Integer ", " is too large to be exact"].map(|text| MessagePart::Text(text.into()));
            Ok(vec![lead, MessagePart::Value(integer), end])
        })
    }

    /// The value of an expression that shapes the model. `what` names it for the message if it has none.
    pub fn constant(&mut self, expr: ExprId, span: Span, what: &str) -> Result<f64> {
        if let Some(number) = self.model.exprs.as_number(expr) {
            return Ok(number);
        }
        match self.fold(expr, Purpose::Shape)? {
            Ok(value) if value.is_nan() => Err(fault(span, format!("{what} is undefined: {}", self.model.text(expr)))),
            Ok(value) => Ok(value),
            Err(obstacle) => {
                self.constants.has_met_run_time |= matches!(obstacle, Obstacle::Varies(_));
                Err(self.explain(obstacle, span, what))
            }
        }
    }

    fn explain(&self, obstacle: Obstacle, span: Span, what: &str) -> Diagnostic {
        match obstacle {
            Obstacle::Varies(expr) => {
                let cause = match self.model.exprs[expr] {
                    Node::Placeholder(_) => "a loop whose length is known only at run time".into(),
                    _ => self.model.text(expr),
                };
                fault(span, format!("{what} must be known when the model is translated, but it depends on {cause}"))
            }
            Obstacle::Unbound(var) => {
                let name = self.model.name(var);
                Diagnostic::error(format!("the parameter {name} has no value"))
                    .at(self.model[var].origin.span, "declared here")
                    .at(span, format!("{what} depends on it"))
                    .help(format!("give it one in a modifier, or with {SET} {name}=VALUE"))
            }
            Obstacle::Circular(var) => {
                fault(self.model[var].origin.span, format!("the value of {} depends on itself", self.model.name(var)))
            }
        }
    }

    /// Evaluates through the bindings of parameters, with a stack of its own because their chains can be long.
    fn fold(&mut self, root: ExprId, purpose: Purpose) -> Result<Result<f64, Obstacle>> {
        if let Some(&value) = self.constants.values[purpose as usize].get(&root) {
            return Ok(Ok(value));
        }
        let (mut pending, mut open) = (vec![root], FxHashSet::default());
        while let Some(&id) = pending.last() {
            match self.progress(id, purpose)? {
                Progress::Blocked(obstacle) => return Ok(Err(obstacle)),
                Progress::Needs(operand) => {
                    if let Some(var) = self.model.exprs.as_var(operand).filter(|&var| !open.insert(var)) {
                        return Ok(Err(Obstacle::Circular(var)));
                    }
                    pending.push(operand);
                }
                Progress::Value(value) => {
                    self.constants.values[purpose as usize].insert(id, value);
                    pending.pop();
                }
            }
        }
        Ok(Ok(self.constants.values[purpose as usize][&root]))
    }

    fn progress(&mut self, id: ExprId, purpose: Purpose) -> Result<Progress> {
        let known = |this: &Self, id| {
            this.model.exprs.as_number(id).or_else(|| this.constants.values[purpose as usize].get(&id).copied())
        };
        let forward = |this: &Self, to: ExprId| known(this, to).map_or(Progress::Needs(to), Progress::Value);
        let exprs = &self.model.exprs;
        let first = exprs.operands(id).first().and_then(|&first| known(self, first));
        // Only the branch that is taken is evaluated: the other may have no value.
        match (exprs[id], first) {
            (Node::Var(var), _) => {
                return Ok(self
                    .parameter_source(id, var, purpose)?
                    .map_or_else(Progress::Blocked, |to| forward(self, to)));
            }
            (Node::Select(_, then, otherwise), Some(holds)) => {
                return Ok(forward(self, if holds != 0.0 { then } else { otherwise }));
            }
            (Node::Binary(Binary::And, ..), Some(0.0)) => return Ok(Progress::Value(0.0)),
            (Node::Binary(Binary::Or, ..), Some(1.0)) => return Ok(Progress::Value(1.0)),
            _ => {}
        }
        if let Some(&operand) = exprs.operands(id).iter().find(|&&operand| known(self, operand).is_none()) {
            return Ok(Progress::Needs(operand));
        }
        let value = |id| known(self, id).unwrap_or(f64::NAN);
        Ok(Progress::Value(match exprs[id] {
            Node::Number(bits) => f64::from_bits(bits),
            Node::Unary(op, a) => op.apply(value(a)),
            Node::Binary(op, a, b) => op.apply(value(a), value(b)),
            Node::Held(a) => value(a),
            Node::Call(..) if self.constants.results.contains_key(&id) => 0.0,
            Node::Call(routine, _) if exprs.routine(routine).is_pure() => {
                let inputs: Vec<f64> = exprs.operands(id).iter().map(|&input| value(input)).collect();
                let mut outputs = vec![0.0; exprs.routine(routine).output_count()];
                exprs.routine(routine).call(&inputs, &mut outputs);
                self.constants.results.insert(id, outputs);
                0.0
            }
            Node::Output(call, index) => self.constants.results[&call][index as usize],
            _ => return Ok(Progress::Blocked(Obstacle::Varies(id))),
        }))
    }

    /// The expression that gives a parameter its value.
    fn parameter_source(&mut self, id: ExprId, var: VarId, purpose: Purpose) -> Result<Result<ExprId, Obstacle>> {
        if !self.model[var].is_parameter() {
            return Ok(Err(Obstacle::Varies(id)));
        }
        if let Some(component) = self.component_of(var)
            && !self.bind(component)?
        {
            return Ok(Err(Obstacle::Circular(var)));
        }
        if self.model[var].free || self.model.is_open(var) {
            return Ok(Err(Obstacle::Varies(id)));
        }
        let set = self.model.setting(var)?.map(|value| self.model.exprs.number(value));
        let variable = &mut self.model[var];
        let source = set.or(variable.binding).or(variable.start);
        if purpose == Purpose::Preview {
            return Ok(source.ok_or(Obstacle::Unbound(var)));
        }
        variable.shapes_model |= source.is_some();
        if let (None, Some(assumed)) = (source, &mut self.assumed) {
            // An Integer is most often a size, and 2 is the least that shows an array to be one.
            let value = if variable.value_type == Type::Integer { 2.0 } else { 1.0 };
            assumed.push((var, value));
            return Ok(Ok(self.model.exprs.number(value)));
        }
        Ok(source.ok_or(Obstacle::Unbound(var)))
    }
}
