//! The code for the Jacobian of the derivatives by the states.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::symbolic::{Gradient, gradient};
use cutset_flat::{ExprId, Memo, Node, VarId};
use cutset_runtime::code::{BlockRef, Jacobian, Urgency};
use cutset_runtime::plan::Rates;
use cutset_solver::Pattern;

use super::generator::Generator;

/// A longer row would take too many colours.
const LONGEST_COLOURED_ROW: usize = 32;
/// Entries are worked out one by one only if there are at most so many partial derivatives for each operation.
const MOST_PARTIALS: usize = 8;

impl Generator<'_> {
    /// It is compiled on first use, since a model that is not stiff never asks for it.
    pub fn jacobian(&mut self, rates: Rates, pattern: Option<&Pattern>) -> Jacobian {
        if let Some(pattern) = pattern.filter(|pattern| pattern.longest_row() > LONGEST_COLOURED_ROW)
            && let Some(assignments) = rates.assignments().filter(|all| self.has_few_partials(rates.states, all))
        {
            let entries = self.entries(rates, &assignments, pattern);
            return Jacobian::Entries(self.program(rates.sorted, rates.blocks.to_vec(), entries, Urgency::OnFirstUse));
        }
        let blocks = rates.blocks.iter().map(|&index| BlockRef { is_static: false, index });
        let results: Vec<ExprId> = rates.derivatives.iter().map(|&var| self.model.exprs.var(var)).collect();
        Jacobian::Directions(self.tangent(rates.sorted, blocks, (rates.states, &[]), &results, Urgency::OnFirstUse))
    }

    fn has_few_partials(&self, states: &[VarId], assignments: &[(VarId, ExprId)]) -> bool {
        let (exprs, mut of_variable) = (&self.model.exprs, SecondaryMap::<VarId, usize>::new());
        states.iter().for_each(|&state| of_variable[state] = 1);
        let (mut counts, mut operations, mut partials) = (Memo::<usize>::default(), 0, 0);
        for &(var, value) in assignments {
            counts.start(value);
            while let Some(id) = counts.next(exprs) {
                let count = match exprs[id] {
                    Node::Var(var) => of_variable[var],
                    _ => exprs.operands(id).iter().map(|&operand| counts[operand]).sum(),
                };
                counts.set(id, count.min(states.len()));
                (operations, partials) = (operations + 1, partials + counts[id]);
            }
            of_variable[var] = counts[value];
        }
        partials <= MOST_PARTIALS * operations
    }

    fn entries(&mut self, rates: Rates, assignments: &[(VarId, ExprId)], pattern: &Pattern) -> Vec<ExprId> {
        let (mut known, mut memo) = (SecondaryMap::<VarId, Gradient>::new(), Memo::default());
        rates.states.iter().zip(0..).for_each(|(&state, column)| known[state].push((column, ExprId::ONE)));
        for &(var, value) in assignments {
            known[var] = gradient(&mut self.model.exprs, &mut memo, value, |var| known[var].clone());
        }
        let entry = |(row, column): (usize, usize)| {
            let partials = &known[rates.derivatives[row]];
            let found = partials.binary_search_by_key(&(column as u32), |&(column, _)| column);
            found.map_or(ExprId::ZERO, |position| partials[position].1)
        };
        pattern.entries().map(entry).collect()
    }
}
