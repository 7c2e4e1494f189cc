//! The values of variables that no connection reaches.

use cutset_flat::{DefaultValue, ExprId, InstanceId, Origin, Role, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::joints::{JointId, Side};
use super::tree::UnitId;
use super::{Fallible, Flattener};

#[derive(Default)]
pub struct Defaults {
    /// In the order given.
    values: Vec<(VarId, ExprId, Origin)>,
    /// For each variable with a default, whether it still applies.
    applies: FxHashMap<VarId, bool>,
    /// Inputs that a parameter list sets.
    pub overruled: FxHashSet<VarId>,
    /// Variables that an equation of a model around their own names.
    pub named_outside: FxHashSet<VarId>,
    /// Variables of submodels that stand as cuts.
    pub variable_joints: Vec<(JointId, VarId)>,
}

impl Defaults {
    /// The first default of a variable counts, which is that of the outermost model.
    pub fn give(&mut self, var: VarId, value: ExprId, origin: Origin) {
        if self.applies.insert(var, true).is_none() {
            self.values.push((var, value, origin));
        }
    }

    pub fn is_given(&self, var: VarId) -> bool {
        self.applies.contains_key(&var) || self.overruled.contains(&var)
    }

    pub fn withdraw(&mut self, var: VarId) {
        self.applies.entry(var).and_modify(|applies| *applies = false);
    }

    /// For the flow of a cut that nothing reaches. A written default that applies comes first.
    pub fn give_zero(&mut self, var: VarId, origin: Origin) {
        match self.applies.insert(var, true) {
            Some(true) => {}
            Some(false) => {
                let written = self.values.iter_mut().find(|(other, ..)| *other == var);
                written.into_iter().for_each(|value| *value = (var, ExprId::ZERO, origin));
            }
            None => self.values.push((var, ExprId::ZERO, origin)),
        }
    }
}

impl Flattener<'_> {
    /// The top model's cuts get no zero default, and neither do the submodels' cuts that they name.
    pub(super) fn expose_top_cuts(&mut self) -> Fallible {
        for (_, link) in self.outer_links(UnitId::ROOT)? {
            self.exposed.extend(link.joints());
        }
        Ok(())
    }

    pub(super) fn apply_defaults(&mut self) -> Fallible {
        let mut loose_flows = Vec::new();
        for unit in self.units.keys() {
            self.review_cuts(unit, &mut loose_flows);
        }
        for (joint, var) in std::mem::take(&mut self.defaults.variable_joints) {
            if self.joints.joints[joint].is_reached {
                self.defaults.withdraw(var);
                self.model[var].is_loose_input = false;
            }
        }
        self.review_part_cuts(&mut loose_flows)?;
        for (var, origin) in loose_flows {
            if !self.model[var].is_parameter() && self.model[var].role != Role::Input {
                self.defaults.give_zero(var, origin);
            }
        }
        // What a host in another language connects or names is not known here.
        let root = Some(self.units[UnitId::ROOT].instance).filter(|&root| root != InstanceId::TOP);
        let Defaults { values, applies, overruled, named_outside, .. } = &self.defaults;
        for &var in named_outside.iter().chain(overruled).chain(applies.keys()) {
            self.model[var].is_loose_input = false;
        }
        for &(var, value, origin) in values.iter().filter(|(var, ..)| applies[var] && !overruled.contains(var)) {
            let only_if_needed = named_outside.contains(&var) || root == Some(self.model[var].origin.instance);
            self.model.defaults.push(DefaultValue { var, value, origin, only_if_needed });
        }
        Ok(())
    }

    fn review_cuts(&mut self, unit: UnitId, loose_flows: &mut Vec<(VarId, Origin)>) {
        let (class, first_clause) = (self.class(unit), self.units[unit].first_clause as usize);
        for (index, clause) in class.definition.clauses.iter().enumerate() {
            let Some(lists) = clause.variables.as_ref().filter(|_| !clause.is_node) else { continue };
            let joint = *self.joints.of_clause(first_clause + index, Side::Outside);
            if joint.is_some_and(|joint| self.joints.joints[joint].is_reached) {
                for name in clause.names() {
                    let var = self.cut_variable(unit, name);
                    self.defaults.withdraw(var);
                    self.model[var].is_loose_input &= !lists.through.is_empty();
                }
            } else if !joint.is_some_and(|joint| self.exposed.contains(&joint)) {
                let origin = self.origin(unit, clause.span);
                loose_flows
                    .extend(lists.through.iter().flatten().map(|flow| (self.cut_variable(unit, flow.name), origin)));
            }
        }
    }
}
