//! What a kernel is given, and what it gives back.

use crate::{engine::sheet::Sheet, strip::Map};

/// How far past the end of its sheet a kernel may write.
const OVERHANG: usize = 8;

/// One term of a sum: word i takes the word `map[i]` of `sheet`, `raise` degrees higher (0 or 1).
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub sheet: Sheet<'a>,
    pub map: &'a Map,
    pub raise: usize,
    /// What its coefficients are multiplied by. It is below 2^32.
    pub weight: u64,
}

impl Source<'_> {
    #[inline(always)]
    pub fn weighted<const WEIGHTED: bool>(&self, coefficient: u64) -> u64 {
        if WEIGHTED { coefficient * self.weight } else { coefficient }
    }
}

/// A state has two sources in its own stage, three in others, and a carry at most.
pub type Sources<'a> = arrayvec::ArrayVec<Source<'a>, 6>;

/// Which degrees of a sum to keep: those of word i with 2·degree + parity < `ceilings[i]`.
#[derive(Clone, Copy)]
pub struct Pruning<'a> {
    /// Padded with anything, as a [`Map`] is.
    pub ceilings: &'a [i16],
    pub words: usize,
    /// No ceiling is higher than this.
    pub highest: i16,
    pub parity: usize,
}

impl Pruning<'_> {
    #[inline(always)]
    pub fn end(&self, ceiling: i16) -> usize {
        (ceiling as u16 as usize + 1 - self.parity) / 2
    }

    /// The space that a kernel must be given.
    #[inline(always)]
    pub fn room(&self) -> usize {
        1 + self.words * (1 + self.end(self.highest)) + OVERHANG
    }
}

/// What a kernel wrote.
#[derive(Clone, Copy)]
pub struct Written {
    pub len: usize,
    /// Has every bit that some coefficient has.
    pub bits: u64,
}

/// A loop that adds sheets, compiled for each number of them. Unless it is `WEIGHTED`, every weight is 1.
pub trait Adder: Copy {
    fn add<const N: usize, const WEIGHTED: bool>(
        self,
        sources: [&Source; N],
        pruning: Pruning,
        out: &mut [u64],
    ) -> Written;
}
