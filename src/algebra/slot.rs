//! How long the coefficients of a series may be, and which moments each term has.

use super::moments::Moments;

/// Beyond the bits of a count: its sign, the shifts of a chain in its strip, and the first few steps.
const SPARE_BITS: usize = 11;

/// What each power of u takes.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    bits: usize,
    moments: Moments,
}

impl Slot {
    /// Walks, and so polygons, number less than 2^(23/16) = 2.708 a step, times 8. Up to 79 steps that is published, and
    /// beyond it follows from c_(m+n) ≤ c_m c_n.
    pub fn for_steps(steps: usize) -> Self {
        Self { bits: steps * 23 / 16 + SPARE_BITS, moments: Moments::COUNT }
    }

    /// On the honeycomb, every step but the first has two ways at most.
    pub fn for_honeycomb(steps: usize) -> Self {
        Self { bits: steps + SPARE_BITS, moments: Moments::COUNT }
    }

    /// The same with room for the `moments` of so many `steps`.
    pub fn with_moments(self, moments: Moments, steps: usize) -> Self {
        Self { bits: self.bits + moments.extra_bits(steps), moments }
    }

    /// The same with coefficients of so many u64s.
    pub fn with_width(self, width: usize) -> Self {
        Self { bits: 64 * width, ..self }
    }

    /// The u64s of a coefficient.
    pub fn width(self) -> usize {
        self.bits.div_ceil(64)
    }

    pub fn bits(self) -> usize {
        64 * self.width()
    }

    pub fn moments(self) -> Moments {
        self.moments
    }
}
