//! Which values can change without another translation.

use cutset_flat::{Memo, Role, VarId};
use cutset_source::Diagnostic;
use rustc_hash::FxHashSet;

use super::Plan;

impl Plan {
    /// The parameters that shape the model, and those that they are computed from.
    pub fn shaping_parameters(&self) -> FxHashSet<VarId> {
        let (model, order) = (&self.model, &self.parameters.order);
        // Which members of a state set are states at the start is settled by the values at translation.
        let is_rigid = !self.dynamics.states.sets.is_empty();
        let mut shapes: FxHashSet<VarId> =
            order.iter().copied().filter(|&var| is_rigid || model[var].shapes_model).collect();
        let mut seen = Memo::default();
        for &var in order.iter().rev() {
            if let Some(value) = model[var].binding.or(model[var].start).filter(|_| shapes.contains(&var)) {
                seen.walk(&model.exprs, value, |id| {
                    shapes.extend(model.exprs.as_var(id));
                    true
                });
            }
        }
        shapes
    }

    /// Whether a run can have another value for it: an input, a parameter that is given and does not shape the model or,
    /// once the run has started, a state.
    pub fn check_tunable(&self, var: VarId, has_started: bool) -> Result<(), Diagnostic> {
        let (variable, states) = (&self.model[var], &self.dynamics.states);
        self.model.check_settable(var)?;
        let reason = match variable.is_parameter() {
            true if variable.free => "is computed at the start",
            true if self.shaping_parameters().contains(&var) => "shapes the translated model",
            true => return Ok(()),
            false if variable.role == Role::Input => return Ok(()),
            false if !states.all.contains(&var) => "is no input, parameter or state",
            false if has_started => return Ok(()),
            false => "has its start value fixed in the translated model",
        };
        let error = Diagnostic::error(format!("{} {reason}, so it cannot be set here", self.model.name(var)));
        Err(error.at(variable.origin.span, "declared here").help("set it before the model is translated"))
    }

    /// A run that is under way cannot solve the initial system again, so no parameter that this determines may depend on
    /// one that changes with `var`.
    pub fn check_start_is_kept(&self, var: VarId, changes: impl Fn(VarId) -> bool) -> Result<(), Diagnostic> {
        let (model, mut seen) = (&self.model, Memo::default());
        for block in &self.initialization.sorted.blocks {
            let Some(computed) = block.unknowns().find(|&unknown| model[unknown].is_parameter()) else { continue };
            let mut depends = false;
            for root in block.expressions() {
                seen.walk(&model.exprs, root, |id| {
                    depends |= model.exprs.as_var(id).is_some_and(&changes);
                    true
                });
            }
            if depends {
                let (name, other) = (model.name(var), model.name(computed));
                let error = Diagnostic::error(format!(
                    "{name} cannot change in a run, since {other} was computed from it at the start"
                ));
                return Err(error
                    .at(model[computed].origin.span, "declared here")
                    .help("set it before the run first advances"));
            }
        }
        Ok(())
    }
}
