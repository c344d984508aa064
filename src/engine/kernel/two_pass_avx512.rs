//! The [two-pass kernel](super::two_pass) in AVX-512: sixteen words to a chunk, and one vector to a step.

use std::{arch::x86_64::*, mem::MaybeUninit};

use super::{
    sources::{Pruning, Source, Written},
    two_pass::{Bounds, LONGEST_SHEET},
};
use crate::engine::sheet::{MAX_DEGREES, Window};

/// The words of a chunk.
const CHUNK: usize = 16;

/// The queue is worked off once it holds this many steps.
const BATCH: usize = 96;

type Queue = [MaybeUninit<u32>; BATCH + CHUNK * (MAX_DEGREES / 8 + 1)];

/// With fewer words, the long chain of the first pass costs more than the branches that it saves.
const FEWEST_WORDS: usize = 6;

#[inline(always)]
pub fn suits<const N: usize>(sources: [&Source; N], pruning: Pruning) -> bool {
    pruning.words >= FEWEST_WORDS
        && pruning.end(pruning.highest) <= MAX_DEGREES
        && pruning.room() <= LONGEST_SHEET
        && sources.iter().all(|source| source.sheet.data().len() <= LONGEST_SHEET)
}

#[target_feature(enable = "avx512f")]
#[inline]
fn splat(value: usize) -> __m512i {
    _mm512_set1_epi32(value as i32)
}

/// The lanes of two vectors that hold the low halves of their 64-bit numbers.
const LOW_HALVES: [u32; CHUNK] = [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30];

/// The first eight lanes of two vectors, in turn.
const PAIRS: [u32; CHUNK] = [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23];

/// The `lanes` of `a` followed by `b`, each counted from `offset` on.
#[target_feature(enable = "avx512f")]
#[inline]
fn pick(a: __m512i, b: __m512i, lanes: [u32; CHUNK], offset: usize) -> __m512i {
    _mm512_permutex2var_epi32(a, _mm512_add_epi32(bytemuck::cast(lanes), splat(offset)), b)
}

/// The two halves of sixteen windows.
#[derive(Clone, Copy)]
struct Windows {
    origins: __m512i,
    /// The first degree in the low 16 bits, and the end above it.
    degrees: __m512i,
}

impl Windows {
    /// # Safety
    /// The `lanes` must be readable from `from` on.
    #[target_feature(enable = "avx512f")]
    #[inline]
    unsafe fn load(from: *const u64, lanes: u16, raise: usize) -> Self {
        // SAFETY: the caller's promise.
        let low = unsafe { _mm512_maskz_loadu_epi64(lanes as u8, from.cast()) };
        // SAFETY: as above.
        let high = unsafe { _mm512_maskz_loadu_epi64((lanes >> 8) as u8, from.wrapping_add(8).cast()) };
        Self {
            origins: _mm512_sub_epi32(pick(low, high, LOW_HALVES, 0), splat(raise)),
            degrees: _mm512_add_epi32(pick(low, high, LOW_HALVES, 1), splat(raise << 16 | raise)),
        }
    }

    /// Stores the empty window where a word is not `alive`.
    ///
    /// # Safety
    /// The `lanes` must be writable from `to` on.
    #[target_feature(enable = "avx512f")]
    #[inline]
    unsafe fn store(self, to: *mut u64, lanes: u16, alive: u16) {
        let origins = _mm512_mask_mov_epi32(splat(Window::EMPTY.0 as usize), alive, self.origins);
        let degrees = _mm512_mask_mov_epi32(splat((Window::EMPTY.0 >> 32) as usize), alive, self.degrees);
        for at in [0, 8] {
            let windows = pick(origins, degrees, PAIRS, at);
            // SAFETY: the caller's promise.
            unsafe { _mm512_mask_storeu_epi64(to.wrapping_add(at).cast(), (lanes >> at) as u8, windows) };
        }
    }

    /// The step for the eight degrees from `first` on. Its mask has those that are in the window.
    #[target_feature(enable = "avx512f,avx512bw")]
    #[inline]
    fn steps(self, first: __m512i) -> __m512i {
        let twice = _mm512_or_si512(first, _mm512_slli_epi32::<16>(first));
        let from_each = _mm512_sllv_epi16(splat(0xff_00ff), _mm512_subs_epu16(self.degrees, twice));
        let masks = _mm512_andnot_si512(_mm512_srli_epi32::<16>(from_each), from_each);
        let places = _mm512_slli_epi32::<8>(_mm512_add_epi32(self.origins, first));
        _mm512_mask_mov_epi8(places, 0x1111_1111_1111_1111, masks)
    }
}

/// Where words of the given lengths start, one after another from `next` on. Moves `next` past them.
#[target_feature(enable = "avx512f")]
#[inline]
fn place(counts: __m512i, next: &mut __m512i) -> __m512i {
    let mut totals = _mm512_add_epi32(counts, _mm512_alignr_epi32::<15>(counts, splat(0)));
    totals = _mm512_add_epi32(totals, _mm512_alignr_epi32::<14>(totals, splat(0)));
    totals = _mm512_add_epi32(totals, _mm512_alignr_epi32::<12>(totals, splat(0)));
    totals = _mm512_add_epi32(totals, _mm512_alignr_epi32::<8>(totals, splat(0)));
    let starts = _mm512_add_epi32(*next, _mm512_sub_epi32(totals, counts));
    *next = _mm512_add_epi32(*next, _mm512_permutexvar_epi32(splat(CHUNK - 1), totals));
    starts
}

/// Which of the sixteen words from `word` on there are, and the degree that each must end at.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,bmi2")]
#[inline]
fn limits(pruning: &Pruning, word: usize) -> (u16, __m256i) {
    let lanes = _bzhi_u32(0xffff, pruning.words.saturating_sub(word).min(CHUNK) as u32) as u16;
    // SAFETY: every word has a ceiling.
    let ceilings = unsafe { _mm256_maskz_loadu_epi16(lanes, pruning.ceilings.as_ptr().wrapping_add(word)) };
    (lanes, _mm256_srli_epi16::<1>(_mm256_add_epi16(ceilings, _mm256_set1_epi16(1 - pruning.parity as i16))))
}

/// A source, as the loops need it.
#[derive(Clone, Copy)]
struct Reader<'a> {
    sheet: *const u64,
    bounds: Bounds,
    /// None if it has the words of the sum.
    numbers: Option<&'a [[u32; CHUNK]]>,
    raise: usize,
    weight: u64,
}

/// A source's windows for two chunks of words: the one in hand, and the next. A gather instruction would hold up
/// the first pass, and so would plain loads whose results it needs at once.
type Fetched = [MaybeUninit<[u64; CHUNK]>; 2];

impl<'a> Reader<'a> {
    #[inline(always)]
    fn of(&Source { sheet, map, raise, weight }: &Source<'a>) -> Self {
        Self {
            sheet: sheet.data().as_ptr(),
            bounds: sheet.into(),
            numbers: (!map.is_identity()).then(|| map.padded()),
            raise,
            weight,
        }
    }

    /// # Safety
    /// The map must lead into the sheet.
    #[inline(always)]
    unsafe fn fetch(self, chunk: usize, fetched: &mut Fetched) {
        let Some(numbers) = self.numbers else { return };
        let to: *mut u64 = fetched[chunk % 2].as_mut_ptr().cast();
        for (lane, &number) in numbers[chunk].iter().enumerate() {
            // SAFETY: the caller's promise. The accesses are volatile so that they do not become a gather.
            unsafe { to.add(lane).write_volatile(self.sheet.add(number as usize).read_volatile()) };
        }
    }

    /// Where the windows of a `chunk` are, once they are fetched.
    #[inline(always)]
    fn find(self, chunk: usize, fetched: &Fetched) -> *const u64 {
        self.numbers
            .map_or(self.sheet.wrapping_add(1 + chunk * CHUNK), |_| fetched[chunk % 2].as_ptr().cast())
    }
}

/// What the second pass has yet to do.
struct Steps<'a, const N: usize> {
    reads: &'a mut [Queue; N],
    writes: &'a mut Queue,
    len: usize,
}

impl<const N: usize> Steps<'_, N> {
    /// Queues the sums of the `sources` for the words that `own` the degrees from `first` to `end`.
    ///
    /// # Safety
    /// Fewer than [`BATCH`] steps must be queued, and no window may pass [`MAX_DEGREES`].
    #[target_feature(enable = "avx512f,avx512bw,popcnt")]
    #[inline]
    unsafe fn push(&mut self, sources: &[Windows; N], own: Windows, mut first: __m512i, end: __m512i) {
        let mut alive = _mm512_cmplt_epu32_mask(first, end);
        loop {
            let queue = |queue: &mut Queue, windows: Windows| {
                let steps = _mm512_maskz_compress_epi32(alive, windows.steps(first));
                // SAFETY: a queue has room for the most that one chunk can add to a batch.
                unsafe { _mm512_storeu_si512(queue.as_mut_ptr().add(self.len).cast(), steps) };
            };
            (0..N).for_each(|source| queue(&mut self.reads[source], sources[source]));
            queue(self.writes, own);
            self.len += alive.count_ones() as usize;
            first = _mm512_add_epi32(first, splat(8));
            alive = _mm512_cmplt_epu32_mask(first, end);
            if alive == 0 {
                return;
            }
        }
    }

    /// Empties the queues, and returns every bit that some sum has.
    ///
    /// # Safety
    /// The steps must be those of windows that lie in the `readers` and in `out`.
    #[target_feature(enable = "avx512f,avx512dq")]
    #[inline]
    unsafe fn take<const WEIGHTED: bool>(
        &mut self,
        readers: &[Reader; N],
        (out, room): (*mut u64, Bounds),
    ) -> __m512i {
        let mut bits = splat(0);
        for step in 0..std::mem::take(&mut self.len) {
            // SAFETY: the step was queued. Its mask is read apart, straight into a mask register.
            let fetch = |queue: &Queue| unsafe {
                let step = queue.as_ptr().add(step).cast::<u32>();
                ((*step as usize >> 8).wrapping_sub(MAX_DEGREES), step.cast::<u8>().read_volatile())
            };
            let mut sum = splat(0);
            for (queue, &Reader { sheet, bounds, weight, .. }) in self.reads.iter().zip(readers) {
                let (index, mask) = fetch(queue);
                // SAFETY: only lanes inside the window are read.
                let term = unsafe {
                    _mm512_maskz_loadu_epi64(mask, bounds.check(sheet.wrapping_add(index), mask).cast())
                };
                let term =
                    if WEIGHTED { _mm512_mullo_epi64(term, _mm512_set1_epi64(weight as i64)) } else { term };
                sum = _mm512_add_epi64(sum, term);
            }
            let (index, mask) = fetch(self.writes);
            bits = _mm512_or_si512(bits, sum);
            room.check(out.wrapping_add(index), mask);
            // SAFETY: only lanes inside the window are written.
            unsafe { _mm512_mask_storeu_epi64(out.add(index).cast(), mask, sum) };
        }
        bits
    }
}

/// # Safety
/// Every map must have one entry for each word, and lead into its sheet. `out` must be as long as
/// `pruning.room()`. The sum must pass [`suits`].
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
#[inline]
pub unsafe fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let (words, nothing) = (pruning.words, Windows { origins: splat(0), degrees: splat(0) });
    out[0] = Window::EMPTY.0;
    let (room, out) = (Bounds::from(&*out), out.as_mut_ptr());

    let (mut reads, mut writes) = ([[MaybeUninit::uninit(); _]; N], [MaybeUninit::uninit(); _]);
    let mut steps = Steps { reads: &mut reads, writes: &mut writes, len: 0 };
    let (mut readers, mut fetched) = ([Reader::of(sources[0]); N], [[MaybeUninit::uninit(); _]; N]);
    (1..N).for_each(|source| readers[source] = Reader::of(sources[source]));
    let (mut len, mut bits, mut upcoming) = (splat(1 + words), splat(0), limits(&pruning, 0));
    // SAFETY: the maps lead into their sheets.
    (0..N).for_each(|source| unsafe { readers[source].fetch(0, &mut fetched[source]) });
    for chunk in 0..words.div_ceil(CHUNK) {
        let word = chunk * CHUNK;
        let (lanes, allowed) = std::mem::replace(&mut upcoming, limits(&pruning, word + CHUNK));
        if _mm256_testz_si256(upcoming.1, upcoming.1) == 0 {
            // SAFETY: as above.
            (0..N).for_each(|source| unsafe { readers[source].fetch(chunk + 1, &mut fetched[source]) });
        }
        // Where most words are pruned, they are so in long stretches.
        if _mm256_testz_si256(allowed, allowed) == 1 {
            // SAFETY: `out` has a window for every word.
            unsafe { nothing.store(out.add(1 + word), lanes, 0) };
        } else {
            let (mut windows, mut least, mut most) = ([nothing; N], splat(usize::MAX), splat(0));
            for ((windows, reader), fetched) in windows.iter_mut().zip(&readers).zip(&fetched) {
                // SAFETY: the lanes are words, and a chunk with degrees has been fetched.
                *windows = unsafe { Windows::load(reader.find(chunk, fetched), lanes, reader.raise) };
                (least, most) =
                    (_mm512_min_epu16(least, windows.degrees), _mm512_max_epu16(most, windows.degrees));
            }
            let first = _mm512_and_si512(least, splat(0xffff));
            let end = _mm512_min_epu32(_mm512_srli_epi32::<16>(most), _mm512_cvtepu16_epi32(allowed));
            let starts = place(_mm512_subs_epu16(end, first), &mut len);
            let own = Windows {
                origins: _mm512_add_epi32(starts, _mm512_sub_epi32(splat(MAX_DEGREES), first)),
                degrees: _mm512_or_si512(first, _mm512_slli_epi32::<16>(end)),
            };
            // SAFETY: `out` has a window for every word, and a full batch is never left queued.
            unsafe {
                own.store(out.add(1 + word), lanes, _mm512_cmplt_epu32_mask(first, end));
                steps.push(&windows, own, first, end);
            }
        }
        if steps.len >= BATCH || word + CHUNK >= words {
            // SAFETY: every window lies in its sheet, and `room` allows for the degrees below the ceilings.
            bits = _mm512_or_si512(bits, unsafe { steps.take::<WEIGHTED>(&readers, (out, room)) });
        }
    }
    Written { len: _mm512_cvtsi512_si32(len) as usize, bits: _mm512_reduce_or_epi64(bits) as u64 }
}
