//! Summaries of runs of samples, and a queue that keeps one up to date in constant time for each sample.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sample {
    pub time: f64,
    pub value: f64,
}

pub(super) trait Summary: Copy {
    fn of(sample: Sample) -> Self;

    /// The summary of this run followed by a later one.
    fn then(self, later: Self) -> Self;
}

/// The line through the samples.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    pub first: Sample,
    pub last: Sample,
    pub area: f64,
    pub least: f64,
    pub greatest: f64,
    /// Steps from zero to anything else.
    pub rises: f64,
}

impl Summary for Trace {
    #[inline]
    fn of(sample: Sample) -> Self {
        Trace { first: sample, last: sample, area: 0.0, least: sample.value, greatest: sample.value, rises: 0.0 }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        let (from, to) = (self.last, later.first);
        Trace {
            first: self.first,
            last: later.last,
            area: self.area + 0.5 * (from.value + to.value) * (to.time - from.time) + later.area,
            least: if later.least < self.least { later.least } else { self.least },
            greatest: if later.greatest > self.greatest { later.greatest } else { self.greatest },
            rises: self.rises + f64::from(from.value == 0.0 && to.value != 0.0) + later.rises,
        }
    }
}

/// Means, and sums of products about them, joined by the formula of Chan, Golub and LeVeque.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub count: f64,
    pub mean: Sample,
    pub time_time: f64,
    pub time_value: f64,
    pub value_value: f64,
}

impl Summary for Moments {
    #[inline]
    fn of(sample: Sample) -> Self {
        Moments { count: 1.0, mean: sample, time_time: 0.0, time_value: 0.0, value_value: 0.0 }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        let count = self.count + later.count;
        let share = later.count / count;
        let weight = self.count * share;
        let (time, value) = (later.mean.time - self.mean.time, later.mean.value - self.mean.value);
        Moments {
            count,
            mean: Sample { time: self.mean.time + time * share, value: self.mean.value + value * share },
            time_time: self.time_time + later.time_time + weight * time * time,
            time_value: self.time_value + later.time_value + weight * time * value,
            value_value: self.value_value + later.value_value + weight * value * value,
        }
    }
}

/// A queue made of two stacks. Nothing is ever subtracted, so no rounding error outlives its sample.
pub(super) struct Queue<S> {
    /// Oldest on top, each with the summary from itself to the bottom.
    older: Vec<(Sample, S)>,
    newer: Vec<Sample>,
    newer_summary: Option<S>,
}

impl<S: Summary> Queue<S> {
    pub fn new() -> Self {
        Queue { older: Vec::new(), newer: Vec::new(), newer_summary: None }
    }

    pub fn clear(&mut self) {
        self.older.clear();
        self.newer.clear();
        self.newer_summary = None;
    }

    pub fn push(&mut self, sample: Sample) {
        self.newer.push(sample);
        self.newer_summary = Some(self.newer_summary.map_or(S::of(sample), |earlier| earlier.then(S::of(sample))));
    }

    pub fn oldest(&self) -> Option<Sample> {
        self.older.last().map(|(sample, _)| *sample).or(self.newer.first().copied())
    }

    pub fn drop_oldest(&mut self) {
        if self.older.is_empty() {
            for sample in self.newer.drain(..).rev() {
                let summary = self.older.last().map_or(S::of(sample), |(_, later)| S::of(sample).then(*later));
                self.older.push((sample, summary));
            }
            self.newer_summary = None;
        }
        self.older.pop();
    }

    pub fn summary(&self) -> Option<S> {
        join(self.older.last().map(|(_, summary)| *summary), self.newer_summary)
    }
}

#[inline]
pub(super) fn join<S: Summary>(earlier: Option<S>, later: Option<S>) -> Option<S> {
    match (earlier, later) {
        (Some(earlier), Some(later)) => Some(earlier.then(later)),
        _ => earlier.or(later),
    }
}
