//! The order and the values of parameters.

use cutset_source::{Diagnostic, fault, listing};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Bounds, ExprId, FlatModel, Memo, Node, VarId, Variability, rounded_text};
use crate::graph::{Rows, strong_components};
use crate::ids::{EntityRef, SecondaryMap};
use crate::symbolic::Evaluator;

/// A number for each variable: a parameter's value, and the start value of any other.
pub type Values = SecondaryMap<VarId, f64>;

#[derive(Serialize, Deserialize)]
pub struct Parameters {
    /// Each comes after those that its value depends on.
    pub order: Vec<VarId>,
    /// As the model gives them. A parameter that has no value, or depends on one that has none, is NaN.
    pub values: Values,
}

impl Parameters {
    /// Also frees each parameter that depends on a free one.
    pub fn new(model: &mut FlatModel) -> Result<Parameters, Diagnostic> {
        let mut seen = Memo::default();
        let mut needs = Rows::default();
        let mut row = Vec::new();
        for variable in model.variables.values() {
            seen.clear();
            if let Some(value) = variable.binding.or(variable.start).filter(|_| variable.is_parameter()) {
                seen.walk(&model.exprs, value, |id| {
                    row.extend(model.exprs.as_var(id).map(|var| var.index() as u32));
                    true
                });
            }
            needs.push(row.drain(..));
        }

        let parameters = model.variables.iter().filter(|(_, variable)| variable.is_parameter());
        let components = strong_components(&needs, parameters.map(|(var, _)| var.index()));
        let mut order = Vec::with_capacity(components.len());
        for members in components.iter() {
            let vars = || members.iter().map(|&member| VarId::new(member as usize));
            let needed = || vars().flat_map(|var| &needs[var.index()]).map(|&other| VarId::new(other as usize));
            if let Some(varying) = needed().find(|&other| !model[other].is_parameter()) {
                return Err(depends_on_variable(model, VarId::new(members[0] as usize), varying));
            }
            if vars().chain(needed()).any(|var| model[var].free) {
                vars().for_each(|var| {
                    let variable = &mut model[var];
                    if !variable.free {
                        (variable.free, variable.binding) = (true, variable.binding.or(variable.start));
                    }
                });
            } else if members.len() > 1 || needs[members[0] as usize].contains(&members[0]) {
                return Err(circular(model, &vars().collect::<Vec<_>>()));
            }
            order.extend(vars().filter(|&var| model[var].is_parameter()));
        }
        let mut parameters = Parameters { order, values: Values::new() };
        parameters.values = parameters.evaluate(model, &[]);
        Ok(parameters)
    }

    /// The values with some parameters or start values changed. A free parameter gets its guess.
    pub fn evaluate(&self, model: &FlatModel, changes: &[(VarId, f64)]) -> Values {
        let mut values = Values::with_capacity(model.variables.len());
        let mut evaluator = Evaluator::default();
        let changes: FxHashMap<VarId, f64> = changes.iter().copied().collect();
        let others = model.variables.keys().filter(|&var| !model[var].is_parameter());
        for var in self.order.iter().copied().chain(others) {
            let variable = &model[var];
            values[var] = match (changes.get(&var), variable.binding.or(variable.start)) {
                (Some(&value), _) => value,
                (None, Some(expr)) => evaluator.value(&model.exprs, expr, |leaf| leaf_value(model, &values, leaf)),
                (None, None) if variable.is_parameter() && !variable.free => f64::NAN,
                (None, None) => variable.value_type.least(),
            };
        }
        values
    }

    /// The first parameter that has no finite value although `used` depends on it. Libraries leave many without a
    /// value that they never use.
    pub fn first_undefined(
        &self,
        model: &FlatModel,
        values: &Values,
        used: impl Iterator<Item = ExprId>,
    ) -> Option<VarId> {
        // A model may well say "no limit" by an infinite value that it never computes with.
        let is_literal = |var: VarId| model[var].binding.is_some_and(|value| model.exprs.as_number(value).is_some());
        let is_undefined = |var: VarId| !values[var].is_finite() && !model[var].free && !is_literal(var);
        let (mut seen, mut pending) = (Memo::default(), used.collect::<Vec<_>>());
        while let Some(root) = pending.pop() {
            seen.walk(&model.exprs, root, |id| {
                let undefined = model.exprs.as_var(id).filter(|&var| is_undefined(var));
                pending.extend(undefined.and_then(|var| model[var].binding.or(model[var].start)));
                true
            });
        }
        let is_used = |var: VarId| model.exprs.find_var(var).is_some_and(|node| seen.get(node).is_some());
        self.order.iter().copied().find(|&var| is_undefined(var) && is_used(var))
    }

    /// Refuses a value outside the bounds that its declaration gives.
    pub fn check_bounds(&self, model: &FlatModel, values: &Values) -> Result<(), Diagnostic> {
        let mut evaluator = Evaluator::default();
        for &var in
            self.order.iter().filter(|&&var| !model[var].free && model.setting(var).is_ok_and(|set| set.is_some()))
        {
            let mut bound = |bound: Option<ExprId>| {
                bound.map(|bound| evaluator.value(&model.exprs, bound, |leaf| leaf_value(model, values, leaf)))
            };
            let below = bound(model[var].min).filter(|&min| values[var] < min).map(|min| ("below its minimum", min));
            let above = bound(model[var].max).filter(|&max| values[var] > max).map(|max| ("above its maximum", max));
            if let Some((side, bound)) = below.or(above) {
                let (name, value, bound) = (model.name(var), rounded_text(values[var]), rounded_text(bound));
                return Err(Diagnostic::error(format!("{name} = {value} is {side}, {bound}"))
                    .at(model[var].origin.span, "declared here"));
            }
        }
        Ok(())
    }
}

/// The value of a leaf before a run: time is zero.
pub fn leaf_value(model: &FlatModel, values: &Values, leaf: ExprId) -> f64 {
    model.exprs.as_var(leaf).map_or(0.0, |var| values[var])
}

/// How often an expression can change, by the declarations of its variables. A free parameter counts as discrete,
/// since its value is not known before a run.
pub fn variability(model: &FlatModel, memo: &mut Memo<Variability>, root: ExprId) -> Variability {
    memo.start(root);
    while let Some(id) = memo.next(&model.exprs) {
        let of_operands = model.exprs.operands(id).iter().map(|&operand| memo[operand]).max();
        let of_operands = of_operands.unwrap_or(Variability::Constant);
        let variability = match model.exprs[id] {
            Node::Var(var) if model[var].free => Variability::Discrete,
            Node::Var(var) => model[var].variability,
            Node::Time | Node::Delay(..) | Node::Placeholder(_) => Variability::Continuous,
            Node::Initial | Node::Terminal | Node::Sample(..) => Variability::Discrete,
            Node::Held(_) => of_operands.min(Variability::Discrete),
            Node::Call(routine, _) if !model.exprs.routine(routine).is_pure() => of_operands.max(Variability::Discrete),
            _ => of_operands,
        };
        memo.set(id, variability);
    }
    memo[root]
}

fn depends_on_variable(model: &FlatModel, parameter: VarId, varying: VarId) -> Diagnostic {
    let (name, other) = (model.name(parameter), model.name(varying));
    fault(
        model[parameter].origin.span,
        format!("the value of the parameter {name} depends on {other}, which is not a parameter"),
    )
}

fn circular(model: &FlatModel, members: &[VarId]) -> Diagnostic {
    let names = listing(members.iter().map(|&var| model.name(var)));
    let error = Diagnostic::error(match members.len() {
        1 => format!("the value of {names} depends on itself"),
        _ => format!("the values of {names} depend on each other"),
    });
    members.iter().take(4).fold(error, |error, &var| error.at(model[var].origin.span, "")).help("give one a number")
}

/// A computed parameter may miss its bound by this share of it.
const ROUNDING: f64 = 1e-12;

/// One breach for each declaration. A value that the user sets is left to the run, which refuses it.
pub fn parameters_out_of_bounds(model: &FlatModel, values: &Values, is_new: impl Fn(VarId) -> bool) -> Vec<Diagnostic> {
    let (mut evaluator, mut reported, mut breaches) = (Evaluator::default(), FxHashSet::default(), Vec::new());
    for &Bounds { var, min, max, .. } in &model.bounds {
        let (variable, value) = (&model[var], values[var]);
        if !variable.is_parameter() || variable.free || variable.binding.is_none() || !is_new(var) {
            continue;
        }
        let mut number = |bound| evaluator.value(&model.exprs, bound, |leaf| leaf_value(model, values, leaf));
        let bounds = [min, max].map(|bound| bound.map_or(f64::NAN, &mut number));
        if (value < bounds[0] - ROUNDING * bounds[0].abs() || value > bounds[1] + ROUNDING * bounds[1].abs())
            && model.setting(var).is_ok_and(|set| set.is_none())
            && reported.insert(variable.origin.span)
        {
            breaches.extend(model.out_of_bounds(var, value, bounds, ""));
        }
    }
    breaches
}
