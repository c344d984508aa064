//! The inner loop: a new sheet as the pruned sum of a few others.
//!
//! It is fast because it only pulls. Each word looks up its sources in small shared tables, adds their
//! coefficients under a mask, mostly in one vector operation, and appends the sum. Nothing is hashed, and
//! nothing is written twice.
//!
//! | Loop | When it runs |
//! |---|---|
//! | `two_pass_avx512` | with AVX-512, on sheets of six words or more |
//! | `two_pass_avx2` | else with AVX2, on sheets of three words or more |
//! | `word_by_word_avx2` | else with AVX2 |
//! | `portable` | on any other processor |
//!
//! Bundles have a plain loop of their own, in `bundle.rs`.

mod portable;
mod sources;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod two_pass;
#[cfg(target_arch = "x86_64")]
mod two_pass_avx2;
#[cfg(target_arch = "x86_64")]
mod two_pass_avx512;
#[cfg(target_arch = "x86_64")]
mod word_by_word_avx2;

pub use sources::{Adder, Pruning, Source, Sources, Written};

use super::isa::{Isa, Kernel};
use crate::strip::MAP_PADDING;

impl Kernel {
    /// Writes the sum of the `sources`, of which there is at least one, as a sheet at the start of `out`. The
    /// `adder` is this kernel, or plain code to be compiled with its instructions.
    #[inline(always)]
    pub fn sum(self, adder: impl Adder, sources: &Sources, pruning: Pruning, out: &mut [u64]) -> Written {
        match &sources[..] {
            all if all.iter().any(|source| source.weight != 1) => {
                self.weighted_sum(adder, sources, pruning, out)
            }
            [a] => adder.add::<_, false>([a], pruning, out),
            [a, b] => adder.add::<_, false>([a, b], pruning, out),
            [a, b, c] => adder.add::<_, false>([a, b, c], pruning, out),
            [a, b, c, d] => adder.add::<_, false>([a, b, c, d], pruning, out),
            _ => self.weighted_sum(adder, sources, pruning, out),
        }
    }

    /// Only jobs with moments need it, so it is kept out of the loop of the others.
    #[inline(never)]
    fn weighted_sum(
        self,
        adder: impl Adder,
        sources: &Sources,
        pruning: Pruning,
        out: &mut [u64],
    ) -> Written {
        self.vectorised(
            #[inline(always)]
            || match &sources[..] {
                [a] => adder.add::<_, true>([a], pruning, out),
                [a, b] => adder.add::<_, true>([a, b], pruning, out),
                [a, b, c] => adder.add::<_, true>([a, b, c], pruning, out),
                [a, b, c, d] => adder.add::<_, true>([a, b, c, d], pruning, out),
                [a, b, c, d, e] => adder.add::<_, true>([a, b, c, d, e], pruning, out),
                all => adder.add::<6, true>(std::array::from_fn(|index| &all[index]), pruning, out),
            },
        )
    }
}

impl Adder for Kernel {
    #[inline(always)]
    fn add<const N: usize, const WEIGHTED: bool>(
        self,
        sources: [&Source; N],
        pruning: Pruning,
        out: &mut [u64],
    ) -> Written {
        assert!(
            out.len() >= pruning.room()
                && pruning.ceilings.len() >= pruning.words.next_multiple_of(MAP_PADDING)
        );
        for &Source { sheet, map, raise, .. } in sources {
            assert!(map.len() == pruning.words && map.range() == sheet.words() && raise < 2);
        }
        match self.isa() {
            Isa::Portable => portable::sum::<N, WEIGHTED>(sources, pruning, out),
            // SAFETY: the instructions were detected, and the sizes are checked here.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 if two_pass_avx512::suits(sources, pruning) => unsafe {
                two_pass_avx512::sum::<N, WEIGHTED>(sources, pruning, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 if two_pass_avx2::suits(sources, pruning) => unsafe {
                two_pass_avx2::sum::<N, WEIGHTED>(sources, pruning, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 => unsafe {
                word_by_word_avx2::sum::<N, WEIGHTED>(sources, pruning, out)
            },
        }
    }
}
