//! Windows to and from their stored form in AVX-512, eight at a time.

use std::arch::x86_64::*;

use crate::cells::polynomial::sheet::{DEGREES, Window};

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
    let origins = _mm512_sub_epi64(_mm512_add_epi64(at, splat(DEGREES)), first);
    let degrees = _mm512_or_si512(_mm512_slli_epi64::<32>(first), _mm512_slli_epi64::<48>(end));
    _mm512_mask_or_epi64(splat(Window::EMPTY.0 as usize), alive, origins, degrees)
}

#[target_feature(enable = "avx512f,popcnt")]
#[inline]
pub fn store_windows(windows: &[u64], alive: &mut [u8], stored: &mut [[u8; 2]]) -> usize {
    let mut used = 0;
    for (flags, windows) in alive.iter_mut().zip(windows.chunks(8)) {
        // SAFETY: the lanes are those of the chunk.
        let windows =
            unsafe { _mm512_maskz_loadu_epi64(first_lanes(windows.len()), windows.as_ptr().cast()) };
        let (first, end) = (first_of(windows), _mm512_srli_epi64::<48>(windows));
        *flags = _mm512_test_epi64_mask(end, end);
        let more = _mm512_sub_epi64(_mm512_sub_epi64(end, first), splat(1));
        let wide = _mm512_or_si512(first, _mm512_slli_epi64::<8>(more));
        let narrow = _mm512_cvtepi64_epi16(_mm512_maskz_compress_epi64(*flags, wide));
        // SAFETY: eight stored windows are sixteen bytes.
        unsafe { _mm_storeu_si128(stored[used..][..8].as_mut_ptr().cast(), narrow) };
        used += flags.count_ones() as usize;
    }
    used
}

#[target_feature(enable = "avx512f,avx512bw,avx512vl,popcnt")]
#[inline]
pub fn load_windows(alive: &[u8], mut stored: &[[u8; 2]], windows: &mut [u64]) {
    let mut next = splat(0);
    for (&flags, windows) in alive.iter().zip(windows.chunks_mut(8)) {
        let own = stored.split_off(..flags.count_ones() as usize).expect("each flag has a stored window");
        // SAFETY: the lanes are those of `own`.
        let narrow = unsafe { _mm_maskz_loadu_epi16(first_lanes(own.len()), own.as_ptr().cast()) };
        let wide = _mm512_maskz_expand_epi64(flags, _mm512_cvtepu16_epi64(narrow));
        let first = _mm512_and_si512(wide, splat(0xff));
        let counts = _mm512_maskz_add_epi64(flags, _mm512_srli_epi64::<8>(wide), splat(1));
        let placed = windows_of(flags, place(counts, &mut next), first, _mm512_add_epi64(first, counts));
        // SAFETY: the lanes are those of the chunk.
        unsafe { _mm512_mask_storeu_epi64(windows.as_mut_ptr().cast(), first_lanes(windows.len()), placed) };
    }
}
