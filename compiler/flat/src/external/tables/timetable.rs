//! Tables over time, with the instants that are events.

use serde::{Deserialize, Serialize};

use super::{Curves, Extrapolation, Smoothness};

#[derive(Serialize, Deserialize)]
pub struct Timetable {
    pub curves: Curves,
    /// The nodes that are events.
    events: Vec<f64>,
    pub every_node_is_event: bool,
    shortest_interval: f64,
}

impl Timetable {
    pub fn new(curves: Curves, choice: f64) -> Self {
        let nodes = &curves.axis.nodes;
        let every_node_is_event = choice == 1.0 || curves.axis.smoothness == Smoothness::Constant;
        let is_event = |&at: &usize| {
            every_node_is_event || at == 0 || at + 1 == nodes.len() || choice == 2.0 && nodes[at] == nodes[at + 1]
        };
        let mut events: Vec<f64> = (0..nodes.len()).filter(is_event).map(|at| nodes[at]).collect();
        events.dedup();
        let intervals = nodes.windows(2).map(|pair| pair[1] - pair[0]).filter(|&interval| interval > 0.0);
        let shortest_interval = intervals.fold(1.0, f64::min);
        Timetable { curves, events, every_node_is_event, shortest_interval }
    }

    /// Times that differ by less are one instant, scaled and shifted in different ways.
    fn rounding(&self, time: f64, shift: f64) -> f64 {
        64.0 * f64::EPSILON * time.abs().max(shift.abs()).max(self.shortest_interval)
    }

    pub fn next_event(&self, time: f64, start: f64, shift: f64) -> f64 {
        let now = time + self.rounding(time, shift);
        if now < start {
            return start;
        }
        let periods = self.curves.axis.wrap(now - shift);
        let (first, last) = self.curves.axis.ends();
        match self.events.get(self.events.partition_point(|&event| event <= now - shift - periods)) {
            Some(event) => shift + periods + event,
            None if self.curves.axis.extrapolation == Extrapolation::Periodic && last > first => {
                shift + periods + (last - first) + self.events[1]
            }
            None => f64::MAX,
        }
    }

    pub fn look_up(&self, given: &[f64], out: &mut [f64]) {
        let &[column, start, shift, next, ref time @ ..] = given else { return };
        let just_before_next = next - self.rounding(next, shift);
        let point =
            time.first().map_or(just_before_next, |&time| just_before_next.min(time + self.rounding(time, shift)));
        if point < start {
            return out.fill(0.0);
        }
        self.curves.look_up(column, point - shift, out);
        out[0] += shift;
    }
}
