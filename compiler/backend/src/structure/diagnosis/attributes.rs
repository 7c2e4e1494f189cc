//! What a model declares about its variables and does not keep to: bounds, whole numbers and `stateSelect`.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::*;
use cutset_runtime::plan::Block;
use cutset_source::warning;
use rustc_hash::FxHashSet;

use crate::structure::Structure;
use crate::structure::incidence::Incidence;

/// An Integer that an equation has to be solved for may come out as a fraction, and then nothing solves it.
pub(in crate::structure) fn require_whole_numbers(structure: &mut Structure) {
    let (Structure { model, system, dynamics, initialization, .. }, mut seen) = (structure, FxHashSet::default());
    for block in dynamics.sorted.blocks.iter().chain(&initialization.sorted.blocks) {
        let is_direct = matches!(block, Block::Assignment(it) if (it.equation.form != Form::Real || it.equation.provenance != Provenance::Written)
            && [it.equation.left, it.equation.right].iter().any(|&side| model.exprs.as_var(side) == Some(it.var)));
        let Some(origin) = block.equations().next().map(|equation| equation.origin).filter(|_| !is_direct) else {
            continue;
        };
        for var in block.unknowns() {
            if model[var].value_type != Type::Integer || !model[var].is_declared() || !seen.insert(var) {
                continue;
            }
            let text = format!("no Integer solves this equation, which gives {} = ", model.name(var));
            let exprs = &mut model.exprs;
            let (value, half, slack) = (exprs.var(var), exprs.number(0.5), exprs.number(1e-6));
            let raised = exprs.add(value, half);
            let nearest = exprs.unary(Unary::Floor, raised);
            let offset = exprs.sub(value, nearest);
            let distance = exprs.unary(Unary::Abs, offset);
            let condition = exprs.binary(Binary::LessEqual, distance, slack);
            let message = vec![MessagePart::Text(text), MessagePart::Value(value)];
            system.assertions.push(Assertion { condition, message, consequence: Consequence::Error, origin });
        }
    }
}

/// Only what no choice of states could honour is a breach.
pub(in crate::structure) fn check_state_selection(Structure { model, system, dynamics, goal, .. }: &mut Structure) {
    let mut shunned: Vec<VarId> = dynamics.states.all.clone();
    shunned.retain(|&state| model[state].state_select == StateSelect::Never);
    if !shunned.is_empty() {
        let is_tied = tied_variables(model, &system.equations);
        shunned.retain(|&state| !is_tied[state]);
    }
    let is_idle = |&var: &VarId| {
        model[var].state_select == StateSelect::Always && !goal.is_design && !dynamics.timing.continuous[var]
    };
    let idle = dynamics.sorted.blocks.iter().flat_map(Block::unknowns).filter(is_idle);
    let findings = (shunned.into_iter().map(|var| (var, "never", "nothing else can be the state in its place")))
        .chain(idle.map(|var| (var, "always", "it does not change continuously")));
    let mut reported = FxHashSet::default();
    let breaches = findings.filter(|&(var, ..)| reported.insert(model[var].origin.span)).map(|(var, choice, why)| {
        warning(model[var].origin.span, format!("{} has StateSelect.{choice}, but {why}", model.name(var)))
            .help("remove `stateSelect`, or use `avoid` or `prefer`")
    });
    let mut breaches = breaches.collect();
    model.breaches.append(&mut breaches);
}

/// The variables of the equations without derivatives, by which another variable could take their place as a state.
fn tied_variables(model: &FlatModel, equations: &[Equation]) -> SecondaryMap<VarId, bool> {
    let incidence = Incidence::new(model, equations.iter().copied());
    let mut is_tied = SecondaryMap::new();
    for row in 0..incidence.len() {
        if !incidence.variables(row).any(|var| matches!(model[var].role, Role::Derivative(_))) {
            incidence.variables(row).for_each(|var| is_tied[var] = true);
        }
    }
    is_tied
}
