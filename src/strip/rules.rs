//! The contract between a job and the engine.
//!
//! The engine keeps, for each pattern, the counts of each *stage*: how many ends of the chain are placed,
//! and in which rows. It asks here which stage feeds which, how far to prune, and what becomes of a state
//! that leaves a column.

use super::{
    bounds::{self, Place},
    job::{Feed, Gaps, Job, Stage, Symmetry},
    signature::Signature,
    words::{WordTables, Words},
};

/// What becomes of the states of one pattern at the end of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Dropped,
    /// No edge is occupied: the finished chains among them are results.
    Finished,
    /// They wait for a later sweep.
    Waits {
        sweep: usize,
        gaps: Gaps,
        share: Share,
    },
}

/// What is kept of the states that wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    All,
    /// Twice their counts, as they begin a [`Symmetry::LeadingCap`].
    Doubled,
    /// Only the ordered stages. The others are those of the image.
    Ordered,
}

/// The counts of one stage, as they are added to those of another.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: usize,
    pub to: usize,
    pub weight: u64,
}

/// A job, in the terms that the engine needs.
pub struct Rules<'a> {
    pub job: &'a Job,
    pub tables: &'a WordTables,
    /// For each row, what an end there brings about.
    feeds: Vec<Vec<Transfer>>,
    drift: Vec<Transfer>,
    /// For each stage, the bits of its largest weight.
    weight_bits: Vec<u32>,
    /// For each stage, the one that it is upside down.
    images: Vec<usize>,
    ordered: u32,
    drops_early: bool,
}

/// The stage that each one is upside down. Stages are fed by earlier ones only.
fn images(stages: &[Stage]) -> Vec<usize> {
    let mut images: Vec<usize> = Vec::new();
    for (own, stage) in stages.iter().enumerate() {
        let flipped = |feed: &Feed| Feed {
            from: images[feed.from],
            weights: feed.weights.iter().rev().copied().collect(),
        };
        let is_image = |&other: &usize| {
            let other = &stages[other];
            other.feeds.len() == stage.feeds.len()
                && other.drift.len() == stage.drift.len()
                && stage.feeds.iter().all(|feed| other.feeds.contains(&flipped(feed)))
                && stage.drift.iter().all(|&(from, factor)| other.drift.contains(&(images[from], factor)))
        };
        let image = if stage.is_ordered {
            Some(own)
        } else {
            std::iter::once(own).chain(0..stages.len()).find(is_image)
        };
        images.push(image.expect("a mirrored job has the image of each stage"));
    }
    images
}

/// In ascending order of the stage that they go to, from the stages and weights that each one is `given`.
fn transfers(job: &Job, given: impl Fn(&Stage) -> Vec<(usize, u16)>) -> Vec<Transfer> {
    let into = |(to, stage)| {
        given(stage).into_iter().map(move |(from, weight)| Transfer { from, to, weight: weight.into() })
    };
    job.stages.iter().enumerate().flat_map(into).filter(|transfer| transfer.weight > 0).collect()
}

impl<'a> Rules<'a> {
    pub fn new(job: &'a Job, tables: &'a WordTables) -> Self {
        let feeds: Vec<_> = (0..=job.width)
            .map(|row| {
                transfers(job, |stage| {
                    stage.feeds.iter().map(|feed| (feed.from, feed.weights[row])).collect()
                })
            })
            .collect();
        let drift = transfers(job, |stage| stage.drift.clone());
        let mut weight_bits = vec![0; job.stages.len()];
        for &Transfer { from, weight, .. } in feeds.iter().flatten().chain(&drift) {
            weight_bits[from] = weight_bits[from].max(weight.next_power_of_two().ilog2());
        }
        let ordered =
            job.stages.iter().enumerate().map(|(index, stage)| u32::from(stage.is_ordered) << index).sum();
        let drops_early = job.symmetry == Symmetry::Mirror && !job.has_gaps() && ordered == 0;
        let images = if job.symmetry == Symmetry::Mirror { images(&job.stages) } else { Vec::new() };
        Self { job, tables, feeds, drift, weight_bits, images, ordered, drops_early }
    }

    pub fn rows(&self) -> usize {
        self.job.width + 1
    }

    pub fn stages(&self) -> usize {
        self.job.stages.len()
    }

    /// The ends that `stage` has still to place.
    #[inline(always)]
    pub fn ends(&self, stage: usize) -> usize {
        self.job.stages[stage].ends
    }

    /// The signatures of `stage` on a pattern with `edges` occupied edges.
    #[inline]
    pub fn words(&self, edges: usize, stage: usize) -> &'a Words {
        self.tables.words(edges, self.ends(stage))
    }

    /// What an end in `row` brings about, in ascending order of the stage that gains.
    #[inline(always)]
    pub fn feeds(&self, row: usize) -> &[Transfer] {
        &self.feeds[row]
    }

    /// The same for the end of a column.
    #[inline(always)]
    pub fn drift(&self) -> &[Transfer] {
        &self.drift
    }

    /// How many bits longer a weight may make the counts of `stage`.
    #[inline(always)]
    pub fn weight_bits(&self, stage: usize) -> u32 {
        self.weight_bits[stage]
    }

    /// Whether a run of horizontal bonds may begin in `row`. A cap has only one.
    pub fn may_begin_run(&self, row: usize, gaps: Gaps) -> bool {
        !(row == 0 && gaps.bottom > 0 || row == self.job.width && gaps.top > 0)
    }

    /// If `stage` has placed its ends: the result that it adds to, and the number of its finished word.
    pub fn result(&self, stage: usize) -> Option<(usize, usize)> {
        let first = self.stages() - self.job.results();
        (stage >= first).then(|| (stage - first, self.words(0, stage).number(Signature::EMPTY) as usize))
    }

    /// For each of the `words`, which have `ends` ends, at `place`, the least number of vertical bonds that is
    /// too many. Returns the largest.
    #[inline(always)]
    pub fn ceilings(&self, words: &Words, ends: usize, place: &Place, out: &mut Vec<i16>) -> i16 {
        bounds::ceilings(self.job, words, ends, place, out)
    }

    /// Whether any states that wait with these `gaps` also stand for their mirror images.
    pub fn has_images(&self, gaps: Gaps) -> bool {
        self.job.symmetry == Symmetry::Mirror && gaps.bottom == gaps.top
    }

    /// The pattern whose states are the images of those that wait with `pattern`, if there is another.
    pub fn image_of(&self, gaps: Gaps, pattern: u64) -> Option<u64> {
        let image = self.flipped(pattern);
        // Ordered stages, which have no image, only occur without caps.
        (self.has_images(gaps)
            && image != pattern
            && !(self.ordered != 0 && self.yields_to_image(pattern, self.rows())))
        .then_some(image)
    }

    /// A bit for each ordered stage.
    pub fn ordered_stages(&self) -> u32 {
        self.ordered
    }

    /// `pattern` upside down.
    #[inline(always)]
    pub fn flipped(&self, pattern: u64) -> u64 {
        pattern.reverse_bits() >> (63 - self.job.width)
    }

    pub fn flipped_stage(&self, stage: usize) -> usize {
        self.images[stage]
    }

    /// Whether the rows of `pattern` below `row` show that its image is kept instead. The two are compared from
    /// the middle outwards, so that most are told apart soon after a column's sites have passed the middle.
    #[inline(always)]
    fn yields_to_image(&self, pattern: u64, row: usize) -> bool {
        let upper_half = ((1 << row) - 1) & u64::MAX << self.rows().div_ceil(2);
        let differing = (pattern ^ self.flipped(pattern)) & upper_half;
        differing & differing.wrapping_neg() & pattern != 0
    }

    /// Whether states that have left the column below `row` as in `pattern` are sure to be dropped at its end.
    #[inline(always)]
    pub fn is_doomed(&self, pattern: u64, row: usize) -> bool {
        self.drops_early && self.yields_to_image(pattern, row)
    }

    /// The fate of the states that leave the column of `sweep` through the rows of `pattern`.
    pub fn exit(&self, sweep: usize, old: Gaps, pattern: u64) -> Exit {
        let caps = self.job.caps;
        if pattern == 0 {
            let capped = caps.bottom == (old.bottom > 0) && caps.top == (old.top > 0);
            return if capped { Exit::Finished } else { Exit::Dropped };
        }
        let sweep = sweep + pattern.count_ones() as usize;
        if sweep > self.job.limits.x {
            return Exit::Dropped;
        }
        let bottom = caps.bottom && pattern & 1 == 1;
        let top = caps.top && pattern >> self.job.width == 1;
        let gaps = Gaps { bottom: old.bottom + u8::from(bottom), top: old.top + u8::from(top) };
        let leads = self.job.symmetry == Symmetry::LeadingCap && old == Gaps::default() && bottom != top;
        match self.job.symmetry {
            Symmetry::LeadingCap if leads && top => Exit::Dropped,
            Symmetry::Mirror if gaps.bottom < gaps.top => Exit::Dropped,
            // If the gaps have only now become equal, the image comes from gaps that are not followed.
            Symmetry::Mirror
                if gaps.bottom == gaps.top && bottom == top && self.yields_to_image(pattern, self.rows()) =>
            {
                if self.ordered == 0 {
                    Exit::Dropped
                } else {
                    Exit::Waits { sweep, gaps, share: Share::Ordered }
                }
            }
            _ => Exit::Waits { sweep, gaps, share: if leads { Share::Doubled } else { Share::All } },
        }
    }
}
