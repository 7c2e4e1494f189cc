//! Keeps a run of any length in bounded memory, without losing a spike.

use std::sync::Arc;

/// What one page holds in all.
const MOST_VALUES: usize = 4 << 20;
const FEWEST_ROWS: usize = 512;
pub(crate) const MOST_COLUMNS: usize = MOST_VALUES / FEWEST_ROWS;

/// Rows are kept as they come until there are too many. Then time is cut into equal stretches, each of which keeps
/// two rows: for every column its least and its greatest value, in the order in which they came.
pub struct Recorder {
    /// Row after row, each with its time first.
    rows: Vec<f64>,
    stride: usize,
    most_rows: usize,
    resolution: f64,
}

pub struct Recording {
    pub times: Arc<[f64]>,
    pub columns: Vec<Arc<[f64]>>,
    /// The length of a stretch, or 0 if every row was kept.
    pub resolution: f64,
}

impl Recorder {
    pub fn new(columns: usize) -> Self {
        Recorder::holding(columns, MOST_VALUES / (columns + 1))
    }

    pub fn holding(columns: usize, most_rows: usize) -> Self {
        Recorder { rows: Vec::new(), stride: columns + 1, most_rows: most_rows.max(FEWEST_ROWS), resolution: 0.0 }
    }

    pub fn row(&mut self, time: f64, values: impl IntoIterator<Item = f64>) {
        if self.rows.len() == self.most_rows * self.stride {
            self.thin(time);
        }
        self.rows.push(time);
        self.rows.extend(values);
    }

    /// Halves the rows at least. Lengths are powers of two, so each new stretch is made of whole earlier ones.
    fn thin(&mut self, now: f64) {
        let start = self.rows[0];
        let least = (now - start) / (self.most_rows / 4) as f64;
        self.resolution = least.max(f64::MIN_POSITIVE).log2().ceil().exp2();
        let stretch_of = |row: &[f64]| ((row[0] - start) / self.resolution).floor();
        let rows: Vec<&[f64]> = self.rows.chunks(self.stride).collect();
        let mut kept = Vec::with_capacity(self.rows.len());
        for stretch in rows.chunk_by(|a, b| stretch_of(a) == stretch_of(b)) {
            if stretch.len() <= 2 {
                kept.extend(stretch.iter().copied().flatten());
                continue;
            }
            let pairs: Vec<[f64; 2]> =
                (0..self.stride).map(|column| extremes(stretch.iter().map(|row| row[column]))).collect();
            kept.extend((0..2).flat_map(|side| pairs.iter().map(move |pair| pair[side])));
        }
        self.rows = kept;
    }

    pub fn finish(&mut self) -> Recording {
        let rows = std::mem::take(&mut self.rows);
        let column = |index: usize| rows.chunks(self.stride).map(|row| row[index]).collect();
        Recording { times: column(0), columns: (1..self.stride).map(column).collect(), resolution: self.resolution }
    }
}

/// The least and the greatest, the earlier of them first.
fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut pair = [f64::NAN; 2];
    for value in values {
        let [first, second] = pair;
        pair = match () {
            _ if first.is_nan() => [value; 2],
            _ if value < first.min(second) => [first.max(second), value],
            _ if value > first.max(second) => [first.min(second), value],
            _ => pair,
        };
    }
    pair
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_is_bounded_and_keeps_its_spikes_near_their_times() {
        let mut recorder = Recorder::holding(1, 1000);
        let spikes = [(12_345, 9.0), (12_346, -7.0), (400_001, 5.0)];
        for row in 0..500_000 {
            recorder.row(f64::from(row), [spikes.iter().find(|(at, _)| *at == row).map_or(0.0, |(_, height)| *height)]);
        }
        let Recording { times, columns, resolution } = recorder.finish();
        assert!(times.len() <= 1000 && times.is_sorted() && resolution <= 4096.0);
        assert_eq!((times[0], times[times.len() - 1]), (0.0, 499_999.0));
        for (at, height) in spikes {
            let row = columns[0].iter().position(|&value| value == height).unwrap();
            assert!((times[row] - f64::from(at)).abs() <= resolution);
        }
    }
}
