//! The result of a job.

use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;
use rug::Integer;

use super::dense::Columns;
use crate::{
    error::Result,
    store::{Finding, Findings},
    strip::{Gaps, Job},
};

/// A count is the sum of its limbs, limb i weighing 2^(56 i). A limb may itself be larger than 2^56.
pub const LIMB_BITS: u32 = 56;

/// Counts by (x, y), in ascending order.
pub type Counts = Vec<(usize, usize, Integer)>;

/// The results of a run's jobs.
#[derive(Clone, Copy)]
pub struct Tallies<'a> {
    fetch: &'a (dyn Fn(&Job) -> Result<Tally> + Sync),
    /// Whether there is memory for them all. If not, one is fetched at a time.
    pub fit_at_once: bool,
}

impl<'a> Tallies<'a> {
    pub fn new(fetch: &'a (dyn Fn(&Job) -> Result<Tally> + Sync), fit_at_once: bool) -> Self {
        Self { fetch, fit_at_once }
    }

    pub fn of(&self, job: &Job) -> Result<Tally> {
        (self.fetch)(job)
    }
}

/// Which count a finding is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// Which of the job's results.
    pub result: u8,
    pub gaps: Gaps,
    pub x: u8,
    pub y: u8,
}

/// The lowest bits of a label are the limb.
const LIMB_LABEL_BITS: u32 = 4;

impl Term {
    fn of(finding: &Finding) -> Self {
        let [.., stub, result, bottom, top, x, y] = (finding.label >> LIMB_LABEL_BITS).to_be_bytes();
        Self { result, gaps: Gaps { bottom, top, stub }, x, y }
    }

    /// Adds `value` times 2^`shift` to its count among the `findings`.
    pub fn record(self, findings: &mut Findings, value: u64, shift: u32) {
        let Self { result, gaps: Gaps { bottom, top, stub }, x, y } = self;
        let label = u64::from_be_bytes([0, 0, stub, result, bottom, top, x, y]) << LIMB_LABEL_BITS;
        let whole = u128::from(value) << (shift % LIMB_BITS);
        let parts = u64::try_from(whole)
            .map_or([whole as u64 & ((1 << LIMB_BITS) - 1), (whole >> LIMB_BITS) as u64], |value| [value, 0]);
        for (limb, value) in (u64::from(shift / LIMB_BITS)..).zip(parts).filter(|&(_, value)| value != 0) {
            findings.push(Finding { label: label + limb, value });
        }
    }

    fn is_possible_in(self, job: &Job) -> bool {
        let (x, y) = (usize::from(self.x), usize::from(self.y));
        let longest_cap = job.grid.lattice.cap_length(self.gaps.bottom.max(self.gaps.top).into());
        let closes = !job.counts_rings() || y >= 2 && x >= 2 * longest_cap;
        let has_stub = job.stub().map_or(self.gaps.stub == 0, |stub| {
            stub.is_complete(self.gaps)
                && self.result == 0
                && y >= 2
                && x >= longest_cap
                && job.limits.x >= usize::from(self.gaps.bottom)
        });
        let x = x.saturating_sub(job.spared(self.gaps));
        x <= job.limits.x && y <= job.limits.y && x + y <= job.limits.steps && closes && has_stub
    }
}

/// All that a job counted.
#[derive(Clone, Debug)]
pub struct Tally {
    /// If so, only one of two gaps that are each other's images has findings.
    is_mirrored: bool,
    is_dense: bool,
    findings: Findings,
}

impl Tally {
    /// `None` unless `job` could have counted each of the `findings`.
    pub fn new(job: &Job, mut findings: Findings) -> Option<Self> {
        findings.sort();
        let is_dense = job.dense().is_some();
        let is_possible =
            is_dense || findings.as_slice().iter().all(|finding| Term::of(finding).is_possible_in(job));
        is_possible.then_some(Self { is_mirrored: job.is_mirrored, is_dense, findings })
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// Those of a dense job. All else here is for the others.
    pub fn columns(&self) -> Columns {
        Columns::of(&self.findings)
    }

    /// Its findings whose gaps are wanted.
    pub fn part(&self, is_wanted: impl Fn(Gaps) -> bool) -> Self {
        let findings = self.findings.as_slice().iter().filter(|finding| is_wanted(Term::of(finding).gaps));
        Self { findings: findings.copied().collect(), ..*self }
    }

    /// Equal for two tallies with the same counts, however those are divided into limbs.
    pub fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        if self.is_dense {
            self.columns().hash(&mut hasher);
            return hasher.finish();
        }
        for result in self.findings.as_slice().iter().map(|finding| Term::of(finding).result).dedup() {
            self.by_gaps(result.into()).for_each(|counts| (result, counts).hash(&mut hasher));
        }
        hasher.finish()
    }

    /// The findings of one result, in a block for each choice of gaps that is stored.
    pub fn blocks(&self, result: usize) -> impl Iterator<Item = (Gaps, Block<'_>)> {
        let class = |finding: &Finding| (usize::from(Term::of(finding).result), Term::of(finding).gaps);
        let all = self.findings.as_slice();
        let start = all.partition_point(|finding| class(finding).0 < result);
        let own = &all[start..all.partition_point(|finding| class(finding).0 <= result)];
        own.chunk_by(move |a, b| class(a) == class(b)).flat_map(move |block| {
            let gaps = class(&block[0]).1;
            let image = (self.is_mirrored && gaps.bottom != gaps.top).then(|| gaps.flipped());
            std::iter::once(gaps).chain(image).map(move |gaps| (gaps, Block(block)))
        })
    }

    /// The counts of one result, for each choice of gaps that has any.
    pub fn by_gaps(&self, result: usize) -> impl Iterator<Item = (Gaps, Counts)> {
        self.blocks(result).map(|(gaps, block)| (gaps, block.counts()))
    }

    /// The counts of one result, in a job without caps.
    pub fn counts(&self, result: usize) -> Counts {
        self.by_gaps(result).next().map(|(_, counts)| counts).unwrap_or_default()
    }
}

/// The findings of one result and one choice of gaps.
#[derive(Clone, Copy)]
pub struct Block<'a>(&'a [Finding]);

impl Block<'_> {
    pub fn counts(self) -> Counts {
        let weighted = |&Finding { label, value }: &Finding| {
            Integer::from(value) << (LIMB_BITS * (label as u32 % (1 << LIMB_LABEL_BITS)))
        };
        let count = |limbs: &[Finding]| {
            let Term { x, y, .. } = Term::of(&limbs[0]);
            (
                x.into(),
                y.into(),
                limbs[1..].iter().map(weighted).fold(weighted(&limbs[0]), |sum, limb| sum + limb),
            )
        };
        self.0.chunk_by(|a, b| Term::of(a) == Term::of(b)).map(count).collect()
    }
}
