//! A steady state can have more conditions than unknowns, and the structure does not tell which one to leave out.
//! If a quantity is conserved, it has to be one of its balances, since those repeat each other.

use super::incidence::Incidence;
use super::singular::Singular;
use crate::graph::Matching;

/// The rows that a matching has left over, and those that were taken out of it for depending on others.
#[derive(Default)]
pub struct Reserve {
    /// The firmest first.
    pub spare: Vec<usize>,
    pub retired: Vec<usize>,
}

impl Reserve {
    /// Replaces one equation of each singular block by a spare one. False if some block finds none.
    pub fn exchange(
        &mut self,
        incidence: &Incidence,
        matching: &mut Matching,
        open: &[bool],
        blocks: &[Singular],
    ) -> bool {
        for &(dependent, _) in blocks.iter().filter_map(|block| block.equations.last()) {
            let mut rest = Matching::default();
            rest.resize(incidence.len(), open.len());
            for row in (0..incidence.len()).filter(|&row| row != dependent) {
                matching.column_of(row).inspect(|&column| rest.pair(row, column));
            }
            let fills = |&row: &usize| rest.augment(&incidence.solvable, row, |column| open[column]).is_ok();
            let Some(position) = self.spare.iter().position(fills) else { return false };
            self.spare.remove(position);
            self.retired.push(dependent);
            *matching = rest;
        }
        true
    }
}
