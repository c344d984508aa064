//! The kernel in AVX-512, in two passes that hardly branch.
//!
//! The first takes eight words at a time, works out their windows, and queues one order for each vector of
//! coefficients that survives. The second carries the orders out. Whether a word is pruned, and how long it
//! is, are close to coin tosses, so a loop that branches on them spends most of its time recovering.

use std::{arch::x86_64::*, mem::MaybeUninit};

use super::{Pruning, Source, Written};
use crate::engine::sheet::{MAX_DEGREES, Span, Window};

/// The masks of a word's degrees are 64 bits wide.
const WIDEST_WINDOW: usize = 64;

/// The queue is worked off once it holds this many orders.
const BATCH: usize = 64;

/// Each order is an index in its low half, and a mask of lanes above that.
type Queue = [MaybeUninit<u64>; BATCH + WIDEST_WINDOW + 8];

/// With fewer words, the long chain of the first pass costs more than the branches that it saves.
const FEWEST_WORDS: usize = 6;

#[inline(always)]
pub fn suits(pruning: Pruning) -> bool {
    pruning.words >= FEWEST_WORDS && pruning.end(pruning.highest) <= WIDEST_WINDOW
}

pub fn is_present() -> bool {
    super::avx2::is_present()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
pub fn run<R>(code: impl FnOnce() -> R) -> R {
    code()
}

#[target_feature(enable = "avx512f")]
#[inline]
fn splat(value: usize) -> __m512i {
    _mm512_set1_epi64(value as i64)
}

#[inline(always)]
pub fn first_lanes(count: usize) -> u8 {
    ((1_u32 << count.min(8)) - 1) as u8
}

#[target_feature(enable = "avx512f")]
#[inline]
fn first_of(windows: __m512i) -> __m512i {
    _mm512_and_si512(_mm512_srli_epi64::<32>(windows), splat(0xffff))
}

/// Where eight words of the given lengths start, one after another from `next` on. Moves `next` past them.
#[target_feature(enable = "avx512f")]
#[inline]
fn place(counts: __m512i, next: &mut __m512i) -> __m512i {
    let mut totals = _mm512_add_epi64(counts, _mm512_alignr_epi64::<7>(counts, splat(0)));
    totals = _mm512_add_epi64(totals, _mm512_alignr_epi64::<6>(totals, splat(0)));
    totals = _mm512_add_epi64(totals, _mm512_alignr_epi64::<4>(totals, splat(0)));
    let starts = _mm512_add_epi64(*next, _mm512_sub_epi64(totals, counts));
    *next = _mm512_add_epi64(*next, _mm512_permutexvar_epi64(splat(7), totals));
    starts
}

/// [`Window::new`] in the lanes that are `alive`, and the empty window in the others.
#[target_feature(enable = "avx512f")]
#[inline]
fn windows_of(alive: u8, at: __m512i, first: __m512i, end: __m512i) -> __m512i {
    let origins = _mm512_sub_epi64(_mm512_add_epi64(at, splat(MAX_DEGREES)), first);
    let degrees = _mm512_or_si512(_mm512_slli_epi64::<32>(first), _mm512_slli_epi64::<48>(end));
    _mm512_mask_or_epi64(splat(Window::EMPTY.0 as usize), alive, origins, degrees)
}

#[target_feature(enable = "avx512f,popcnt")]
#[inline]
pub fn to_spans(windows: &[u64], alive: &mut [u8], spans: &mut [Span]) -> usize {
    let mut used = 0;
    for (flags, windows) in alive.iter_mut().zip(windows.chunks(8)) {
        // SAFETY: the lanes are those of the chunk.
        let windows =
            unsafe { _mm512_maskz_loadu_epi64(first_lanes(windows.len()), windows.as_ptr().cast()) };
        let (first, end) = (first_of(windows), _mm512_srli_epi64::<48>(windows));
        *flags = _mm512_test_epi64_mask(end, end);
        let wide = _mm512_or_si512(first, _mm512_slli_epi64::<8>(_mm512_sub_epi64(end, first)));
        let narrow = _mm512_cvtepi64_epi16(_mm512_maskz_compress_epi64(*flags, wide));
        // SAFETY: eight spans are sixteen bytes.
        unsafe { _mm_storeu_si128(spans[used..][..8].as_mut_ptr().cast(), narrow) };
        used += flags.count_ones() as usize;
    }
    used
}

#[target_feature(enable = "avx512f,avx512bw,avx512vl,popcnt")]
#[inline]
pub fn to_windows(alive: &[u8], mut spans: &[Span], windows: &mut [u64]) {
    let mut next = splat(1 + windows.len());
    for (&flags, windows) in alive.iter().zip(windows.chunks_mut(8)) {
        let own = spans.split_off(..flags.count_ones() as usize).expect("each flag has a span");
        // SAFETY: the lanes are those of `own`.
        let narrow = unsafe { _mm_maskz_loadu_epi16(first_lanes(own.len()), own.as_ptr().cast()) };
        let wide = _mm512_maskz_expand_epi64(flags, _mm512_cvtepu16_epi64(narrow));
        let (first, counts) = (_mm512_and_si512(wide, splat(0xff)), _mm512_srli_epi64::<8>(wide));
        let placed = windows_of(flags, place(counts, &mut next), first, _mm512_add_epi64(first, counts));
        // SAFETY: the lanes are those of the chunk.
        unsafe { _mm512_mask_storeu_epi64(windows.as_mut_ptr().cast(), first_lanes(windows.len()), placed) };
    }
}

/// # Safety
/// Every map must have one entry for each word, and lead into its sheet. `out` must be as long as
/// `pruning.room()`. The pruning must pass [`suits`].
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
#[inline]
pub unsafe fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let (zero, empty, all) = (splat(0), splat(Window::EMPTY.0 as usize), splat(usize::MAX));
    let (words, weights) = (pruning.words, sources.map(|source| splat(source.weight as usize)));
    out[0] = Window::EMPTY.0;
    let out = out.as_mut_ptr();

    let mut reads: [Queue; N] = [[const { MaybeUninit::uninit() }; _]; N];
    let mut writes: Queue = [const { MaybeUninit::uninit() }; _];
    let (mut queued, mut len, mut bits) = (0, splat(words + 1), zero);
    let mut word = 0;
    while word < words {
        let lanes = first_lanes(words - word);
        // SAFETY: the ceilings are padded.
        let ceilings = unsafe { _mm_loadu_si128(pruning.ceilings.as_ptr().add(word).cast()) };
        let allowed = _mm_srli_epi16::<1>(_mm_add_epi16(ceilings, _mm_set1_epi16(1 - pruning.parity as i16)));
        // Where most words are pruned, they are so in long runs. The last words also work off the queue.
        if word + 8 < words && _mm_testz_si128(allowed, allowed) == 1 {
            // SAFETY: `out` has a window for every word.
            unsafe { _mm512_storeu_si512(out.add(word + 1).cast(), empty) };
            word += 8;
            continue;
        }
        let allowed = _mm512_maskz_cvtepu16_epi64(lanes, allowed);
        let mut windows = [zero; N];
        for (window, &Source { sheet, map, raise, .. }) in windows.iter_mut().zip(sources) {
            let sheet: *const i64 = sheet.data().as_ptr().cast();
            // SAFETY: the lanes are entries of the map, and the sheet has a window for every number in it.
            let stored = unsafe {
                if map.is_identity() {
                    _mm512_mask_loadu_epi64(empty, lanes, sheet.add(word + 1))
                } else {
                    let numbers = _mm256_maskz_loadu_epi32(lanes, map.numbers().as_ptr().add(word).cast());
                    _mm512_i32gather_epi64::<8>(numbers, sheet)
                }
            };
            *window = _mm512_add_epi64(stored, splat(Window::raise(raise) as usize));
        }
        let first = first_of(windows.into_iter().fold(all, |least, window| _mm512_min_epu16(least, window)));
        let last = _mm512_srli_epi64::<48>(
            windows.into_iter().fold(zero, |most, window| _mm512_max_epu16(most, window)),
        );
        let end = _mm512_min_epu64(last, allowed);
        let counts = _mm512_subs_epu16(end, first);

        let mut to = place(counts, &mut len);
        let mut alive = _mm512_test_epi64_mask(counts, counts);
        // SAFETY: `out` has a window for every word.
        unsafe {
            _mm512_mask_storeu_epi64(out.add(word + 1).cast(), lanes, windows_of(alive, to, first, end))
        };

        // Bit i of a mask stands for degree `first + i`.
        let from_bit = |bit| _mm512_sllv_epi64(all, bit);
        let mut wanted = _mm512_xor_si512(from_bit(counts), all);
        let (mut from, mut stored) = ([zero; N], [zero; N]);
        for source in 0..N {
            let below = _mm512_sub_epi64(first_of(windows[source]), first);
            let beyond = _mm512_subs_epu16(_mm512_srli_epi64::<48>(windows[source]), first);
            stored[source] = _mm512_andnot_si512(from_bit(beyond), from_bit(below));
            from[source] = _mm512_add_epi32(windows[source], first);
        }
        loop {
            let queue = |orders: &mut Queue, index, mask| {
                let order = _mm512_mask_blend_epi32(0xaaaa, index, _mm512_slli_epi64::<32>(mask));
                // SAFETY: fewer than `BATCH` orders were queued before these eight words, which add at most
                // `WIDEST_WINDOW`, and there is a vector to spare.
                unsafe {
                    _mm512_storeu_si512(
                        orders.as_mut_ptr().add(queued).cast(),
                        _mm512_maskz_compress_epi64(alive, order),
                    )
                };
            };
            queue(&mut writes, to, wanted);
            (0..N).for_each(|source| queue(&mut reads[source], from[source], stored[source]));
            queued += alive.count_ones() as usize;
            wanted = _mm512_srli_epi64::<8>(wanted);
            alive = _mm512_test_epi64_mask(wanted, wanted);
            if alive == 0 {
                break;
            }
            to = _mm512_add_epi64(to, splat(8));
            for source in 0..N {
                from[source] = _mm512_add_epi32(from[source], splat(8));
                stored[source] = _mm512_srli_epi64::<8>(stored[source]);
            }
        }

        word += 8;
        if queued >= BATCH || word >= words {
            for order in 0..std::mem::take(&mut queued) {
                // SAFETY: the order was queued. Its index is in bytes 0 to 3, and its mask in byte 4.
                let fetch = |orders: &Queue| unsafe {
                    let order = orders.as_ptr().add(order);
                    (*order.cast::<u32>() as usize, *order.cast::<u8>().add(4))
                };
                let mut sum = zero;
                for source in 0..N {
                    let (index, mask) = fetch(&reads[source]);
                    let from =
                        sources[source].sheet.data().as_ptr().wrapping_sub(MAX_DEGREES).wrapping_add(index);
                    // SAFETY: only lanes inside the window are read, and the window lies in its sheet.
                    let term = unsafe { _mm512_maskz_loadu_epi64(mask, from.cast()) };
                    sum = _mm512_add_epi64(
                        sum,
                        if WEIGHTED { _mm512_mullo_epi64(term, weights[source]) } else { term },
                    );
                }
                let (index, mask) = fetch(&writes);
                bits = _mm512_or_si512(bits, sum);
                // SAFETY: only degrees below the word's ceiling are written, and `room` allows for those.
                unsafe { _mm512_mask_storeu_epi64(out.add(index).cast(), mask, sum) };
            }
        }
    }
    Written {
        len: _mm_cvtsi128_si64(_mm512_castsi512_si128(len)) as usize,
        bits: _mm512_reduce_or_epi64(bits) as u64,
    }
}
