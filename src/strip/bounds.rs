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

/// The vertical bonds that the caps still take. The level of a cap is crossed just twice in all, and a cap that is not begun
/// must be reached, if no end has to go that way anyway.
#[inline(always)]
fn for_caps(job: &Job, place: &Place, ends: usize, outlook: Outlook) -> u32 {
    let width = job.grid.width as u32;
    let for_cap = |is_begun: bool, rows_away: u32, aim: Aim, other_aim: Aim| {
        // The level of another cap is left to that.
        let rows_away = rows_away.min(width + 1 - job.caps.count() as u32);
        // A strand with a free end need come back only one row; any other all the way, or to its aim at the other side.
        let back = if ends == outlook.aims() { width - u32::from(other_aim.unwrap_or(0)) } else { 1 };
        match (rows_away, is_begun, aim) {
            (0, ..) => 1,
            (_, true, _) => 0,
            (_, _, Some(_)) => 2,
            _ => (rows_away + rows_away.min(back)).max(2),
        }
    };
    let (Gaps { bottom, top, .. }, mut bonds) = (place.tag.gaps, 0);
    if place.pattern != 0 {
        if job.caps.bottom {
            bonds += for_cap(bottom > 0, place.pattern.trailing_zeros(), outlook.bottom, outlook.top);
        }
        if job.caps.top {
            bonds += for_cap(top > 0, width - place.pattern.ilog2(), outlook.top, outlook.bottom);
        }
    }
    bonds
}

/// For the words of one stage at one place: the least number of vertical bonds that each must not have spent.
pub struct Ceilings<'a> {
    crossings: &'a [Chunk],
    horizontal: &'a [Chunk],
    pattern: u64,
    /// The lowest and the highest row that are no caps.
    rows: [u16; 2],
    /// What is left of the job's limits: the most horizontal bonds, and the least bonds that are too many.
    max_x: u16,
    y_ceiling: u16,
    step_ceiling: u16,
    /// The tables take each end all the way to the lowest or highest of those, which is so much too far.
    overshoot: u16,
    /// The vertical bonds that need no horizontal one before them.
    straight: u16,
}

impl<'a> Ceilings<'a> {
    /// `None` if the horizontal bonds are used up.
    #[inline(always)]
    pub(super) fn new(job: &Job, words: &'a Words, outlook: Outlook, place: &Place) -> Option<Self> {
        let ahead = (place.pattern & ((1 << place.row) - 1)).count_ones() as usize;
        let (spent, spared) = (place.sweep + ahead, job.spared_with_detours(place.tag.gaps));
        let max_x = (job.limits.x + spared).checked_sub(spent)?.min(usize::from(NEVER) - 1) as u16;
        let for_caps = if job.has_caps() { for_caps(job, place, words.ends(), outlook) as usize } else { 0 };
        let ceiling = |most: usize| (most + 1).saturating_sub(for_caps) as u16;
        let [bottom, top] = [job.caps.bottom, job.caps.top].map(u8::from);
        let too_far = |aim: Aim, cap: u8| u16::from(aim.unwrap_or(0).saturating_sub(cap));
        let (crossings, horizontal) = words.demands(outlook, ahead);
        Some(Self {
            crossings,
            horizontal,
            pattern: place.pattern,
            rows: [bottom.into(), job.grid.width as u16 - u16::from(top)],
            max_x,
            y_ceiling: ceiling(job.limits.y),
            step_ceiling: ceiling(job.limits.steps + spared - spent),
            overshoot: too_far(outlook.bottom, bottom) + too_far(outlook.top, top),
            // Where vertical bonds zigzag, that is only the first of each strand.
            straight: if outlook.zigzags { ((place.edges() + words.ends()) / 2) as u16 } else { u16::MAX },
        })
    }

    /// Those of the chunk of words with this `number`, and 0 past the last word.
    #[inline(always)]
    pub fn of_chunk(&self, number: usize) -> [u16; CEILING_CHUNK] {
        let bands = self.pattern.count_ones() as usize + 1;
        let vertical = vertical_bonds(&self.crossings[number * bands..][..bands], self.pattern, self.rows);
        let &Self { max_x, y_ceiling, step_ceiling, overshoot, straight, .. } = self;
        let (horizontal, mut ceilings) = (self.horizontal[number], [0; CEILING_CHUNK]);
        // With no branch, and all in 16 bits, this becomes a few vector instructions.
        for lane in 0..CEILING_CHUNK {
            let y = u16::from(vertical[lane]).saturating_sub(overshoot);
            let x = u16::from(horizontal[lane]).max(y.saturating_sub(straight));
            let is_possible = u16::from(x <= max_x).wrapping_neg();
            ceilings[lane] = y_ceiling.min(step_ceiling.saturating_sub(x)).saturating_sub(y) & is_possible;
        }
        ceilings
    }
}

/// The vertical bonds that a chunk of words needs for its `crossings` of each band, if its edges are in the rows of
/// `pattern`. Only the levels from the row `lowest` to the row `highest` count.
#[inline(always)]
fn vertical_bonds(crossings: &[Chunk], pattern: u64, [lowest, highest]: [u16; 2]) -> Chunk {
    // Processors multiply no bytes, but no sum reaches 256, so two can share a 16-bit product.
    let mut pairs = [0_u16; CEILING_CHUNK / 2];
    let (mut below, mut rows) = (lowest, pattern);
    for strands in crossings {
        let above = ((rows | 1 << highest).trailing_zeros() as u16).max(lowest);
        let strands: [u16; CEILING_CHUNK / 2] = bytemuck::cast(*strands);
        for lane in 0..CEILING_CHUNK / 2 {
            pairs[lane] = pairs[lane].wrapping_add(strands[lane].wrapping_mul(above.wrapping_sub(below)));
        }
        (below, rows) = (above, rows & rows.wrapping_sub(1));
    }
    bytemuck::cast(pairs)
}
