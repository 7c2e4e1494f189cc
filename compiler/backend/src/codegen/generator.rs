//! Programs: the kernels and solver calls that compute some results from what is known.

use cutset_flat::ids::PrimaryMap;
use cutset_flat::{ExprId, FlatModel, Memo, VarId};
use cutset_runtime::code::{BlockRef, Code, KernelId, Sequence, Slot, Step, SystemCode, SystemId, Urgency};
use cutset_runtime::plan::{Simultaneous, Sorted};
use cutset_solver::Pattern;
use rustc_hash::FxHashMap;

use super::lower::{Definition, Lowerer};

pub struct Generator<'a> {
    pub model: &'a mut FlatModel,
    pub(super) lowerer: Lowerer,
    pub(super) systems: PrimaryMap<SystemId, SystemCode>,
    system_of: FxHashMap<BlockRef, SystemId>,
    seen: Memo<()>,
}

impl<'a> Generator<'a> {
    pub fn new(model: &'a mut FlatModel) -> Self {
        let (lowerer, systems, system_of, seen) = Default::default();
        Generator { model, lowerer, systems, system_of, seen }
    }

    pub fn finish(self) -> (Code, PrimaryMap<SystemId, SystemCode>) {
        (self.lowerer.code, self.systems)
    }

    /// For code whose last bit does not matter. Events must see the same values from every program.
    pub fn roughly<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.lowerer.takes_reciprocals = true;
        let generated = generate(self);
        self.lowerer.takes_reciprocals = false;
        generated
    }

    /// The kernel of a step that can be a link of a chain.
    pub fn link_kernel(&self, step: &Step) -> Option<KernelId> {
        if let Step::Run(kernel) = *step { self.lowerer.code.suits_chain(kernel).then_some(kernel) } else { None }
    }

    pub fn slot(&mut self, cell: ExprId) -> Slot {
        self.lowerer.slot(self.model, cell)
    }

    pub fn var_slot(&mut self, var: VarId) -> Slot {
        let cell = self.model.exprs.var(var);
        self.slot(cell)
    }

    pub(super) fn slots<T: FromIterator<Slot>>(&mut self, cells: &[ExprId]) -> T {
        cells.iter().map(|&cell| self.slot(cell)).collect()
    }

    pub fn variables_in(&mut self, roots: impl IntoIterator<Item = ExprId>) -> Vec<VarId> {
        let (exprs, mut found) = (&self.model.exprs, Vec::new());
        self.seen.clear();
        for root in roots {
            self.seen.walk(exprs, root, |id| {
                found.extend(exprs.as_var(id));
                true
            });
        }
        found
    }

    /// Computes `results` by the given blocks of the dynamics. Other variables of theirs may not reach memory.
    pub fn program(&mut self, sorted: &Sorted, blocks: Vec<usize>, results: Vec<ExprId>, urgency: Urgency) -> Sequence {
        let (mut steps, mut definitions) = (Vec::new(), Vec::new());
        for &index in &blocks {
            match sorted.blocks[index].explicit() {
                Ok(assignments) => definitions.extend(assignments.map(|(var, value)| self.define(var, value))),
                Err(system) => {
                    self.flush(&mut steps, &mut definitions, &[], urgency);
                    steps.push(Step::Solve(self.system(BlockRef { is_static: false, index }, system, urgency)));
                }
            }
        }
        if steps.is_empty() {
            steps.push(Step::Run(self.lowerer.kernel(self.model, &definitions, &results, urgency)));
        } else {
            self.flush(&mut steps, &mut definitions, &results, urgency);
        }
        let slots: Vec<Slot> = self.slots(&results);
        let contiguous = slots.first().filter(|_| slots.is_sorted_by(|a, b| a + 1 == *b)).map(|&first| first as usize);
        Sequence { steps, slots, contiguous, results, blocks }
    }

    pub(super) fn define(&mut self, var: VarId, value: ExprId) -> Definition {
        Definition { cell: self.model.exprs.var(var), value }
    }

    /// Adds a step that stores every one of the definitions, and the results.
    pub(super) fn flush(
        &mut self,
        steps: &mut Vec<Step>,
        definitions: &mut Vec<Definition>,
        results: &[ExprId],
        urgency: Urgency,
    ) {
        if !definitions.is_empty() || !results.is_empty() {
            steps.push(Step::Run(self.storing(definitions, results, urgency)));
            definitions.clear();
        }
    }

    pub(super) fn storing(&mut self, definitions: &[Definition], results: &[ExprId], urgency: Urgency) -> KernelId {
        let stored: Vec<ExprId> =
            definitions.iter().map(|definition| definition.cell).chain(results.iter().copied()).collect();
        self.lowerer.kernel(self.model, definitions, &stored, urgency)
    }

    /// A system is generated once, and all programs share it.
    pub(super) fn system(&mut self, block: BlockRef, system: &Simultaneous, urgency: Urgency) -> SystemId {
        if let Some(&known) = self.system_of.get(&block) {
            return known;
        }
        // Every program shares it, so it is exact.
        let was_rough = std::mem::take(&mut self.lowerer.takes_reciprocals);
        let unknowns = system.tearing.iter().map(|&var| self.var_slot(var)).collect();
        let inner: Vec<Definition> = system.inner.iter().map(|each| self.define(each.var, each.value)).collect();
        let residuals: Vec<ExprId> = system.residuals.iter().map(|&(residual, _)| residual).collect();
        let mut entries = system.jacobian.clone();
        entries.sort_unstable_by_key(|&(row, column, _)| (column, row));
        let jacobian: Vec<ExprId> = entries.iter().map(|&(_, _, entry)| entry).collect();
        let code = SystemCode {
            block,
            is_linear: system.is_linear,
            is_constant: jacobian.iter().all(|&entry| self.lowerer.is_constant(self.model, entry)),
            has_inner: !inner.is_empty(),
            unknowns,
            residual_kernel: self.storing(&inner, &residuals, urgency),
            residuals: self.slots(&residuals),
            jacobian_kernel: self.storing(&[], &jacobian, urgency),
            pattern: Pattern::new(
                residuals.len(),
                entries.iter().map(|&(row, column, _)| (row as usize, column as usize)),
            ),
            jacobian: self.slots(&jacobian),
        };
        self.lowerer.takes_reciprocals = was_rough;
        let id = self.systems.push(code);
        self.system_of.insert(block, id);
        id
    }
}
