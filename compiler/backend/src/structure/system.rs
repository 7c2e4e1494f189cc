//! The equations of a model as the structural passes take them: gathered, rid of aliases, and lowered.

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{Values, *};
use cutset_runtime::plan::{Input, Posed};
use cutset_source::{Diagnostic, Span};

use super::aliases::{Aliases, eliminate_aliases};
use super::homotopy::Homotopy;
use super::incidence::Incidence;
use super::lowering::Lowering;
use super::starts::{StateStarts, guess_from_conditions, initial_conditions};
use super::vanishing::{drop_vanishing_derivatives, mark_as_shaping};

pub struct System {
    /// What holds at all times.
    pub equations: Vec<Equation>,
    /// Defaults that count only if their variable is otherwise undetermined.
    pub optional: Vec<Equation>,
    /// Initial equations, and then fixed start values.
    pub initial: Vec<Equation>,
    pub knowns: Vec<Equation>,
    pub reinits: Vec<Reinit>,
    pub assertions: Vec<Assertion>,
    pub inputs: Vec<Input>,
    pub lowering: Lowering,
    pub homotopy: Option<Homotopy>,
    /// The number of equations before alias elimination, without optional defaults.
    pub written_count: usize,
}

/// Whether to eliminate aliases. A diagnosis does not, so that it can speak of the model as it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reduce {
    Aliases,
    Nothing,
}

impl System {
    pub fn new(model: &mut FlatModel, values: &Values, goal: &Posed, reduce: Reduce) -> Result<System, Diagnostic> {
        let mut equations = model.equations.clone();
        let optional = gather_defaults(model, goal, &mut equations);
        let written_count = equations.len();
        let mut initial = initial_conditions(model);
        let homotopy = Homotopy::separate(model, &mut equations, &mut initial);
        guess_from_conditions(model, goal, &initial);
        if !goal.is_design {
            drop_vanishing_derivatives(model, values, &mut equations);
        }
        let inputs = drive_inputs(model, &mut equations);
        for state in model.reinits.iter().map(|reinit| reinit.state).collect::<Vec<_>>() {
            model[state].state_select = StateSelect::Always;
        }
        let given = goal.knowns.iter().filter(|known| known.var != known.holder);
        let origin = Origin { span: Span::NONE, instance: InstanceId::TOP };
        let knowns = given.map(|known| {
            let value = model.exprs.var(known.holder);
            setting(model, known.var, value, Provenance::Known, origin)
        });
        let knowns = knowns.collect();

        let starts = StateStarts::new(model, values);
        let aliases = match reduce {
            Reduce::Aliases => eliminate_aliases(model, values, &mut equations),
            Reduce::Nothing => Aliases::new(),
        };
        let (reinits, assertions) = (model.reinits.clone(), model.assertions.clone());
        let lowering = Lowering::new(aliases);
        let mut system = System {
            equations,
            optional,
            initial,
            knowns,
            reinits,
            assertions,
            inputs,
            lowering,
            homotopy,
            written_count,
        };
        system.lower(model)?;
        if !goal.steady {
            starts.refuse_clashes(model, &system.lowering)?;
        }
        Ok(system)
    }

    fn lower(&mut self, model: &mut FlatModel) -> Result<(), Diagnostic> {
        let inverses_of = |equation: &Equation| model.inverses.get_key_value(&[equation.left, equation.right]);
        let written_inverses = self.equations.iter().filter_map(inverses_of);
        let written_inverses: Vec<_> = written_inverses.map(|(sides, forms)| (*sides, forms.clone())).collect();
        let lowering = &mut self.lowering;
        for equations in [&mut self.equations, &mut self.optional, &mut self.initial, &mut self.knowns] {
            for equation in equations {
                *equation = lowering.equation(model, *equation)?;
            }
        }
        if let Some(homotopy) = &mut self.homotopy {
            homotopy.lower(model, lowering)?;
        }
        for ([left, right], forms) in written_inverses {
            let mut lower = |side| lowering.expr(model, side, Origin::default());
            let sides = [lower(left)?, lower(right)?];
            let forms = forms.into_iter().map(|[left, right]| Ok([lower(left)?, lower(right)?]));
            let forms = forms.collect::<Result<_, Diagnostic>>()?;
            model.inverses.insert(sides, forms);
        }
        for mut transport in model.transports.clone() {
            let Transport { inputs: [first, second], position, is_forward, origin, .. } = &mut transport;
            for expr in [first, second, position, is_forward] {
                *expr = lowering.expr(model, *expr, *origin)?;
            }
            lowering.made.transports.push(transport);
        }
        for reinit in &mut self.reinits {
            reinit.fires = lowering.expr(model, reinit.fires, reinit.origin)?;
            reinit.value = lowering.expr(model, reinit.value, reinit.origin)?;
            let mut state = lowering.stand_in(model, reinit.state);
            if let Node::Unary(Unary::Neg, opposite) = model.exprs[state] {
                (state, reinit.value) = (opposite, model.exprs.neg(reinit.value));
            }
            reinit.state = model.exprs.as_var(state).unwrap_or(reinit.state);
        }
        for assertion in &mut self.assertions {
            assertion.condition = lowering.expr(model, assertion.condition, assertion.origin)?;
            for part in &mut assertion.message {
                if let Some(value) = part.value_mut() {
                    *value = lowering.expr(model, *value, assertion.origin)?;
                }
            }
        }
        self.assertions.retain(|assertion| assertion.condition != ExprId::ONE);
        self.equations.append(&mut lowering.made.equations);
        Ok(())
    }

    /// Which variables the equations have to determine, states included.
    pub fn unknowns(&self, model: &FlatModel, incidence: &Incidence) -> Unknowns {
        let mut unknown = Unknowns::default();
        for var in model.declared().filter(|&var| !model[var].is_parameter()) {
            unknown.0[var] = !self.lowering.is_eliminated(var);
        }
        (0..incidence.len()).for_each(|row| unknown.add(model, incidence.variables(row)));
        let carriers = self.inputs.iter().flat_map(Input::carriers);
        for var in carriers.chain(self.lowering.made.recalled().map(|recalled| recalled.var)) {
            unknown.0[var] = false;
        }
        unknown
    }

    /// The variable that stands for `var` or for its negative, if any does.
    pub fn kept_variable(&self, model: &mut FlatModel, var: VarId) -> Option<VarId> {
        let stand_in = self.lowering.stand_in(model, var);
        match model.exprs[stand_in] {
            Node::Unary(Unary::Neg, opposite) => model.exprs.as_var(opposite),
            _ => model.exprs.as_var(stand_in),
        }
    }

    /// Puts numbers in place of parameters whose values change the structure.
    pub fn freeze(&mut self, model: &mut FlatModel, values: &Values, parameters: &[VarId]) {
        let mut memo = Memo::default();
        let nodes: Vec<ExprId> = parameters.iter().map(|&var| model.exprs.var(var)).collect();
        nodes.iter().zip(parameters).for_each(|(&node, &var)| memo.set(node, model.exprs.number(values[var])));
        mark_as_shaping(model, nodes);
        for equation in self.equations.iter_mut().chain(&mut self.initial) {
            for side in [&mut equation.left, &mut equation.right] {
                *side = memo.rewrite(&mut model.exprs, *side, |_, id| id);
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Unknowns(SecondaryMap<VarId, bool>);

impl Unknowns {
    pub fn has(&self, var: VarId) -> bool {
        self.0[var]
    }

    pub fn has_column(&self, column: usize) -> bool {
        self.0[VarId::new(column)]
    }

    pub fn iter(&self) -> impl Iterator<Item = VarId> {
        self.0.iter().filter(|(_, unknown)| **unknown).map(|(var, _)| var)
    }

    /// Adds the derivatives and the generated variables among these.
    pub fn add(&mut self, model: &FlatModel, variables: impl Iterator<Item = VarId>) {
        for mut var in variables {
            if model[var].role == Role::Generated && !model[var].is_parameter() {
                self.0[var] = true;
            }
            while let Role::Derivative(of) = model[var].role {
                self.0[var] = true;
                var = of;
            }
        }
    }

    pub fn insert(&mut self, var: VarId) {
        self.0[var] = true;
    }

    /// The derivative of a variable, if the equations hold it.
    pub fn derivative(&self, model: &FlatModel, var: VarId) -> Option<VarId> {
        model[var].derivative().filter(|&derivative| self.has(derivative))
    }
}

/// The equation `var = value`.
pub fn setting(model: &mut FlatModel, var: VarId, value: ExprId, provenance: Provenance, origin: Origin) -> Equation {
    Equation { left: model.exprs.var(var), right: value, form: model.form_for(var), provenance, origin }
}

/// Adds the defaults that always count to `equations`, and returns the others.
fn gather_defaults(model: &mut FlatModel, goal: &Posed, equations: &mut Vec<Equation>) -> Vec<Equation> {
    let mut optional = Vec::new();
    for DefaultValue { var, value, origin, only_if_needed } in model.defaults.clone() {
        if goal.named().all(|named| named != var) {
            let equation = setting(model, var, value, Provenance::Default, origin);
            if only_if_needed { &mut optional } else { &mut *equations }.push(equation);
        }
    }
    optional
}

fn drive_inputs(model: &mut FlatModel, equations: &mut Vec<Equation>) -> Vec<Input> {
    let driven = model.declared().filter(|&var| model[var].role == Role::Input && !model[var].is_parameter());
    let driven: Vec<VarId> = driven.collect();
    let inputs = driven.into_iter().map(|var| {
        let Variable { origin, value_type, variability, .. } = model[var];
        let mut carrier = |name| model.generate(name, origin, value_type, Variability::Discrete);
        let value = carrier("input");
        let ramp = (variability == Variability::Continuous).then(|| (carrier("slope"), carrier("since")));
        let e = &mut model.exprs;
        let mut line = e.var(value);
        if let Some((slope, since)) = ramp {
            let (slope, since) = (e.var(slope), e.var(since));
            let elapsed = e.sub(ExprId::TIME, since);
            let change = e.mul(slope, elapsed);
            line = e.add(line, change);
        }
        let equation = setting(model, var, line, Provenance::Generated, origin);
        equations.push(Equation { form: if ramp.is_some() { Form::Real } else { Form::Assignment }, ..equation });
        Input { var, value, ramp }
    });
    inputs.collect()
}
