//! The inner loop: a new sheet as the pruned sum of a few others.
//!
//! It is fast because it only pulls. Each word looks up its sources in small shared tables, adds their
//! coefficients under a mask, mostly in one vector operation, and appends the sum. Nothing is hashed, and
//! nothing is written twice.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_batched;
#[cfg(target_arch = "x86_64")]
mod avx2_digits;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod avx512_digits;
#[cfg(target_arch = "x86_64")]
mod avx512_spans;
mod digits;
mod sources;
mod spans;
#[cfg(test)]
mod tests;

use std::{fmt, hint::select_unpredictable, ops::Range, str::FromStr};

pub use digits::SPARE_BYTES;
pub use sources::{Adder, Pruning, Source, Sources, Written};
pub use spans::{SPARE_SPANS, coefficients_in};

use super::sheet::Window;
use crate::strip::MAP_PADDING;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Isa);

impl Kernel {
    /// The kernels that can run here, the fastest last.
    pub fn available() -> Vec<Self> {
        let sets = [
            Some(Isa::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::is_present().then_some(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::is_present().then_some(Isa::Avx512),
        ];
        sets.into_iter().flatten().map(Self).collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Isa::Portable))
    }

    /// The fastest of the others, or this one if there is none.
    pub fn other(self) -> Self {
        Self::available().into_iter().rfind(|&kernel| kernel != self).unwrap_or(self)
    }

    /// Runs plain code, compiled with this kernel's instructions as far as it is inlined.
    #[inline(always)]
    pub fn run<R>(self, code: impl FnOnce() -> R) -> R {
        match self.0 {
            Isa::Portable => code(),
            // SAFETY: a `Kernel` is only made for instructions that were detected.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { avx2::run(code) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { avx512::run(code) },
        }
    }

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
        self.run(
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
        match self.0 {
            Isa::Portable => portable::<N, WEIGHTED>(sources, pruning, out),
            // SAFETY: the instructions were detected, and the sizes are checked here.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 if avx512::suits(sources, pruning) => unsafe {
                avx512::sum::<N, WEIGHTED>(sources, pruning, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 if avx2_batched::suits(sources, pruning) => unsafe {
                avx2_batched::sum::<N, WEIGHTED>(sources, pruning, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 | Isa::Avx512 => unsafe { avx2::sum::<N, WEIGHTED>(sources, pruning, out) },
        }
    }
}

fn portable<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let mut len = pruning.words + 1;
    let mut bits = 0;
    out[..len].fill(Window::EMPTY.0);
    for (word, &ceiling) in pruning.ceilings[..pruning.words].iter().enumerate() {
        let windows = sources.map(|&Source { sheet, map, raise, .. }| {
            Window(sheet.data()[map.numbers()[word] as usize] + Window::raise(raise))
        });
        let Range { start: first, end } = Window::hull(windows, pruning.end(ceiling));
        if first >= end {
            continue;
        }
        out[word + 1] = Window::new(len, first, end).0;
        for degree in first..end {
            let mut sum = 0;
            for (window, source) in windows.into_iter().zip(sources) {
                let stored =
                    source.sheet.data()[select_unpredictable(window.has(degree), window.index(degree), 0)];
                sum += source.weighted::<WEIGHTED>(select_unpredictable(window.has(degree), stored, 0));
            }
            out[len] = sum;
            bits |= out[len];
            len += 1;
        }
    }
    Written { len, bits }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{:?}", self.0).to_lowercase())
    }
}

impl FromStr for Kernel {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let available = Self::available();
        let names = available.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        let found = available.into_iter().find(|kernel| kernel.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("this processor can run only: {names}"))
    }
}
