//! A job, as the engine and the cells see it.
//!
//! The engine keeps cells by their [`super::Address`]. It asks the rules what a job starts from (`seeds.rs`), what a site
//! does (`site.rs`), and what becomes of a cell between two columns (`boundary.rs`). A cell has the counts of some
//! *stages* on some *words*, and asks for the moves of those words and for how far to prune them.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{
    bounds::{Ceilings, Place},
    dense::Dense,
    job::Job,
    kin::Kin,
    outlook::Outlook,
    sums::Lookup,
    tag::{Gaps, Tag},
    tracks::Tracks,
    transfers::JobTransfers,
    words::{Map, WordTables, Words},
};
use crate::error::{Error, Result};

/// What the rules have worked out for one stage.
#[derive(Clone, Copy, Hash)]
struct Prospect {
    ends: usize,
    outlook: Outlook,
    kin: Kin,
}

/// A job, in the terms that the engine needs.
pub struct Rules<'a> {
    pub(super) job: &'a Job,
    pub(super) tables: &'a WordTables,
    pub(super) tracks: Tracks,
    pub(super) transfers: JobTransfers,
    prospects: Vec<Prospect>,
    /// Whether a pattern that yields to its image leaves nothing at all.
    drops_early: bool,
    max_edges: usize,
    /// Of all the above, but for the tables of words, which have their own.
    checksum: u64,
}

impl<'a> Rules<'a> {
    pub fn new(job: &'a Job, tables: &'a WordTables) -> Self {
        let transfers = JobTransfers::of(job);
        let prospects = itertools::izip!(&job.stages, job.outlooks(), job.kins())
            .map(|(stage, outlook, kin)| Prospect { ends: stage.ends, outlook, kin })
            .collect();
        let is_own_image = job.is_mirrored && !job.has_caps() && !job.grid.mirror_swaps_columns();
        let drops_early = is_own_image && transfers.ordered == 0;
        let (tracks, max_edges) = (Tracks::new(job.grid, job.caps, job.dense()), job.max_edges());
        let mut rules =
            Self { job, tables, tracks, transfers, prospects, drops_early, max_edges, checksum: 0 };
        rules.checksum = rules.digest();
        #[cfg(test)]
        {
            rules.tracks.expose();
            rules.transfers.expose();
        }
        rules
    }

    fn digest(&self) -> u64 {
        let Self { job, tracks, transfers, prospects, drops_early, max_edges, tables: _, checksum: _ } = self;
        let mut hasher = DefaultHasher::new();
        (job, tracks, transfers, prospects, drops_early, max_edges).hash(&mut hasher);
        hasher.finish()
    }

    /// What the job's files are named after.
    pub fn name(&self) -> &str {
        &self.job.name
    }

    pub fn tracks(&self) -> usize {
        self.tracks.count()
    }

    #[inline(always)]
    pub fn stages(&self) -> usize {
        self.job.stages.len()
    }

    pub fn last_sweep(&self) -> usize {
        self.job.last_sweep()
    }

    /// No signature has more labels.
    pub fn max_edges(&self) -> usize {
        self.max_edges
    }

    /// Whether its counts are weighted: by where the ends are, or by the area.
    pub fn has_moments(&self) -> bool {
        self.job.has_moments()
    }

    #[inline(always)]
    pub fn dense(&self) -> Option<Dense> {
        self.job.dense()
    }

    pub fn has_many_tags(&self) -> bool {
        self.job.has_many_tags()
    }

    /// Equal for tags whose states go through a column alike, and so can go together.
    pub fn kind_of(&self, tag: Tag) -> Tag {
        let (caps, Gaps { bottom, top, stub }) = (self.job.caps, tag.gaps);
        let spared = self.job.spared_with_detours(tag.gaps) as u8;
        // The states with a stub have other stages, and would leave the lanes of those without one empty.
        let (bottom, top) = (bottom.min(caps.bottom.into()), top.min(caps.top.into()));
        Tag { gaps: Gaps { bottom, top, stub: 2 * spared + stub.min(1) }, ..tag }
    }

    /// The signatures of `stage` on a pattern with `edges` occupied edges.
    #[inline(always)]
    pub fn words(&self, edges: usize, stage: usize) -> &'a Words {
        self.tables.words(edges, self.prospects[stage].ends)
    }

    /// For each of the `words`, the number of its source, unless that is its own.
    #[inline(always)]
    pub fn map(&self, words: &'a Words, lookup: Lookup) -> Option<&'a Map> {
        let (step, at) = lookup?;
        Some(words.map(self.tables, step, at))
    }

    #[inline(always)]
    pub fn kin(&self, stage: usize) -> Kin {
        self.prospects[stage].kin
    }

    /// For the `words` of `stage` at `place`. `None` if nothing is left of any.
    #[inline(always)]
    pub fn ceilings(&self, words: &'a Words, stage: usize, place: &Place) -> Option<Ceilings<'a>> {
        Ceilings::new(self.job, words, self.prospects[stage].outlook, place)
    }

    /// How many bits longer a weight may make the counts of `stage`.
    #[inline(always)]
    pub fn weight_bits(&self, stage: usize) -> u32 {
        self.transfers.weight_bits[stage]
    }

    /// Fails if the rules or their tables have changed in memory. Then all that was counted with them is in doubt.
    pub fn check(&self) -> Result<()> {
        self.check_own().and_then(|()| self.tables.check())
    }

    /// The same without the tables of words, which are too large to check at every sweep.
    pub fn check_own(&self) -> Result<()> {
        let is_intact = self.digest() == self.checksum;
        is_intact.then_some(()).ok_or_else(|| Error::damaged_in_memory("the rules of a job"))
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

    /// Whether the states at a place are sure to be dropped at the end of their column.
    #[inline(always)]
    pub(super) fn is_doomed(&self, &Place { sweep, pattern, row, .. }: &Place) -> bool {
        self.drops_early && self.yields_below(pattern, row)
            || self.job.counts_bridge_weights() && self.is_bridge_doomed(sweep, pattern, row)
    }
}
