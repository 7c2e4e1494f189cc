//! The coarse Dulmage-Mendelsohn decomposition (Canadian J. Mathematics 10, 1958).
//! Alternating paths from the unmatched rows and columns find the over- and underdetermined parts, in linear time.

use super::{Matching, Rows};

/// Rows and columns that some maximum matching leaves out, with their neighbours. It is the same for every matching.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Deficiency {
    /// More rows than columns.
    pub over: Part,
    /// More columns than rows.
    pub under: Part,
}

impl Deficiency {
    /// `matching` is maximum. `open_rows` and `open_columns` are those that it leaves out and should not.
    pub fn new(
        graph: &Rows,
        columns: usize,
        matching: &Matching,
        open_rows: Vec<usize>,
        open_columns: Vec<usize>,
    ) -> Deficiency {
        let (rows, reached) = alternate(graph, open_rows, columns, |column| matching.row_of(column));
        let over = Part { rows, columns: reached };
        let by_column = graph.transposed(columns);
        let (columns, rows) = alternate(&by_column, open_columns, graph.len(), |row| matching.column_of(row));
        Deficiency { over, under: Part { rows, columns } }
    }
}

/// Follows any edge out and the matched edge back. Returns what is reached on the near side and on the far one.
fn alternate(
    edges: &Rows,
    mut near: Vec<usize>,
    far_count: usize,
    partner: impl Fn(usize) -> Option<usize>,
) -> (Vec<usize>, Vec<usize>) {
    let mut seen = vec![false; far_count];
    let mut next = 0;
    while let Some(&node) = near.get(next) {
        next += 1;
        for far in edges[node].iter().map(|&far| far as usize) {
            if let Some(back) = partner(far).filter(|_| !seen[far]) {
                seen[far] = true;
                near.push(back);
            }
        }
    }
    near.sort_unstable();
    (near, (0..far_count).filter(|&far| seen[far]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_square_part_is_left_out() {
        let graph: Rows = [vec![0], vec![0], vec![0, 1], vec![1, 2, 3]].into_iter().collect();
        let mut matching = Matching::default();
        matching.resize(4, 4);
        let open_rows = matching.maximize(&graph, 0..4, |_| true);
        let open_columns = (0..4).filter(|&column| matching.row_of(column).is_none()).collect();
        let found = Deficiency::new(&graph, 4, &matching, open_rows, open_columns);
        assert_eq!(found.over, Part { rows: vec![0, 1], columns: vec![0] });
        assert_eq!(found.under, Part { rows: vec![3], columns: vec![2, 3] });
    }
}
