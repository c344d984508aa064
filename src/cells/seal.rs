//! Seals: what tells that a block of an arena is still as it was made.
//!
//! A seal is the sum of the block's 32-bit halves, so any one flipped bit changes it. Whoever makes a block sums it
//! from the registers that it is written from. It is summed again from memory after its last reading.

use std::num::Wrapping;

pub type Seal = Wrapping<u32>;

#[inline(always)]
pub fn seal_of(words: &[u64]) -> Seal {
    bytemuck::cast_slice::<_, Seal>(words).iter().sum()
}

/// The same for one u64 that is still in a register.
#[inline(always)]
pub fn seal_of_one(word: u64) -> Seal {
    Wrapping(word as u32) + Wrapping((word >> 32) as u32)
}

/// The same for whole lines of the cache, but for the first `SKIPPED` u64s. It needs no loop for the rest.
#[inline(always)]
pub fn seal_of_lines<const SKIPPED: usize>(lines: &[[u64; 8]]) -> Seal {
    let Some((first, rest)) = bytemuck::cast_slice::<_, [Seal; 16]>(lines).split_first() else {
        return Wrapping(0);
    };
    let mut sums: [Seal; 16] =
        std::array::from_fn(|half| if half < 2 * SKIPPED { Wrapping(0) } else { first[half] });
    for line in rest {
        // Left alone, the compiler would transpose many lines to add them.
        std::hint::black_box(());
        sums = std::array::from_fn(|half| sums[half] + line[half]);
    }
    sums.into_iter().sum()
}
