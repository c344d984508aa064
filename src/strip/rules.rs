//! The contract between a job and the engine.
//!
//! The engine keeps cells by their [`super::Address`], and in each the counts of some *stages* on some *words*. It asks
//! the rules what a job starts from (`seeds.rs`), what a site does (`site.rs`), what becomes of a cell between two
//! columns (`boundary.rs`), and how far to prune. It never sees the job.

use super::{
    bounds::{self, Place},
    job::{Job, Symmetry},
    outlook::Outlook,
    sums::Lookup,
    tag::{Gaps, Tag},
    tracks::Tracks,
    transfers::Transfers,
    words::{Map, WordTables, Words},
};
use crate::error::Result;

/// A job, in the terms that the engine needs.
pub struct Rules<'a> {
    pub(super) job: &'a Job,
    pub(super) tables: &'a WordTables,
    pub(super) tracks: Tracks,
    pub(super) transfers: Transfers,
    /// For each stage, its ends and its outlook.
    prospects: Vec<(usize, Outlook)>,
    /// Whether a pattern that yields to its image leaves nothing at all.
    drops_early: bool,
    max_edges: usize,
}

impl<'a> Rules<'a> {
    pub fn new(job: &'a Job, tables: &'a WordTables) -> Self {
        let transfers = Transfers::of(job);
        let prospects = job.stages.iter().map(|stage| stage.ends).zip(job.outlooks()).collect();
        let is_own_image =
            job.symmetry == Symmetry::Mirror && !job.has_caps() && !job.grid.mirror_swaps_columns();
        let drops_early = is_own_image && transfers.ordered == 0;
        Self {
            job,
            tables,
            tracks: Tracks::new(job.grid, job.caps),
            transfers,
            prospects,
            drops_early,
            max_edges: job.max_edges(),
        }
    }

    /// What the job's files are named after.
    pub fn name(&self) -> &str {
        &self.job.name
    }

    pub fn tracks(&self) -> usize {
        self.tracks.count()
    }

    pub fn stages(&self) -> usize {
        self.job.stages.len()
    }

    pub fn last_sweep(&self) -> usize {
        self.job.limits.x
    }

    /// No signature has more labels.
    pub fn max_edges(&self) -> usize {
        self.max_edges
    }

    /// The weight of one limb over the last, in bits.
    pub fn limb_bits(&self) -> u32 {
        self.job.limb_bits()
    }

    pub fn has_many_tags(&self) -> bool {
        self.job.has_many_tags()
    }

    /// Equal for tags whose states go through a column alike, and so can go together.
    pub fn kind_of(&self, tag: Tag) -> Tag {
        let (caps, Gaps { bottom, top }) = (self.job.caps, tag.gaps);
        Tag { gaps: Gaps { bottom: bottom.min(caps.bottom.into()), top: top.min(caps.top.into()) }, ..tag }
    }

    /// The signatures of `stage` on a pattern with `edges` occupied edges.
    #[inline]
    pub fn words(&self, edges: usize, stage: usize) -> &'a Words {
        self.tables.words(edges, self.prospects[stage].0)
    }

    /// For each of the `words`, the number of its source.
    #[inline(always)]
    pub fn map(&self, words: &'a Words, lookup: Lookup) -> &'a Map {
        lookup.map_or(words.same(), |(step, at)| words.map(self.tables, step, at))
    }

    /// Whether two stages have the same words and ceilings.
    #[inline(always)]
    pub fn are_pruned_alike(&self, stage: usize, other: usize) -> bool {
        self.prospects[stage] == self.prospects[other]
    }

    /// For each of the `words` of `stage` at `place`, the least number of vertical bonds that is too many. Returns the
    /// largest.
    #[inline(always)]
    pub fn ceilings(&self, words: &Words, stage: usize, place: &Place, out: &mut Vec<i16>) -> i16 {
        bounds::ceilings(self.job, words, self.prospects[stage].1, place, out)
    }

    /// How many bits longer a weight may make the counts of `stage`.
    #[inline(always)]
    pub fn weight_bits(&self, stage: usize) -> u32 {
        self.transfers.weight_bits[stage]
    }

    /// Fails if the tables have changed in memory. Then all that was counted with them is in doubt.
    pub fn check(&self) -> Result<()> {
        self.tables.check()
    }

    /// The rows of `pattern` upside down.
    #[inline(always)]
    pub(super) fn flipped(&self, pattern: u64) -> u64 {
        pattern.reverse_bits() >> (63 - self.job.grid.width)
    }

    /// Whether the rows of `pattern` below `row` show that its image is stored instead. The two are compared from
    /// the middle outwards, so that most are told apart soon after a column's sites have passed the middle.
    #[inline(always)]
    pub(super) fn yields_below(&self, pattern: u64, row: usize) -> bool {
        let upper_half = ((1 << row) - 1) & u64::MAX << (self.job.grid.width + 1).div_ceil(2);
        let differing = (pattern ^ self.flipped(pattern)) & upper_half;
        differing & differing.wrapping_neg() & pattern != 0
    }

    /// Whether states that have left the column below `row` as in `pattern` are sure to be dropped at its end.
    #[inline(always)]
    pub(super) fn is_doomed(&self, pattern: u64, row: usize) -> bool {
        self.drops_early && self.yields_below(pattern, row)
    }
}
