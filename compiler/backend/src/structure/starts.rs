//! What a model says about its start: initial equations, fixed start values, and start values that are only offers.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Values, variability, *};
use cutset_runtime::plan::Posed;
use cutset_source::Diagnostic;
use cutset_source::choice::SET;
use rustc_hash::FxHashMap;

use super::lowering::Lowering;
use super::system::setting;

pub fn initial_conditions(model: &mut FlatModel) -> Vec<Equation> {
    let mut conditions = model.initial_equations.clone();
    conditions.iter_mut().for_each(|equation| equation.provenance = Provenance::Initial);
    let (mut at_start, mut is_reset) = (Memo::default(), SecondaryMap::<VarId, bool>::new());
    at_start.set(ExprId::INITIAL, ExprId::ONE);
    for Reinit { fires, state, value, origin } in model.reinits.clone() {
        // One that is active in the initialization is an initial equation, and overrides a start value.
        let fires = at_start.rewrite(&mut model.exprs, fires, |_, id| id);
        if variability(model, &mut Memo::default(), fires) > Variability::Parameter || fires == ExprId::ZERO {
            continue;
        }
        let start = model[state].start.unwrap_or(ExprId::ZERO);
        let mut before = Memo::default();
        model[state].previous().into_iter().for_each(|previous| before.set(model.exprs.var(previous), start));
        let value = before.rewrite(&mut model.exprs, value, |_, id| id);
        let value = model.exprs.select(fires, value, start);
        conditions.push(setting(model, state, value, Provenance::Initial, origin));
        is_reset[state] = true;
    }
    for var in model.variables.keys() {
        let Variable { origin, binding, start, value_type, variability, free, fixed, role, .. } = model[var];
        if let Some(value) = binding.filter(|_| free) {
            conditions.push(setting(model, var, value, Provenance::Initial, origin));
        } else if fixed && variability > Variability::Parameter && role != Role::Input && !is_reset[var] {
            let value = start.unwrap_or_else(|| model.exprs.number(value_type.least()));
            let target = if variability == Variability::Discrete { model.previous_of(var) } else { var };
            conditions.push(setting(model, target, value, Provenance::Start, origin));
        }
    }
    // What holds at one instant causes no events.
    let mut memo = Memo::default();
    for side in conditions.iter_mut().flat_map(|equation| [&mut equation.left, &mut equation.right]) {
        *side = memo.rewrite(&mut model.exprs, *side, |exprs, id| if let Node::Held(a) = exprs[id] { a } else { id });
    }
    conditions
}

/// Where `x = 1` is an initial equation, 1 is the best guess for `x`, and decides between the roots of a constraint.
pub fn guess_from_conditions(model: &mut FlatModel, goal: &Posed, conditions: &[Equation]) {
    let mut memo = Memo::default();
    for equation in conditions.iter().filter(|equation| equation.provenance == Provenance::Initial) {
        let Some(var) = model.exprs.as_var(equation.left) else { continue };
        let was_set = model[var].firmness == Firmness::Set;
        let is_plain = model[var].variability == Variability::Continuous && !model[var].fixed;
        if !is_plain
            || variability(model, &mut memo, equation.right) > Variability::Parameter
            || (was_set && goal.steady)
        {
            continue;
        }
        if was_set {
            let warning = Diagnostic::warning(format!("{SET} {} has no effect", model.name(var)))
                .at(equation.origin.span, "this initial equation takes precedence over a start value");
            model.warnings.push(warning);
        }
        (model[var].start, model[var].firmness) = (Some(equation.right), Firmness::Required);
    }
}

/// The start values of the differentiated variables, from before aliases share them.
pub struct StateStarts(Vec<(VarId, Firmness, f64)>);

impl StateStarts {
    /// In Modelica a start value that is not fixed is a guess, and guesses may differ.
    pub fn new(model: &FlatModel, values: &Values) -> StateStarts {
        let is_offered = |variable: &Variable| {
            model.language == Language::Dymola && variable.start.and(variable.derivative()).is_some() && !variable.fixed
        };
        let offered = model.variables.iter().filter(|(_, variable)| is_offered(variable));
        StateStarts(offered.map(|(var, variable)| (var, variable.firmness, values[var])).collect())
    }

    /// Two states that are one cannot start at different values, unless something firmer overrides both.
    pub fn refuse_clashes(self, model: &mut FlatModel, lowering: &Lowering) -> Result<(), Diagnostic> {
        let mut first_of: FxHashMap<VarId, (VarId, f64)> = FxHashMap::default();
        for (var, firmness, value) in self.0 {
            let stand_in = lowering.stand_in(model, var);
            let (kept, value) = match model.exprs[stand_in] {
                Node::Unary(Unary::Neg, opposite) => (model.exprs.as_var(opposite), -value),
                _ => (model.exprs.as_var(stand_in), value),
            };
            let counts = |&kept: &VarId| {
                !model[kept].is_parameter()
                    && model[kept].firmness == firmness
                    && (Firmness::Written..=Firmness::Set).contains(&firmness)
            };
            let Some(kept) = kept.filter(counts) else { continue };
            let (other, other_value) = *first_of.entry(kept).or_insert((var, value));
            if (value - other_value).abs() > 1e-9 * value.abs() {
                let (first, second) = (model.name(other), model.name(var));
                let start = |var: VarId| format!("the start value of {}", model.name(var));
                return Err(Diagnostic::error(format!("the initial conditions clash: {first} and {second} are tied together, but start at different values"))
                    .at(model[other].origin.span, start(other))
                    .at(model[var].origin.span, start(var))
                    .help(format!("make them agree, or let one decide with `initial {first} = ...`")));
            }
        }
        Ok(())
    }
}
