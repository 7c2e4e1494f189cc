//! Ways to a design solution where Newton's method fails from the user's guesses. Each only finds better guesses;
//! the answer always comes from solving the question itself.

use cutset_flat::{Role, VarId, Variability};
use cutset_runtime::plan::Known;
use cutset_runtime::{Recorder, Scenario, Solution};
use cutset_solver::{Method, Settings};
use cutset_source::Diagnostic;

use super::{Designer, Translation, translate};
use crate::structure::Question;

type Changes = Vec<(VarId, f64)>;

/// The spans over which the model is left to settle. Nothing tells its time constants beforehand.
const SETTLING_TIMES: [f64; 5] = [1e-2, 1.0, 1e2, 1e5, 1e9];
const MOST_STEPS: usize = 20_000;
const SHORTEST_STRIDE: f64 = 1e-4;

impl Designer {
    pub(super) fn solve_by_detours(&self, changes: &[(VarId, f64)], time: f64) -> Option<Solution> {
        let goal = &self.plan().goal;
        let from = |guesses: &Changes| self.program.solve(&[guesses, changes].concat(), time).ok();
        if goal.unknowns.is_empty() && goal.knowns.iter().all(|known| known.var == known.holder) {
            return self.settling(changes, time).find_map(|guesses| from(&guesses));
        }
        // The model as it stands is a solution of this question too, for other values of the knowns.
        let plain = Designer::new(self.original.clone(), &Question::default(), false).ok();
        let at_rest =
            plain.and_then(|plain| Some(self.guesses_from(&plain, &plain.solve(&self.given(changes), time).ok()?)));
        let mut starts = at_rest.into_iter().chain(self.settling(changes, time));
        starts.find_map(|guesses| self.continuation(guesses, changes, time))
    }

    /// The values that the question and the changes give to parameters and inputs.
    fn given(&self, changes: &[(VarId, f64)]) -> Changes {
        let plan = self.plan();
        let known = plan.goal.knowns.iter().map(|known| (known.var, plan.parameters.values[known.holder]));
        let is_given =
            |&(var, _): &(VarId, f64)| self.original[var].is_parameter() || self.original[var].role == Role::Input;
        known.chain(changes.iter().copied()).filter(is_given).collect()
    }

    fn is_iterated(&self, var: VarId) -> bool {
        let variable = &self.plan().model[var];
        variable.variability == Variability::Continuous || variable.free
    }

    fn guesses_from(&self, solver: &Designer, solution: &Solution) -> Changes {
        let values = solver.reported().iter().copied().zip(solution.values.iter().copied());
        values.filter(|&(var, _)| self.is_iterated(var)).collect()
    }

    /// Moves the knowns in strides, from the values that they have among the guesses to those asked for.
    fn continuation(&self, mut guesses: Changes, changes: &[(VarId, f64)], time: f64) -> Option<Solution> {
        let plan = self.plan();
        let value_in =
            |list: &[(VarId, f64)], var: VarId| list.iter().rfind(|(other, _)| *other == var).map(|&(_, value)| value);
        let way = |&Known { var, holder }: &Known| {
            Some((var, value_in(&guesses, var)?, value_in(changes, var).unwrap_or(plan.parameters.values[holder])))
        };
        let ways: Vec<(VarId, f64, f64)> = plan.goal.knowns.iter().filter_map(way).collect();
        let (mut reached, mut stride) = (0.0, 1.0f64);
        while stride >= SHORTEST_STRIDE {
            let share = f64::min(reached + stride, 1.0);
            let knowns: Changes = ways.iter().map(|&(var, from, to)| (var, to + (1.0 - share) * (from - to))).collect();
            match self.program.solve(&[&guesses, changes, &knowns].concat(), time) {
                Ok(solution) if share == 1.0 => return Some(solution),
                Ok(solution) => (guesses, reached, stride) = (self.guesses_from(self, &solution), share, 2.0 * stride),
                Err(_) => stride /= 4.0,
            }
        }
        None
    }

    /// The model's values after ever longer runs.
    fn settling(&self, changes: &[(VarId, f64)], time: f64) -> impl Iterator<Item = Changes> {
        let is_varying = |&var: &VarId| {
            self.original[var].is_declared() && !self.original[var].is_parameter() && self.is_iterated(var)
        };
        let outputs: Vec<VarId> = self.reported().iter().copied().filter(is_varying).collect();
        let translation = Translation { outputs, ..Translation::default() };
        let (simulator, changes) = (translate(self.original.clone(), &translation).ok(), self.given(changes));
        SETTLING_TIMES.into_iter().filter_map(move |span| {
            let settings = Settings {
                start: time,
                stop: time + span,
                interval: span / 16.0,
                tolerance: 1e-5,
                method: Method::Auto,
                max_step: f64::INFINITY,
            };
            let mut last = LastRow::default();
            // A run that fails has still come some way.
            let _ = simulator.as_ref()?.0.run(
                &Scenario { settings, changes: changes.clone(), event_rows: false },
                &mut (),
                &mut last,
            );
            (!last.values.is_empty()).then(|| translation.outputs.iter().copied().zip(last.values).collect())
        })
    }
}

#[derive(Default)]
struct LastRow {
    values: Vec<f64>,
    steps: usize,
}

impl Recorder for LastRow {
    fn row(&mut self, _: f64, values: &[f64]) -> Result<(), Diagnostic> {
        values.clone_into(&mut self.values);
        Ok(())
    }

    fn warn(&mut self, _: Diagnostic) {}

    fn proceed(&mut self, _: f64) -> bool {
        self.steps += 1;
        self.steps < MOST_STEPS
    }
}
