//! Sweeps by degree.
//!
//! Sweep x takes every state with x horizontal bonds behind it through one column, whatever column that is.
//! A state that leaves through k edges waits for sweep x + k, and a chain that is finished has that x.

use std::{cell::Cell, collections::BTreeMap};

use super::{
    exchange::{Index, Share},
    group::{MAX_SITES, Stretch},
    order::Cut,
    phase::{Phase, Turns},
    tasks,
    team::Team,
    worker::{Halt, Harvest, Worker},
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::{Extent, Lifetime, Part, SpillArea, Stream},
    strip::{Rules, Term},
};

/// More threads than this share the files of a stream.
const MAX_LANES: usize = 4;

/// A column that takes less than this in an arena is not worth a second thread.
const SMALL_COLUMN: f64 = 256e3;

/// Tasks are no larger, unless a group is, so that their lists stay short and their cells in cache.
const LARGEST_TASK: u64 = 256 << 10;

/// About what the heaviest group takes in an arena, if its cells with the same gaps are `stream_bytes` in a
/// stream, and groups differ in `outside` rows.
pub fn group_bytes(stream_bytes: f64, outside: usize) -> f64 {
    3.3 * stream_bytes * 0.69_f64.powi(outside as i32)
}

/// What the engine is given to work with.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub team: &'a dyn Team,
    pub area: &'a SpillArea,
    /// The most sites in a phase. With 1, the streams between phases are the paper's two files.
    pub sites_per_phase: usize,
    /// The most bytes with the same gaps that are expected to enter a sweep. A few states fan out to
    /// nearly all within one column, so groups are about as large in an early sweep as in that one.
    pub heaviest: f64,
    pub extent_bytes: usize,
    /// The most extents that a job may have in its indexes.
    pub max_extents: usize,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// This rank's part of a job between two sweeps.
pub struct Sweeps<'a> {
    rules: &'a Rules<'a>,
    means: Means<'a>,
    lanes: usize,
    next: usize,
    waiting: BTreeMap<usize, Stream<'a>>,
    terms: Vec<Term>,
    /// How much more than [`group_bytes`] to allow for, after groups have overflowed.
    caution: Cell<f64>,
    exchanged: Cell<u64>,
}

impl<'a> Sweeps<'a> {
    /// A job with no states, before `sweep`, to be run by `threads` threads.
    pub fn new(rules: &'a Rules<'a>, means: Means<'a>, threads: usize, sweep: usize) -> Self {
        let (waiting, terms, exchanged) = Default::default();
        Self {
            rules,
            means,
            lanes: threads.min(MAX_LANES),
            next: sweep,
            waiting,
            terms,
            caution: Cell::new(1.0),
            exchanged,
        }
    }

    /// Adds the state that a job starts from.
    pub fn seed(&mut self, worker: &mut Worker) -> Result<()> {
        worker.seed(self.rules, self.stream_for(0))
    }

    /// Adds the states and results of a part of a checkpoint.
    pub fn adopt(&mut self, part: Part) -> Result<()> {
        let area = self.means.area;
        self.terms.extend(part.terms);
        part.streams.iter().try_for_each(|saved| self.stream_for(saved.sweep).adopt(area, saved))
    }

    /// Makes all states durable, and says where they are.
    pub fn save(&mut self) -> Result<Part> {
        let streams =
            self.waiting.iter_mut().map(|(&sweep, stream)| stream.save(sweep)).collect::<Result<_>>()?;
        Ok(Part { terms: self.terms.clone(), streams })
    }

    /// The first sweep that is not done.
    pub fn next(&self) -> usize {
        self.next
    }

    pub fn is_finished(&self) -> bool {
        self.next > self.rules.job.limits.x
    }

    /// The bytes of all waiting states.
    pub fn waiting_bytes(&self) -> u64 {
        self.waiting.values().flat_map(|stream| &stream.extents).map(Extent::bytes).sum()
    }

    /// Those of them that a checkpoint would have to write.
    pub fn bytes_in_memory(&self) -> u64 {
        let extents = self.waiting.values().flat_map(|stream| &stream.extents);
        extents.filter(|extent| extent.location.checksum.is_none()).map(Extent::bytes).sum()
    }

    /// The bytes that all ranks have sent each other.
    pub fn exchanged_bytes(&self) -> u64 {
        self.exchanged.get()
    }

    pub fn into_terms(self) -> Vec<Term> {
        self.terms
    }

    fn stream_for(&mut self, sweep: usize) -> &mut Stream<'a> {
        let label = || format!("{}.x{sweep}", self.rules.job.name);
        self.waiting
            .entry(sweep)
            .or_insert_with(|| Stream::new(self.means.area, &label(), self.lanes, Lifetime::Waiting))
    }

    /// Runs the next sweep, on all ranks at once, telling `progress` which share of it is done. After an
    /// error, which all ranks have, the job is as it was before.
    pub fn sweep(&mut self, workers: &mut [Worker], progress: &dyn Fn(f64)) -> Result<()> {
        let (team, sweep, rows) = (self.means.team, self.next, self.rules.rows());
        for later in sweep..=self.rules.job.limits.x.min(sweep + rows) {
            self.stream_for(later);
        }
        self.stream_for(sweep).extents.sort_by_key(|extent| extent.first_key);

        let mut between: Option<Stream> = None;
        let mut cut = Cut::straight(rows);
        let harvests = loop {
            let (to, output, harvests) =
                self.phase(workers, between.as_ref().unwrap_or(&self.waiting[&sweep]), cut)?;
            let Some(mut output) = output else { break harvests };
            output.extents = harvests.into_iter().flat_map(|harvest| harvest.extents).flatten().collect();
            output.extents.sort_by_key(|extent| extent.first_key);
            let is_ordered = self.means.sites_per_phase > 1 || output.files_are_ordered();
            let disorder =
                || Error::new(ErrorKind::Check, "the two files of a phase are out of order; this is a bug");
            team.agree(is_ordered.then_some(()).ok_or_else(disorder))?;
            (between, cut) = (Some(output), to);
            progress(cut.row as f64 / rows as f64);
        };

        let new: usize = harvests.iter().flat_map(|harvest| &harvest.extents).map(Vec::len).sum();
        let fits = new + self.waiting.values().map(|stream| stream.extents.len()).sum::<usize>()
            <= self.means.max_extents;
        team.agree(fits.then_some(()).ok_or_else(|| out_of_memory("the index of the waiting states")))?;
        for harvest in harvests {
            self.terms.extend(harvest.terms);
            for (later, extents) in (sweep + 1..).zip(harvest.extents) {
                self.stream_for(later).extents.extend(extents);
            }
        }
        self.waiting.remove(&sweep);
        self.next += 1;
        Ok(())
    }

    /// Takes `input` from `cut` through as many sites as fit. Returns the cut after them, and the stream
    /// there unless the column is finished.
    fn phase(
        &self,
        workers: &mut [Worker],
        input: &Stream,
        cut: Cut,
    ) -> Result<(Cut, Option<Stream<'a>>, Vec<Harvest>)> {
        let Means { team, area, sites_per_phase, extent_bytes, should_stop, .. } = self.means;
        let index = Index::gather(team, input);
        // Ranks may differ, and must still choose alike.
        let own = Capacity {
            arena: workers[0].arena_bytes(),
            threads: workers.len(),
            sites: sites_per_phase.min(MAX_SITES),
            message: extent_bytes,
        };
        let mut capacity = team.gather(own).into_iter().reduce(Capacity::with).unwrap_or(own);
        let total: u64 = index.spans.iter().map(|span| u64::from(span.bytes)).sum();
        let least_tasks = (8.0 * group_bytes(self.means.heaviest, 0) / capacity.arena as f64)
            .max(32.0 * (capacity.threads - 1) as f64);
        let mut task_bytes =
            ((total as f64 / least_tasks.max(1.0)) as u64).min(capacity.arena / 32).min(LARGEST_TASK);
        loop {
            let sites = self.sites(cut, capacity);
            let stretch = Stretch { rules: self.rules, sweep: self.next, from: cut, sites };
            let two_files = sites_per_phase == 1 && !stretch.ends_column();
            let stream = |role: &str, lanes, lifetime| {
                Stream::new(area, &format!("{}.{role}{}", self.rules.job.name, cut.row), lanes, lifetime)
            };

            let tasks = tasks::divide(&index.spans, cut.group_bits(sites), task_bytes);
            let mut share = team.agree(Share::deal(
                team,
                &index,
                tasks,
                input,
                stream("inbox", 1, Lifetime::Phase),
                capacity.message,
            ))?;
            self.exchanged.set(self.exchanged.get() + share.exchanged);
            if !two_files {
                share.tasks.sort_by_key(|task| std::cmp::Reverse(task.bytes));
            }
            let output = (!stretch.ends_column()).then(|| match two_files {
                true => stream("phase", 2, Lifetime::PhaseOnDisk),
                false => stream("phase", self.lanes, Lifetime::Phase),
            });
            let outlets: Vec<&Stream> = match &output {
                Some(stream) => vec![stream],
                None => self.waiting.range(self.next + 1..).map(|(_, stream)| stream).collect(),
            };
            let phase = Phase {
                stretch,
                input: &share,
                outlets: &outlets,
                two_files,
                extent_bytes,
                should_stop,
                turns: Turns::default(),
            };
            let harvests = team.agree(match phase.run(workers) {
                Ok(harvests) => Ok(Some(harvests)),
                Err(Halt::Failed(error)) => Err(error),
                Err(Halt::Overflow) if sites == 1 && task_bytes == 0 => Err(out_of_memory("a group")),
                Err(Halt::Overflow) => Ok(None),
            })?;
            let all_fitted = team.gather(harvests.is_some()).into_iter().all(|fitted| fitted);
            if let Some(harvests) = harvests.filter(|_| all_fitted) {
                return Ok((stretch.to(), output, harvests));
            }
            // Smaller tasks cost little, so they are tried before smaller groups.
            if std::mem::take(&mut task_bytes) == 0 {
                capacity.sites = sites - 1;
                self.caution.set(self.caution.get() * 1.15);
            }
        }
    }

    /// The sites for a phase from `cut`: the column in the fewest equal parts whose groups fit the arena,
    /// and are enough for all threads.
    fn sites(&self, cut: Cut, capacity: Capacity) -> usize {
        let (left, column) = (cut.rows - cut.row, self.means.heaviest);
        // States with different gaps are in different groups anyway.
        let needs_no_sharing = capacity.threads == 1 || self.rules.job.has_gaps();
        let suits = |&sites: &usize| {
            let group = group_bytes(column, cut.rows + 1 - cut.group_bits(sites));
            let fair_share = (group_bytes(column, 0) / (2 * capacity.threads) as f64).max(SMALL_COLUMN);
            let shared_out = needs_no_sharing || sites <= 3 || group <= fair_share;
            sites <= capacity.sites && group * self.caution.get() <= capacity.arena as f64 && shared_out
        };
        (1..=left).map(|phases| left.div_ceil(phases)).find(suits).unwrap_or(1)
    }
}

/// What a rank, or a whole team, can take on in a phase.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
struct Capacity {
    arena: u64,
    threads: usize,
    sites: usize,
    message: usize,
}

impl Capacity {
    fn with(self, other: Self) -> Self {
        let (arena, sites, message) =
            (self.arena.min(other.arena), self.sites.min(other.sites), self.message.min(other.message));
        Self { arena, threads: self.threads + other.threads, sites, message }
    }
}

fn out_of_memory(what: &str) -> Error {
    Error::new(ErrorKind::NoMemory, format!("{what} does not fit the memory budget; raise --max-memory"))
}
