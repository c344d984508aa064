//! The contract between a job and the engine.
//!
//! The engine keeps, for each pattern, the counts of each *stage*: how many ends of the chain are placed,
//! and in which classes of rows. It asks here which stage feeds which, how far to prune, and what becomes
//! of a state that leaves a column.

use std::ops::Range;

use super::{
    bounds::{self, Place},
    job::{Gaps, Job},
    signature::Signature,
    words::{WordTables, Words},
};

/// What becomes of the states of one pattern at the end of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Dropped,
    /// No edge is occupied: the finished chains among them are results.
    Finished,
    /// They wait for a later sweep, counted twice if they also stand for their mirror images.
    Waits {
        sweep: usize,
        gaps: Gaps,
        doubled: bool,
    },
}

/// A job, in the terms that the engine needs.
pub struct Rules<'a> {
    pub job: &'a Job,
    pub tables: &'a WordTables,
    /// For each stage, the ends still to be placed. Stage 0 has placed none.
    ends: Vec<usize>,
    /// For each row and stage, the stage that becomes it by an end in that row.
    feeders: Vec<Option<usize>>,
    mirrored: bool,
}

impl<'a> Rules<'a> {
    pub fn new(job: &'a Job, tables: &'a WordTables) -> Self {
        let mut ends = vec![if job.counts_rings() { 0 } else { 2 }];
        ends.extend(job.classes.iter().map(|_| 1));
        ends.extend(job.pairs.iter().map(|_| 0));
        let mut feeders = Vec::new();
        for row in 0..=job.width {
            let holds = |class: usize| job.classes[class] >> row & 1 == 1;
            feeders.push(None);
            feeders.extend((0..job.classes.len()).map(|class| holds(class).then_some(0)));
            feeders.extend(
                job.pairs.iter().map(|&(a, b)| holds(a).then_some(1 + b).or(holds(b).then_some(1 + a))),
            );
        }
        Self { job, tables, ends, feeders, mirrored: job.is_mirrored() }
    }

    pub fn rows(&self) -> usize {
        self.job.width + 1
    }

    pub fn stages(&self) -> usize {
        self.ends.len()
    }

    /// The stages that have `ends` ends still to place.
    #[inline(always)]
    pub fn stages_with(&self, ends: usize) -> Range<usize> {
        let one_end = 1..1 + self.job.classes.len();
        match (ends, self.job.counts_rings()) {
            (2, false) | (0, true) => 0..1,
            (1, false) => one_end,
            (0, false) => one_end.end..self.stages(),
            _ => 0..0,
        }
    }

    /// The signatures of `stage` on a pattern with `edges` occupied edges.
    #[inline]
    pub fn words(&self, edges: usize, stage: usize) -> &'a Words {
        self.tables.words(edges, self.ends[stage])
    }

    /// The stage that becomes `stage` when an end is placed in `row`.
    #[inline]
    pub fn feeder(&self, row: usize, stage: usize) -> Option<usize> {
        self.feeders[row * self.stages() + stage]
    }

    /// Whether a run of horizontal bonds may begin in `row`. A cap has only one.
    pub fn may_begin_run(&self, row: usize, gaps: Gaps) -> bool {
        !(row == 0 && gaps.bottom > 0 || row == self.job.width && gaps.top > 0)
    }

    /// The number, among the words of stage 0 on the empty pattern, of the state that sweep 0 starts from.
    pub fn seed(&self) -> usize {
        self.words(0, 0).number(Signature::WHOLE) as usize
    }

    /// If `stage` has placed its ends: the result that it adds to, and the number of its finished word.
    pub fn result(&self, stage: usize) -> Option<(usize, usize)> {
        let first = self.stages() - self.job.pairs.len().max(1);
        (stage >= first).then(|| (stage - first, self.words(0, stage).number(Signature::EMPTY) as usize))
    }

    /// For each of the `words`, which have `ends` ends, at `place`, the least number of vertical bonds that is too many.
    /// Returns the largest.
    #[inline(always)]
    pub fn ceilings(&self, words: &Words, ends: usize, place: &Place, out: &mut Vec<i16>) -> i16 {
        bounds::ceilings(self.job, words, ends, place, out)
    }

    /// The fate of the states that leave the column of `sweep` through the rows of `pattern`.
    pub fn exit(&self, sweep: usize, gaps: Gaps, pattern: u64) -> Exit {
        let caps = self.job.caps;
        if pattern == 0 {
            let capped = caps.bottom == (gaps.bottom > 0) && caps.top == (gaps.top > 0);

            return if capped { Exit::Finished } else { Exit::Dropped };
        }
        let sweep = sweep + pattern.count_ones() as usize;
        let bottom = caps.bottom && pattern & 1 == 1;
        let top = caps.top && pattern >> self.job.width == 1;
        let leads = self.mirrored && gaps == Gaps::default() && bottom != top;
        if sweep > self.job.limits.x || leads && top {
            return Exit::Dropped;
        }
        let gaps = Gaps { bottom: gaps.bottom + u8::from(bottom), top: gaps.top + u8::from(top) };
        Exit::Waits { sweep, gaps, doubled: leads }
    }
}
