//! The xorshift generators of `Modelica.Math.Random` (Vigna, ACM Transactions on Mathematical Software 42, 2016).
//! The library keeps each 64-bit word of a state as two Integers, the low half first.

use std::sync::{Mutex, PoisonError};

use cutset_flat::ExprId;

use super::computation::Computation;
use super::{Call, Implementation, StateId};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "ModelicaRandom_xorshift64star" => |call| generate(call, 2, xorshift64star),
        "ModelicaRandom_xorshift128plus" => |call| generate(call, 4, xorshift128plus),
        "ModelicaRandom_xorshift1024star" => |call| generate(call, 33, xorshift1024star),
        "ModelicaRandom_automaticGlobalSeed" => automatic_seed,
        "Modelica.Math.Random.Utilities.initializeImpureRandom" => seed_impure,
        "ModelicaRandom_impureRandom_xorshift1024star" => impure,
        _ => return None,
    })
}

fn xorshift64star(state: &mut [u64]) -> u64 {
    let mut x = state[0];
    x ^= x >> 12;
    x ^= x << 25;
    x ^= x >> 27;
    state[0] = x.wrapping_mul(2_685_821_657_736_338_717);
    state[0]
}

fn xorshift128plus(state: &mut [u64]) -> u64 {
    let (older, newer) = (state[0] ^ (state[0] << 23), state[1]);
    (state[0], state[1]) = (newer, (older ^ newer ^ (older >> 17) ^ (newer >> 26)).wrapping_add(newer));
    state[1]
}

/// The seventeenth word is the position among the others.
fn xorshift1024star(state: &mut [u64]) -> u64 {
    let (current, next) = (state[state[16] as usize % 16], (state[16] as usize + 1) % 16);
    let shifted = state[next] ^ (state[next] << 31);
    (state[next], state[16]) = (shifted ^ (shifted >> 11) ^ current ^ (current >> 30), next as u64);
    state[next].wrapping_mul(1_181_783_497_276_652_981)
}

fn uniform(bits: u64) -> f64 {
    bits.cast_signed() as f64 * 2f64.powi(-64) + 0.5
}

fn word(halves: &[f64]) -> u64 {
    halves.iter().rev().fold(0, |high, &half| high << 32 | u64::from((half as i32).cast_unsigned()))
}

fn generate(call: &mut Call, length: usize, advance: fn(&mut [u64]) -> u64) -> Result<()> {
    let state = call.numbers(0)?;
    if state.len() != length {
        return Err(call.error(format!("the state of this generator is {length} Integers")));
    }
    let generator = Computation::stepwise("random", 1 + length, move |halves, out| {
        let mut state: Vec<u64> = halves.chunks(2).map(word).collect();
        out[0] = uniform(advance(&mut state));
        out[1..]
            .iter_mut()
            .enumerate()
            .for_each(|(at, half)| *half = ((state[at / 2] >> (32 * (at % 2))) as i32).into());
    });
    let results = call.apply(generator, &state);
    call.set(1, &results[1..])?;
    call.set(2, &results[..1])
}

fn automatic_seed(call: &mut Call) -> Result<()> {
    let seed = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
    call.return_constant((seed as i32).into());
    Ok(())
}

/// The impure generator's numbers for one seed.
struct Stream {
    seed: f64,
    state: [u64; 17],
    drawn: Vec<f64>,
}

impl Stream {
    /// As the library's `initializeImpureRandom` seeds it.
    fn new(seed: f64) -> Self {
        let mut seeder = [word(&[715_827_883.0, seed])];
        let mut words = std::iter::repeat_with(|| xorshift64star(&mut seeder)).skip(9);
        let mut state: [u64; 17] = std::array::from_fn(|_| words.next().unwrap_or_default());
        state[16] %= 16;
        Stream { seed, state, drawn: Vec::new() }
    }

    fn number(&mut self, seed: f64, count: usize) -> f64 {
        if seed != self.seed {
            *self = Stream::new(seed);
        }
        while self.drawn.len() < count {
            self.drawn.push(uniform(xorshift1024star(&mut self.state)));
        }
        count.checked_sub(1).map_or(0.0, |index| self.drawn[index])
    }
}

/// The state that counts the numbers drawn in the run.
#[derive(Default)]
struct Counter(Option<StateId>);

/// The numbers drawn since a function that translation executes has seeded the generator, with that execution.
#[derive(Default)]
struct Seeded(Option<(usize, Stream)>);

/// The seed itself serves as the generator's identity, so that no state of the run has to be set.
fn seed_impure(call: &mut Call) -> Result<()> {
    if let Some(execution) = call.execution() {
        let stream = Stream::new(call.constant(0)?);
        call.shared::<Seeded>().0 = Some((execution, stream));
    }
    call.set(1, &[call.number(0)?])
}

fn impure(call: &mut Call) -> Result<()> {
    let execution = call.execution();
    if let Some((_, stream)) = call.shared::<Seeded>().0.as_mut().filter(|seeded| Some(seeded.0) == execution) {
        let number = uniform(xorshift1024star(&mut stream.state));
        call.return_constant(number);
        return Ok(());
    }
    let (seed, is_drawn) = (call.number(0)?, call.is_reached());
    if is_drawn == ExprId::ONE {
        return Err(call.error("impureRandom can be called only in a when-clause or an initial section"));
    }
    let counter = call.shared::<Counter>().0.unwrap_or_else(|| call.new_state("draws"));
    call.shared::<Counter>().0 = Some(counter);
    let before = call.state(counter);
    let count = call.model().exprs.add(before, is_drawn);
    call.set_state(counter, count);
    let stream = Mutex::new(Stream::new(0.0));
    let draw = Computation::stepwise("impureRandom", 1, move |given, out| {
        out[0] = stream.lock().unwrap_or_else(PoisonError::into_inner).number(given[0], given[1] as usize);
    });
    let number = call.apply(draw, &[seed, count])[0];
    call.return_number(number);
    Ok(())
}
