//! Where the Jacobian of the derivatives by the states has entries.

use std::rc::Rc;

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{ExprId, VarId};
use cutset_solver::Pattern;

use super::Sorted;

/// A variable that depends on more states than this is wide: its dependencies are searched for, and not kept.
const WIDE: usize = 32;

/// What the derivatives are computed from, and by which blocks.
#[derive(Clone, Copy)]
pub struct Rates<'a> {
    pub sorted: &'a Sorted,
    pub blocks: &'a [usize],
    pub states: &'a [VarId],
    pub derivatives: &'a [VarId],
}

#[derive(Clone, Default)]
enum Sources {
    #[default]
    None,
    Few(Rc<[u32]>),
    /// Those of all that this block reads.
    Wide(usize),
}

impl Rates<'_> {
    /// Gives up beyond `most_entries`, with an estimate of their number.
    pub fn pattern(self, most_entries: usize) -> Result<Pattern, usize> {
        let (sources, size) = (self.sources(), self.states.len());
        let (mut entries, mut pending) = (Vec::new(), Vec::new());
        let (mut block_seen_by, mut column_seen_by) = (vec![None; self.sorted.blocks.len()], vec![None; size]);
        for (&derivative, row) in self.derivatives.iter().zip(0u32..) {
            pending.push(derivative);
            while let Some(var) = pending.pop() {
                match &sources[var] {
                    Sources::Few(columns) => {
                        let is_new = |&&column: &&u32| column_seen_by[column as usize].replace(row) != Some(row);
                        entries.extend(columns.iter().filter(is_new).map(|&column| (row, column)));
                    }
                    &Sources::Wide(block) if block_seen_by[block].replace(row) != Some(row) => {
                        pending.extend(self.sorted.read_by(block));
                    }
                    _ => {}
                }
            }
            if entries.len() > most_entries {
                return Err(entries.len() / (row as usize + 1) * size);
            }
        }
        Ok(Pattern::new(size, entries.into_iter().map(|(row, column)| (row as usize, column as usize))))
    }

    fn sources(self) -> SecondaryMap<VarId, Sources> {
        let (mut sources, mut merged) = (SecondaryMap::<VarId, Sources>::new(), Vec::new());
        self.states.iter().zip(0..).for_each(|(&state, column)| sources[state] = Sources::Few(Rc::new([column])));
        for &block in self.blocks {
            let mut is_wide = false;
            merged.clear();
            for var in self.sorted.read_by(block) {
                match &sources[var] {
                    Sources::Few(columns) => merged.extend_from_slice(columns),
                    Sources::Wide(_) => is_wide = true,
                    Sources::None => {}
                }
            }
            merged.sort_unstable();
            merged.dedup();
            let found =
                if is_wide || merged.len() > WIDE { Sources::Wide(block) } else { Sources::Few(merged[..].into()) };
            self.sorted.blocks[block].unknowns().for_each(|var| sources[var] = found.clone());
        }
        sources
    }

    /// `None` if a solver is needed.
    pub fn assignments(self) -> Option<Vec<(VarId, ExprId)>> {
        let blocks = self.blocks.iter().map(|&block| self.sorted.blocks[block].explicit().ok());
        Some(blocks.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }
}
