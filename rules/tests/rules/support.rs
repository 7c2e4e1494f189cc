//! Running formulas and rules on tables held in memory.

use cutset_results::{Table, TableOptions};
use cutset_rules::{Data, Judge, Report, RuleSet, Twins};
use cutset_source::{Diagnostic, Limits, Sources};

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub table: &'a str,
    pub twins: &'a str,
    pub rules: &'a str,
    pub equipment: &'a str,
}

pub fn on(table: &str) -> Setup<'_> {
    Setup { table, twins: "", rules: "", equipment: "" }
}

/// One row and no points.
pub const ONCE: Setup = Setup { table: "time\n0\n", twins: "", rules: "", equipment: "" };

/// A table of one column `x`, with a row each minute.
pub fn minutes(cells: &[&str]) -> String {
    cells.iter().enumerate().fold("time,x\n".into(), |table, (row, cell)| format!("{table}{},{cell}\n", 60 * row))
}

impl Setup<'_> {
    fn with_judge<T>(
        self,
        formula: &str,
        act: impl FnOnce(Judge, &cutset_rules::Formula) -> Result<T, Diagnostic>,
    ) -> Result<T, String> {
        // Less than by default, so that a test's own stack will do.
        let limits = ["nesting=100", "depth=1000", "terms=1e5"].into_iter().try_fold(Limits::default(), Limits::with);
        let sources = Sources::new(limits.unwrap());
        let run = || {
            let table = Table::from_bytes("t.csv", self.table.into(), &TableOptions::default())?;
            let mut twins = if self.twins.is_empty() {
                Twins::new("t", "")
            } else {
                Twins::read(&*sources.add("twins", self.twins)?, &table)?
            };
            twins.attach(&table);
            let mut rules = RuleSet::new(&sources);
            rules.add(&*sources.add("rules", self.rules)?)?;
            let formula = rules.formula("formula", formula)?;
            let data = Data::new(table, None, None)?;
            act(Judge { equipment: self.equipment, rules: &rules, twins: &twins, data: &data }, &formula)
        };
        run().map_err(|error| error.render(&sources, false))
    }

    /// The cells of the column `result`.
    pub fn try_eval(self, formula: &str) -> Result<Vec<String>, String> {
        let csv = self.with_judge(formula, |judge, formula| judge.evaluate(formula)?.csv)?;
        Ok(csv.lines().skip(1).map(|line| line.split_once(',').unwrap().1.to_string()).collect())
    }

    /// NaN where there is no value.
    #[track_caller]
    pub fn values(self, formula: &str) -> Vec<f64> {
        let cells = self.try_eval(formula).unwrap_or_else(|error| panic!("{error}"));
        cells.iter().map(|cell| if cell.is_empty() { f64::NAN } else { cell.parse().unwrap() }).collect()
    }

    #[track_caller]
    pub fn gives(self, formula: &str, expected: &[f64]) {
        let values = self.values(formula);
        let agrees =
            |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-9 * b.abs().max(1.0) || (a.is_nan() && b.is_nan());
        assert!(
            values.len() == expected.len() && values.iter().zip(expected).all(agrees),
            "{formula} gives {values:?}, not {expected:?}"
        );
    }

    #[track_caller]
    pub fn refuses(self, formula: &str, phrases: &[&str]) {
        holds(&self.try_eval(formula).expect_err(formula), phrases);
    }

    pub fn warnings(self, formula: &str) -> Vec<String> {
        let all =
            |judge: Judge, formula: &_| Ok([judge.rules.warnings.clone(), judge.evaluate(formula)?.warnings].concat());
        self.with_judge(formula, all).unwrap().into_iter().map(|warning| warning.message).collect()
    }

    pub fn english(self, formula: &str) -> [String; 2] {
        self.with_judge(formula, |judge, formula| Ok([formula.english(), judge.rules.english()])).unwrap()
    }

    pub fn try_report<T>(self, read: impl FnOnce(&Report) -> T) -> Result<T, String> {
        self.with_judge("0", |judge, _| {
            let report = Report::new(judge)?;
            report.errors().pop().map_or_else(|| Ok(read(&report)), Err)
        })
    }

    #[track_caller]
    pub fn report<T>(self, read: impl FnOnce(&Report) -> T) -> T {
        self.try_report(read).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Each state of the first rule with the minute in which it begins: `insufficient 0, healthy 2`.
    #[track_caller]
    pub fn states(self) -> String {
        self.report(|report| {
            let intervals = report.verdicts[0].record().unwrap().intervals.iter();
            intervals
                .map(|interval| format!("{} {}", interval.state.word(), interval.start / 60.0))
                .collect::<Vec<_>>()
                .join(", ")
        })
    }
}

#[track_caller]
pub fn holds(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is missing from\n{text}");
    }
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Each edit is a place, how many characters go, and what comes instead.
pub fn edited(text: &str, edits: Vec<(proptest::sample::Index, usize, String)>) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for (place, removed, inserted) in edits {
        let at = place.index(chars.len() + 1);
        chars.splice(at..(at + removed).min(chars.len()), inserted.chars());
    }
    chars.into_iter().collect()
}
