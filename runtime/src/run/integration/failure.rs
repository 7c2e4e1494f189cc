//! The integrator's failures in the user's terms.

use cutset_flat::{VarId, cite, names, rounded_text, time_text};
use cutset_solver::{Cause, Failure};
use cutset_source::Diagnostic;

use super::Integration;
use super::continuous::Trouble;
use crate::plan::Block;
use crate::run::Host;

impl<H: Host> Integration<'_, H> {
    pub(super) fn explain(&mut self, failure: &Failure) -> Diagnostic {
        let (model, code) = (&self.plan.model, self.code);
        let moment = format!("at {} = {}", model.time_name(), time_text(failure.time));
        let cause = match failure.cause {
            // With no state to blame, only events can have left no room for a step.
            Cause::StepCollapsed { .. } if self.plan.dynamics.states.all.is_empty() => Cause::EventPileUp,
            cause => cause,
        };
        match (cause, self.trouble) {
            (Cause::Evaluation, Some(Trouble::Relation(index))) => {
                let _ = self.machine.run_or_search(&code.schedule.refresh.steps);
                self.machine.undefined_relation(&self.plan.dynamics.timing.indicators[index])
            }
            (Cause::Evaluation, Some(Trouble::Margins(stuck))) => self.machine.fault(&code.margins, Some(stuck)),
            (Cause::Evaluation, Some(Trouble::Derivatives(stuck))) => self.machine.fault(&code.derivatives, stuck),
            (Cause::Evaluation | Cause::NotFinite { .. }, _) => self.machine.fault(&code.derivatives, None),
            (Cause::BlowUp { state }, _) => {
                let headline = format!("{} grows without bound {moment}", self.state_name(state));
                self.about_state(headline, state)
                    .note(format!("it has reached {}", rounded_text(failure.states[state])))
            }
            (Cause::StepCollapsed { state }, _) => {
                let headline = format!(
                    "the solution cannot be continued {moment}: {} changes too fast for any step",
                    self.state_name(state)
                );
                self.about_state(headline, state)
                    .note(format!("it has reached {}", rounded_text(failure.states[state])))
                    .help("look for a division by a value that goes to zero, or for an equation whose solution ceases to exist")
            }
            (Cause::Chatter { margin }, _) => {
                let watch = &self.plan.dynamics.timing.indicators[margin];
                Diagnostic::error(format!(
                    "{} chatters {moment}: it switches again and again while time stands still",
                    self.machine.describe(watch.var)
                ))
                .at(watch.origin.span, "each of its values drives the model back towards the other")
                .help("give it a hysteresis, or replace the switch by a steep continuous function")
            }
            (Cause::EventPileUp, _) => {
                let timers = self.plan.dynamics.timing.timers.iter().zip(self.next_times());
                let soonest = timers.min_by(|a, b| a.1.total_cmp(b.1));
                let message = Diagnostic::error(format!("events pile up {moment}, while time stands still"));
                soonest.into_iter().fold(message, |message, (timer, _)| {
                    message.at(model[timer.var].origin.span, "the next one comes from here")
                })
            }
        }
    }

    /// The model's own variables that a state stands for.
    fn variables_of(&self, state: usize) -> Vec<VarId> {
        let states = &self.plan.dynamics.states;
        let set = states.sets.iter().find(|set| set.states.contains(&states.all[state]));
        set.map_or_else(|| vec![states.all[state]], |set| set.members.clone())
    }

    fn state_name(&self, state: usize) -> String {
        match self.variables_of(state) {
            only if only.len() == 1 => names(&self.plan.model, only),
            members => format!("one of {}", names(&self.plan.model, members)),
        }
    }

    fn about_state(&self, headline: String, state: usize) -> Diagnostic {
        let (model, var) = (&self.plan.model, self.variables_of(state)[0]);
        let determines_rate = |block: &&Block| block.unknowns().any(|unknown| Some(unknown) == model[var].derivative());
        match self.plan.dynamics.sorted.blocks.iter().find(determines_rate) {
            Some(block) => cite(Diagnostic::error(headline), model, block.equations().copied()),
            None => Diagnostic::error(headline).at(model[var].origin.span, "declared here"),
        }
    }
}
