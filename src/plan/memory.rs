//! Dividing `--max-memory`.
//!
//! The two large parts, the threads' arenas and the streams' pages, are mappings of fixed size, so they
//! cannot outgrow their share. The rest is heap, and is bounded here from the numbers of states.

use itertools::Itertools;

use super::{
    budget::Budget,
    cost::{self, PlannedJob},
};
use crate::{
    cells::{MAX_ARENA_BYTES, MAX_CELL_BYTES, grain_of},
    engine::{MAX_SITES, course::EXTENTS_FOR_A_PILE},
    machine,
    options::Tuning,
    strip::{Job, Outlook, census},
};

const MIB: f64 = (1 << 20) as f64;

/// The program itself, its libraries and its stacks. A build with assertions has more code.
const PROCESS: f64 = if cfg!(debug_assertions) { 11.6 } else { 9.1 } * MIB;

/// The mappings of the process, each of which ends in a page that is partly used.
const MAPPINGS: f64 = 48.0;

/// A job in the plans and lists of a run.
const PLANNED_JOB: f64 = 12.0 * 1024.0;

/// An MPI library, and its buffers.
const MPI_LIBRARY: f64 = 24.0 * MIB;

/// An entry of an index is 40 bytes, and has a checksum beside it while a job is saved.
const EXTENT: f64 = 48.0;

/// The entries that a phase reads have this many times that, in the lists that divide it.
const PASSING_COPIES: f64 = 2.5;

/// The bytes of an extent whose cells are small, and the tasks of a phase whose stream is.
const TYPICAL_PILE: f64 = 400.0;
const FEW_TASKS: u32 = 64;

/// How much of an arena a task takes, if it may take it all.
const TASK_FILL: f64 = 0.67;

/// Such tasks pass through the page cache, on their way from the disk and to it. Without so much room there, over the arenas, a
/// machine that has no more than the budget would drop them before their use.
const CACHE_FOR_LARGE_PILES: f64 = 1.0;

/// The bytes of a cell, where most are nearly empty.
const SMALL_CELL: f64 = 100.0;

/// Pruning seldom leaves a cell or a group more than this share of its bound. If it does, threads pool their memory.
const USUAL_SHARE: f64 = 0.5;

/// The extents that the states of a divided tag wait in, for each arena that they would fill and each thread.
const EXTENTS_OF_DIVIDED_TAGS: f64 = 150.0;

/// A term of a result is 16 bytes, and there is a copy of it while a job is saved.
const TERM: f64 = 40.0;

/// The share of the budget that is left for what was not foreseen.
const MARGIN: f64 = 1.0 / 32.0;

const SMALLEST_EXTENT: f64 = 64.0 * 1024.0;

/// What the jobs of a run need, whatever the budget.
#[derive(Clone, Debug)]
pub struct MemoryNeeds {
    process: f64,
    /// The tables of moves, and messages between ranks.
    fixed: f64,
    /// The index and the terms of a job that all threads share.
    shared_job: f64,
    /// The largest index alone.
    index: f64,
    /// What its index gains for each thread, where tags are divided.
    divided_tags: f64,
    /// Where tasks fill an arena: the bytes of the index times those of the arena, and the most that the index can take.
    large_piles: [f64; 2],
    /// What a thread takes for each byte of its arena, with the page cache.
    for_arena: f64,
    /// The terms of one that a thread takes whole.
    whole_job: f64,
    /// The bytes of all streams at their peak, each extent of which needs an entry.
    state: f64,
    least_arena: f64,
    /// What all arenas together must have.
    largest_group: f64,
    /// A thread's heap, but for its buffers for extents.
    thread: f64,
    algebra: f64,
    /// The terms of all jobs.
    tallies: f64,
    /// Whether any budget will do.
    pub is_addressable: bool,
}

fn most_edges(job: &Job) -> usize {
    job.max_edges().min(job.tracks())
}

/// The patterns of `edges` edges that are close enough together for one chain to pass through them.
fn patterns(job: &Job, edges: usize) -> f64 {
    let (rows, reach) = (job.tracks(), job.limits.y.min((job.limits.steps + 2).saturating_sub(edges)));
    let with_span = |span: usize| (rows - span) as f64 * census::binomial(span - 1, edges - 2) as f64;
    let of_column = if edges < 2 { rows as f64 } else { (1..rows.min(reach + 1)).map(with_span).sum() };
    of_column * job.grid.lattice.columns() as f64
}

/// The extents of a job, if none is split for its size.
struct IndexSize {
    waiting: f64,
    /// Those of the streams that a phase reads and writes.
    passing: f64,
}

impl IndexSize {
    fn of(PlannedJob { job, cost, .. }: &PlannedJob, sites_per_phase: usize) -> Self {
        if grain_of(job).has_large_piles {
            return Self { waiting: 0.0, passing: 0.0 };
        }
        let (rows, last) = (job.tracks(), job.limits.x);
        // An even number of edges goes with an even number of ends. Rings have only even sweeps, too.
        let occurs = |&edges: &usize| job.stages.iter().any(|stage| stage.ends % 2 == edges % 2);
        let share = if job.counts_rings() { 0.5 } else { 1.0 };
        // A state with k edges waits for k sweeps, if there are so many before and after.
        let waits = |edges: usize| share * edges.min((last + 1).saturating_sub(edges)) as f64;
        let each =
            |count: &dyn Fn(usize) -> f64| (1..=most_edges(job)).filter(occurs).map(count).sum::<f64>();
        let (mut waiting, mut passing) =
            (each(&|edges| patterns(job, edges) * waits(edges)), 2.5 * each(&|edges| patterns(job, edges)));
        if job.has_many_tags() {
            let gaps = share * last as f64;
            let of_column = [2.0 * gaps, gaps * gaps / 2.0, gaps * gaps * gaps / 12.0][job.tag_numbers() - 1];
            let tags = of_column * job.grid.lattice.columns() as f64;
            // The paper's two files have two piles for each tag.
            let piles = if sites_per_phase == 1 { 2.0 } else { 1.0 };
            // One tag at a time is divided.
            let divided = passing.min(2.5 * cost.heaviest() / SMALL_CELL);
            waiting = tags * piles * each(&waits) * 2.0;
            passing = tags * piles * rows as f64 * 4.0 + divided;
        } else if job.is_mirrored {
            let stored = if job.stages.iter().any(|stage| stage.is_ordered) { 0.75 } else { 0.5 };
            // The cells of rings are small, so even the least arena is cut into as many piles as without a mirror.
            let passed = if job.counts_rings() { 1.0 } else { stored };
            (waiting, passing) = (stored * waiting, passed * passing);
        } else {
            let least = f64::from(FEW_TASKS << rows.div_ceil(2).min(sites_per_phase));
            waiting = waiting.min(cost.peak_waiting() / TYPICAL_PILE + least * rows as f64);
            passing = passing.min(2.5 * (cost.peak_input() / TYPICAL_PILE + least));
        }
        Self { waiting, passing }
    }
}

/// For a job whose tasks fill an arena. Each writes a pile for every value of its new edges, of which half have the wrong parity.
fn large_piles(PlannedJob { job, cost, .. }: &PlannedJob, sites_per_phase: usize) -> [f64; 2] {
    let (grain, tracks, pile) = (grain_of(job), job.tracks(), EXTENTS_FOR_A_PILE * EXTENT);
    let sites = tracks.div_ceil(tracks.div_ceil(sites_per_phase).max(2));
    let in_arenas = grain.arena_over_stream * grain.between_over_stream * cost.peak_input() / TASK_FILL;
    let by_arena = [pile * in_arenas * (sites as f64 - 1.0).exp2(), pile * (tracks as f64 - 1.0).exp2()];
    if grain.has_large_piles { by_arena } else { [0.0; 2] }
}

fn tables(job: &Job) -> f64 {
    let outlooks = job.outlooks();
    let shape = |(edges, ends): (usize, usize)| {
        // With no end to place there are two moves, and the mirror is a third for one position.
        let maps = if ends == job.stages[0].ends { 2 } else { 4 };
        let own =
            job.stages.iter().zip(&outlooks).filter(|(stage, _)| stage.ends == ends).map(|(_, own)| *own);
        // Other jobs of the run leave their bounds too.
        let bounds = own.chain([Outlook::default()]).sorted().dedup().count();
        census::words(edges, ends) as f64 * (16 + (edges + 1) * (4 * maps + 2 * bounds)) as f64
    };
    itertools::iproduct!(0..=most_edges(job), 0..=job.stages[0].ends).map(shape).sum()
}

impl MemoryNeeds {
    /// `algebra` is its memory, and `sites_per_phase` the most that the user allows.
    pub fn of(jobs: &[PlannedJob], algebra: f64, sites_per_phase: usize, tuning: Tuning) -> Self {
        let Tuning { ranks, host_memory, .. } = tuning;
        let most = |measure: &dyn Fn(&PlannedJob) -> f64| jobs.iter().map(measure).fold(0.0, f64::max);
        let cell = USUAL_SHARE * most(&|planned| planned.cost.largest_cell);
        let largest_group = most(&|planned| planned.cost.largest_group);
        // Small arenas divide many tags, whose piles then swell the index. At this size the two take alike.
        let divisible =
            most(&|PlannedJob { job, cost, .. }| if job.has_many_tags() { cost.peak_waiting() } else { 0.0 });
        let balanced = (divisible * EXTENTS_OF_DIVIDED_TAGS * EXTENT).sqrt();
        let terms = |planned: &PlannedJob| TERM * cost::terms(&planned.job);
        // A group has two tables of cells.
        let group_tables = most(&|PlannedJob { job, .. }| f64::from(16 << job.tracks().min(MAX_SITES + 1)));
        // Two messages of cells, and the results of whole jobs on their way to rank 0.
        let messages = 2.0 * cell + most(&terms) + jobs.iter().map(terms).sum::<f64>() / (2 * ranks) as f64;
        let index = |planned: &PlannedJob| {
            let IndexSize { waiting, passing } = IndexSize::of(planned, sites_per_phase);
            EXTENT * (1000.0 + waiting + PASSING_COPIES * passing)
        };
        Self {
            process: PROCESS
                + host_memory as f64
                + PLANNED_JOB * jobs.len() as f64
                + MAPPINGS * machine::page_bytes() as f64
                + if ranks > 1 { MPI_LIBRARY } else { 0.0 },
            fixed: most(&|planned| tables(&planned.job)) + if ranks > 1 { messages } else { 0.0 },
            shared_job: most(&|planned| index(planned) + terms(planned)),
            index: most(&index),
            divided_tags: balanced,
            large_piles: [0, 1].map(|part| most(&|planned| large_piles(planned, sites_per_phase)[part])),
            for_arena: 1.0
                + CACHE_FOR_LARGE_PILES * most(&|planned| grain_of(&planned.job).has_large_piles.into()),
            whole_job: most(&terms),
            state: most(&|planned| planned.cost.peak_waiting()),
            least_arena: (USUAL_SHARE * largest_group).max(balanced).max(0.5 * MIB),
            largest_group,
            is_addressable: USUAL_SHARE * largest_group <= MAX_ARENA_BYTES as f64
                && most(&|planned| planned.job.dense().map_or(0.0, |_| planned.cost.largest_cell))
                    <= MAX_CELL_BYTES as f64,
            thread: 0.25 * MIB + 1.5 * cell + group_tables,
            algebra: algebra + most(&terms),
            tallies: jobs.iter().map(terms).sum(),
        }
    }

    /// While all threads share `planned`, and no other job has terms in memory.
    pub fn while_sharing(&self, planned: &PlannedJob) -> Self {
        let shared_job = self.shared_job.min(self.index + TERM * cost::terms(&planned.job));
        let divided_tags = if planned.job.has_many_tags() { self.divided_tags } else { 0.0 };
        Self { shared_job, divided_tags, whole_job: 0.0, ..*self }
    }

    /// For each of so many `workers`.
    fn least_arena(&self, workers: usize) -> f64 {
        let for_piles = if self.piles(workers) < self.large_piles[1] {
            self.piles(workers) / workers as f64
        } else {
            0.0
        };
        self.least_arena.max(for_piles).max(self.largest_group / workers as f64).min(MAX_ARENA_BYTES as f64)
    }

    /// The index of large piles. Smaller arenas make more of them, and at this size the two take alike.
    fn piles(&self, workers: usize) -> f64 {
        (self.large_piles[0] * workers as f64).sqrt().min(self.large_piles[1])
    }

    /// An extent size at which the index and the buffers are both small.
    fn extent_bytes(&self) -> f64 {
        (self.state * EXTENT / 6.0).sqrt().clamp(SMALLEST_EXTENT, 64.0 * MIB)
    }

    /// Indexes and terms, with the entries of the extents that are split for their size.
    fn lists(&self, workers: usize) -> f64 {
        let shared = self.shared_job + self.piles(workers) + workers as f64 * self.divided_tags;
        shared.max(workers as f64 * self.whole_job) + EXTENT * 2.0 * self.state / self.extent_bytes()
    }

    /// All that the engine takes beside the pages. Lists of cells grow with an arena, up to a point.
    fn engine(&self, workers: usize, arena: f64) -> f64 {
        let worker =
            self.for_arena * arena + (arena / 8.0).min(4.0 * MIB) + self.thread + 3.0 * self.extent_bytes();
        self.process + self.fixed + self.lists(workers) + workers as f64 * worker
    }

    /// The heap is trimmed before the algebra, but each thread's keeps a little.
    fn during_algebra(&self, workers: usize) -> f64 {
        self.process + self.algebra + workers as f64 * 0.5 * MIB
    }

    /// Whether the algebra has room for the results of all jobs at once.
    pub fn holds_all_tallies(&self, max_memory: u64, workers: usize) -> bool {
        self.during_algebra(workers) + self.tallies <= max_memory as f64
    }

    /// The least budget.
    pub fn least(&self) -> u64 {
        let bytes = self.engine(1, self.least_arena(1)).max(self.during_algebra(1));
        ((bytes / MIB).ceil() * MIB) as u64
    }

    /// The budget that has room for `threads` arenas and for `pages`.
    pub fn for_all(&self, threads: usize, arena: f64, pages: f64) -> u64 {
        let arena = arena.clamp(self.least_arena(threads), MAX_ARENA_BYTES as f64);
        let engine = (self.engine(threads, arena) + pages) / (1.0 - MARGIN);
        (engine.max(self.during_algebra(threads)) as u64).max(self.least())
    }

    /// Divides `max_memory`, which is at least [`Self::least`]. An `arena` and `pages` of the given sizes are all
    /// that the run has a use for. If there is not room for both, the arenas get their `arena_share` of what there is.
    pub fn divide(
        &self,
        max_memory: u64,
        threads: usize,
        [arena, pages]: [f64; 2],
        arena_share: f64,
    ) -> Budget {
        let fits = |&workers: &usize| {
            self.engine(workers, self.least_arena(workers)).max(self.during_algebra(workers))
                <= max_memory as f64
        };
        let workers = (1..=threads).take_while(fits).last().unwrap_or(1);
        let spare = |arena: f64| max_memory as f64 - self.engine(workers, arena);
        // The index is the one part that only an estimate bounds, so it gets a margin where there is room.
        let margin = (MARGIN * max_memory as f64).min(spare(self.least_arena(workers)));
        let most = (spare(0.0) - margin) / workers as f64;
        let most = (most - (most / 8.0).min(4.0 * MIB)) / self.for_arena;
        let arena = arena
            .min((most * arena_share).max(most - pages / (self.for_arena * workers as f64)))
            .clamp(self.least_arena(workers), MAX_ARENA_BYTES as f64);
        // Pages are mapped only as they are used, so those beyond the estimate cost nothing.
        let pages = (spare(arena) - margin).clamp(0.0, 4.0 * pages + 32.0 * MIB);
        Budget {
            workers,
            arena: arena as u64,
            pages: pages as u64,
            extent_bytes: self.extent_bytes() as u64,
            max_extents: ((self.lists(workers) + spare(arena) - pages) / EXTENT) as u64,
        }
    }
}
