//! The xorshift generators of `Modelica.Math.Random` (Vigna, ACM Transactions on Mathematical Software 42, 2016).
//! The library keeps each 64-bit word of a state as two Integers, the low half first.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::expr::{Routine, Tangent};

/// Takes a state, and gives a number and the next state.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Xorshift {
    Star64,
    Plus128,
    Star1024,
}

impl Xorshift {
    /// In Integers.
    pub fn state_length(self) -> usize {
        [2, 4, 33][self as usize]
    }
}

#[typetag::serde]
impl Routine for Xorshift {
    fn name(&self) -> &str {
        "random"
    }

    fn output_count(&self) -> usize {
        1 + self.state_length()
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let mut state: Vec<u64> = inputs.chunks(2).map(word).collect();
        outputs[0] = uniform([xorshift64star, xorshift128plus, xorshift1024star][*self as usize](&mut state));
        outputs[1..]
            .iter_mut()
            .enumerate()
            .for_each(|(at, half)| *half = ((state[at / 2] >> (32 * (at % 2))) as i32).into());
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }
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

/// The impure generator's numbers for one seed.
pub struct Stream {
    seed: f64,
    state: [u64; 17],
    drawn: Vec<f64>,
}

impl Stream {
    /// As the library's `initializeImpureRandom` seeds it.
    pub fn new(seed: f64) -> Self {
        let mut seeder = [word(&[715_827_883.0, seed])];
        let mut words = std::iter::repeat_with(|| xorshift64star(&mut seeder)).skip(9);
        let mut state: [u64; 17] = std::array::from_fn(|_| words.next().unwrap_or_default());
        state[16] %= 16;
        Stream { seed, state, drawn: Vec::new() }
    }

    pub fn draw(&mut self) -> f64 {
        uniform(xorshift1024star(&mut self.state))
    }

    fn number(&mut self, seed: f64, count: usize) -> f64 {
        if seed != self.seed {
            *self = Stream::new(seed);
        }
        while self.drawn.len() < count {
            let number = self.draw();
            self.drawn.push(number);
        }
        count.checked_sub(1).map_or(0.0, |index| self.drawn[index])
    }
}

/// Takes a seed and how many numbers have been drawn, and gives the last of them.
#[derive(Default, Serialize, Deserialize)]
pub struct Impure {
    #[serde(skip)]
    stream: Mutex<Option<Stream>>,
}

#[typetag::serde]
impl Routine for Impure {
    fn name(&self) -> &str {
        "impureRandom"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let mut stream = self.stream.lock().unwrap_or_else(PoisonError::into_inner);
        outputs[0] = stream.get_or_insert_with(|| Stream::new(inputs[0])).number(inputs[0], inputs[1] as usize);
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }
}
