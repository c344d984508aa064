//! The kernel in two passes that hardly branch. Its forms in AVX2 and in AVX-512 share this description.
//!
//! Whether a word is pruned, and how long it is, are close to coin tosses, so a loop that branches on them spends most
//! of its time recovering. Here a *chunk* is as many words as a vector has 32-bit lanes, and a *step* is eight degrees
//! of one word:
//!
//! ```text
//! for each chunk:                                   the first pass
//!     fetch each source's windows, through its map
//!     window = the hull of those, below the ceiling
//!     place the words one after another, and store their windows
//!     queue a step for each eight degrees that survive
//!     if a batch of steps is queued:                the second pass
//!         for each step: store the sum of the sources' coefficients
//! ```
//!
//! 1. Where most words are pruned they are so in long stretches, and a chunk without a ceiling is skipped whole.
//! 2. A running sum across the lanes places the words of a chunk.
//! 3. The lanes that have a step are packed together, so queueing needs no branch for each word.
//! 4. For each source, a step is 32 bits: 24 for a place in its sheet, and a mask of the 8 degrees that are inside its
//!    window. The place may lie outside the sheet. The masked lanes never do.

use crate::engine::sheet::{MAX_DEGREES, Sheet};

/// The longest sheet whose places fit a step.
pub const LONGEST_SHEET: usize = (1 << 24) - 2 * MAX_DEGREES;

/// The memory that a step may touch.
#[derive(Clone, Copy)]
pub struct Bounds {
    start: *const u64,
    len: usize,
}

impl From<&[u64]> for Bounds {
    #[inline(always)]
    fn from(data: &[u64]) -> Self {
        Self { start: data.as_ptr(), len: data.len() }
    }
}

impl From<Sheet<'_>> for Bounds {
    #[inline(always)]
    fn from(sheet: Sheet) -> Self {
        sheet.data().into()
    }
}

impl Bounds {
    /// `at`, once a build with assertions has checked that the lanes of `mask` from there on are inside.
    #[inline(always)]
    pub fn check(self, at: *const u64, mask: u8) -> *const u64 {
        let place = (at.addr().wrapping_sub(self.start.addr()) as isize) / 8;
        let (lowest, end) =
            (place + mask.trailing_zeros() as isize, place + 8 - mask.leading_zeros() as isize);
        debug_assert!((mask == 0) | ((0 <= lowest) & (end <= self.len as isize)), "a step leaves its sheet");
        at
    }
}
