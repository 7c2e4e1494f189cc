//! The comparison of one variable, of which only the findings and enough to draw them are kept.

use super::Criteria;
use super::funnel::{self, Point};
use super::pairing::Pair;
use crate::Table;
use crate::plot::{Recorder, Recording, extent};

/// What the comparisons of all variables share.
pub(super) struct Trial<'a> {
    pub criteria: &'a Criteria,
    /// The tolerance in time.
    pub width: &'a dyn Fn(f64) -> f64,
    /// The stretch of time that is tested.
    pub shared: [f64; 2],
    pub result_times: &'a [f64],
    pub reference: &'a Table,
    pub most_drawn: usize,
}

pub(super) struct Variable {
    pub name: String,
    pub reference_name: String,
    pub unit: String,
    pub points: usize,
    pub points_outside: usize,
    /// How far outside the funnel: infinitely, where the result has no value.
    pub worst: Option<Point>,
    /// The first and the last time of each run of points outside.
    pub excursions: Vec<[f64; 2]>,
    /// The result, the reference, and the lower and the upper edge of the funnel.
    pub drawn: [Recording; 4],
}

impl Variable {
    pub fn passes(&self) -> bool {
        self.points > 0 && self.points_outside == 0
    }
}

impl Trial<'_> {
    pub fn judge(&self, pair: Pair) -> Variable {
        let result = points(self.result_times, pair.result.values.iter().map(|&value| pair.conversion.apply(value)));
        let reference = points(&self.reference.times, pair.reference.values.iter().copied());
        let (centre, tested) = self.roles(&result, &reference);
        let height = self.criteria.value.sized_for(extent(pair.reference.values.iter().copied()));
        let times: Vec<f64> = tested.iter().map(|point| point.time).collect();
        let edges = self.edges(centre, &height, &times);
        let excess = |(point, (lower, upper)): (&Point, (&f64, &f64))| match point.value {
            value if value.is_nan() => f64::INFINITY,
            value => (value - upper).max(lower - value),
        };
        let excesses = points(&times, tested.iter().zip(edges[0].iter().zip(&edges[1])).map(excess));
        let is_outside = |point: &Point| point.value > 0.0;
        let outside = || excesses.iter().copied().filter(is_outside);
        let runs = excesses.chunk_by(|a, b| is_outside(a) == is_outside(b)).filter(|run| is_outside(&run[0]));
        let [lower, upper] = edges.map(|edge| points(&times, edge.into_iter()));
        Variable {
            name: pair.result.name.clone(),
            reference_name: pair.reference.name.clone(),
            unit: pair.unit,
            points: excesses.len(),
            points_outside: outside().count(),
            worst: outside().reduce(|worst, next| if next.value > worst.value { next } else { worst }),
            excursions: runs.map(|run| [run[0].time, run[run.len() - 1].time]).collect(),
            drawn: [result, reference, lower, upper].map(|curve| self.thinned(&curve)),
        }
    }

    fn edges(&self, mut centre: Vec<Point>, height: &dyn Fn(f64) -> f64, times: &[f64]) -> [Vec<f64>; 2] {
        if centre.is_empty() {
            return Default::default();
        }
        let [mut lower, mut upper] = funnel::edges(&centre, self.width, height, times);
        if self.reference.bridges_events {
            // The funnel also covers the line from the first row of each event to the next row after it.
            centre.dedup_by_key(|point| point.time);
            let [below, above] = funnel::edges(&centre, self.width, height, times);
            lower.iter_mut().zip(below).for_each(|(edge, other)| *edge = edge.min(other));
            upper.iter_mut().zip(above).for_each(|(edge, other)| *edge = edge.max(other));
        }
        [lower, upper]
    }

    /// The curve around which the funnel is laid, and the points that must lie in it. A coarse reference says nothing
    /// of what lies between its points, so they are tested against the result instead.
    fn roles(&self, result: &[Point], reference: &[Point]) -> (Vec<Point>, Vec<Point>) {
        let (centre, mut tested) = if self.reference.is_sampled {
            let undefined = result.iter().copied().filter(|point| !point.value.is_finite());
            let mut tested: Vec<Point> = finite(reference).chain(undefined).collect();
            tested.sort_by(|a, b| a.time.total_cmp(&b.time));
            (result, tested)
        } else {
            (reference, result.to_vec())
        };
        let is_blank_in_reference = |time: f64| {
            let row = reference.partition_point(|point| point.time < time);
            reference.get(row).is_some_and(|point| point.time == time && point.value.is_nan())
        };
        let is_excused =
            |point: &Point| is_blank_in_reference(point.time) || (self.criteria.skip_missing && point.value.is_nan());
        tested.retain(|point| (self.shared[0]..=self.shared[1]).contains(&point.time) && !is_excused(point));
        (finite(centre).collect(), tested)
    }

    fn thinned(&self, curve: &[Point]) -> Recording {
        let asked = self.criteria.start.unwrap_or(f64::MIN)..=self.criteria.stop.unwrap_or(f64::MAX);
        let mut recorder = Recorder::holding(1, self.most_drawn / 4);
        curve
            .iter()
            .filter(|point| asked.contains(&point.time))
            .for_each(|point| recorder.row(point.time, [point.value]));
        recorder.finish()
    }
}

fn points(times: &[f64], values: impl Iterator<Item = f64>) -> Vec<Point> {
    times.iter().zip(values).map(|(&time, value)| Point { time, value }).collect()
}

fn finite(points: &[Point]) -> impl Iterator<Item = Point> {
    points.iter().copied().filter(|point| point.value.is_finite())
}
