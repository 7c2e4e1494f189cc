//! Damaged input ends in a result or a message, never in a panic or a hang. `.fuzz/` shares the files of this folder.

mod mutator;
mod readers;
mod samples;

use std::panic::catch_unwind;
use std::path::Path;

pub use mutator::Mutator;
use readers::read;
pub use samples::epw_day;
use samples::{Sample, samples};

/// `DAMAGE_SEED=N` tries other damage.
fn check(reader: &str, count: usize) {
    let samples = samples(reader, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"));
    let refusals: Vec<String> = samples.iter().filter_map(|sample| read(reader, &sample.bytes)).collect();
    assert!(2 * refusals.len() < samples.len() + 1, "most samples should be valid:\n{}", refusals.concat());

    let mut mutator = Mutator::new(std::env::var("DAMAGE_SEED").map_or(1979, |seed| seed.parse().unwrap()));
    let (mut refused, mut panics) = (0, Vec::new());
    for Sample { bytes, focus } in samples.iter().cycle().take(count) {
        let damaged = mutator.damage(&bytes[focus.clone()]);
        match catch_unwind(|| read(reader, &[&bytes[..focus.start], &damaged, &bytes[focus.end..]].concat())) {
            Ok(message) => refused += usize::from(message.is_some()),
            Err(_) => panics.push(String::from_utf8_lossy(&damaged).into_owned()),
        }
    }
    assert!(panics.is_empty(), "these panic:\n{}", panics.join("\n--------\n"));
    assert!(refused < count, "no damaged input gets past the reader");
}

macro_rules! readers {
    ($($name:ident: $count:literal),*) => {
        $(#[test]
        fn $name() {
            check(stringify!($name), $count);
        })*
    };
}

readers!(dymola: 1500, modelica: 2000, cdl: 200, cxf: 100, html: 500, deck: 200, import: 100);
readers!(formula: 1000, rules: 500, twins: 500, table: 2000, mat: 1000, weather: 300, sweep: 1000);
