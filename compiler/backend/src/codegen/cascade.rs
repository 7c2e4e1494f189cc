//! Code for one instant, cut into small tasks, so that an event evaluates only what it reaches.

use cutset_flat::{ExprId, VarId};
use cutset_runtime::code::{BlockRef, Cascade, Cycle, Step, Task, Urgency};
use cutset_runtime::plan::{Block, Initialization, Sorted, Watch};
use cutset_runtime::program::Fixed;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::generator::Generator;
use crate::structure::{System, margin};

impl Generator<'_> {
    /// A task for each of the blocks, which are in order.
    pub fn cascade(&mut self, sorted: &Sorted, blocks: &[usize], is_static: bool, watches: &[Watch]) -> Cascade {
        let mut cascade = Cascade::default();
        for &index in blocks {
            let (block, reference) = (&sorted.blocks[index], BlockRef { is_static, index });
            let step = match block.explicit() {
                Ok(assignments) => {
                    let definitions: SmallVec<[_; 1]> =
                        assignments.map(|(var, value)| self.define(var, value)).collect();
                    Step::Run(match definitions[..] {
                        [only] => self.lowerer.update(self.model, only),
                        _ => self.storing(&definitions, &[], Urgency::WhenHot),
                    })
                }
                Err(system) => Step::Solve(self.system(reference, system, Urgency::WhenHot)),
            };
            let writes = block.unknowns().map(|var| (var, self.var_slot(var))).collect();
            let mut reads = self.variables_in(block.expressions());
            if let Block::Simultaneous(_) = block {
                let own: FxHashSet<VarId> = block.unknowns().collect();
                reads.retain(|var| !own.contains(var));
            }
            cascade.push(Task { step, writes, block: Some(reference) }, reads);
        }

        let watches: FxHashMap<VarId, &Watch> = watches.iter().map(|watch| (watch.var, watch)).collect();
        let position = |block: usize| blocks.partition_point(|&earlier| earlier < block);
        for tasks in sorted.cycles.iter().map(|cycle| position(cycle.start)..position(cycle.end)) {
            let watched =
                tasks.clone().filter_map(|task| Some((task, *watches.get(&cascade.tasks[task].writes[0].0)?)));
            let relations = watched.map(|(task, watch)| (task, margin(&mut self.model.exprs, watch))).collect();
            cascade.cycles.push(Cycle { tasks, relations });
        }
        cascade
    }

    /// Appends a task for `var = value`, and returns its position.
    pub fn add_update(&mut self, cascade: &mut Cascade, var: VarId, value: ExprId) -> usize {
        let definition = self.define(var, value);
        let step = Step::Run(self.lowerer.update(self.model, definition));
        let writes = SmallVec::from_buf([(var, self.var_slot(var))]);
        cascade.push(Task { step, writes, block: None }, self.variables_in([value]))
    }

    pub fn fixed_code(&mut self, initialization: &Initialization, system: &System) -> Fixed {
        let watches = &system.lowering.made.watches;
        let homotopy_level = system.homotopy.as_ref().map(|homotopy| (homotopy.level, self.var_slot(homotopy.level)));
        let blocks: Vec<usize> = (0..initialization.sorted.blocks.len()).collect();
        let [time, is_initial, is_terminal] =
            [ExprId::TIME, ExprId::INITIAL, ExprId::TERMINAL].map(|cell| self.slot(cell));
        Fixed {
            initial: self.cascade(&initialization.sorted, &blocks, true, watches),
            time,
            is_initial,
            is_terminal,
            homotopy_level,
        }
    }
}
