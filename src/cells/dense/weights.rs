//! Doubles as bytes, and what a proof needs to know of them.

use super::blocks::{Line, Sealing};

/// No weight between two phases is below this, unless it is zero, nor above its inverse. One column cannot take such a weight out of
/// the range in which doubles have all their bits.
pub const LEAST_WEIGHT: f64 = f64::from_bits((1023 - 500) << 52);

/// The least x for which that holds, in the widest strip.
pub const LEAST_X: f64 = 0.01;

/// The bytes of a line.
pub type StoredLine = [[u8; 8]; 8];

/// Copies a `plane`. Returns whether its weights are all within range.
#[inline(always)]
pub fn store(plane: &[Line], out: &mut [StoredLine]) -> bool {
    // Doubles that are not negative are in the order of their bits, and zero wraps round.
    let (mut least, mut greatest) = (u64::MAX, 0);
    for (out, &bits) in out.as_flattened_mut().iter_mut().zip(plane.as_flattened()) {
        (least, greatest) = (least.min(bits.wrapping_sub(1)), greatest.max(bits));
        *out = bits.to_le_bytes();
    }
    least >= LEAST_WEIGHT.to_bits() && greatest <= LEAST_WEIGHT.recip().to_bits()
}

/// Fills a `plane`, and returns its seal.
#[inline(always)]
pub fn load(stored: &[StoredLine], plane: &mut [Line]) -> u64 {
    let mut seal = Sealing::default();
    for (out, stored) in plane.iter_mut().zip(stored) {
        seal.write(out, stored.map(u64::from_le_bytes));
    }
    seal.finish()
}

/// The least and the greatest of some ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratios {
    pub least: f64,
    pub greatest: f64,
}

impl Ratios {
    pub const NONE: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    /// A `ratio` of two zeros is no number, and changes nothing.
    #[inline(always)]
    pub fn with(self, ratio: f64) -> Self {
        Self { least: self.least.min(ratio), greatest: self.greatest.max(ratio) }
    }

    /// With those of the weights of a `later` plane to those of an `earlier` one. A plane that is missing is all zeros.
    pub fn with_planes(self, later: Option<&[Line]>, earlier: Option<&[Line]>) -> Self {
        let [later, earlier] = [later, earlier].map(|plane| plane.unwrap_or_default().as_flattened());
        let weight = |plane: &[u64], word: usize| plane.get(word).copied().map_or(0.0, f64::from_bits);
        let words = 0..later.len().max(earlier.len());
        words.map(|word| weight(later, word) / weight(earlier, word)).fold(self, Self::with)
    }
}
