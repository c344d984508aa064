//! Pruning: how many bonds a state still needs, and so how many it may have spent.
//!
//! A signature says how its edges are still to be joined, so the bounds are sharp. An arc needs the vertical
//! bonds between its feet, and the horizontal bonds to pass around all that it encloses. A cap that is not
//! begun needs the vertical bonds to reach it, and so does an end that must lie in an outer row.

use super::{
    demands::{CEILING_CHUNK, Chunk, NEVER},
    job::Job,
    outlook::{Aim, Outlook},
    tag::{Gaps, Tag},
    words::Words,
};

/// Where a state stands in a job.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The horizontal bonds up to and including those that enter this column.
    pub(super) sweep: usize,
    pub(super) tag: Tag,
    /// The rows with an occupied edge.
    pub(super) pattern: u64,
    /// Edges below this row have left the column. The others have not.
    pub(super) row: usize,
}

impl Place {
    /// The same, with an edge into the site of its row if it `has_edge`.
    #[inline(always)]
    pub(super) fn with_edge(self, has_edge: bool) -> Self {
        Self { pattern: self.pattern | u64::from(has_edge) << self.row, ..self }
    }

    /// How many labels its signatures have.
    #[inline(always)]
    pub fn edges(&self) -> usize {
        self.pattern.count_ones() as usize
    }
}

/// The vertical bonds that it takes to reach the caps that are not begun, where no end has to go that way anyway.
#[inline(always)]
fn to_caps(job: &Job, place: &Place, ends: usize, outlook: Outlook) -> u32 {
    // A strand with a free end need come back only one row; any other all the way, or to its aim at the other side.
    let width = job.grid.width as u32;
    let there_and_back = |rows: u32, other_aim: Aim| {
        rows + rows.min(if ends == outlook.aims() { width - u32::from(other_aim.unwrap_or(0)) } else { 1 })
    };
    let (Gaps { bottom, top }, mut bonds) = (place.tag.gaps, 0);
    if place.pattern != 0 {
        if job.caps.bottom && bottom == 0 && outlook.bottom.is_none() {
            bonds += there_and_back(place.pattern.trailing_zeros(), outlook.top);
        }
        if job.caps.top && top == 0 && outlook.top.is_none() {
            bonds += there_and_back(width - place.pattern.ilog2(), outlook.bottom);
        }
    }
    bonds
}

/// Sets `out[i]` to the least number of vertical bonds that word `i` must not have spent, and returns the
/// largest of these.
#[inline(always)]
pub(super) fn ceilings(job: &Job, words: &Words, outlook: Outlook, place: &Place, out: &mut Vec<i16>) -> i16 {
    let (edges, ends) = (place.edges(), words.ends());
    let ahead = (place.pattern & ((1 << place.row) - 1)).count_ones() as usize;
    let spent = place.sweep + ahead;
    let Some(max_x) = job.limits.x.checked_sub(spent) else { return 0 };
    let [max_x, max_y, max_steps] =
        [max_x.min(usize::from(NEVER) - 1), job.limits.y, job.limits.steps - spent].map(|limit| limit as i16);
    let allowance = 1 - to_caps(job, place, ends, outlook) as i16;
    // The tables take each end all the way to its outer row.
    let spared = outlook.bottom.unwrap_or(0) + outlook.top.unwrap_or(0);
    // Where vertical bonds zigzag, only the first of each strand needs no horizontal one before it.
    let straight = if outlook.zigzags { ((edges + ends) / 2) as u8 } else { u8::MAX };
    let (crossings, horizontal) = words.demands(outlook, ahead);
    if out.len() < horizontal.len() * CEILING_CHUNK {
        out.resize(horizontal.len() * CEILING_CHUNK, 0);
    }

    let mut highest = [0_i16; CEILING_CHUNK];
    let chunks = out.as_chunks_mut::<CEILING_CHUNK>().0.iter_mut().zip(horizontal);
    for ((out, horizontal), crossings) in chunks.zip(crossings.chunks_exact(edges + 1)) {
        let vertical = vertical_bonds(crossings, place.pattern, job.grid.width);
        let mut chunk = [0_i16; CEILING_CHUNK];
        for lane in 0..CEILING_CHUNK {
            let y = vertical[lane].saturating_sub(spared);
            let x = i16::from(horizontal[lane].max(y.saturating_sub(straight)));
            let room = max_y.min(max_steps.wrapping_sub(x)).wrapping_sub(y.into());
            chunk[lane] = if x > max_x { 0 } else { room.wrapping_add(allowance).max(0) };
            highest[lane] = highest[lane].max(chunk[lane]);
        }
        *out = chunk;
    }
    highest.into_iter().fold(0, i16::max)
}

/// The vertical bonds that a chunk of words needs for its `crossings` of each band, if its edges are in the rows of
/// `pattern`.
#[inline(always)]
fn vertical_bonds(crossings: &[Chunk], pattern: u64, width: usize) -> Chunk {
    // Processors multiply no bytes, but no sum reaches 256, so two can share a 16-bit product.
    let mut pairs = [0_u16; CEILING_CHUNK / 2];
    let (mut below, mut rows) = (0, pattern);
    for strands in crossings {
        let above = (rows | 1 << width).trailing_zeros() as u16;
        let strands: [u16; CEILING_CHUNK / 2] = bytemuck::cast(*strands);
        for lane in 0..CEILING_CHUNK / 2 {
            pairs[lane] = pairs[lane].wrapping_add(strands[lane].wrapping_mul(above.wrapping_sub(below)));
        }
        (below, rows) = (above, rows & rows.wrapping_sub(1));
    }
    bytemuck::cast(pairs)
}
