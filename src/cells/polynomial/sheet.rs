//! A sheet: one limb of the counts of one pattern, for all words of some stages that are kin.
//!
//! ```text
//! [ header | empty window | window of word 1 | … | window of word n | plane | plane | … | zeros ]
//! ```
//!
//! A word's *window* is the range of degrees that is left of it. A *plane* has the coefficients of one stage, word after
//! word. Stages that are pruned alike share their windows, so most of the work on a small sheet is done once for them all.

use crate::{cells::arena::LINE, engine::LANES, strip::StageSet};

/// Every stored coefficient is below 2^61, even times its largest weight, so that the sum of eight cannot wrap.
pub const COEFFICIENT_BITS: u32 = 61;

/// Degrees stay below this, as y is at most 255.
pub const DEGREES: usize = 256;

/// The coefficients that the kernel takes at a time.
pub const STEP: usize = 8;

/// The u64s of a header.
pub const HEADER: usize = 4;

const _: () = assert!(STEP == LINE && STEP == LANES);

/// Which y a sheet has. While its ends are in rows of known parity, the pattern fixes that of y, and only every other
/// y is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parity(pub u8);

impl Parity {
    pub const EVEN: Self = Self(0);
    pub const ODD: Self = Self(1);
    pub const BOTH: Self = Self(2);

    /// Degree d stands for y = (d << shift) + offset.
    #[inline(always)]
    pub fn shift(self) -> usize {
        usize::from(self != Self::BOTH)
    }

    #[inline(always)]
    pub fn offset(self) -> usize {
        usize::from(self == Self::ODD)
    }
}

/// Which degrees of a word are stored, and where in each plane: the origin in 32 bits, then the first degree and the
/// end in 16 bits each. The origin is the place that degree 0 would have, plus [`DEGREES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window(pub u64);

impl Window {
    /// Its first degree is above, and its end below, those of any other window. It adds nothing to a seal.
    pub const EMPTY: Self = Self(0x4000 << 32 | 0x4000_u32.wrapping_neg() as u64);

    /// The degrees `first..end`, stored from the place `at` on.
    #[inline(always)]
    pub fn new(at: usize, first: usize, end: usize) -> Self {
        Self(u64::from((at + DEGREES).wrapping_sub(first) as u32) | (first << 32 | end << 48) as u64)
    }

    /// The same, or the empty window if there is no such degree.
    #[inline(always)]
    pub fn or_empty(at: usize, first: usize, end: usize) -> Self {
        std::hint::select_unpredictable(first < end, Self::new(at, first, end), Self::EMPTY)
    }

    #[inline(always)]
    pub fn first(self) -> usize {
        usize::from((self.0 >> 32) as u16)
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        (self.0 >> 48) as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.end().saturating_sub(self.first())
    }

    /// Where its first degree is stored.
    #[inline(always)]
    pub fn start(self) -> usize {
        (self.0 as u32).wrapping_add(self.first() as u32).wrapping_sub(DEGREES as u32) as usize
    }
}

/// What a sheet holds, apart from its numbers.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub words: usize,
    /// Of all words together.
    pub degrees: usize,
    /// Those that have a plane.
    pub stages: StageSet,
    pub limb: u8,
    pub parity: Parity,
    /// If so, a degree has a coefficient for each tag.
    pub is_bundle: bool,
}

impl Shape {
    /// The u64s up to the first plane. The last windows are padding.
    #[inline(always)]
    pub fn head_len(&self) -> usize {
        (HEADER + self.words) / LINE * LINE + LINE
    }

    /// In a bundle, each plane ends with zeros of its own.
    #[inline(always)]
    pub fn plane_len(&self) -> usize {
        if self.is_bundle { (self.degrees + 1) * LANES } else { self.degrees }
    }

    /// Where the plane of `stage` starts, or would.
    #[inline(always)]
    pub fn plane_start(&self, stage: usize) -> usize {
        let before = self.stages & !StageSet::MAX.wrapping_shl(stage as u32);
        self.head_len() + before.count_ones() as usize * self.plane_len()
    }

    /// The u64s up to the end of the last plane.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.head_len() + self.stages.count_ones() as usize * self.plane_len()
    }

    #[inline(always)]
    pub fn has(&self, stage: usize) -> bool {
        self.stages.wrapping_shr(stage as u32) & 1 == 1
    }
}
