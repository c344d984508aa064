//! Sweeps by degree.
//!
//! Sweep x takes every state with x horizontal bonds behind it through one column, whatever column that is.
//! A state that leaves through k edges waits for sweep x + k, and a chain that is finished has that x.

use std::{cell::Cell, collections::BTreeMap};

use super::{
    group::{MAX_SITES, Stretch},
    order::Cut,
    phase::{Phase, Turns},
    tasks::{self, Span},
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

/// A job between two sweeps.
pub struct Sweeps<'a> {
    rules: &'a Rules<'a>,
    means: Means<'a>,
    lanes: usize,
    next: usize,
    waiting: BTreeMap<usize, Stream<'a>>,
    terms: Vec<Term>,
    /// How much more than [`group_bytes`] to allow for, after groups have overflowed.
    caution: Cell<f64>,
}

impl<'a> Sweeps<'a> {
    /// A job with no states, before `sweep`, to be run by `threads` threads.
    pub fn new(rules: &'a Rules<'a>, means: Means<'a>, threads: usize, sweep: usize) -> Self {
        let (waiting, terms) = Default::default();
        Self {
            rules,
            means,
            lanes: threads.min(MAX_LANES),
            next: sweep,
            waiting,
            terms,
            caution: Cell::new(1.0),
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

    pub fn into_terms(self) -> Vec<Term> {
        self.terms
    }

    fn stream_for(&mut self, sweep: usize) -> &mut Stream<'a> {
        let label = || format!("{}.x{sweep}", self.rules.job.name);
        self.waiting
            .entry(sweep)
            .or_insert_with(|| Stream::new(self.means.area, &label(), self.lanes, Lifetime::Waiting))
    }

    /// Runs the next sweep, telling `progress` which share of it is done. After an error, the job is as it
    /// was before.
    pub fn sweep(&mut self, workers: &mut [Worker], progress: &dyn Fn(f64)) -> Result<()> {
        let (sweep, rows) = (self.next, self.rules.rows());
        let last = self.rules.job.limits.x.min(sweep + rows);
        for later in sweep..=last {
            self.stream_for(later);
        }
        self.stream_for(sweep).extents.sort_by_key(|extent| extent.first_key);

        let mut between: Option<Stream> = None;
        let mut cut = Cut::straight(rows);
        let harvests = loop {
            let input = between.as_ref().unwrap_or(&self.waiting[&sweep]);
            let (to, output, harvests) = self.phase(workers, input, cut)?;
            let Some(mut output) = output else { break harvests };
            output.extents = harvests.into_iter().flat_map(|harvest| harvest.extents).flatten().collect();
            output.extents.sort_by_key(|extent| extent.first_key);
            if self.means.sites_per_phase == 1 && !output.files_are_ordered() {
                return Err(Error::new(
                    ErrorKind::Check,
                    "the two files of a phase are out of order; this is a bug",
                ));
            }
            (between, cut) = (Some(output), to);
            progress(cut.row as f64 / rows as f64);
        };

        let new: usize = harvests.iter().flat_map(|harvest| &harvest.extents).map(Vec::len).sum();
        if new + self.waiting.values().map(|stream| stream.extents.len()).sum::<usize>()
            > self.means.max_extents
        {
            return Err(out_of_memory("the index of the waiting states"));
        }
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
        let Means { area, sites_per_phase, extent_bytes, should_stop, .. } = self.means;
        let spans: Vec<Span> = input.extents.iter().map(Span::from).collect();
        let (total, heaviest) = tasks::weigh(&spans);
        let (arena, threads) = (workers[0].arena_bytes(), workers.len() as f64);
        let column = self.means.heaviest;
        let mut most_sites = sites_per_phase.min(MAX_SITES);
        let least_tasks = (8.0 * group_bytes(column, 0) / arena as f64).max(32.0 * (threads - 1.0)).max(1.0);
        let mut task_bytes = ((total as f64 / least_tasks) as u64).min(arena / 32).min(LARGEST_TASK);
        loop {
            let left = cut.rows - cut.row;
            let suits = |&sites: &usize| {
                let group = group_bytes(column, cut.rows + 1 - cut.group_bits(sites));
                let share = group / group_bytes(column, 0) * heaviest as f64 / total.max(1) as f64;
                let shared_out =
                    threads == 1.0 || sites <= 3 || share <= 0.5 / threads || group <= SMALL_COLUMN;
                sites <= most_sites && group * self.caution.get() <= arena as f64 && shared_out
            };
            let sites = (1..=left).map(|phases| left.div_ceil(phases)).find(suits).unwrap_or(1);
            let stretch = Stretch { rules: self.rules, sweep: self.next, from: cut, sites };
            let two_files = sites_per_phase == 1 && !stretch.ends_column();

            let mut tasks = tasks::divide(&spans, cut.group_bits(sites), task_bytes);
            if !two_files {
                tasks.sort_by_key(|task| std::cmp::Reverse(task.bytes));
            }
            let label = format!("{}.phase{}", self.rules.job.name, stretch.to().row);
            let output = (!stretch.ends_column()).then(|| match two_files {
                true => Stream::new(area, &label, 2, Lifetime::PhaseOnDisk),
                false => Stream::new(area, &label, self.lanes, Lifetime::Phase),
            });
            let outlets: Vec<&Stream> = match &output {
                Some(stream) => vec![stream],
                None => self.waiting.range(self.next + 1..).map(|(_, stream)| stream).collect(),
            };
            let turns = Turns::default();
            let phase = Phase {
                stretch,
                input,
                tasks: &tasks,
                outlets: &outlets,
                two_files,
                extent_bytes,
                should_stop,
                turns,
            };
            match phase.run(workers) {
                Ok(harvests) => return Ok((stretch.to(), output, harvests)),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Overflow) if sites == 1 && task_bytes == 0 => return Err(out_of_memory("a group")),
                Err(Halt::Overflow) => {
                    (most_sites, task_bytes) = ((sites - 1).max(1), task_bytes / 8);
                    self.caution.set(self.caution.get() * 1.15);
                }
            }
        }
    }
}

fn out_of_memory(what: &str) -> Error {
    Error::new(ErrorKind::NoRoom, format!("{what} does not fit the memory budget; raise --max-memory"))
}
