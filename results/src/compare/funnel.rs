//! The funnel: the area that a rectangle of tolerances sweeps as it slides along a curve.
//!
//! The sizes of the rectangle are those of LBNL's funnel tool (pyfunnel), so that the two give the same verdicts.

use std::collections::VecDeque;

/// What is left of a tolerance that would be zero.
const LEAST_TOLERANCE: f64 = 1e-10;
/// Slopes that differ by no more than this share are one straight line.
const STRAIGHT: f64 = 1e-12;

/// Along one axis. The greatest of the three counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerances {
    pub absolute: f64,
    /// A share of the value at each point.
    pub local: f64,
    /// A share of the reference's range, or of its magnitude if it is constant.
    pub of_range: f64,
}

impl Tolerances {
    /// The tolerance at any value, for a reference of this range.
    pub(super) fn sized_for(self, [least, greatest]: [f64; 2]) -> impl Fn(f64) -> f64 {
        move |value| match self.absolute.max(self.of_range * (greatest - least)).max(self.local * value.abs()) {
            size if size < LEAST_TOLERANCE => (self.of_range * greatest.max(least.abs())).max(LEAST_TOLERANCE),
            size => size,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub time: f64,
    pub value: f64,
}

/// The top side of the rectangle around one point.
#[derive(Clone, Copy)]
struct Side {
    from: f64,
    to: f64,
    height: f64,
}

/// The lower and the upper edge of the funnel around `centre` at each of the times, which are in order.
pub(super) fn edges(
    centre: &[Point],
    width: &dyn Fn(f64) -> f64,
    height: &dyn Fn(f64) -> f64,
    times: &[f64],
) -> [Vec<f64>; 2] {
    [-1.0, 1.0].map(|sign| {
        let side = |&Point { time, value }: &Point| Side {
            from: time - width(time),
            to: time + width(time),
            height: sign * value + height(value),
        };
        upper_edge(&corners(centre).map(side).collect::<Vec<_>>(), times).into_iter().map(|edge| sign * edge).collect()
    })
}

/// The points at which the curve bends. As in pyfunnel, a local tolerance varies linearly from one to the next.
fn corners(curve: &[Point]) -> impl Iterator<Item = &Point> {
    let slope = |from: &Point, to: &Point| (to.value - from.value) / (to.time - from.time);
    let bends = move |three: &&[Point]| {
        let (before, after) = (slope(&three[0], &three[1]), slope(&three[1], &three[2]));
        !(before.is_finite() && (after - before).abs() <= STRAIGHT * before.abs())
    };
    curve.first().into_iter().chain(curve.windows(3).filter(bends).map(|three| &three[1])).chain(curve.last())
}

/// The highest of the sides that span each time, and of the two lines that join the sides' corners.
fn upper_edge(sides: &[Side], times: &[f64]) -> Vec<f64> {
    let (first, last) = (sides[0].from, sides[sides.len() - 1].to);
    let (mut begun, mut ended) = (0, 0);
    // Indices of spanning sides, each lower than the one before.
    let mut highest: VecDeque<usize> = VecDeque::new();
    let edge = |&time: &f64| {
        let time = time.clamp(first, last);
        // As in pyfunnel, the funnel still has its old height at the very time at which it steps up.
        let has_begun = |side: &Side| side.from < time || side.to <= time;
        while begun == 0 || sides.get(begun).is_some_and(has_begun) {
            while highest.pop_back_if(|&mut lower| sides[lower].height <= sides[begun].height).is_some() {}
            highest.push_back(begun);
            begun += 1;
        }
        while sides[ended].to < time {
            ended += 1;
        }
        while highest.pop_front_if(|&mut index| index < ended).is_some() {}
        let on_line = |next: usize, corner: fn(&Side) -> f64| {
            let (a, b) = (sides.get(next.checked_sub(1)?)?, sides.get(next)?);
            Some(a.height + (b.height - a.height) * (time - corner(a)) / (corner(b) - corner(a)))
        };
        let spanning = highest.front().map(|&index| sides[index].height);
        [spanning, on_line(begun, |side| side.from), on_line(ended, |side| side.to)]
            .into_iter()
            .flatten()
            .fold(f64::MIN, f64::max)
    };
    times.iter().map(edge).collect()
}
