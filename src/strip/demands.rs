//! What each word still needs, whatever rows its edges lie in, as tables for [`super::bounds`].
//!
//! The edges of a word divide the strip into *bands*: one below the lowest edge, one between each two, and one above the
//! highest. The vertical bonds of a word are the levels of each band times the strands that must cross it.

use std::sync::OnceLock;

use itertools::Itertools;

use super::{
    checked::Checked,
    outlook::{Aim, Outlook},
    signature::{Label, MAX_LABELS, Signature},
};

/// Bounds are worked out for this many words at a time, in loops that the compiler turns into vector code.
pub const CEILING_CHUNK: usize = 32;

/// A number for each of so many words.
pub(super) type Chunk = [u8; CEILING_CHUNK];

/// The horizontal bonds of a word that cannot be finished.
pub(super) const NEVER: u8 = u8::MAX;

const BANDS: usize = MAX_LABELS + 1;

/// The tables for the words of one shape, under one outlook.
pub(super) struct Demands {
    outlook: Outlook,
    /// For each chunk of words and each band, how many strands cross it.
    pub crossings: Checked<Chunk>,
    /// For each chunk, [`NEVER`] for the words whose ends cannot reach their aims, and 0 for the others.
    barred: Checked<Chunk>,
    /// For each number of edges that are one column further on than the others.
    horizontal: Box<[OnceLock<Checked<Chunk>>]>,
}

impl Demands {
    pub fn new(words: &[Signature], edges: usize, outlook: Outlook) -> Self {
        let (mut crossings, mut barred) = (Vec::new(), Vec::new());
        for chunk in words.chunks(CEILING_CHUNK) {
            let strands: [_; CEILING_CHUNK] =
                std::array::from_fn(|lane| least_crossings(*chunk.get(lane)?, outlook));
            crossings
                .extend((0..=edges).map(|band| strands.map(|word| word.map_or(0, |strands| strands[band]))));
            barred.push(strands.map(|word| word.map_or(NEVER, |_| 0)));
        }
        let horizontal = (0..=edges).map(|_| OnceLock::new()).collect();
        Self {
            outlook,
            crossings: crossings.into_iter().collect(),
            barred: barred.into_iter().collect(),
            horizontal,
        }
    }

    /// The horizontal bonds that each of the `words` needs when its lowest `ahead` edges are one column further on.
    #[inline(always)]
    pub fn horizontal(&self, words: &[Signature], ahead: usize) -> &[Chunk] {
        self.horizontal[ahead].get_or_init(|| {
            let pitch = 1 + i8::from(self.outlook.zigzags);
            let of_chunk = |(words, barred): (&[Signature], &Chunk)| {
                std::array::from_fn(|lane| {
                    if barred[lane] == NEVER { NEVER } else { detours(words[lane], ahead, pitch) as u8 }
                })
            };
            words.chunks(CEILING_CHUNK).zip(self.barred.iter()).map(of_chunk).collect()
        })
    }

    pub fn is_intact(&self) -> bool {
        self.horizontal
            .iter()
            .filter_map(OnceLock::get)
            .chain([&self.crossings, &self.barred])
            .all(Checked::is_intact)
    }
}

/// For each band of `word`, the strands that cross it whichever ends go to the aims. `None` if none can.
///
/// An end on its way to an outer row crosses every band before it, and the arcs that enclose it must go round it, there
/// and back. They need a row each, so an end that is too deep cannot reach its aim.
fn least_crossings(word: Signature, outlook: Outlook) -> Option<[u8; BANDS]> {
    let mut arcs = [0_u8; BANDS];
    for at in 0..word.len() {
        arcs[at + 1] =
            arcs[at] + u8::from(word.label(at) == Label::Lower) - u8::from(word.label(at) == Label::Upper);
    }
    if word.len() == 0 || outlook.aims() == 0 {
        return Some(arcs);
    }
    // With no aim there is one choice, which is no end.
    let choices = |aim: Aim| {
        let is_fit = |&at: &usize| word.label(at) == Label::End && Some(arcs[at]) <= aim;
        (0..word.len()).filter(is_fit).map(Some).chain(aim.is_none().then_some(None)).collect_vec()
    };
    let with_ends = |(down, up): (Option<usize>, Option<usize>)| {
        let mut strands = arcs;
        let mut go = |end: usize, bands: &mut dyn Iterator<Item = usize>| {
            // Of the arcs around the end, so many are there anyway.
            let mut present = arcs[end];
            for band in bands {
                present = present.min(arcs[band]);
                strands[band] += 1 + 2 * (arcs[end] - present);
            }
        };
        down.inspect(|&end| go(end, &mut (0..=end).rev()));
        up.inspect(|&end| go(end, &mut (end + 1..=word.len())));
        strands
    };
    let ways =
        itertools::iproduct!(choices(outlook.bottom), choices(outlook.top)).filter(|(down, up)| down != up);
    ways.map(with_ends).reduce(|a, b| std::array::from_fn(|band| a[band].min(b[band])))
}

/// The horizontal bonds that take each arc round what it encloses, at `pitch` columns from it.
fn detours(word: Signature, ahead: usize, pitch: i8) -> i8 {
    // For each open arc: the column of its lower foot, and the first column that is clear of its contents.
    let mut arcs = [(0_i8, 0_i8); 18];
    let (mut depth, mut bonds) = (0, 0_i8);
    for at in 0..word.len() {
        let column = i8::from(at < ahead);
        let reached = match word.label(at) {
            Label::Lower => {
                depth += 1;
                arcs[depth] = (column, column);
                continue;
            }
            Label::End => column,
            Label::Upper => {
                let (foot, clear) = arcs[depth];
                depth -= 1;
                bonds = bonds.saturating_add(2 * clear - foot - column);
                clear
            }
        };
        arcs[depth].1 = arcs[depth].1.max(reached + pitch);
    }
    bonds
}
