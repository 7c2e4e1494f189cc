//! Exact directional derivatives of a program, by forward differentiation. With a colouring of the columns, a few
//! directions give a whole sparse Jacobian.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::symbolic::differentiate;
use cutset_flat::{ExprId, Exprs, Memo, VarId};
use cutset_runtime::code::{BlockRef, Step, TangentSequence, Urgency};
use cutset_runtime::plan::{Simultaneous, Sorted};

use super::generator::Generator;
use super::lower::Definition;

#[derive(Default)]
struct Rates {
    /// `ZERO` is the default.
    of_variable: SecondaryMap<VarId, ExprId>,
    memo: Memo<ExprId>,
}

impl Rates {
    fn of(&mut self, exprs: &mut Exprs, expr: ExprId) -> ExprId {
        let leaf = |exprs: &mut Exprs, id| exprs.as_var(id).map_or(ExprId::ZERO, |var| self.of_variable[var]);
        differentiate(exprs, &mut self.memo, expr, leaf)
    }

    fn define(&mut self, exprs: &mut Exprs, var: VarId, value: ExprId) -> Option<Definition> {
        let value = Some(self.of(exprs, value)).filter(|&rate| rate != ExprId::ZERO)?;
        self.of_variable[var] = exprs.placeholder();
        Some(Definition { cell: self.of_variable[var], value })
    }
}

impl Generator<'_> {
    /// The derivatives of `results` by `seeds`, through the bindings of `parameters` and then through `blocks`.
    pub fn tangent(
        &mut self,
        sorted: &Sorted,
        blocks: impl Iterator<Item = BlockRef> + Clone,
        (seeds, parameters): (&[VarId], &[VarId]),
        results: &[ExprId],
        urgency: Urgency,
    ) -> TangentSequence {
        let mut rates = Rates::default();
        seeds.iter().for_each(|&seed| rates.of_variable[seed] = self.model.exprs.placeholder());
        let seeds = seeds.iter().map(|&seed| self.slot(rates.of_variable[seed])).collect();
        let (mut steps, mut definitions) = (Vec::new(), Vec::new());
        for &parameter in parameters {
            let binding = self.model[parameter].binding.filter(|_| !self.model[parameter].free);
            definitions.extend(binding.and_then(|value| rates.define(&mut self.model.exprs, parameter, value)));
        }
        // A program of one kernel keeps values in registers only, so what is needed of them is computed again.
        let is_one_kernel = blocks.clone().all(|block| sorted.blocks[block.index].explicit().is_ok());
        for block in blocks {
            match sorted.blocks[block.index].explicit() {
                Ok(assignments) => {
                    for (var, value) in assignments {
                        definitions.extend(is_one_kernel.then(|| self.define(var, value)));
                        definitions.extend(rates.define(&mut self.model.exprs, var, value));
                    }
                }
                Err(system) => self.through_system(block, system, &mut rates, (&mut steps, &mut definitions), urgency),
            }
        }
        let results: Vec<ExprId> = results.iter().map(|&result| rates.of(&mut self.model.exprs, result)).collect();
        steps.push(Step::Run(self.lowerer.kernel(self.model, &definitions, &results, urgency)));
        TangentSequence { seeds, steps, slots: self.slots(&results) }
    }

    /// By the implicit function theorem: the tearing variables move so that the residuals stay zero.
    fn through_system(
        &mut self,
        block: BlockRef,
        system: &Simultaneous,
        rates: &mut Rates,
        (steps, definitions): (&mut Vec<Step>, &mut Vec<Definition>),
        urgency: Urgency,
    ) {
        let e = &mut self.model.exprs;
        system.inner.iter().for_each(|each| rates.of_variable[each.var] = rates.of(e, each.value));
        let drift: Vec<ExprId> = system.residuals.iter().map(|&(residual, _)| rates.of(e, residual)).collect();
        rates.memo.clear();
        if drift.iter().any(|&rate| rate != ExprId::ZERO) {
            let changes: Vec<ExprId> = system.tearing.iter().map(|_| e.placeholder()).collect();
            system.tearing.iter().zip(&changes).for_each(|(&var, &change)| rates.of_variable[var] = change);
            self.flush(steps, definitions, &drift, urgency);
            let system = self.system(block, system, urgency);
            steps.push(Step::Linearized { system, residuals: self.slots(&drift), changes: self.slots(&changes) });
        }
        definitions
            .extend(system.inner.iter().filter_map(|each| rates.define(&mut self.model.exprs, each.var, each.value)));
    }
}
