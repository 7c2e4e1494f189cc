//! Everything that an expression can read during a run.

mod climate;
mod clock;
mod ground;
pub mod psychrometrics;
mod results;

use std::ops::Range;
use std::rc::Rc;

pub use climate::{Climate, Outdoors};
pub use clock::{Clock, Phase};
use results::Results;
pub use results::Rule;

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
    /// `rules` has one for each result that is kept.
    pub fn new(clock: Clock, climate: Rc<Climate>, rules: Vec<Rule>) -> State {
        State { clock, climate, results: Results::new(rules), ..State::default() }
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
