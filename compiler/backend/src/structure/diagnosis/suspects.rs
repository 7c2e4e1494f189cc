//! Which of many undetermined variables is the one that lacks its equation.

use cutset_flat::citation::variables_in;
use cutset_flat::ids::SecondaryMap;
use cutset_flat::*;
use rustc_hash::FxHashSet;

use super::depth;
use crate::structure::balance::undifferentiated;
use crate::structure::incidence::Incidence;

/// How the equations use a variable. The least use is the strongest suspicion.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Alibi {
    is_differentiated: bool,
    is_a_left_side: bool,
    /// By an equation of its own submodel.
    is_mentioned: bool,
    is_connected: bool,
    equations: usize,
}

pub struct Evidence<'a> {
    model: &'a FlatModel,
    alibis: SecondaryMap<VarId, Alibi>,
    /// The variables that a connection, or an equation outside their own submodel, holds.
    is_reached: SecondaryMap<VarId, bool>,
    /// The submodels with such a variable.
    is_attached: SecondaryMap<InstanceId, bool>,
    /// A parameter that nothing uses is what a forgotten equation leaves behind.
    unused: SecondaryMap<InstanceId, Option<VarId>>,
}

impl<'a> Evidence<'a> {
    pub fn new(model: &'a FlatModel, incidence: &Incidence) -> Self {
        let (alibis, is_reached, is_attached) = Default::default();
        let mut evidence = Evidence { model, alibis, is_reached, is_attached, unused: unused_parameters(model) };
        for (row, equation) in incidence.equations.iter().enumerate() {
            let is_link = equation.provenance == Provenance::Connection && incidence.variables(row).nth(1).is_some();
            let is_written = equation.provenance == Provenance::Written;
            for var in incidence.variables(row) {
                let (base, home) = (undifferentiated(model, var), model[var].origin.instance);
                let alibi = &mut evidence.alibis[base];
                alibi.is_differentiated |= base != var;
                alibi.is_a_left_side |= is_written && model.exprs.as_var(equation.left) == Some(var);
                alibi.is_mentioned |= is_written && equation.origin.instance == home;
                alibi.is_connected |= is_link;
                alibi.equations += 1;
                if is_link || (is_written && equation.origin.instance != home) {
                    (evidence.is_reached[base], evidence.is_attached[home]) = (true, true);
                }
            }
        }
        evidence
    }

    /// Sorts variables, the likeliest to lack its equation first.
    pub fn rank(&self, variables: &mut [VarId]) {
        variables.sort_by_cached_key(|&var| {
            let Variable { origin, is_loose_input: is_unset_input, .. } = self.model[var];
            let clues = [
                self.model[var].is_declared(),
                self.is_loose_input(var),
                is_unset_input,
                self.unused[origin.instance].is_some(),
            ];
            (std::cmp::Reverse(clues), self.alibis[var], depth(self.model, origin.instance), var)
        });
    }

    pub fn is_loose_input(&self, var: VarId) -> bool {
        self.model[var].is_loose_input && !self.is_reached[var]
    }

    /// Whether it is not an input, and some equation holds it.
    pub fn is_used(&self, var: VarId) -> bool {
        self.alibis[var].equations > 0 && !self.is_loose_input(var)
    }

    pub fn is_connected(&self, var: VarId) -> bool {
        self.alibis[var].is_connected
    }

    /// Whether a submodel has nothing to do with the rest of the model.
    pub fn is_isolated(&self, instance: InstanceId) -> bool {
        instance != InstanceId::TOP && !self.is_attached[instance]
    }

    pub fn unused_parameter(&self, instance: InstanceId) -> Option<VarId> {
        self.unused[instance]
    }
}

fn unused_parameters(model: &FlatModel) -> SecondaryMap<InstanceId, Option<VarId>> {
    let sides = model.equations.iter().chain(&model.initial_equations).flat_map(|each| [each.left, each.right]);
    let attributes = model.variables.values().flat_map(|v| [v.binding, v.start, v.nominal, v.min, v.max]).flatten();
    let others = (model.defaults.iter().map(|default| default.value))
        .chain(model.assertions.iter().map(|assertion| assertion.condition))
        .chain(model.reinits.iter().flat_map(|reinit| [reinit.fires, reinit.value]));
    let used: FxHashSet<VarId> = variables_in(model, sides.chain(attributes).chain(others)).into_iter().collect();
    let mut unused = SecondaryMap::<InstanceId, Option<VarId>>::new();
    for var in model.declared().filter(|var| !used.contains(var)) {
        let Variable { variability, value_type, shapes_model, origin, .. } = model[var];
        if variability == Variability::Parameter && value_type == Type::Real && !shapes_model {
            unused[origin.instance] = unused[origin.instance].or(Some(var));
        }
    }
    unused
}

/// Sorts variables, those that a user is likeliest to know or to want first.
pub fn rank_as_knowns(model: &FlatModel, variables: &mut [VarId]) {
    variables.sort_by_cached_key(|&var| {
        let variable = &model[var];
        let merits = [variable.role == Role::Output, !variable.protected, variable.derivative().is_some()];
        (std::cmp::Reverse(merits), depth(model, variable.origin.instance), variable.is_across, var)
    });
}
