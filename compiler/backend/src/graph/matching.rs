//! Maximum bipartite matching by augmenting paths, in the phases of Pothen and Fan (ACM TOMS 16, 1990).
//! A phase takes time linear in the edges. There can be as many phases as rows, but models take a few.

use super::Rows;

const UNMATCHED: u32 = u32::MAX;

/// Rows matched to columns. Once a row or a column is matched it stays so, though its partner may change.
/// Matching rows group by group therefore gives the earlier groups priority.
#[derive(Clone, Debug, Default)]
pub struct Matching {
    column_of: Vec<u32>,
    row_of: Vec<u32>,
    /// The search in which each column was last visited.
    visited: Vec<u32>,
    search: u32,
    reached: Vec<u32>,
    /// The rows on the current path, each with the number of its columns tried.
    path: Vec<(u32, u32)>,
}

impl Matching {
    pub fn column_of(&self, row: usize) -> Option<usize> {
        self.column_of.get(row).filter(|&&column| column != UNMATCHED).map(|&column| column as usize)
    }

    pub fn row_of(&self, column: usize) -> Option<usize> {
        self.row_of.get(column).filter(|&&row| row != UNMATCHED).map(|&row| row as usize)
    }

    /// Makes room for a graph that has grown.
    pub fn resize(&mut self, rows: usize, columns: usize) {
        self.column_of.resize(rows, UNMATCHED);
        self.row_of.resize(columns, UNMATCHED);
        self.visited.resize(columns, 0);
    }

    pub fn pair(&mut self, row: usize, column: usize) {
        self.column_of[row] = column as u32;
        self.row_of[column] = row as u32;
    }

    /// Matches as many of `rows` as can be to `usable` columns, and returns the others.
    pub fn maximize(
        &mut self,
        graph: &Rows,
        rows: impl IntoIterator<Item = usize>,
        usable: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let mut open: Vec<usize> = rows.into_iter().filter(|&row| self.column_of(row).is_none()).collect();
        // Rows with one column have no choice, so letting them go first saves undoing the choices of others.
        for fewest in [1, usize::MAX] {
            open.retain(|&row| {
                let choices = || graph[row].iter().filter(|&&column| usable(column as usize)).count();
                let free = self.free_column(&graph[row], &usable).filter(|_| fewest > 1 || choices() == 1);
                free.inspect(|&column| self.pair(row, column)).is_none()
            });
        }
        loop {
            // The searches of one phase share their visits, so a phase takes linear time.
            self.begin_search();
            let before = open.len();
            open.retain(|&row| !self.extend_from(graph, row, &usable));
            if open.len() == before {
                return open;
            }
        }
    }

    /// Matches one more row, or returns every column that its search reached. These are all matched, to rows that
    /// together with this one have too few columns.
    pub fn augment(&mut self, graph: &Rows, row: usize, usable: impl Fn(usize) -> bool) -> Result<(), Vec<u32>> {
        self.begin_search();
        if self.extend_from(graph, row, &usable) { Ok(()) } else { Err(std::mem::take(&mut self.reached)) }
    }

    fn begin_search(&mut self) {
        self.search += 1;
        self.reached.clear();
    }

    fn free_column(&self, columns: &[u32], usable: &impl Fn(usize) -> bool) -> Option<usize> {
        columns.iter().map(|&column| column as usize).find(|&column| self.row_of[column] == UNMATCHED && usable(column))
    }

    fn extend_from(&mut self, graph: &Rows, start: usize, usable: &impl Fn(usize) -> bool) -> bool {
        self.path.clear();
        self.path.push((start as u32, 0));
        while let Some(&(row, tried)) = self.path.last() {
            let columns = &graph[row as usize];
            if let Some(free) = (tried == 0).then(|| self.free_column(columns, usable)).flatten() {
                self.flip_path(free);
                return true;
            }
            if tried as usize == columns.len() {
                self.path.pop();
                continue;
            }
            let top = self.path.len() - 1;
            self.path[top].1 += 1;
            // Alternating the direction between searches avoids the method's slow cases.
            let position =
                if self.search.is_multiple_of(2) { tried as usize } else { columns.len() - 1 - tried as usize };
            let column = columns[position] as usize;
            if self.visited[column] != self.search && usable(column) {
                self.visited[column] = self.search;
                self.reached.push(column as u32);
                self.path.push((self.row_of[column], 0));
            }
        }
        false
    }

    /// The last row of the path takes the free column, and each row before it takes the one thus given up.
    fn flip_path(&mut self, mut free: usize) {
        while let Some((row, _)) = self.path.pop() {
            let given_up = self.column_of[row as usize] as usize;
            self.pair(row as usize, free);
            free = given_up;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The size of a maximum matching, by trying everything.
    fn exhaustive(graph: &Rows, row: usize, taken: u32) -> usize {
        if row == graph.len() {
            return 0;
        }
        let free = graph[row].iter().filter(|&&column| taken & (1 << column) == 0);
        let with_row = free.map(|&column| 1 + exhaustive(graph, row + 1, taken | (1 << column)));
        with_row.fold(exhaustive(graph, row + 1, taken), usize::max)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_matching_is_maximum(rows in prop::collection::vec(prop::collection::vec(0..7u32, 0..4), 0..8)) {
            let graph: Rows = rows.into_iter().collect();
            let mut matching = Matching::default();
            matching.resize(graph.len(), 7);
            let open = matching.maximize(&graph, 0..graph.len(), |_| true);
            prop_assert_eq!(graph.len() - open.len(), exhaustive(&graph, 0, 0));
            for row in (0..graph.len()).filter(|row| !open.contains(row)) {
                let column = matching.column_of(row).unwrap();
                prop_assert!(graph[row].contains(&(column as u32)) && matching.row_of(column) == Some(row));
            }
        }
    }

    #[test]
    fn a_path_through_a_million_rows_needs_no_stack() {
        let size = 1_000_000;
        let graph: Rows = (0..size).map(|k| vec![k, k + 1]).chain([vec![0]]).collect();
        let mut matching = Matching::default();
        matching.resize(graph.len(), graph.len());
        matching.maximize(&graph, 0..size as usize, |_| true);
        assert_eq!(matching.augment(&graph, size as usize, |_| true), Ok(()));
        assert_eq!(matching.column_of(0), Some(1));
    }
}
