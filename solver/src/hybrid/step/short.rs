//! A cheap step for where the next event is much nearer than Tsit45 would step, as under a sampled controller:
//! the third-order pair of Bogacki and Shampine (Applied Mathematics Letters 2, 1989), at half the evaluations.

use super::Problem;
use super::storage::Plain;

/// The share of the tolerance that such a step may use. Many of them then err no more than a few long ones would.
const SHARE: f64 = 0.1;
/// After failures, at most so many chances are passed over before the next try.
const LONGEST_PAUSE: u32 = 64;

/// One state at both ends of a step.
#[derive(Clone, Copy, Default)]
struct Ends {
    values: [f64; 2],
    slopes: [f64; 2],
}

pub(super) struct ShortStep {
    /// Local time at both ends of the last step.
    times: [f64; 2],
    ends: Vec<Ends>,
    /// Room for a point, and for the derivatives of three stages.
    work: Vec<f64>,
    pause: u32,
    next_pause: u32,
}

impl ShortStep {
    pub fn new(state_count: usize) -> Self {
        let (ends, work) = (vec![Ends::default(); state_count], vec![0.0; 4 * state_count]);
        Self { times: [0.0; 2], ends, work, pause: 0, next_pause: 1 }
    }

    /// Makes this the point from which the next step starts.
    pub fn start_from(&mut self, time: f64, states: &[f64], derivatives: &[f64]) {
        self.times[1] = time;
        for ((ends, &state), &derivative) in self.ends.iter_mut().zip(states).zip(derivatives) {
            (ends.values[1], ends.slopes[1]) = (state, derivative);
        }
    }

    pub fn time(&self) -> f64 {
        self.times[1]
    }

    /// Writes the point from which the next step starts.
    pub fn hand_over(&self, states: &mut [f64], derivatives: &mut [f64]) {
        for ((ends, state), derivative) in self.ends.iter().zip(states).zip(derivatives) {
            (*state, *derivative) = (ends.values[1], ends.slopes[1]);
        }
    }

    /// Counts a chance, and says whether to take it.
    pub fn is_worth_trying(&mut self) -> bool {
        let pause = self.pause;
        self.pause = pause.saturating_sub(1);
        pause == 0
    }

    /// Says whether the step was good enough. If not, nothing has moved.
    pub fn step_to(&mut self, stop: f64, problem: &Problem<Plain>) -> bool {
        let is_good = self.attempt(stop, problem).is_some();
        (self.pause, self.next_pause) =
            if is_good { (0, 1) } else { (self.next_pause, (2 * self.next_pause).min(LONGEST_PAUSE)) };
        is_good
    }

    fn attempt(&mut self, stop: f64, problem: &Problem<Plain>) -> Option<()> {
        let (ode, ends, start) = (&problem.inner.eqn, &mut self.ends[..], self.times[1]);
        let (size, step) = (ends.len(), stop - start);
        let (point, stages) = self.work.split_at_mut(size);
        let (second, stages) = stages.split_at_mut(size);
        let (third, last) = stages.split_at_mut(size);

        (0..size).for_each(|i| point[i] = ends[i].values[1] + 0.5 * step * ends[i].slopes[1]);
        ode.derivatives(start + 0.5 * step, point, second).then_some(())?;
        (0..size).for_each(|i| point[i] = ends[i].values[1] + 0.75 * step * second[i]);
        ode.derivatives(start + 0.75 * step, point, third).then_some(())?;
        let slope = |i: usize| 2.0 * ends[i].slopes[1] + 3.0 * second[i] + 4.0 * third[i];
        (0..size).for_each(|i| point[i] = ends[i].values[1] + step / 9.0 * slope(i));
        ode.derivatives(stop, point, last).then_some(())?;

        let error = second;
        for i in 0..size {
            error[i] = step / 72.0 * (6.0 * error[i] + 8.0 * third[i] - 5.0 * ends[i].slopes[1] - 9.0 * last[i]);
        }
        (problem.norm(error, point) <= SHARE).then_some(())?;
        for (i, ends) in ends.iter_mut().enumerate() {
            *ends = Ends { values: [ends.values[1], point[i]], slopes: [ends.slopes[1], last[i]] };
        }
        self.times = [start, stop];
        Some(())
    }

    /// By Hermite's cubic.
    pub fn states_at(&self, time: f64, states: &mut [f64]) {
        let [start, end] = self.times;
        if time >= end {
            return states.iter_mut().zip(&self.ends).for_each(|(state, ends)| *state = ends.values[1]);
        }
        let (step, share) = (end - start, (time - start) / (end - start));
        for (state, &Ends { values: [y0, y1], slopes: [f0, f1] }) in states.iter_mut().zip(&self.ends) {
            let bend = (1.0 - share) * (step * f0 - (y1 - y0)) - share * (step * f1 - (y1 - y0));
            *state = y0 + share * ((y1 - y0) + (1.0 - share) * bend);
        }
    }
}
