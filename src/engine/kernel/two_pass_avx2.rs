//! The [two-pass kernel](super::two_pass) in AVX2: eight words to a chunk, and two vectors to a step.

use std::{arch::x86_64::*, mem::MaybeUninit};

use super::{
    sources::{Pruning, Source, Written},
    two_pass::{Bounds, LONGEST_SHEET},
    word_by_word_avx2::weighted,
};
use crate::engine::sheet::{MAX_DEGREES, Window};

/// The masks of a word's degrees are 32 bits wide, so a longer window is queued in parts.
const WIDEST_WINDOW: usize = 32;

/// With fewer words, the long chain of the first pass costs more than the branches that it saves.
const FEWEST_WORDS: usize = 3;

/// The queue is worked off once it holds this many steps.
const BATCH: usize = 192;

type Queue = [MaybeUninit<u32>; BATCH + WIDEST_WINDOW + 8];

/// For each set of lanes, their numbers in ascending order.
static LANES_OF: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut set = 0;
    while set < 256 {
        let (mut rest, mut count) = (set as u32, 0);
        while rest != 0 {
            table[set][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        set += 1;
    }
    table
};

#[inline(always)]
pub fn suits<const N: usize>(sources: [&Source; N], pruning: Pruning) -> bool {
    pruning.words >= FEWEST_WORDS && sources.iter().all(|source| source.sheet.data().len() <= LONGEST_SHEET)
}

#[target_feature(enable = "avx2")]
#[inline]
fn splat(value: usize) -> __m256i {
    _mm256_set1_epi32(value as i32)
}

/// The windows with the given `numbers`: their origins, and their first degrees and ends in 16 bits each.
///
/// # Safety
/// `sheet` must have those windows.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn gather(sheet: *const u64, numbers: &[u32; 8]) -> (__m256i, __m256i) {
    // SAFETY: the caller's promise. The instruction that gathers is slower than this on most processors.
    let pair = |at: usize| unsafe {
        _mm_set_epi64x(*sheet.add(numbers[at + 1] as usize) as i64, *sheet.add(numbers[at] as usize) as i64)
    };
    let (a, b) = (_mm256_set_m128i(pair(4), pair(0)), _mm256_set_m128i(pair(6), pair(2)));
    let (a, b) = (_mm256_castsi256_ps(a), _mm256_castsi256_ps(b));
    (
        _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(a, b)),
        _mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(a, b)),
    )
}

/// Where eight words of the given lengths start, one after another from `next` on. Moves `next` past them.
#[target_feature(enable = "avx2")]
#[inline]
fn place(counts: __m256i, next: &mut __m256i) -> __m256i {
    let mut totals = _mm256_add_epi32(counts, _mm256_slli_si256::<4>(counts));
    totals = _mm256_add_epi32(totals, _mm256_slli_si256::<8>(totals));
    let halves = _mm256_shuffle_epi32::<0xff>(totals);
    let before =
        _mm256_add_epi32(_mm256_sub_epi32(totals, counts), _mm256_permute2x128_si256::<0x08>(halves, halves));
    let starts = _mm256_add_epi32(*next, before);
    *next =
        _mm256_add_epi32(*next, _mm256_add_epi32(halves, _mm256_permute2x128_si256::<0x01>(halves, halves)));
    starts
}

/// [`Window::new`] for the words that have any degree, and the empty window for the others.
#[target_feature(enable = "avx2")]
#[inline]
fn windows_of(at: __m256i, first: __m256i, end: __m256i) -> [__m256i; 2] {
    let alive = _mm256_cmpgt_epi32(end, first);
    let origins = _mm256_add_epi32(_mm256_and_si256(_mm256_sub_epi32(at, first), alive), splat(MAX_DEGREES));
    let degrees = _mm256_or_si256(first, _mm256_slli_epi32::<16>(end));
    let degrees = _mm256_blendv_epi8(splat((Window::EMPTY.0 >> 32) as usize), degrees, alive);
    let (low, high) = (_mm256_unpacklo_epi32(origins, degrees), _mm256_unpackhi_epi32(origins, degrees));
    [_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high)]
}

/// The steps that wait: where each writes, and what it reads of each source.
struct Steps<const N: usize> {
    writes: Queue,
    reads: [Queue; N],
    len: usize,
}

/// Eight words, ready to be queued.
struct Chunk<const N: usize> {
    counts: __m256i,
    to: __m256i,
    /// For each source, where the first degree of each word would be.
    from: [__m256i; N],
    /// Bit i is set if the source has the word's degree i.
    stored: [__m256i; N],
}

impl<const N: usize> Chunk<N> {
    /// For the sources' windows, and the `first` degrees, `counts` and places of the new ones, less the first `skipped`
    /// degrees of each.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn new(
        starts: [__m256i; N],
        degrees: [__m256i; N],
        [first, counts, to]: [__m256i; 3],
        skipped: __m256i,
    ) -> Self {
        let (first, counts, all) =
            (_mm256_add_epi32(first, skipped), _mm256_subs_epu16(counts, skipped), splat(usize::MAX));
        let mut words = Self { counts, to: _mm256_add_epi32(to, skipped), from: starts, stored: degrees };
        let both_first = _mm256_or_si256(first, _mm256_slli_epi32::<16>(first));
        for source in 0..N {
            let relative = _mm256_subs_epu16(degrees[source], both_first);
            let below = _mm256_and_si256(relative, splat(0xffff));
            let beyond = _mm256_min_epu32(_mm256_srli_epi32::<16>(relative), counts);
            words.stored[source] =
                _mm256_andnot_si256(_mm256_sllv_epi32(all, beyond), _mm256_sllv_epi32(all, below));
            words.from[source] = _mm256_add_epi32(starts[source], first);
        }
        words
    }
}

impl<const N: usize> Steps<N> {
    /// Queues the degrees from `SKIP` on of the words that have so many.
    ///
    /// # Safety
    /// The queue must have room for eight more.
    #[target_feature(enable = "avx2,popcnt")]
    #[inline]
    unsafe fn push<const SKIP: i32>(&mut self, words: &Chunk<N>) {
        let set =
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(words.counts, splat(SKIP as usize))));
        let lanes =
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(LANES_OF[set as usize & 0xff])));
        // SAFETY: the caller's promise.
        let push = |queue: &mut Queue, steps| unsafe {
            _mm256_storeu_si256(
                queue.as_mut_ptr().add(self.len).cast(),
                _mm256_permutevar8x32_epi32(steps, lanes),
            );
        };
        push(&mut self.writes, _mm256_add_epi32(words.to, splat(SKIP as usize)));
        for source in 0..N {
            let mask = _mm256_slli_epi32::<24>(_mm256_srli_epi32::<SKIP>(words.stored[source]));
            let from = _mm256_add_epi32(words.from[source], splat(SKIP as usize));
            push(&mut self.reads[source], _mm256_or_si256(from, mask));
        }
        self.len += set.count_ones() as usize;
    }

    /// Takes the steps on the `sheets` with their weights, and returns the bits of the sums. Each step writes eight
    /// degrees, whatever its word has.
    ///
    /// # Safety
    /// The steps must be within their `sheets` where their masks are set, and within `out`.
    #[target_feature(enable = "avx2")]
    #[inline]
    unsafe fn take<const WEIGHTED: bool>(
        &mut self,
        sheets: [(*const u64, u64, Bounds); N],
        (out, room): (*mut u64, Bounds),
    ) -> __m256i {
        // Each factor brings a bit of the mask to the sign of a lane. Shifts by lane are slow on some processors.
        // The compiler would turn known factors back into those.
        let shifts = std::hint::black_box([
            _mm256_setr_epi64x(128 << 48, 64 << 48, 32 << 48, 16 << 48),
            _mm256_setr_epi64x(8 << 48, 4 << 48, 2 << 48, 1 << 48),
        ]);
        let (mut bits, len) = (_mm256_setzero_si256(), std::mem::take(&mut self.len));
        // Through a pointer of its own, a mask goes from memory straight to all lanes, not by way of an integer register.
        let masks = std::hint::black_box(&self.reads);
        for step in 0..len {
            let mut sums = [_mm256_setzero_si256(); 2];
            // SAFETY: the step was queued, and the rest is the caller's promise.
            unsafe {
                for ((reads, masks), (sheet, weight, bounds)) in self.reads.iter().zip(masks).zip(sheets) {
                    let read = reads.as_ptr().add(step).cast::<u32>();
                    let from =
                        bounds.check(sheet.wrapping_add((*read & 0xff_ffff) as usize), (*read >> 24) as u8);
                    let mask = _mm256_set1_epi32(*masks.as_ptr().add(step).cast::<i32>());
                    for half in 0..2 {
                        let term = _mm256_maskload_epi64(
                            from.wrapping_add(4 * half).cast(),
                            _mm256_mullo_epi16(mask, shifts[half]),
                        );
                        sums[half] = _mm256_add_epi64(sums[half], weighted::<WEIGHTED>(term, weight));
                    }
                }
                let to = out.add(self.writes.get_unchecked(step).assume_init() as usize);
                room.check(to, u8::MAX);
                to.cast::<[__m256i; 2]>().write_unaligned(sums);
            }
            bits = _mm256_or_si256(bits, _mm256_or_si256(sums[0], sums[1]));
        }
        bits
    }
}

/// # Safety
/// Every map must have one entry for each word, and lead into its sheet. `out` must be as long as
/// `pruning.room()`, the ceilings must be padded, and the sum must pass [`suits`].
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
#[inline(never)]
pub unsafe fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let (zero, pruned) = (splat(0), [_mm256_set1_epi64x(Window::EMPTY.0 as i64); 2]);
    out[0] = Window::EMPTY.0;
    let (room, out) = (Bounds::from(&*out), out.as_mut_ptr());
    // A loop, since the compiler does not inline `map` into a function with these instructions.
    let (mut maps, mut raises) = ([std::ptr::null(); N], [zero; N]);
    let (mut sheets, mut origins) = ([std::ptr::null(); N], [(std::ptr::null(), 0, room); N]);
    for (at, &Source { sheet, map, raise, weight }) in sources.into_iter().enumerate() {
        (sheets[at], maps[at], raises[at]) =
            (sheet.data().as_ptr(), map.padded().as_ptr(), splat(raise * 0x1_0001));
        origins[at] = (sheets[at].wrapping_sub(MAX_DEGREES + raise), weight, sheet.into());
    }

    let mut steps = MaybeUninit::<Steps<N>>::uninit();
    // SAFETY: the queues need no contents. They are made in place, since the compiler would copy them.
    let steps = unsafe {
        (&raw mut (*steps.as_mut_ptr()).len).write(0);
        steps.assume_init_mut()
    };
    let (mut len, mut bits, chunks) = (splat(pruning.words + 1), zero, pruning.words.div_ceil(8));
    let (mut has_written, may_be_long) = (false, pruning.end(pruning.highest) > WIDEST_WINDOW);
    for chunk in 0..chunks {
        // SAFETY: `out` has a window for every word, and eight places after them. The padding's windows would
        // fall on the first coefficients, so those are put back.
        let keep = move |windows: [__m256i; 2]| unsafe {
            let after = out.add(pruning.words + 1).cast::<[__m256i; 2]>();
            let kept = (chunk + 1 == chunks && has_written).then(|| after.read_unaligned());
            out.add(8 * chunk + 1).cast::<[__m256i; 2]>().write_unaligned(windows);
            kept.inspect(|&kept| after.write_unaligned(kept));
        };
        // SAFETY: the ceilings are padded.
        let ceilings = _mm256_cvtepu16_epi32(unsafe {
            _mm_loadu_si128(pruning.ceilings.as_ptr().add(8 * chunk).cast())
        });
        let allowed = _mm256_srli_epi32::<1>(_mm256_add_epi32(ceilings, splat(1 - pruning.parity)));
        // Where most words are pruned, they are so in long stretches.
        if _mm256_testz_si256(allowed, allowed) == 1 {
            keep(pruned);
            continue;
        }
        let (mut starts, mut degrees) = ([zero; N], [zero; N]);
        for source in 0..N {
            // SAFETY: the map has this chunk, and the sheet has a window for every number in it.
            let (start, range) = unsafe { gather(sheets[source], &*maps[source].add(chunk)) };
            (starts[source], degrees[source]) = (start, _mm256_add_epi32(range, raises[source]));
        }
        let least = degrees.into_iter().reduce(|a, b| _mm256_min_epu16(a, b)).unwrap_or(zero);
        let most = degrees.into_iter().reduce(|a, b| _mm256_max_epu16(a, b)).unwrap_or(zero);
        let (first, end) = (
            _mm256_and_si256(least, splat(0xffff)),
            _mm256_min_epu32(_mm256_srli_epi32::<16>(most), allowed),
        );
        let counts = _mm256_subs_epu16(end, first);
        if _mm256_testz_si256(counts, counts) == 1 {
            keep(pruned);
            continue;
        }
        let to = place(counts, &mut len);
        keep(windows_of(to, first, end));

        let mut skipped = 0;
        while may_be_long
            && _mm256_movemask_epi8(_mm256_cmpgt_epi32(counts, splat(skipped + WIDEST_WINDOW))) != 0
        {
            skipped += WIDEST_WINDOW;
        }
        loop {
            let words = Chunk::new(starts, degrees, [first, counts, to], splat(skipped));
            // SAFETY: fewer than `BATCH` steps were queued before these words, which add at most `WIDEST_WINDOW`.
            // A step overwrites only the first eight degrees of later words, and those are queued last.
            unsafe {
                if _mm256_movemask_epi8(_mm256_cmpgt_epi32(words.counts, splat(16))) != 0 {
                    steps.push::<24>(&words);
                    steps.push::<16>(&words);
                }
                steps.push::<8>(&words);
                steps.push::<0>(&words);
                if steps.len >= BATCH {
                    bits = _mm256_or_si256(bits, steps.take::<WEIGHTED>(origins, (out, room)));
                    has_written = true;
                }
            }
            let Some(fewer) = skipped.checked_sub(WIDEST_WINDOW) else { break };
            skipped = fewer;
        }
    }
    // SAFETY: as above.
    bits = _mm256_or_si256(bits, unsafe { steps.take::<WEIGHTED>(origins, (out, room)) });
    let half = _mm_or_si128(_mm256_castsi256_si128(bits), _mm256_extracti128_si256::<1>(bits));
    Written {
        len: _mm256_cvtsi256_si32(len) as usize,
        bits: (_mm_extract_epi64::<0>(half) | _mm_extract_epi64::<1>(half)) as u64,
    }
}
