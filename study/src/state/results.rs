//! The totals and means of a run, for each length of interval.

use crate::variation::Interval;

/// How the subhours of an interval combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Sum,
    Mean,
    Last,
}

/// Each array has an entry for each length of interval, with a value for each of the plan's measures.
#[derive(Default)]
pub struct Results {
    rules: Vec<Rule>,
    running: [(f64, Vec<f64>); 5],
    /// Of the last interval to end.
    pub latest: [Vec<f64>; 5],
    /// Of the interval before the current one, even while the current one is being reported.
    pub prior: [Vec<f64>; 5],
}

impl Results {
    pub fn new(rules: Vec<Rule>) -> Results {
        let count = rules.len();
        let zeros = || vec![0.0; count];
        Results {
            rules,
            running: [(); 5].map(|()| (0.0, zeros())),
            latest: [(); 5].map(|()| zeros()),
            prior: [(); 5].map(|()| zeros()),
        }
    }

    /// What a measure is taken to have been before the run.
    pub fn assume(&mut self, number: usize, value: f64) {
        self.latest.iter_mut().chain(&mut self.prior).for_each(|values| values[number] = value);
    }

    /// Adds a subhour of so many hours. The value for a mean is its integral over the subhour.
    pub fn record(&mut self, values: &[f64], hours: f64, ended: Interval) {
        for (interval, (elapsed, totals)) in self.running.iter_mut().enumerate() {
            *elapsed += hours;
            totals.iter_mut().zip(values).for_each(|(total, value)| *total += value);
            if interval < ended as usize {
                continue;
            }
            for (number, total) in totals.iter_mut().map(std::mem::take).enumerate() {
                self.latest[interval][number] = match self.rules[number] {
                    Rule::Sum => total,
                    Rule::Mean => total / *elapsed,
                    Rule::Last => values[number],
                };
            }
            *elapsed = 0.0;
        }
    }

    /// The totals of the warm-up are not those of a year.
    pub fn forget_phase(&mut self) {
        self.latest[Interval::Phase as usize].fill(0.0);
        self.prior[Interval::Phase as usize].fill(0.0);
    }

    /// When the reports of a subhour are done.
    pub fn turn_over(&mut self, ended: Interval) {
        for interval in ended as usize..self.prior.len() {
            self.prior[interval].copy_from_slice(&self.latest[interval]);
        }
    }
}
