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

/// `least_percent` of the damaged inputs must get through every stage, or the later stages are not being tested.
/// `DAMAGE_SEED=N` tries other damage.
fn check(reader: &str, count: usize, least_percent: usize) {
    let samples = samples(reader, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"));
    let refusals: Vec<String> = samples.iter().filter_map(|sample| read(reader, &sample.bytes)).collect();
    // The samples of these two are the tests of their languages, some of which are of faults.
    let most_refused = if ["dymola", "modelica"].contains(&reader) { samples.len() / 2 } else { 0 };
    assert!(refusals.len() <= most_refused, "these samples are not valid:\n{}", refusals.concat());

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
    let percent = 100 * (count - refused) / count;
    assert!(percent >= least_percent, "only {percent}% of the damaged inputs get through");
}

macro_rules! readers {
    ($($name:ident: $count:literal, $percent:literal);*) => {
        $(#[test]
        fn $name() {
            check(stringify!($name), $count, $percent);
        })*
    };
}

// How many inputs, and the percentage that must get through: about two thirds of what does.
readers!(dymola: 1500, 6; modelica: 2000, 10; cdl: 200, 10; cxf: 100, 5; html: 500, 90; deck: 200, 4; import: 100, 40);
readers!(formula: 1000, 12; rules: 500, 7; twins: 500, 8; table: 2000, 35; mat: 1000, 20; weather: 300, 15);
readers!(sweep: 1000, 20; script: 500, 35);
