//! Looking between the rows for the least and greatest value of each output.
//!
//! Each step is sampled at its ends and its middle. Where the parabola through those has a vertex that would set a
//! record, the model is evaluated there too, and once more at the vertex of the narrower parabola.

use super::Integration;
use crate::run::Host;

/// So many outputs have their peaks looked into in one step.
const MOST_PEAKS: usize = 8;

#[derive(Clone, Default)]
pub struct Extremes {
    least: Vec<f64>,
    greatest: Vec<f64>,
}

type Point = (f64, f64);

impl<H: Host> Integration<'_, H> {
    pub(super) fn find_extremes(&mut self, from: f64, to: f64, path: &mut dyn FnMut(f64, &mut [f64])) {
        let mut states = self.states().to_vec();
        let mut look = |this: &mut Self, time: f64| {
            path(time, &mut states);
            this.load(time, &states);
            this.glimpse()
        };
        let times = [from, from.midpoint(to), to];
        let [Some(first), Some(middle), Some(last)] = times.map(|time| look(self, time)) else { return };
        let mut looked = 0;
        for output in 0..first.len() {
            let mut points = [(times[0], first[output]), (times[1], middle[output]), (times[2], last[output])];
            let Some((_, value)) = vertex(points) else { continue };
            // The parabola's own error may hide a record.
            let (least, greatest) = (self.extremes.least[output], self.extremes.greatest[output]);
            let doubt = 0.05 * (points[0].1 + points[2].1 - 2.0 * points[1].1).abs();
            if (least + doubt..=greatest - doubt).contains(&value)
                || doubt <= 1e-10 * value.abs()
                || looked == MOST_PEAKS
            {
                continue;
            }
            looked += 1;
            for _ in 0..2 {
                let Some((time, values)) = vertex(points).and_then(|(time, _)| Some((time, look(self, time)?))) else {
                    break;
                };
                let new = (time, values[output]);
                points = if time < points[1].0 { [points[0], new, points[1]] } else { [points[1], new, points[2]] };
            }
        }
    }

    /// The outputs now, if they can be computed. If not, the next row says why.
    fn glimpse(&mut self) -> Option<Vec<f64>> {
        let outputs = &self.code.outputs;
        self.machine.run(&outputs.steps, cutset_solver::Effort::Quick).ok()?;
        let values: Vec<f64> = outputs.slots.iter().map(|&slot| self.machine.memory[slot]).collect();
        let Extremes { least, greatest } = &mut self.extremes;
        least.resize(values.len(), f64::INFINITY);
        greatest.resize(values.len(), f64::NEG_INFINITY);
        for ((least, greatest), &value) in least.iter_mut().zip(greatest).zip(&values) {
            (*least, *greatest) = (least.min(value), greatest.max(value));
        }
        self.rows.host.glimpse(&values);
        Some(values)
    }
}

/// Of the parabola through three points, if it lies between the outer two.
fn vertex([a, b, c]: [Point; 3]) -> Option<Point> {
    let (early, late) = ((b.1 - a.1) / (b.0 - a.0), (c.1 - b.1) / (c.0 - b.0));
    let bend = (late - early) / (c.0 - a.0);
    let time = a.0.midpoint(b.0) - 0.5 * early / bend;
    (a.0 < time && time < c.0).then_some((time, a.1 + (time - a.0) * (early + bend * (time - b.0))))
}
