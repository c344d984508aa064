//! Bundles: the cells of one pattern for several tags, side by side in vector lanes.
//!
//! Tags of one kind have the same moves and bounds. Strips with many tags are narrow, so their sheets
//! have few words, and most of the work on one is finding it and its windows. In a bundle, all lanes share that.
//!
//! A bundled sheet has one window for each word, which takes in those of all lanes. A degree is a *slot*, with a
//! coefficient for each lane, and windows count in slots. Slot 0 is zero, and stands for all that is outside.

use std::hint::select_unpredictable;

use super::{
    arena::{Arena, Cell, Overflow},
    kernel::{Adder, Pruning, Source, Written},
    sheet::{Sheet, Window},
};

pub const LANES: usize = 8;

type LaneSlot = [u64; LANES];

#[inline(always)]
fn slots<'a>(sheet: Sheet<'a>) -> &'a [LaneSlot] {
    sheet.coefficients().as_chunks().0
}

/// The windows of the words of a new sheet, and its slots, with the ones that stand for nothing filled in.
#[inline(always)]
fn lay_out(out: &mut [u64], words: usize) -> (&mut [u64], &mut [LaneSlot]) {
    let (windows, rest) = out.split_at_mut(1 + words);
    let slots = rest.as_chunks_mut().0;
    (windows[0], slots[0]) = (Window::EMPTY.0, [0; LANES]);
    (&mut windows[1..], slots)
}

/// The u64s of a sheet with so many slots. One with only the zero slot is as long as its windows.
#[inline(always)]
fn length(words: usize, slots: usize) -> usize {
    1 + words + if slots > 1 { LANES * slots } else { 0 }
}

/// The space that [`BundleKernel`] must be given.
#[inline(always)]
pub fn room(pruning: Pruning) -> usize {
    length(pruning.words, 2 + pruning.words * pruning.end(pruning.highest))
}

/// The kernel for bundles. It is plain code, since the lanes are all that there is to vectorise.
#[derive(Clone, Copy)]
pub struct BundleKernel;

impl Adder for BundleKernel {
    #[inline(always)]
    fn add<const N: usize, const WEIGHTED: bool>(
        self,
        sources: [&Source; N],
        pruning: Pruning,
        out: &mut [u64],
    ) -> Written {
        sum::<N, WEIGHTED>(sources, pruning, out)
    }
}

#[inline(always)]
fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let (windows, out) = lay_out(out, pruning.words);
    let (mut len, mut bits) = (1, [0; LANES]);
    for (word, (window, &ceiling)) in windows.iter_mut().zip(pruning.ceilings).enumerate() {
        let mut from = [Window::EMPTY; N];
        for (from, Source { sheet, map, raise, .. }) in from.iter_mut().zip(sources) {
            *from = Window(sheet.data()[map.numbers()[word] as usize] + Window::raise(*raise));
        }
        let degrees = Window::hull(from, pruning.end(ceiling));
        *window =
            if degrees.is_empty() { Window::EMPTY.0 } else { Window::new(len, degrees.start, degrees.end).0 };
        for degree in degrees {
            let mut sum = [0; LANES];
            for (from, source) in from.into_iter().zip(sources) {
                let term =
                    &slots(source.sheet)[select_unpredictable(from.has(degree), from.index(degree), 0)];
                for lane in 0..LANES {
                    sum[lane] = u64::wrapping_add(sum[lane], source.weighted::<WEIGHTED>(term[lane]));
                }
            }
            for lane in 0..LANES {
                bits[lane] |= sum[lane];
            }
            out[len] = sum;
            len += 1;
        }
    }
    Written { len: length(pruning.words, len), bits: bits.into_iter().fold(0, |all, lane| all | lane) }
}

/// [`super::carry::split_limb`] for a bundle.
pub fn split_limb(data: &mut [u64], words: usize, limb_bits: u32, high: &mut Vec<u64>) {
    high.clear();
    high.extend_from_slice(&data[..=words]);
    high.extend(data[1 + words..].iter().map(|coefficient| coefficient >> limb_bits));
    for number in 1..=words {
        let window = Window(high[number]);
        let slots = slots(Sheet::new(high, words));
        let first = (window.first()..window.end()).find(|&degree| slots[window.index(degree)] != [0; LANES]);
        high[number] =
            first.map_or(Window::EMPTY, |first| Window::new(window.index(first), first, window.end())).0;
    }
    data[1 + words..].iter_mut().for_each(|coefficient| *coefficient &= (1 << limb_bits) - 1);
}

/// The bundle of some cells of one pattern.
#[inline(always)]
pub fn bundle(arena: &mut Arena, lanes: [Cell; LANES], channels: usize) -> Result<Cell, Overflow> {
    arena.make(
        #[inline(always)]
        |cells, draft| {
            let views = lanes.map(|cell| cells.view(cell));
            for entry in 0..views.iter().map(|view| view.entries()).max().unwrap_or(0) {
                let sheets = views.map(|view| view.sheet(entry));
                let Some(words) = sheets.iter().flatten().map(|sheet| sheet.words()).next() else { continue };
                // A lane without this sheet has the empty window for every word.
                let data = sheets.map(|sheet| sheet.map_or(&[Window::EMPTY.0][..], Sheet::data));
                let present = sheets.map(|sheet| if sheet.is_some() { usize::MAX } else { 0 });
                let windows_of = |number: usize| {
                    std::array::from_fn::<_, LANES, _>(|lane| Window(data[lane][number & present[lane]]))
                };
                let total: usize =
                    (1..=words).map(|number| Window::hull(windows_of(number), usize::MAX).len()).sum();
                let (windows, out) = lay_out(draft.room(length(words, 2 + total))?, words);
                let mut len = 1;
                for (number, window) in (1..).zip(windows) {
                    let from = windows_of(number);
                    let degrees = Window::hull(from, usize::MAX);
                    *window = if degrees.is_empty() {
                        Window::EMPTY.0
                    } else {
                        Window::new(len, degrees.start, degrees.end).0
                    };
                    for degree in degrees {
                        for lane in 0..LANES {
                            let is_inside = from[lane].has(degree);
                            let stored =
                                data[lane][select_unpredictable(is_inside, from[lane].index(degree), 0)];
                            out[len][lane] = select_unpredictable(is_inside, stored, 0);
                        }
                        len += 1;
                    }
                }
                if len > 1 {
                    draft.keep(entry % channels, entry, words, length(words, len));
                }
            }
            Ok(())
        },
    )
}

/// One `lane` of a bundle, without the zeros at the ends of its windows.
#[inline(always)]
pub fn lane_of(arena: &mut Arena, bundle: Cell, lane: usize, channels: usize) -> Result<Cell, Overflow> {
    arena.make(
        #[inline(always)]
        |cells, draft| {
            let view = cells.view(bundle);
            for entry in 0..view.entries() {
                let Some(sheet) = view.sheet(entry) else { continue };
                let (words, slots) = (sheet.words(), slots(sheet));
                let out = draft.room(1 + words + slots.len())?;
                out[0] = Window::EMPTY.0;
                let mut len = 1 + words;
                for number in 1..=words {
                    let window = Window(sheet.data()[number]);
                    let (start, mut next, mut end) = (len, len, 0);
                    for degree in window.first()..window.end() {
                        let coefficient = slots[window.index(degree)][lane % LANES];
                        out[next] = coefficient;
                        next += usize::from((coefficient != 0) | (next > start));
                        (len, end) = select_unpredictable(coefficient != 0, (next, degree + 1), (len, end));
                    }
                    out[number] = select_unpredictable(
                        end == 0,
                        Window::EMPTY,
                        Window::new(start, end - (len - start), end),
                    )
                    .0;
                }
                if len > 1 + words {
                    draft.keep(entry % channels, entry, words, len);
                }
            }
            Ok(())
        },
    )
}
