//! What lies beyond a surface with sfExCnd = GROUND: conductances to five slow temperatures.

use std::cell::Cell;

use cutset_compiler::flat::{ExprId, Type};

use crate::parts::assembly::Assembly;
use crate::plan::Item;
use crate::state::State;
use crate::units::kelvin;

type Coupling = (&'static str, fn(&State) -> f64);

/// Each member is a conductance from the inner face to a temperature.
pub const COUPLINGS: [Coupling; 5] = [
    ("sfExCTGrnd", State::ground_temperature),
    ("sfExCTaDbAvg07", |state| state.mean_dry_bulb(-7..0)),
    ("sfExCTaDbAvg14", |state| state.mean_dry_bulb(-14..0)),
    ("sfExCTaDbAvg31", |state| state.mean_dry_bulb(-31..0)),
    ("sfExCTaDbAvgYr", State::yearly_dry_bulb),
];

pub fn conductance(surface: &Item) -> f64 {
    COUPLINGS.iter().filter_map(|(member, _)| surface.number(member)).sum()
}

/// The resistance that the couplings have beyond that of the construction.
pub fn outer_resistance(surface: &Item) -> f64 {
    conductance(surface).recip() - surface.number("sfExRConGrnd").unwrap_or(0.0)
}

/// The mean of the temperatures, weighted by their conductances.
pub fn temperature(surface: &Item, assembly: &mut Assembly) -> ExprId {
    let (place, total) = (surface.at("sfExCnd"), conductance(surface));
    let share = |(member, read): Coupling| Some((surface.number(member).filter(|&it| it > 0.0)? / total, read));
    let shares: Vec<_> = COUPLINGS.into_iter().filter_map(share).collect();
    let latest = Cell::new(None);
    assembly.feed(Type::Real, place, move |state| {
        // A mean over a month of hours is too much work for each subhour.
        let now = (state.clock.phase, state.clock.today.number);
        let mean = match latest.get() {
            Some((then, mean)) if then == now => mean,
            _ => shares.iter().map(|(share, read)| share * read(state)).sum::<f64>(),
        };
        latest.set(Some((now, mean)));
        Some(kelvin(mean)).filter(|mean| !mean.is_nan()).ok_or_else(|| {
            let error = place.error("the weather file lacks days that the ground's temperature depends on");
            error.help("give a whole year, or $wfFill = NEAREST")
        })
    })
}
