//! A fixed stream of scattered numbers, so that every run gives the same results.

/// Knuth's 64-bit linear congruential generator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Random(u64);

impl Random {
    /// A number from 0 to 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number from -1 to 1.
    pub fn signed(&mut self) -> f64 {
        2.0 * self.unit() - 1.0
    }
}
