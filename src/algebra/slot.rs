//! How long the coefficients of a series may be, and how many moments each term has.

/// The count, the sum of h, and the sum of R².
pub const MOMENTS: usize = 3;
pub const HEIGHT: u8 = 1;
pub const SQUARE: u8 = 2;

/// Beyond the bits of a count: its sign, the shifts of a chain in its strip, and the first few steps.
const SPARE_BITS: usize = 11;

/// What each power of u takes.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    bits: usize,
    moments: usize,
}

impl Slot {
    /// Walks, and so polygons, number less than 2^(23/16) = 2.708 a step, times 8. Up to 79 steps that is published, and
    /// beyond it follows from c_(m+n) ≤ c_m c_n.
    pub fn for_steps(steps: usize) -> Self {
        Self { bits: steps * 23 / 16 + SPARE_BITS, moments: 1 }
    }

    /// No R² exceeds the square of the steps.
    pub fn with_moments(steps: usize) -> Self {
        Self {
            bits: Self::for_steps(steps).bits + (1 + steps * steps).ilog2() as usize + 1,
            moments: MOMENTS,
        }
    }

    /// On the honeycomb, every step but the first has two ways at most.
    pub fn for_honeycomb(steps: usize) -> Self {
        Self { bits: steps + SPARE_BITS, moments: 1 }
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

    pub fn moments(self) -> usize {
        self.moments
    }
}
