//! Plain text in aligned columns.

use std::fmt;

/// A column in which every cell is empty is left out.
pub struct TextTable {
    rows: Vec<Vec<String>>,
    is_right_aligned: Vec<bool>,
}

impl TextTable {
    /// A heading that begins with `>` is that of a column of numbers.
    pub fn new<S: AsRef<str>>(headings: &[S]) -> TextTable {
        let headings = || headings.iter().map(AsRef::as_ref);
        TextTable {
            rows: vec![headings().map(|heading| heading.trim_start_matches('>').to_string()).collect()],
            is_right_aligned: headings().map(|heading| heading.starts_with('>')).collect(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(
            cells.into_iter().chain(std::iter::repeat(String::new())).take(self.is_right_aligned.len()).collect(),
        );
    }
}

impl fmt::Display for TextTable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_used = |&column: &usize| self.rows[1..].iter().any(|row| !row[column].is_empty());
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200);
        let columns: Vec<(usize, usize)> =
            (0..self.is_right_aligned.len()).filter(is_used).map(|column| (column, width(column))).collect();
        for row in self.rows.iter().filter(|_| !columns.is_empty()) {
            let cell = |&(column, width): &(usize, usize)| match self.is_right_aligned[column] {
                true => format!("{:>width$}", row[column]),
                false => format!("{:width$}", row[column]),
            };
            writeln!(out, "{}", columns.iter().map(cell).collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
