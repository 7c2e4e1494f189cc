//! What a model is to be solved for.

use cutset_flat::{Parameters, *};
use cutset_runtime::plan::{Known, Posed};
use cutset_source::choice::{GUESS, KNOWN, SET, UNKNOWN};
use cutset_source::{Diagnostic, Span};

#[derive(Clone, Debug, Default)]
pub enum Goal {
    /// The states are known, after an initial system has given their first values.
    #[default]
    Simulation,
    /// A simulation whose initial system is the steady state.
    SteadyStart,
    /// One static solution, with every derivative zero unless the question names it.
    Design(Question),
}

#[derive(Clone, Debug, Default)]
pub struct Question {
    pub knowns: Vec<Setting>,
    /// Parameters, inputs and derivatives to solve for.
    pub unknowns: Vec<String>,
    pub guesses: Vec<Setting>,
}

/// Turns the model's declarations into those that the goal implies.
pub fn pose(model: &mut FlatModel, goal: &Goal) -> Result<Posed, Diagnostic> {
    let question = match goal {
        Goal::Simulation => return Ok(Posed::default()),
        Goal::SteadyStart => return Ok(Posed { steady: true, ..Posed::default() }),
        Goal::Design(question) => question,
    };
    let mut posed = Posed { steady: true, is_design: true, ..Posed::default() };
    // In a static calculation an input is one number.
    for variable in model.variables.values_mut().filter(|variable| variable.role == Role::Input) {
        variable.variability = Variability::Parameter;
    }
    for name in &question.unknowns {
        posed.unknowns.push(model.resolve(name, UNKNOWN)?);
    }
    for Setting { name, value } in &question.knowns {
        let var = model.resolve(name, KNOWN)?;
        if posed.named().any(|other| other == var) {
            return Err(Diagnostic::error(format!("{name} is named twice in {KNOWN} and {UNKNOWN}")));
        }
        let holder = give_value(model, var, value)?;
        posed.knowns.push(Known { var, holder });
    }
    let values = Parameters::new(model)?.values;
    for &var in &posed.unknowns {
        free(model, var, values[var])?;
    }
    for Setting { name, value } in &question.guesses {
        let var = model.resolve(name, GUESS)?;
        if model[var].is_parameter() && !model[var].free {
            return Err(Diagnostic::error(format!("{GUESS}: {name} is a parameter, so it is not solved for"))
                .help(format!("free it with {UNKNOWN} {name}, or set it with {SET}")));
        }
        let guess = model.parse_value(var, value)?;
        (model[var].start, model[var].firmness) = (Some(model.exprs.number(guess)), Firmness::Set);
    }
    for var in posed.moving(model).collect::<Vec<_>>() {
        model[var].state_select = StateSelect::Always;
    }
    Ok(posed)
}

fn give_value(model: &mut FlatModel, var: VarId, text: &str) -> Result<VarId, Diagnostic> {
    let value = model.parse_value(var, text)?;
    let binding = Some(model.exprs.number(value));
    if model[var].is_parameter() && !model[var].free {
        check_changeable(model, var)?;
        model[var].binding = binding;
        return Ok(var);
    }
    let origin = Origin { span: Span::NONE, instance: InstanceId::TOP };
    let holder = model.generate("known", origin, model[var].value_type, Variability::Parameter);
    model[holder].binding = binding;
    Ok(holder)
}

fn free(model: &mut FlatModel, var: VarId, value: f64) -> Result<(), Diagnostic> {
    if !model[var].is_parameter() {
        return Ok(());
    }
    check_changeable(model, var)?;
    if model[var].value_type != Type::Real {
        return Err(Diagnostic::error(format!(
            "{UNKNOWN}: {} is not Real, so it cannot be solved for",
            model.name(var)
        ))
        .at(model[var].origin.span, "declared here"));
    }
    let guess = value.is_finite().then(|| model.exprs.number(value));
    let variable = &mut model[var];
    (variable.free, variable.binding, variable.start, variable.firmness) = (true, None, guess, Firmness::Written);
    Ok(())
}

fn check_changeable(model: &FlatModel, var: VarId) -> Result<(), Diagnostic> {
    model.check_settable(var)?;
    if model[var].shapes_model {
        return Err(Diagnostic::error(format!("{} shapes the model, so only {SET} can change it", model.name(var)))
            .at(model[var].origin.span, "declared here"));
    }
    Ok(())
}
