//! Which runs a sweep has. Each run's values follow from its number alone, so any machine can do any share.

use std::str::FromStr;

use cutset_flat::Setting;
use cutset_source::Diagnostic;
use cutset_source::choice::{CASES, Choice, SAMPLES, SET, VARY};

use super::values::{Values, Varied, mix};

/// Share `number` of `count`, from 1: the runs `number`, `number + count` and so on.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/').and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        match parts {
            Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
            _ => Err("expected I/N, with I from 1 to N".into()),
        }
    }
}

struct Factor {
    varied: Varied,
    /// Its position is `run/stride % count`.
    stride: u64,
    count: u64,
}

/// Every case, with every combination of the lists, with every sample. The last of these changes fastest.
pub struct Plan {
    factors: Vec<Factor>,
    /// So many of the first factors are columns of the table of cases.
    case_columns: usize,
    runs: u64,
    seed: u64,
    shard: Shard,
}

impl Plan {
    /// `cases` are columns of one length, which change together.
    pub fn new(
        cases: Vec<Varied>,
        varied: Vec<Varied>,
        samples: Option<u64>,
        seed: u64,
        shard: Option<Shard>,
    ) -> Result<Plan, Diagnostic> {
        let (grid, random): (Vec<Varied>, Vec<Varied>) =
            varied.into_iter().partition(|each| each.values.count().is_some());
        match (random.first(), samples) {
            (Some(first), None) => {
                let error = Diagnostic::error(format!("{} is drawn at random, but how often is not said", first.name));
                return Err(error.help(format!("add {SAMPLES} N")));
            }
            (None, Some(_)) => {
                let error = Diagnostic::error(format!("{SAMPLES} is given, but nothing is drawn at random"));
                return Err(error.help(format!("give a distribution, as in {VARY} 'k=uniform(1,2)'")));
            }
            _ => {}
        }
        let case_columns = cases.len();
        let axes = [cases].into_iter().chain(grid.into_iter().map(|each| vec![each])).chain([random]);
        let mut plan = Plan {
            factors: Vec::new(),
            case_columns,
            runs: 1,
            seed,
            shard: shard.unwrap_or(Shard { number: 1, count: 1 }),
        };
        for axis in axes.rev().filter(|axis| !axis.is_empty()) {
            let (stride, count) = (plan.runs, axis[0].values.count().or(samples).unwrap_or(1));
            plan.runs =
                stride.checked_mul(count).ok_or_else(|| Diagnostic::error("the sweep has too many runs to count"))?;
            plan.factors.splice(0..0, axis.into_iter().map(|varied| Factor { varied, stride, count }));
        }
        let names: Vec<&str> = plan.names().collect();
        match (1..names.len()).find(|&later| names[..later].contains(&names[later])) {
            Some(twice) => Err(Diagnostic::error(format!("{} is varied twice", names[twice]))),
            None => Ok(plan),
        }
    }

    /// The option by which the user has named something that is varied.
    pub(super) fn option_of(&self, name: &str) -> Choice {
        if self.names().take(self.case_columns).any(|column| column == name) { CASES } else { VARY }
    }

    /// A model is loaded with the varied values as if the user had set them, and its messages say so.
    pub(super) fn reworded(&self, mut error: Diagnostic) -> Diagnostic {
        if let Some(name) = self.names().find(|name| error.message.contains(&format!("`{name}`"))) {
            error.message = error.message.replace(&format!("{SET}: "), &format!("{}: ", self.option_of(name)));
        }
        error
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().map(|factor| factor.varied.name.as_str())
    }

    /// The number of runs in this shard.
    pub fn share(&self) -> u64 {
        self.runs.saturating_sub(self.shard.number - 1).div_ceil(self.shard.count)
    }

    /// The number in the whole sweep, from 1, of a run of this shard.
    pub(super) fn number(&self, position: u64) -> u64 {
        self.shard.number + position * self.shard.count
    }

    pub(super) fn settings(&self, number: u64) -> Vec<Setting> {
        self.factors.iter().map(|factor| self.setting(factor, (number - 1) / factor.stride % factor.count)).collect()
    }

    /// For each name, its first values.
    pub(super) fn first_values(&self, most: u64) -> impl Iterator<Item = impl Iterator<Item = Setting>> {
        self.factors.iter().map(move |factor| {
            let count =
                if matches!(factor.varied.values, Values::Listed(_)) { factor.count } else { factor.count.min(most) };
            (0..count).map(move |position| self.setting(factor, position))
        })
    }

    /// Each name has its own stream, so varying one more parameter leaves the samples of the others as they were.
    fn setting(&self, Factor { varied, .. }: &Factor, position: u64) -> Setting {
        let stream = varied.name.bytes().fold(self.seed, |seed, byte| mix(seed, byte.into()));
        Setting { name: varied.name.clone(), value: varied.values.at(position, stream) }
    }
}
