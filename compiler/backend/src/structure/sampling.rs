//! The steady state of sampled equations: their clauses fire, and leave each Real variable as it was.

use cutset_flat::*;
use rustc_hash::FxHashSet;

use super::system::System;

/// Through how many Boolean equations a sample is followed to a when-clause.
const LONGEST_CHAIN: usize = 6;

#[derive(Default)]
pub struct Sampling {
    /// Expressions, and what they are while every sample is taken.
    pub firing: Vec<(ExprId, ExprId)>,
    /// The Real variables that every sample assigns.
    pub states: Vec<VarId>,
}

impl Sampling {
    pub fn new(model: &mut FlatModel, system: &System) -> Sampling {
        let ticks = &system.lowering.made.ticks;
        let mut sampling =
            Sampling { firing: ticks.iter().map(|&tick| (tick, ExprId::ONE)).collect(), states: Vec::new() };
        let mut certain: FxHashSet<ExprId> = ticks.iter().copied().collect();
        let is_when_equation =
            |equation: &&Equation| equation.form == Form::Assignment && equation.provenance != Provenance::Generated;
        let logic =
            || system.equations.iter().filter(|equation| equation.form != Form::Real && !is_when_equation(equation));
        for _ in (0..LONGEST_CHAIN).filter(|_| !ticks.is_empty()) {
            for equation in logic() {
                if is_certain(&model.exprs, &certain, equation.right, LONGEST_CHAIN) {
                    certain.insert(equation.left);
                }
            }
        }

        let mut edges = FxHashSet::default();
        for equation in
            logic().filter(|equation| equation.provenance == Provenance::Generated && certain.contains(&equation.left))
        {
            let memory = model.exprs.as_var(equation.left);
            edges.extend(memory.map(|memory| model.edge_of(memory)));
        }
        sampling.firing.extend(edges.iter().map(|&edge| (edge, ExprId::ONE)));
        for equation in system.equations.iter().filter(is_when_equation) {
            let fires = matches!(model.exprs[equation.right], Node::Select(fires, ..) if is_certain(&model.exprs, &edges, fires, LONGEST_CHAIN));
            sampling
                .states
                .extend(model.exprs.as_var(equation.left).filter(|&var| fires && model[var].value_type == Type::Real));
        }
        sampling
    }
}

fn is_certain(exprs: &Exprs, certain: &FxHashSet<ExprId>, id: ExprId, depth: usize) -> bool {
    let holds = |operand| depth > 0 && is_certain(exprs, certain, operand, depth - 1);
    certain.contains(&id) || matches!(exprs[id], Node::Binary(Binary::Or, a, b) if holds(a) || holds(b))
}
