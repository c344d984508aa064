//! Pruning: how many bonds a state still needs, and so how many it may have spent.
//!
//! A signature says how its edges are still to be joined, so the bounds are sharp. An arc needs the vertical
//! bonds between its feet, and the horizontal bonds to pass around all that it encloses. A cap that is not
//! begun needs the vertical bonds to reach it.

use super::{
    demands::{CEILING_CHUNK, Chunk},
    job::Job,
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
    /// How many labels its signatures have.
    #[inline(always)]
    pub fn edges(&self) -> usize {
        self.pattern.count_ones() as usize
    }
}

/// The vertical bonds that it takes to reach the caps that are not begun.
#[inline(always)]
fn to_caps(job: &Job, place: &Place, ends: usize) -> u32 {
    // A strand with a free end need come back only one row; an arc comes all the way back.
    let there_and_back = |rows: u32| if ends == 0 { 2 * rows } else { rows + rows.min(1) };
    let (Gaps { bottom, top }, mut bonds) = (place.tag.gaps, 0);
    if place.pattern != 0 {
        if job.caps.bottom && bottom == 0 {
            bonds += there_and_back(place.pattern.trailing_zeros());
        }
        if job.caps.top && top == 0 {
            bonds += there_and_back(job.width as u32 - place.pattern.ilog2());
        }
    }
    bonds
}

/// Sets `out[i]` to the least number of vertical bonds that word `i` must not have spent, and returns the
/// largest of these.
#[inline(always)]
pub(super) fn ceilings(job: &Job, words: &Words, ends: usize, place: &Place, out: &mut Vec<i16>) -> i16 {
    let edges = place.edges();
    let ahead = (place.pattern & ((1 << place.row) - 1)).count_ones() as usize;
    let spent = place.sweep + ahead;
    let Some(max_x) = job.limits.x.checked_sub(spent) else { return 0 };
    let [max_x, max_y, max_steps] = [max_x, job.limits.y, job.limits.steps - spent].map(|limit| limit as i16);
    let allowance = 1 - to_caps(job, place, ends) as i16;
    let horizontal = words.horizontal(ahead);
    if out.len() < horizontal.len() * CEILING_CHUNK {
        out.resize(horizontal.len() * CEILING_CHUNK, 0);
    }

    let mut highest = [0_i16; CEILING_CHUNK];
    let mut depths = words.depths();
    for (out, horizontal) in out.as_chunks_mut::<CEILING_CHUNK>().0.iter_mut().zip(horizontal) {
        let planes;
        (planes, depths) = depths.split_at(edges.saturating_sub(1));
        let vertical = vertical_bonds(planes, place.pattern);
        let mut chunk = [0_i16; CEILING_CHUNK];
        for lane in 0..CEILING_CHUNK {
            let x = i16::from(horizontal[lane]);
            let room = max_y.min(max_steps.wrapping_sub(x)).wrapping_sub(vertical[lane].into());
            chunk[lane] = if x > max_x { 0 } else { room.wrapping_add(allowance).max(0) };
            highest[lane] = highest[lane].max(chunk[lane]);
        }
        *out = chunk;
    }
    highest.into_iter().fold(0, i16::max)
}

/// The vertical bonds that the arcs of a chunk of words need, if their edges are in the rows of `pattern`.
#[inline(always)]
fn vertical_bonds(depths: &[Chunk], pattern: u64) -> Chunk {
    // Processors multiply no bytes, but no sum reaches 256, so two can share a 16-bit product.
    let mut pairs = [0_u16; CEILING_CHUNK / 2];
    let mut rows = pattern;
    for plane in depths {
        let below = rows.trailing_zeros();
        rows &= rows.wrapping_sub(1);
        let levels = rows.trailing_zeros().wrapping_sub(below) as u16;
        let plane: [u16; CEILING_CHUNK / 2] = bytemuck::cast(*plane);
        for lane in 0..CEILING_CHUNK / 2 {
            pairs[lane] = pairs[lane].wrapping_add(plane[lane].wrapping_mul(levels));
        }
    }
    bytemuck::cast(pairs)
}
