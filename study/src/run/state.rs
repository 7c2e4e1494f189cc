//! Everything that an expression can read during a run.

use std::ops::Range;
use std::rc::Rc;

use super::climate::{Climate, Outdoors};
use super::clock::Clock;
use crate::expr::Interval;
use crate::plan::{Measure, Plan, Rule};

#[derive(Default)]
pub struct State {
    pub clock: Clock,
    climate: Rc<Climate>,
    /// The outdoor temperature that replaces the weather in the heating design.
    pub design_dry_bulb: Option<f64>,
    /// The value of each member under AUTOSIZE.
    pub sized: Vec<f64>,
    pub results: Results,
}

impl State {
    pub fn new(plan: &Plan) -> State {
        let clock = Clock::new(plan.period.calendar.clone(), plan.period.substeps);
        State { clock, climate: plan.climate.clone(), results: Results::new(&plan.measures), ..State::default() }
    }

    fn outdoors(&self, hour: i32) -> Outdoors {
        self.design_dry_bulb
            .map_or_else(|| self.climate.hour(hour), |dry_bulb| Outdoors::dark(dry_bulb, self.climate.pressure))
    }

    /// At a fraction of the way from the end of the last hour to the end of this one.
    pub fn weather(&self, quantity: fn(&Outdoors) -> f64, fraction: f64) -> f64 {
        let now = quantity(&self.outdoors(self.clock.hour));
        if fraction == 1.0 {
            now
        } else {
            fraction * now + (1.0 - fraction) * quantity(&self.outdoors(self.clock.hour - 1))
        }
    }

    pub fn ground_temperature(&self) -> f64 {
        self.climate.ground.temperature(self.clock.today.number)
    }

    pub fn yearly_dry_bulb(&self) -> f64 {
        self.climate.ground.mean
    }

    /// Of each hour of some days, counted from today.
    pub fn dry_bulbs(&self, days: Range<i32>) -> impl Iterator<Item = f64> {
        let midnight = 24 * self.clock.today.number;
        (24 * days.start..24 * days.end).map(move |hour| self.outdoors(midnight + hour).dry_bulb)
    }

    pub fn mean_dry_bulb(&self, days: Range<i32>) -> f64 {
        self.dry_bulbs(days.clone()).sum::<f64>() / (24 * days.len()) as f64
    }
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
    fn new(measures: &[Measure]) -> Results {
        let zeros = || vec![0.0; measures.len()];
        let rules = measures.iter().map(Measure::rule).collect();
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
