//! The first pass: the windows of a sum, and its steps.
//!
//! 1. Where most words are pruned they are so in long stretches, and a vector of them is skipped whole.
//! 2. A running sum across the lanes places the words.
//! 3. The lanes that have a step are packed together, so queueing needs no branch for each word.
//! 4. A step reads at a place in a source's plane, with a mask of the degrees that are inside its window. In a bundle it
//!    needs no mask, and reads the plane's last eight coefficients, which are zero, if it is outside.
//! 5. A step writes eight coefficients whatever its word has, and so may write zeros on the first seven of later words.
//!    The first steps of a vector's words are therefore queued last.
//! 6. Places are clamped to their planes, so that a window that has changed in memory cannot lead outside.
//! 7. This pass is bound by arithmetic and the second by memory, so this one fetches the planes for it.

use super::{
    queues::{MAX_SOURCES, Queues, WRITES},
    vector::Vector,
};
use crate::{
    cells::{
        arena::LINE,
        polynomial::{
            sheet::{DEGREES, HEADER, Parity, STEP, Window},
            sheets::Sheet,
        },
    },
    machine::prefetch,
    strip::{CEILING_CHUNK, Ceilings, Fault, Map},
};

/// The masks of so many degrees are worked out together. The places of steps count from so far before their planes.
pub(super) const STRETCH: usize = 32;

/// More of a source than this would push the others out of the second-level cache.
const FETCHED_LINES: usize = 4096;

/// One sheet of a sum: word i takes its word `map[i]`, or else its word i.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub sheet: Sheet,
    pub map: Option<&'a Map>,
    /// Its degree d goes to the degree d + `raise` or, if it `is_spread`, to 2d + `raise`.
    pub raise: u8,
    pub is_spread: bool,
}

/// Which degrees of a sum to keep.
pub struct Pruning<'a> {
    pub words: usize,
    pub ceilings: &'a Ceilings<'a>,
    pub parity: Parity,
}

/// A source's windows for a vector of words, in the degrees of the sum.
#[derive(Clone, Copy)]
struct Windows<V> {
    origin: V,
    first: V,
    end: V,
}

/// A source's steps for a stretch of degrees.
#[derive(Clone, Copy)]
struct Stretch<V> {
    /// That of the first step, in the upper bits of a lane, and what each further step adds to it.
    place: V,
    stride: V,
    /// A bit for each degree that the source has.
    mask: V,
}

impl Source<'_> {
    /// `None` if the map leads outside the sheet.
    #[inline(always)]
    fn windows<V: Vector>(&self, v: V, word: usize) -> Option<Windows<V>> {
        let windows = self.sheet.as_ptr().wrapping_add(HEADER);
        let [origin, degrees] = match self.map {
            Some(map) => {
                let (numbers, words) =
                    (map.padded().get(word..word + V::WORDS)?, v.splat(self.sheet.shape().words));
                if !(v.load(numbers).max(words) - words).is_zero() {
                    return None;
                }
                // SAFETY: the sheet has each of these words.
                unsafe { v.gather_halves(windows, numbers) }
            }
            None if word >= self.sheet.shape().words => return None,
            // SAFETY: the sheet has this word, and a vector more can be read.
            None => unsafe { v.load_halves(windows.add(1 + word)) },
        };
        let (first, end, raise) =
            (degrees & v.splat(0x7fff), degrees >> v.splat(16), v.splat(self.raise.into()));
        Some(match self.is_spread {
            true => Windows {
                origin,
                first: first + first + raise,
                end: (end + end + raise).max(v.splat(1)) - v.splat(1),
            },
            false => Windows { origin: origin - raise, first: first + raise, end: end + raise },
        })
    }

    /// Where `degree` is stored or, if it falls between two that are, the next. Also whether it does not.
    #[inline(always)]
    fn place<V: Vector>(&self, origin: V, degree: V) -> (V, V) {
        let one = degree.splat(1);
        let phase = degree + one - degree.splat(self.raise.into());
        if self.is_spread { (origin + (phase >> one), phase & one) } else { (origin + degree, one) }
    }

    #[inline(always)]
    fn stretch<V: Vector>(&self, Windows { origin, first, end }: Windows<V>, degree: V) -> Stretch<V> {
        let (v, (place, is_stored)) = (degree, self.place(origin, degree));
        let all = v.splat(u32::MAX as usize);
        let mask = (all << first.minus(degree)).and_not(all << end.minus(degree));
        Stretch {
            place: (place - v.splat(DEGREES - STRETCH)).min(v.splat(self.sheet.shape().degrees + STRETCH))
                << v.splat(8),
            stride: v.splat(STEP << 8 >> u8::from(self.is_spread)),
            mask: if self.is_spread { mask & v.splat(0xaaaa_aaaa) >> is_stored } else { mask },
        }
    }

    /// The step of a bundle for `degree`.
    #[inline(always)]
    fn bundled_step<V: Vector>(&self, Windows { origin, first, end }: Windows<V>, degree: V) -> V {
        let (v, (place, is_stored)) = (degree, self.place(origin, degree));
        let is_inside = end.minus(degree).min((degree + v.splat(1)).minus(first)).min(is_stored);
        let zeros = v.splat(self.sheet.shape().degrees);
        is_inside.select((place - v.splat(DEGREES)).min(zeros), zeros)
    }
}

/// Fills the `queues` for the sum of some `sources`. Returns the degrees of all its words together.
#[inline(always)]
pub fn lay_out<V: Vector, const BUNDLE: bool>(
    v: V,
    sources: &[Source],
    pruning: &Pruning,
    queues: &mut Queues<V>,
) -> Result<usize, Fault> {
    queues.reserve_windows(1 + pruning.words + CEILING_CHUNK + STEP);
    loop {
        // The loops over few sources are unrolled.
        macro_rules! with_sources {
            ($sources:expr) => {
                v.call(
                    #[inline(always)]
                    || try_to_lay_out::<V, BUNDLE>(v, $sources, pruning, queues),
                )
            };
        }
        let outcome = match sources.len() {
            1 => with_sources!(&sources[..1]),
            2 => with_sources!(&sources[..2]),
            3 => with_sources!(&sources[..3]),
            _ => with_sources!(sources),
        };
        match outcome {
            Err(Fault::Overflow) => queues.grow(),
            outcome => return outcome.map(|()| queues.degrees),
        }
    }
}

/// The planes of a source, on their way into the cache.
#[derive(Clone, Copy, Default)]
struct Fetch {
    next: *const u64,
    /// At a time.
    lines: usize,
}

impl Fetch {
    /// In so many `parts`.
    #[inline(always)]
    fn of(sheet: &Sheet, parts: usize) -> Self {
        let shape = sheet.shape();
        let lines = ((shape.len() - shape.head_len()) / LINE).min(FETCHED_LINES) as u32;
        Self {
            next: sheet.as_ptr().wrapping_add(shape.head_len()),
            lines: (lines / parts.max(1) as u32) as usize + 1,
        }
    }

    #[inline(always)]
    fn go_on(&mut self) {
        prefetch(self.next, self.lines);
        self.next = self.next.wrapping_add(LINE * self.lines);
    }
}

/// The ends of the queues, while they are filled.
struct Filling<V: Vector> {
    next: *mut V::Lane,
    capacity: usize,
    len: usize,
    sums: [V; MAX_SOURCES + 1],
}

impl<V: Vector> Filling<V> {
    /// Queues a step for each word that `is_alive`: what it reads of each of the `sources`, and where it writes.
    #[inline(always)]
    fn push(&mut self, is_alive: V, reads: &[V], writes: V) -> Result<(), Fault> {
        if self.len + V::WORDS > self.capacity {
            return Err(Fault::Overflow);
        }
        for (queue, &step) in reads[..reads.len().min(WRITES)].iter().enumerate() {
            // SAFETY: each queue has room for a vector.
            unsafe { is_alive.pack(step, self.next.add(queue * self.capacity)) };
            self.sums[queue] = is_alive.select(self.sums[queue] + step, self.sums[queue]);
        }
        self.sums[WRITES] = is_alive.select(self.sums[WRITES] + writes, self.sums[WRITES]);
        // SAFETY: as above.
        let count = unsafe { is_alive.pack(writes, self.next.add(WRITES * self.capacity)) };
        (self.next, self.len) = (self.next.wrapping_add(count), self.len + count);
        Ok(())
    }

    /// For words whose `count` degrees from `first` on go to the places from `start` on.
    #[inline(always)]
    fn push_words(
        &mut self,
        sources: &[Source],
        from: &[Windows<V>],
        [first, count, start]: [V; 3],
    ) -> Result<(), Fault> {
        let (v, mut skipped) = (count, 0);
        while !count.minus(v.splat(skipped + STRETCH)).is_zero() {
            skipped += STRETCH;
        }
        loop {
            let (count, start) = (count.minus(v.splat(skipped)), start + v.splat(skipped));
            let mut stretches = [Stretch { place: v, stride: v, mask: v }; MAX_SOURCES];
            let mut firsts = [v; MAX_SOURCES];
            for (place, source) in sources.iter().enumerate() {
                stretches[place] = source.stretch(from[place], first + v.splat(skipped));
                firsts[place] = stretches[place].place | stretches[place].mask & v.splat(0xff);
            }
            for done in [STEP, 2 * STEP, 3 * STEP] {
                let (is_alive, mut reads) = (count.minus(v.splat(done)), firsts);
                if is_alive.is_zero() {
                    break;
                }
                for (read, Stretch { place, stride, mask }) in
                    reads.iter_mut().zip(&mut stretches[..sources.len()])
                {
                    (*place, *mask) = (*place + *stride, *mask >> v.splat(STEP));
                    *read = *place | *mask & v.splat(0xff);
                }
                self.push(is_alive, &reads[..sources.len()], start + v.splat(done))?;
            }
            self.push(count, &firsts[..sources.len()], start)?;
            let Some(fewer) = skipped.checked_sub(STRETCH) else { return Ok(()) };
            skipped = fewer;
        }
    }

    /// The same in a bundle.
    #[inline(always)]
    fn push_bundled_words(
        &mut self,
        sources: &[Source],
        from: &[Windows<V>],
        [mut degree, mut left, mut place]: [V; 3],
    ) -> Result<(), Fault> {
        let one = left.splat(1);
        while !left.is_zero() {
            let mut reads = [one; MAX_SOURCES];
            for (place, source) in sources.iter().enumerate() {
                reads[place] = source.bundled_step(from[place], degree);
            }
            self.push(left, &reads[..sources.len()], place)?;
            (degree, left, place) = (degree + one, left.minus(one), place + one);
        }
        Ok(())
    }
}

/// Overflows if the queues are too short.
#[inline(always)]
fn try_to_lay_out<V: Vector, const BUNDLE: bool>(
    v: V,
    sources: &[Source],
    &Pruning { words, ceilings, parity }: &Pruning,
    queues: &mut Queues<V>,
) -> Result<(), Fault> {
    let (zero, windows) = (v.splat(0), &mut queues.windows[1..]);
    let mut filling =
        Filling { next: queues.steps.as_mut_ptr(), capacity: queues.capacity, len: 0, sums: [zero; _] };
    let empty = [v.splat(Window::EMPTY.0 as u32 as usize), v.splat((Window::EMPTY.0 >> 32) as usize)];
    let (mut placed, mut window_sum, mut chunk, mut word) = (zero, zero, [0; CEILING_CHUNK], 0);
    let mut fetches = [Fetch::default(); MAX_SOURCES];
    for (fetch, source) in fetches.iter_mut().zip(sources) {
        *fetch = Fetch::of(&source.sheet, words.div_ceil(V::WORDS));
    }
    while word < words {
        fetches[..sources.len()].iter_mut().for_each(Fetch::go_on);
        if word % CEILING_CHUNK == 0 {
            chunk = ceilings.of_chunk(word / CEILING_CHUNK);
        }
        let ceiling = v.widen(&chunk[word % CEILING_CHUNK / V::WORDS * V::WORDS..]).min(v.splat(DEGREES));
        let allowed = (ceiling + v.splat(parity.shift() - parity.offset())) >> v.splat(parity.shift());
        let mut own = empty;
        if !allowed.is_zero() {
            let mut from = [Windows { origin: zero, first: zero, end: zero }; MAX_SOURCES];
            let (mut first, mut end) = (v.splat(0xffff), zero);
            for (from, source) in from.iter_mut().zip(sources) {
                *from = source.windows(v, word).ok_or(Fault::Changed)?;
                from.end = from.end.min(allowed);
                (first, end) = (first.min(from.first), end.max(from.end));
            }
            let count = end.minus(first);
            let up_to = placed + count.running_sum();
            let start = up_to - count;
            own = [
                count.select(start + v.splat(DEGREES) - first, empty[0]),
                count.select(end << v.splat(16) | first, empty[1]),
            ];
            (placed, window_sum) = (up_to.last(), window_sum + own[0] + own[1]);
            match BUNDLE {
                true => filling.push_bundled_words(sources, &from, [first, count, start])?,
                false => filling.push_words(sources, &from, [first, count, start])?,
            }
        }
        V::store_halves(own, &mut windows[word..]);
        word += V::WORDS;
    }
    windows[word..][..STEP].fill(Window::EMPTY.0);
    (queues.degrees, queues.len, queues.window_sum) = (placed.first_lane(), filling.len, window_sum);
    queues.sums[..sources.len()].copy_from_slice(&filling.sums[..sources.len()]);
    queues.sums[WRITES] = filling.sums[WRITES];
    Ok(())
}
