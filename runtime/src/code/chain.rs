//! Tasks that run only if they are marked, and mark others if their result changes. Up to 64 of them share one word of
//! marks and, once they have run often, one compiled function.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::jit::{self, Native};
use crate::code::kernel::{Code, Heat, KernelId, Memory, Slot, Urgency};

/// A longer kernel runs by itself: its dispatch costs little beside it.
const LONGEST_LINK: usize = 50;
/// What the test and the marking cost, in statements.
const LINK_OVERHEAD: usize = 2;

/// Some bits in one word of an array of marks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Marks {
    pub word: usize,
    pub bits: u64,
}

impl Marks {
    pub fn one(position: usize) -> Marks {
        Marks { word: position / 64, bits: 1 << (position % 64) }
    }

    /// The positions must be in order.
    pub fn grouped(positions: impl IntoIterator<Item = usize>) -> SmallVec<[Marks; 2]> {
        let mut grouped = SmallVec::<[Marks; 2]>::new();
        for marks in positions.into_iter().map(Marks::one) {
            match grouped.last_mut().filter(|last| last.word == marks.word) {
                Some(last) => last.bits |= marks.bits,
                None => grouped.push(marks),
            }
        }
        grouped
    }

    #[inline]
    pub fn set(self, words: &mut [u64]) {
        words[self.word] |= self.bits;
    }

    #[inline]
    pub fn clear(self, words: &mut [u64]) {
        words[self.word] &= !self.bits;
    }

    #[inline]
    pub fn any(self, words: &[u64]) -> bool {
        words[self.word] & self.bits != 0
    }
}

#[derive(Serialize, Deserialize)]
pub struct Link {
    pub own: Marks,
    pub kernel: KernelId,
    pub result: Slot,
    /// Set if the result changes.
    pub on_change: SmallVec<[Marks; 2]>,
    /// Set if it changes to something that is not finite.
    pub on_doubt: Marks,
}

/// Its links are in the order of their own marks, which lie in one word.
#[derive(Default, Serialize, Deserialize)]
pub struct Chain {
    pub links: Vec<Link>,
    #[serde(skip)]
    heat: Heat,
    #[serde(skip)]
    native: OnceLock<Option<Native>>,
}

/// Whether two results differ. The zeros do not, and a NaN does not differ from itself.
#[inline]
pub fn differs(old: f64, new: f64) -> bool {
    (old + 0.0).to_bits() != (new + 0.0).to_bits()
}

impl Code {
    pub fn suits_chain(&self, kernel: KernelId) -> bool {
        self.kernels[kernel].statements.len() <= LONGEST_LINK
    }

    #[inline]
    pub fn run_chain(&self, chain: &Chain, memory: &mut Memory, marks: &mut [u64]) {
        match chain.native.get() {
            Some(Some(native)) => native.run(&mut memory.values, marks),
            _ => self.interpret_chain(chain, memory, marks),
        }
    }

    fn interpret_chain(&self, chain: &Chain, memory: &mut Memory, marks: &mut [u64]) {
        let cost = |link: &Link| self.kernels[link.kernel].statements.len() + LINK_OVERHEAD;
        let mut work = 0;
        for link in &chain.links {
            if !link.own.any(marks) {
                continue;
            }
            let old = memory[link.result];
            self.interpret(self.kernels[link.kernel].statements.clone(), memory);
            if differs(old, memory[link.result]) {
                link.on_change.iter().for_each(|set| set.set(marks));
                if !memory[link.result].is_finite() {
                    link.on_doubt.set(marks);
                }
            }
            link.own.clear(marks);
            work += cost(link);
        }
        let may_compile = self.kernels[chain.links[0].kernel].urgency != Urgency::Never;
        if may_compile && chain.heat.add(work, (1 + LINK_OVERHEAD) * chain.links.len()) {
            chain.native.get_or_init(|| jit::compile_chain(self, chain, marks.len()).ok());
        }
    }
}
