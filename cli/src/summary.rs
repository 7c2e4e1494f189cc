//! The table that is printed of a simulation when no result file is asked for.

use cutset_compiler::flat::rounded_text;
use cutset_results::Column;
use cutset_source::TextTable;

/// The first, last, least and greatest value of each column.
#[derive(Default)]
pub struct Extremes(Vec<[f64; 4]>);

impl Extremes {
    pub fn add(&mut self, values: &[f64]) {
        if self.0.is_empty() {
            self.0 = values.iter().map(|&value| [value; 4]).collect();
        }
        self.0.iter_mut().zip(values).for_each(|([_, last, ..], &value)| *last = value);
        self.widen(values);
    }

    pub fn widen(&mut self, values: &[f64]) {
        for ([.., least, greatest], &value) in self.0.iter_mut().zip(values) {
            (*least, *greatest) = (least.min(value), greatest.max(value));
        }
    }

    pub fn table(&self, columns: &[Column]) -> TextTable {
        let mut table = TextTable::new(&["variable", ">start", ">final", ">minimum", ">maximum", "unit"]);
        for (column, values) in columns.iter().zip(&self.0) {
            table.row([column.name.clone()].into_iter().chain(values.map(rounded_text)).chain([column.unit.clone()]));
        }
        table
    }
}
