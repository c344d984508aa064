//! The kernel in AVX2: a word at a time, four degrees to a vector. It is for sheets with few words.

use std::{arch::x86_64::*, ops::Range};

use super::sources::{Pruning, Source, Written};
use crate::engine::sheet::Window;

/// Each lane of `term` times `weight`, which is below 2^32.
#[target_feature(enable = "avx2")]
#[inline]
pub fn weighted<const WEIGHTED: bool>(term: __m256i, weight: u64) -> __m256i {
    if !WEIGHTED {
        return term;
    }
    let weight = _mm256_set1_epi64x(weight as i64);
    let high = _mm256_mul_epu32(_mm256_srli_epi64::<32>(term), weight);
    _mm256_add_epi64(_mm256_mul_epu32(term, weight), _mm256_slli_epi64::<32>(high))
}

/// # Safety
/// Every map must have one entry for each word, and lead into its sheet. `out` must be as long as
/// `pruning.room()`.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub unsafe fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let sheets = sources.map(|source| source.sheet.data().as_ptr());
    let maps = sources.map(|source| source.map.numbers().as_ptr());
    let raises = sources.map(|source| Window::raise(source.raise));
    let mut len = pruning.words + 1;
    let mut bits = _mm256_setzero_si256();
    out[0] = Window::EMPTY.0;
    for (word, &ceiling) in pruning.ceilings[..pruning.words].iter().enumerate() {
        let mut windows = [Window::EMPTY; N];
        for source in 0..N {
            // SAFETY: the map has this entry, and the sheet has a window for every number in the map.
            let stored = unsafe { *sheets[source].add(*maps[source].add(word) as usize) };
            windows[source] = Window(stored + raises[source]);
        }
        let Range { start: first, end } = Window::hull(windows, pruning.end(ceiling));
        if first >= end {
            out[word + 1] = Window::EMPTY.0;
            continue;
        }
        out[word + 1] = Window::new(len, first, end).0;
        let mut degree = first;
        while degree < end {
            let degrees = _mm256_add_epi64(_mm256_set1_epi64x(degree as i64), _mm256_setr_epi64x(0, 1, 2, 3));
            let mut sum = _mm256_setzero_si256();
            for ((window, sheet), source) in windows.into_iter().zip(sheets).zip(sources) {
                let too_low = _mm256_cmpgt_epi64(_mm256_set1_epi64x(window.first() as i64), degrees);
                let below_end = _mm256_cmpgt_epi64(_mm256_set1_epi64x(window.end() as i64), degrees);
                let (from, inside) =
                    (sheet.wrapping_add(window.index(degree)), _mm256_andnot_si256(too_low, below_end));
                // SAFETY: only lanes inside the window are read, and the window lies in its sheet.
                let term = unsafe { _mm256_maskload_epi64(from.cast(), inside) };
                sum = _mm256_add_epi64(sum, weighted::<WEIGHTED>(term, source.weight));
            }
            bits = _mm256_or_si256(bits, sum);
            // SAFETY: `room` allows for lanes past `end`, which the next word overwrites.
            unsafe { _mm256_storeu_si256(out.as_mut_ptr().add(len + degree - first).cast(), sum) };
            degree += 4;
        }
        len += end - first;
    }
    let half = _mm_or_si128(_mm256_castsi256_si128(bits), _mm256_extracti128_si256::<1>(bits));
    Written { len, bits: (_mm_extract_epi64::<0>(half) | _mm_extract_epi64::<1>(half)) as u64 }
}
