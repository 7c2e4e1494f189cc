//! Whether the solution that Newton's method has found for a static system is the only one around.

use cutset_flat::{cite, names};
use cutset_source::Diagnostic;
use cutset_source::choice::KNOWN;

use super::machine::Machine;
use super::systems::Spread;
use crate::code::{Step, Task};

impl Machine<'_> {
    /// Refuses equations that never determine their unknowns. Those that fail to just here, as between two closed
    /// valves, are refused in a design calculation, and give a warning in a simulation, which may move on from there.
    pub(super) fn check_unique(&mut self, task: &Task) -> Result<Option<Diagnostic>, Diagnostic> {
        let (Step::Solve(id), executable) = (&task.step, self.executable) else { return Ok(None) };
        let system = &executable.systems[*id];
        let Some(Spread { floating, everywhere }) =
            self.solvers[*id].spread(&executable.code, system, &mut self.memory)
        else {
            return Ok(None);
        };
        let block = executable.block(system.block);
        let is_floating = |position: &usize| floating.contains(position);
        let unknowns = block.unknowns().enumerate().filter(|(position, _)| is_floating(position)).map(|(_, var)| var);
        let listed = names(self.model, unknowns);
        let is_design = executable.plan.goal.is_design;
        let message = match (everywhere, is_design) {
            (true, _) => {
                Diagnostic::error(format!("these equations depend on each other, so they do not determine {listed}"))
            }
            (false, true) => Diagnostic::error(format!("a whole range of values of {listed} solves these equations")),
            (false, false) => {
                Diagnostic::warning(format!("a whole range of values of {listed} solves these equations at the start"))
            }
        };
        let message = cite(message, self.model, block.equations().copied());
        match (everywhere, is_design) {
            (_, true) => Err(message.help(format!("give one of them with {KNOWN}"))),
            (true, _) => Err(message.help("replace one of them by an equation that says something new")),
            (false, false) => Ok(Some(message)),
        }
    }
}
