//! Pruning: how many bonds a state still needs, and so how many it may have spent.
//!
//! A signature says how its edges are still to be joined, so the bounds are sharp. An arc needs the vertical
//! bonds between its feet, and the horizontal bonds to pass around all that it encloses. A cap that is not
//! begun needs the vertical bonds to reach it.

use super::{
    job::{Gaps, Job},
    signature::{Label, Signature},
    words::Words,
};

/// Bounds are worked out for this many words at a time, in loops that the compiler turns into vector code.
const CEILING_CHUNK: usize = 32;

pub(super) type Chunk = [i8; CEILING_CHUNK];

/// Where a state stands in a job.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The horizontal bonds up to and including those that enter this column.
    pub sweep: usize,
    pub gaps: Gaps,
    /// The rows with an occupied edge.
    pub pattern: u64,
    /// Edges below this row have left the column. The others have not.
    pub row: usize,
}

/// For each chunk of words and each edge: -1 at a lower foot, 1 at an upper foot, and 0 at an end.
pub(super) fn feet(words: &[Signature], edges: usize) -> Box<[Chunk]> {
    let sign = |label| match label {
        Label::Lower => -1,
        Label::Upper => 1,
        Label::End => 0,
    };
    let planes = |chunk| (0..edges).map(move |at| tabulate(chunk, |word| sign(word.label(at))));
    words.chunks(CEILING_CHUNK).flat_map(planes).collect()
}

/// The horizontal bonds that each word needs when its lowest `ahead` edges are one column further on.
pub(super) fn horizontal(words: &[Signature], ahead: usize) -> Box<[Chunk]> {
    words.chunks(CEILING_CHUNK).map(|chunk| tabulate(chunk, |word| detours(word, ahead))).collect()
}

fn tabulate(words: &[Signature], value: impl Fn(Signature) -> i8) -> Chunk {
    std::array::from_fn(|index| words.get(index).map_or(0, |&word| value(word)))
}

fn detours(word: Signature, ahead: usize) -> i8 {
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
        arcs[depth].1 = arcs[depth].1.max(reached + 1);
    }
    bonds
}

/// The vertical bonds that it takes to reach the caps that are not begun.
#[inline(always)]
fn to_caps(job: &Job, place: &Place, ends: usize) -> u32 {
    // A strand with a free end need come back only one row; an arc comes all the way back.
    let there_and_back = |rows: u32| if ends == 0 { 2 * rows } else { rows + rows.min(1) };
    let mut bonds = 0;
    if place.pattern != 0 {
        if job.caps.bottom && place.gaps.bottom == 0 {
            bonds += there_and_back(place.pattern.trailing_zeros());
        }
        if job.caps.top && place.gaps.top == 0 {
            bonds += there_and_back(job.width as u32 - place.pattern.ilog2());
        }
    }
    bonds
}

/// Sets `out[i]` to the least number of vertical bonds that word `i` must not have spent, and returns the
/// largest of these.
#[inline(always)]
pub(super) fn ceilings(job: &Job, words: &Words, ends: usize, place: &Place, out: &mut Vec<i16>) -> i16 {
    let edges = place.pattern.count_ones() as usize;
    let ahead = (place.pattern & ((1 << place.row) - 1)).count_ones() as usize;
    let spent = (place.sweep + ahead) as i16;
    let allowance = 1 - to_caps(job, place, ends) as i16;
    let (max_x, max_y) = (job.limits.x as i16 - spent, job.limits.y as i16);
    let max_steps = job.limits.steps as i16 - spent;
    let horizontal = words.horizontal(ahead);
    if out.len() < horizontal.len() * CEILING_CHUNK {
        out.resize(horizontal.len() * CEILING_CHUNK, 0);
    }

    let mut highest = [0_i16; CEILING_CHUNK];
    let mut feet = words.feet();
    for (out, horizontal) in out.as_chunks_mut::<CEILING_CHUNK>().0.iter_mut().zip(horizontal) {
        let mut vertical = [0_i16; CEILING_CHUNK];
        let mut rows = place.pattern;
        let planes;
        (planes, feet) = feet.split_at(edges);
        for plane in planes {
            let row = rows.trailing_zeros() as i16;
            rows &= rows.wrapping_sub(1);
            for lane in 0..CEILING_CHUNK {
                vertical[lane] = vertical[lane].wrapping_add(i16::from(plane[lane]).wrapping_mul(row));
            }
        }
        let mut chunk = [0_i16; CEILING_CHUNK];
        for lane in 0..CEILING_CHUNK {
            let x = i16::from(horizontal[lane]);
            let room = max_y.min(max_steps.wrapping_sub(x)).wrapping_sub(vertical[lane]);
            chunk[lane] = if x > max_x { 0 } else { room.wrapping_add(allowance).max(0) };
            highest[lane] = highest[lane].max(chunk[lane]);
        }
        *out = chunk;
    }
    highest.into_iter().fold(0, i16::max)
}
