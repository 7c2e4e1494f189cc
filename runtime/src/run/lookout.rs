//! Keeps each step short enough that it cannot pass over a [feature](crate::plan::Feature) unseen.
//!
//! The value of each feature is known at the ends of the last three steps, and a parabola through those says what is
//! ahead. The next step then passes at most one kink, goes halfway to a peak, turns an angle by a 16th of a circle, and
//! meets each interval of a table. Once a step ends inside a pulse, the integrator's own error control does the rest.

use std::f64::consts::FRAC_PI_8;
use std::sync::Arc;

/// A parabola is trusted for so many times the stretch that it was fitted on.
const REACH: f64 = 10.0;

/// With nothing to go by, the first step is this share of the step before, or else of the run.
const BLIND_SHARE: f64 = 1e-2;
const FIRST_SHARE: f64 = 1e-9;

/// Crossings that are closer than this share of their distance are one and the same.
const COINCIDENT: f64 = 1e-7;

/// A value that moves by less than so many times its accuracy may be noise.
const NOISE: f64 = 10.0;

#[derive(Clone)]
pub enum Watch {
    Kink,
    Peak,
    Phase,
    Stairs,
    Table { nodes: Arc<[f64]>, is_periodic: bool },
}

#[derive(Clone)]
struct Track {
    watch: Watch,
    /// The oldest first.
    values: [f64; 3],
    size: f64,
    is_exact: bool,
    ahead: Parabola,
    /// The last parabola foretold the last value. It does not for noise, or for a root that is too coarse to move.
    is_credible: bool,
}

#[derive(Clone)]
pub struct Lookout {
    tracks: Vec<Track>,
    times: [f64; 3],
    /// How many of the latest points count.
    known: usize,
    /// The step to take while there is only one.
    blind_step: f64,
    tolerance: f64,
    /// Steps end on every node of a table, since the extremes of the outputs are wanted.
    is_strict: bool,
    pub max_step: f64,
    /// How far ahead the next kink is expected.
    pub next_kink: f64,
}

/// `value + slope*s + bend*s^2`, where `s` is the time from now.
#[derive(Clone, Copy, Default)]
struct Parabola {
    value: f64,
    slope: f64,
    bend: f64,
}

impl Lookout {
    /// Each watch comes with whether its value is free of the integrator's errors.
    pub fn new(watches: impl Iterator<Item = (Watch, bool)>, span: f64, tolerance: f64, is_strict: bool) -> Lookout {
        let tracks = watches
            .map(|(watch, is_exact)| Track {
                watch,
                values: [0.0; 3],
                size: 1e-3,
                is_exact,
                ahead: Parabola::default(),
                is_credible: true,
            })
            .collect();
        let blind_step = FIRST_SHARE * span;
        Lookout {
            tracks,
            times: [0.0; 3],
            known: 0,
            blind_step,
            tolerance,
            is_strict,
            max_step: f64::INFINITY,
            next_kink: f64::INFINITY,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.tracks.is_empty()
    }

    pub fn record_step(&mut self, time: f64, values: impl Iterator<Item = f64>) {
        // The sliver of a step before an event would spoil the parabolas, so it only moves their last point.
        let is_sliver = self.known > 1 && time - self.times[2] < 1e-3 * (self.times[2] - self.times[1]);
        let push = |history: &mut [f64; 3], new| {
            *history = if is_sliver { [history[0], history[1], new] } else { [history[1], history[2], new] }
        };
        let (mut has_jumped, step) = (false, time - self.times[2]);
        for (track, value) in self.tracks.iter_mut().zip(values) {
            let Parabola { value: before, slope, bend } = track.ahead;
            let miss = value - before - (slope + bend * step) * step;
            track.is_credible = self.known < 2 || miss.abs() <= 0.5 * (slope.abs() + bend.abs() * step) * step;
            has_jumped |= matches!(track.watch, Watch::Stairs)
                && track.is_credible
                && self.known == 3
                && value.floor() != before.floor();
            push(&mut track.values, value);
            track.size = track.size.max(value.abs());
        }
        push(&mut self.times, time);
        self.known = (self.known + usize::from(!is_sliver)).min(3);
        if has_jumped {
            self.forget();
        }
        self.look_ahead();
    }

    /// Takes the values after an event. One that has changed the model ends what the past can tell, unless the next is
    /// so near that there is nothing to step over.
    pub fn record_event(&mut self, time: f64, values: impl Iterator<Item = f64>, is_break: bool) {
        for (track, value) in self.tracks.iter_mut().zip(values) {
            let jump = value - track.values[2];
            track.values = [track.values[0] + jump, track.values[1] + jump, value];
        }
        (self.times[2], self.known) = (time, self.known.max(1));
        if is_break {
            self.forget();
        }
        self.look_ahead();
    }

    /// The time that the known points span.
    pub fn memory(&self) -> f64 {
        self.times[2] - self.times[3 - self.known.max(1)]
    }

    fn forget(&mut self) {
        if self.known == 3 {
            self.blind_step = BLIND_SHARE * self.memory();
        }
        self.known = 1;
    }

    fn look_ahead(&mut self) {
        let [first, second, now] = self.times;
        let shortest = 1e3 * f64::EPSILON * now.abs();
        if self.is_idle() || self.known < 2 {
            self.next_kink = f64::INFINITY;
            self.max_step = if self.is_idle() { f64::INFINITY } else { self.blind_step.max(shortest) };
            return;
        }
        let [per_earlier, per_last, per_both] = [second - first, now - second, now - first].map(f64::recip);
        let mut limit = REACH * self.memory();
        let mut crossings = Crossings([f64::INFINITY; 2]);
        for Track { watch, values, size, is_exact, ahead: kept, is_credible } in &mut self.tracks {
            let secant = (values[2] - values[1]) * per_last;
            let bend = if self.known < 3 { 0.0 } else { (secant - (values[1] - values[0]) * per_earlier) * per_both };
            let ahead = Parabola { value: values[2], slope: secant + bend * (now - second), bend };
            *kept = ahead;
            let travel = (ahead.slope.abs() + bend.abs() * limit) * limit;
            let accuracy = if *is_exact { f64::EPSILON } else { self.tolerance };
            // A value that is not a number fails every comparison, and so limits nothing.
            let is_real = |change: f64| change.abs() > NOISE * accuracy * *size;

            match watch {
                Watch::Kink | Watch::Peak | Watch::Stairs if !*is_credible => {}
                Watch::Kink
                    if travel > 0.5 * ahead.value.abs() && is_real(values[2].abs().max(travel / REACH / REACH)) =>
                {
                    // A kink that only rounding keeps ahead has been reached.
                    ahead.times_to(0.0).filter(|&time| time > shortest).for_each(|time| crossings.add(time));
                    // The parabola is not exact, so a near miss may be a touch, and its place is found by stages.
                    let turn = ahead.turn().filter(|&(_, value)| value.abs() < 0.25 * ahead.value.abs());
                    limit = turn
                        .filter(|&(time, _)| time > 0.1 * (now - second))
                        .map_or(limit, |turn| limit.min(0.5 * turn.0));
                }
                Watch::Peak if bend < 0.0 => {
                    let turn = ahead.turn().filter(|&(_, value)| value - ahead.value > 1.0);
                    limit = turn.map_or(limit, |(time, _)| limit.min(0.5 * time));
                }
                Watch::Phase if travel > FRAC_PI_8 => {
                    let times = [FRAC_PI_8, -FRAC_PI_8].map(|turn| ahead.times_to(ahead.value + turn));
                    limit = times.into_iter().flatten().fold(limit, f64::min);
                }
                Watch::Stairs => {
                    let edges = [ahead.value.floor() + 1.0, ahead.value.floor()].map(|edge| ahead.times_to(edge));
                    let edge = edges.into_iter().flatten().fold(f64::INFINITY, f64::min);
                    limit = limit.min(edge + 1e-3 * (now - second).min(ahead.slope.abs().recip()));
                }
                Watch::Table { nodes, is_periodic } if is_real(travel / REACH) => {
                    let target = next_stop(nodes, *is_periodic, ahead.value, ahead.slope > 0.0, self.is_strict);
                    limit = target.into_iter().flat_map(|target| ahead.times_to(target)).fold(limit, f64::min);
                }
                _ => {}
            }
        }
        self.next_kink = crossings.0[0];

        self.max_step = limit.min(crossings.0[0].midpoint(crossings.0[1])).max(shortest);
    }
}

/// The two earliest times at which any kink is passed.
struct Crossings([f64; 2]);

impl Crossings {
    fn add(&mut self, time: f64) {
        let [first, second] = self.0;
        if (time - first).abs() > COINCIDENT * time {
            self.0 = if time < first { [time, first] } else { [first, second.min(time)] };
        }
    }
}

impl Parabola {
    /// The times ahead at which it has this value.
    fn times_to(self, target: f64) -> impl Iterator<Item = f64> {
        let gap = self.value - target;
        let half = -0.5 * (self.slope + (self.slope * self.slope - 4.0 * self.bend * gap).sqrt().copysign(self.slope));
        [gap / half, half / self.bend].into_iter().filter(|&time| time > 0.0 && time.is_finite())
    }

    /// The time and the value of its vertex, if that is ahead.
    fn turn(self) -> Option<(f64, f64)> {
        let time = -0.5 * self.slope / self.bend;
        (time > 0.0 && time.is_finite()).then_some((time, self.value + 0.5 * self.slope * time))
    }
}

/// How far a table's input may go in one step: to the next node, or from near that to the middle of the interval beyond.
fn next_stop(nodes: &[f64], is_periodic: bool, value: f64, is_rising: bool, is_strict: bool) -> Option<f64> {
    let (count, period) = (nodes.len() as isize, nodes[nodes.len() - 1] - nodes[0]);
    let is_periodic = is_periodic && period > 0.0;
    let shift = if is_periodic { period * ((value - nodes[0]) / period).floor() } else { 0.0 };
    let node = |index: isize| match is_periodic {
        true => Some(shift + period * index.div_euclid(count - 1) as f64 + nodes[index.rem_euclid(count - 1) as usize]),
        false => nodes.get(usize::try_from(index).ok()?).copied(),
    };
    let above = nodes.partition_point(|&node| node <= value - shift) as isize;
    let (next, direction) = if is_rising { (above, 1) } else { (above - 1, -1) };
    let target = node(next)?;
    let beyond = (1..=count).map_while(|ahead| node(next + ahead * direction)).find(|&node| node != target);
    let width = beyond.map_or(f64::INFINITY, |beyond| (beyond - target).abs());
    let own = node(next - direction).map_or(width, |behind| (target - behind).abs());
    let is_near = (target - value).abs() <= if is_strict { 1e-6 } else { 0.5 } * width.min(own);
    match beyond {
        _ if !is_near => Some(target),
        Some(beyond) if is_strict || (target - value).abs() <= 1e-6 * width.min(own) => Some(beyond),
        beyond => beyond.map(|beyond| target.midpoint(beyond)),
    }
}
