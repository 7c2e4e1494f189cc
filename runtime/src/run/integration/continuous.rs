//! Evaluation between events, where every relation keeps its value.

use cutset_flat::{Binary, ExprId, Memo, Node, VarId};
use cutset_solver::{Effort, Settings};
use cutset_source::Diagnostic;

use super::Integration;
use crate::code::Sequence;
use crate::program::Effect;
use crate::run::Host;
use crate::run::machine::Stuck;

/// The relative error of a root that counts as none.
pub(super) const EXACT: f64 = 1e-13;

/// The share of the run's tolerance that a root may err by, where it only serves a derivative.
const DERIVATIVE_SHARE: f64 = 1e-4;

/// Why an evaluation for the integrator failed.
#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    Derivatives(Option<Stuck>),
    Margins(Stuck),
    /// The relation of this indicator has no value.
    Relation(usize),
}

pub(super) fn all_finite(values: &[f64]) -> bool {
    values.iter().fold(true, |finite, value| finite & value.is_finite())
}

impl<H: Host> Integration<'_, H> {
    #[inline]
    pub(super) fn evaluate(&mut self, program: &Sequence, results: &mut [f64]) -> Result<(), Stuck> {
        if let Err(stuck) = self.machine.run(&program.steps, Effort::Quick) {
            // Where no step is short enough, a branch of solutions has ended, and the solution jumps to another.
            let Settings { start, stop, .. } = self.settings;
            if self.machine.time() - self.reached > 1e-9 * (stop - start) {
                return Err(stuck);
            }
            self.machine.run_or_search(&program.steps)?;
        }
        program.read_results(&self.machine.memory, results);
        Ok(())
    }

    /// The derivatives now, if they can be computed.
    pub(super) fn present_derivatives(&mut self) -> Option<Vec<f64>> {
        let mut derivatives = vec![0.0; self.code.derivatives.slots.len()];
        self.evaluate(&self.code.derivatives, &mut derivatives).ok().map(|()| derivatives)
    }

    #[inline]
    pub(super) fn evaluate_derivatives(&mut self, derivatives: &mut [f64]) -> bool {
        // Only the derivatives may be rough: events and outputs must see the same values from every program.
        self.machine.tracking = Some((DERIVATIVE_SHARE * self.settings.tolerance).clamp(EXACT, 1e-8));
        let outcome = self.evaluate(&self.code.derivatives, derivatives);
        self.machine.tracking = Some(EXACT);
        self.trouble = Some(Trouble::Derivatives(outcome.err()));
        if self.thresholds.is_empty() || (outcome.is_ok() && all_finite(derivatives)) {
            return outcome.is_ok();
        }
        self.past_crossings(|this| {
            this.evaluate(&this.code.derivatives, derivatives).is_ok() && all_finite(derivatives)
        })
    }

    /// In `if h > 0 then sqrt(h) else 0`, the held branch has no value beyond the crossing, yet a step has to get
    /// there for the event to be found. So this evaluates with the relations as they really are, and changes nothing.
    fn past_crossings(&mut self, evaluate: impl FnOnce(&mut Self) -> bool) -> bool {
        let saved = self.machine.memory.clone();
        let schedule = &self.code.schedule;
        self.agenda.reset();
        if self.machine.run(&schedule.refresh.steps, Effort::Quick).is_err() {
            self.agenda.add_all();
        }
        schedule.indicators.iter().for_each(|&task| self.agenda.add(task));
        let last_equation = schedule.cascade.tasks.partition_point(|task| task.block.is_some());
        let has_crossed =
            self.agenda.sweep(&mut self.machine, 0..last_equation).is_ok() && self.agenda.has(Effect::Visible);
        let succeeded = has_crossed && evaluate(self);
        self.machine.memory = saved;
        succeeded
    }

    pub(super) fn evaluate_margins(&mut self, margins: &mut [f64]) -> bool {
        if let Err(stuck) = self.machine.run_or_search(&self.code.margins.steps) {
            self.trouble = Some(Trouble::Margins(stuck));
            return false;
        }
        if std::mem::take(&mut self.follows_event) {
            let margins = self.code.margins.slots.iter().map(|&slot| self.machine.memory[slot]);
            self.thresholds.iter_mut().zip(margins).for_each(|(threshold, margin)| threshold.settle(margin));
        }
        let mut is_defined = true;
        for ((margin, &slot), threshold) in margins.iter_mut().zip(&self.code.margins.slots).zip(&mut self.thresholds) {
            *margin = threshold.observe(self.machine.memory[slot]);
            is_defined &= !margin.is_nan();
        }
        is_defined || self.excuse_undefined(margins)
    }

    /// A relation need not have a value in a branch that is not taken, or that an event is about to leave.
    fn excuse_undefined(&mut self, margins: &mut [f64]) -> bool {
        let event_is_due = margins.iter().any(|&margin| margin < 0.0);
        for (index, margin) in margins.iter_mut().enumerate().filter(|(_, margin)| margin.is_nan()) {
            if !event_is_due && !self.thresholds[index].is_idle {
                if self.matters(self.plan.dynamics.timing.indicators[index].var) {
                    self.trouble = Some(Trouble::Relation(index));
                    return false;
                }
                self.thresholds[index].is_idle = true;
            }
            *margin = 1.0;
        }
        true
    }

    /// Whether some equation reaches a variable through the branches that are taken now.
    fn matters(&mut self, var: VarId) -> bool {
        let (exprs, sorted) = (&self.plan.model.exprs, &self.plan.dynamics.sorted);
        let is_reader = |&block: &usize| sorted.read_by(block).any(|read| read == var);
        let mut pending: Vec<ExprId> =
            (0..sorted.blocks.len()).filter(is_reader).flat_map(|block| sorted.blocks[block].expressions()).collect();
        let (mut seen, mut found) = (Memo::default(), false);
        while let Some(root) = pending.pop() {
            seen.walk(exprs, root, |id| {
                found |= exprs.as_var(id) == Some(var);
                let mut holds = |condition| self.machine.value(condition) != 0.0;
                match exprs[id] {
                    Node::Select(condition, a, b) => pending.extend([condition, if holds(condition) { a } else { b }]),
                    Node::Binary(op @ (Binary::And | Binary::Or), a, _) if holds(a) == (op == Binary::Or) => {
                        pending.push(a)
                    }
                    _ => return true,
                }
                false
            });
        }
        found
    }

    pub(super) fn compute_outputs(&mut self) -> Result<(), Diagnostic> {
        let program = &self.code.outputs;
        let stuck = self.machine.run_or_search(&program.steps).err();
        self.machine.memory.gather(&program.slots, &mut self.rows.values);
        if stuck.is_none() && all_finite(&self.rows.values) {
            return Ok(());
        }
        // A parameter that is declared infinite is no fault.
        let is_parameter =
            |expr| self.plan.model.exprs.as_var(expr).is_some_and(|var| self.plan.model[var].is_parameter());
        let mut results = program.results.iter().zip(&self.rows.values);
        if stuck.is_none() && results.all(|(&expr, value)| value.is_finite() || is_parameter(expr)) {
            return Ok(());
        }
        Err(self.machine.fault(program, stuck))
    }
}
