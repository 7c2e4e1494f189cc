//! Coverage-guided fuzzing of the reader that `READER` names. `docs/limits.md` says how to run it.
#![no_main]

#[path = "../tests/cli/damage/mutator.rs"]
mod mutator;
#[path = "../tests/cli/damage/readers.rs"]
mod readers;
#[path = "../tests/cli/damage/samples.rs"]
mod samples;

use std::path::Path;
use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("READER must name a reader"));

fn seed_corpus() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let corpus = here.join("corpus").join(&*READER);
    std::fs::create_dir_all(&corpus).unwrap();
    for (index, sample) in samples::samples(&READER, &here.join("../tests")).iter().enumerate() {
        std::fs::write(corpus.join(format!("sample-{index}")), &sample.bytes).unwrap();
    }
}

fuzz_target!(init: seed_corpus(), |bytes: &[u8]| {
    readers::read(&READER, bytes);
});

// Changes of single bytes rarely get past a parser, so every other change is one of words.
fuzz_mutator!(|bytes: &mut [u8], size: usize, room: usize, seed: u32| {
    if seed.is_multiple_of(2) {
        return fuzzer_mutate(bytes, size, room);
    }
    let damaged = mutator::Mutator::new(seed.into()).damage(&bytes[..size]);
    let size = damaged.len().min(room);
    bytes[..size].copy_from_slice(&damaged[..size]);
    size
});
