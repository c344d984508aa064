//! One column: dividing it into phases whose groups fit the arenas, and running them.

use std::{cell::Cell, cmp::Reverse, collections::BTreeMap};

use serde::{Deserialize, Serialize};

use super::{
    bundle::LANES,
    exchange::{Index, RankInput},
    group::{MAX_SITES, SiteRange},
    order::{Cut, PATTERN_BITS},
    phase::{Coordination, Halt, Phase, PhaseOutput, Spooling},
    segments::{Readers, SEGMENTS, segment_of},
    tasks::{self, Task},
    team::Team,
    threads,
    worker::Worker,
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::{Lifetime, SpillArea, Stream},
    strip::Rules,
};

/// More threads than this share the files of a stream.
const MAX_LANES: usize = 4;

/// A column that takes less than this in an arena is not worth a second thread.
const SMALL_COLUMN: f64 = 256e3;

/// Tasks are no larger, unless a group is, so that their lists stay short and their cells in cache.
const LARGEST_TASK: u64 = 256 << 10;

/// But they are large enough for runs of this size.
const SMALLEST_RUN: u64 = 1 << 10;

/// How much more room is allowed for after each overflow.
const CAUTION: f64 = 1.15;

/// A column in an arena, over the stream that enters it.
const ARENA_OVER_STREAM: f64 = 4.4;

/// The share of a group's bytes that have an edge in a given row, for the heaviest group.
const OCCUPIED_SHARE: f64 = 0.69;

/// About what the heaviest group takes in an arena, if its cells with the same gaps are `stream_bytes` in a
/// stream, and groups differ in `outside` rows.
pub fn group_bytes(stream_bytes: f64, outside: usize) -> f64 {
    ARENA_OVER_STREAM * stream_bytes * OCCUPIED_SHARE.powi(outside as i32)
}

/// The same for a whole column of bundles, with the cells that are taken out of them.
pub fn bundle_bytes(stream_bytes: f64) -> f64 {
    1.25 * LANES as f64 * group_bytes(stream_bytes, 0)
}

/// What the engine is given to work with, whatever the job.
#[derive(Clone, Copy)]
pub struct SweepSettings<'a> {
    pub team: &'a dyn Team,
    pub area: &'a SpillArea,
    /// The most sites in a phase. With 1, the streams between phases are the paper's two files.
    pub sites_per_phase: usize,
    pub extent_bytes: usize,
    /// The most extents that a job may have in its indexes.
    pub max_extents: usize,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// What a rank, or a whole team, can take on in a phase.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Capacity {
    arena: u64,
    threads: usize,
    sites: usize,
    message: usize,
}

impl Capacity {
    fn with(self, other: Self) -> Self {
        Self {
            arena: self.arena.min(other.arena),
            threads: self.threads + other.threads,
            sites: self.sites.min(other.sites),
            message: self.message.min(other.message),
        }
    }
}

/// How a try of a phase ended.
enum PhaseEnd<'a> {
    Done {
        to: Cut,
        /// The input of the next phase, not yet indexed. The last phase of a column has none.
        between: Option<Stream<'a>>,
        outputs: Vec<PhaseOutput>,
    },
    /// A task of some rank did not fit its arena.
    Overflow {
        /// If not, the column has to start again.
        is_input_whole: bool,
    },
}

/// How much a phase takes on at once. It falls with each overflow.
#[derive(Clone, Copy)]
struct PhaseSize {
    sites: usize,
    task_bytes: u64,
}

/// The input of a phase, and where the column's results go.
#[derive(Clone, Copy)]
struct PhaseStart<'s> {
    sweep: usize,
    cut: Cut,
    input: &'s Stream<'s>,
    waiting: &'s [&'s Stream<'s>],
}

/// Takes the streams of one job through their columns.
pub struct Columns<'a> {
    rules: &'a Rules<'a>,
    settings: SweepSettings<'a>,
    /// Of the whole team: ranks may differ, and must still choose alike.
    capacity: Capacity,
    /// A few states fan out to nearly all within one column, so groups are about as large in an early sweep
    /// as in the heaviest.
    heaviest: f64,
    /// How many threads can append to a stream at once.
    pub lanes: usize,
    /// How much more than [`group_bytes`] to allow for, after groups have overflowed.
    caution: Cell<f64>,
    exchanged: Cell<u64>,
}

impl<'a> Columns<'a> {
    pub fn new(rules: &'a Rules<'a>, settings: SweepSettings<'a>, workers: &[Worker], heaviest: f64) -> Self {
        let own = Capacity {
            arena: workers[0].arena_bytes(),
            threads: workers.len(),
            sites: settings.sites_per_phase.min(MAX_SITES),
            message: settings.extent_bytes,
        };
        let capacity = settings.team.gather(own).into_iter().reduce(Capacity::with).unwrap_or(own);
        let lanes = workers.len().min(MAX_LANES);
        Self { rules, settings, capacity, heaviest, lanes, caution: Cell::new(1.0), exchanged: Cell::new(0) }
    }

    /// The bytes that all ranks have sent each other.
    pub fn exchanged_bytes(&self) -> u64 {
        self.exchanged.get()
    }

    /// Takes `input` through the column of `sweep`. Its states go to the streams that are `waiting` for the
    /// next sweeps, and the outputs say where.
    pub fn cross(
        &self,
        sweep: usize,
        input: &Stream,
        waiting: &[&Stream],
        workers: &mut [Worker],
        progress: &dyn Fn(f64),
    ) -> Result<Vec<PhaseOutput>> {
        let first = Cut::first(self.rules, sweep);
        let (mut cut, mut between, mut lowered) = (first, None, BTreeMap::new());
        loop {
            let start = PhaseStart { sweep, cut, input: between.as_ref().unwrap_or(input), waiting };
            let index = Index::gather(self.settings.team, start.input);
            let most = lowered.get(&cut.row).copied().unwrap_or_else(|| PhaseSize {
                sites: self.capacity.sites,
                task_bytes: self.task_bytes(&index, cut),
            });
            let size = PhaseSize { sites: self.sites(cut, most.sites), ..most };
            match self.try_phase(start, index, size, workers)? {
                PhaseEnd::Done { between: None, outputs, .. } => return Ok(outputs),
                PhaseEnd::Done { to, between: Some(stream), outputs } => {
                    (cut, between) = (to, Some(self.indexed(stream, outputs)?));
                    progress(cut.row as f64 / cut.rows as f64);
                }
                PhaseEnd::Overflow { is_input_whole } => {
                    lowered.insert(cut.row, self.after_overflow(size)?);
                    if !is_input_whole {
                        (cut, between) = (first, None);
                    }
                }
            }
        }
    }

    /// Smaller tasks cost little, so they are tried before smaller groups.
    fn after_overflow(&self, size: PhaseSize) -> Result<PhaseSize> {
        match size {
            PhaseSize { task_bytes: 0, sites: 1 } => Err(Error::out_of_memory("a group")),
            PhaseSize { task_bytes: 0, sites } => {
                self.caution.set(self.caution.get() * CAUTION);
                Ok(PhaseSize { sites: sites - 1, ..size })
            }
            _ => Ok(PhaseSize { task_bytes: 0, ..size }),
        }
    }

    fn indexed(&self, mut stream: Stream<'a>, outputs: Vec<PhaseOutput>) -> Result<Stream<'a>> {
        *stream.extents_mut() = outputs.into_iter().flat_map(|output| output.extents).flatten().collect();
        stream.extents_mut().sort_unstable_by_key(|extent| extent.first_key);
        let is_ordered = self.settings.sites_per_phase > 1 || stream.files_are_ordered();
        let disorder =
            || Error::new(ErrorKind::Check, "the two files of a phase are out of order; this is a bug");
        self.settings.team.agree(is_ordered.then_some(stream).ok_or_else(disorder))
    }

    fn try_phase(
        &self,
        PhaseStart { sweep, cut, input, waiting }: PhaseStart,
        index: Index,
        PhaseSize { sites, task_bytes }: PhaseSize,
        workers: &mut [Worker],
    ) -> Result<PhaseEnd<'a>> {
        let SweepSettings { team, extent_bytes, should_stop, .. } = self.settings;
        let range = SiteRange { rules: self.rules, sweep, from: cut, sites };
        let spooling = self.spooling(&range, &index);
        let two_files = spooling == Spooling::TwoFiles;

        // With many gaps and many runs for each, the index would be larger than the states.
        let whole_columns = self.rules.job.has_gaps() && !two_files && task_bytes > 0 && self.fits(0);
        let together = if whole_columns { PATTERN_BITS } else { cut.group_bits(sites) };
        let bundles = (whole_columns && sites == cut.rows).then(|| self.bundles(&index)).flatten();
        let has_bundles = bundles.is_some();
        let tasks = bundles.unwrap_or_else(|| tasks::divide(&index.spans, together, task_bytes));
        let inbox = self.stream("inbox", cut, 1, Lifetime::Phase);
        let mut input =
            team.agree(RankInput::deal(team, &index, tasks, input, inbox, self.capacity.message))?;
        self.exchanged.set(self.exchanged.get() + input.exchanged);
        if !two_files {
            let goes_by_segments = input.own.disposable_spools() == SEGMENTS;
            let segment = |task: &Task| goes_by_segments.then(|| segment_of(cut, task.keys.end - 1));
            input.tasks.sort_by_key(|task| Reverse((segment(task), task.bytes)));
        }

        let between = (!range.ends_column()).then(|| match spooling {
            Spooling::ByThread => self.stream("phase", cut, self.lanes, Lifetime::Phase),
            Spooling::BySegment => self.stream("phase", cut, SEGMENTS, Lifetime::Phase),
            Spooling::TwoFiles => self.stream("phase", cut, 2, Lifetime::PhaseOnDisk),
        });
        let outlets = between.as_ref().map_or_else(|| waiting.to_vec(), |stream| vec![stream]);
        let coordination = Coordination::default();
        let phase = Phase {
            range,
            input: &input,
            readers: Readers::of(&input),
            outlets: &outlets,
            spooling,
            whole_columns,
            has_bundles,
            extent_bytes,
            should_stop,
            coordination,
        };
        let outputs = team.agree_on_all(match threads::run(&phase, workers) {
            Ok(outputs) => Ok(Some(outputs)),
            Err(Halt::Overflow) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        })?;
        Ok(match outputs {
            Some(outputs) => PhaseEnd::Done { to: range.to(), between, outputs },
            None => PhaseEnd::Overflow {
                is_input_whole: !team.gather(phase.readers.have_freed_any()).contains(&true),
            },
        })
    }

    fn spooling(&self, range: &SiteRange, input: &Index) -> Spooling {
        let fills_segments = input.bytes() >= (SEGMENTS * self.settings.extent_bytes) as u64;
        match self.settings.sites_per_phase {
            _ if range.ends_column() => Spooling::ByThread,
            1 => Spooling::TwoFiles,
            _ if fills_segments && !self.rules.job.has_gaps() => Spooling::BySegment,
            _ => Spooling::ByThread,
        }
    }

    /// The tasks of a column as bundles, if those fit the arenas and are enough for all threads.
    fn bundles(&self, index: &Index) -> Option<Vec<Task>> {
        let parts = tasks::divide(&index.spans, PATTERN_BITS, 0);
        let heaviest = parts.iter().map(|part| part.bytes).max()?;
        let fits = bundle_bytes(heaviest as f64) <= self.capacity.arena as f64;
        (fits && parts.len() >= LANES * self.capacity.threads).then(|| tasks::bundled(parts, LANES))
    }

    fn stream(&self, role: &str, cut: Cut, lanes: usize, lifetime: Lifetime) -> Stream<'a> {
        Stream::new(
            self.settings.area,
            &format!("{}.{role}{}", self.rules.job.name, cut.row),
            lanes,
            lifetime,
        )
    }

    /// A size of task at which all threads have many, and each fits an arena.
    fn task_bytes(&self, index: &Index, cut: Cut) -> u64 {
        let Capacity { arena, threads, .. } = self.capacity;
        let to_fit = 8.0 * group_bytes(self.heaviest, 0) / arena as f64;
        // A task writes a run for each value of the new edges, and each run takes an entry of the index.
        let sites = self.sites(cut, self.capacity.sites);
        let largest = if sites == cut.rows { LARGEST_TASK } else { LARGEST_TASK.max(SMALLEST_RUN << sites) };
        let to_share = 32.0 * (threads - 1) as f64;
        ((index.bytes() as f64 / to_fit.max(to_share).max(1.0)) as u64).min(arena / 32).clamp(1, largest)
    }

    /// Whether groups that differ in `outside` rows fit an arena.
    fn fits(&self, outside: usize) -> bool {
        group_bytes(self.heaviest, outside) * self.caution.get() <= self.capacity.arena as f64
    }

    /// The sites for a phase from `cut`: the column in the fewest equal parts whose groups fit the arena,
    /// and are enough for all threads.
    fn sites(&self, cut: Cut, most: usize) -> usize {
        let (left, threads) = (cut.rows - cut.row, self.capacity.threads);
        // States with different gaps are in different groups anyway.
        let needs_no_sharing = threads == 1 || self.rules.job.has_gaps();
        let fair_share = (group_bytes(self.heaviest, 0) / (2 * threads) as f64).max(SMALL_COLUMN);
        let suits = |&sites: &usize| {
            let outside = cut.rows + 1 - cut.group_bits(sites);
            let is_shared_out =
                needs_no_sharing || sites <= 3 || group_bytes(self.heaviest, outside) <= fair_share;
            sites <= most && self.fits(outside) && is_shared_out
        };
        (1..=left).map(|phases| left.div_ceil(phases)).find(suits).unwrap_or(1)
    }
}
