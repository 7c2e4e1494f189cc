//! Results of `simulate` and `design`, by name.

use std::collections::BTreeMap;

use crate::support::Folder;

pub struct Trajectories(pub BTreeMap<String, Vec<f64>>);

impl Trajectories {
    /// Runs `simulate` with these arguments.
    #[track_caller]
    pub fn of(arguments: &str) -> Self {
        Self::parse(&Folder::with(&[]).run(&format!("simulate {arguments} -o -")).succeeds())
    }

    pub fn parse(csv: &str) -> Self {
        let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let (header, rows) = (rows.next().unwrap(), rows.collect::<Vec<_>>());
        let column = |index: usize| rows.iter().map(|row| row[index].parse().unwrap()).collect();
        Trajectories(header.iter().enumerate().map(|(index, name)| (name.to_string(), column(index))).collect())
    }

    /// Interpolated between rows.
    pub fn at(&self, name: &str, time: f64) -> f64 {
        let (times, values) = (&self["time"], &self[name]);
        match times.partition_point(|&earlier| earlier < time) {
            0 => values[0],
            next if next == times.len() => values[next - 1],
            next => {
                let share = (time - times[next - 1]) / (times[next] - times[next - 1]);
                values[next - 1] + share * (values[next] - values[next - 1])
            }
        }
    }

    /// Over the whole run, by the trapezoidal rule, of a function of the row's number.
    pub fn integral(&self, of_row: impl Fn(usize) -> f64) -> f64 {
        let steps = self["time"].windows(2).enumerate();
        steps.map(|(row, times)| (times[1] - times[0]) * (of_row(row) + of_row(row + 1)) / 2.0).sum()
    }
}

impl std::ops::Index<&str> for Trajectories {
    type Output = [f64];

    #[track_caller]
    fn index(&self, name: &str) -> &[f64] {
        self.0.get(name).unwrap_or_else(|| panic!("there is no column {name}"))
    }
}

/// Runs `design` with these arguments.
#[track_caller]
pub fn design(arguments: &str) -> BTreeMap<String, f64> {
    let json = Folder::with(&[]).run(&format!("design {arguments} --format json")).succeeds();
    serde_json::from_value(serde_json::from_str::<serde_json::Value>(&json).unwrap()["values"].take()).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() <= within, "{found} is not within {within} of {wanted}");
}
