//! Dividing `--max-memory`.
//!
//! The two large parts, the threads' arenas and the streams' pages, are mappings of fixed size, so they
//! cannot outgrow their share. The rest is heap, and is bounded here from the numbers of states.

use super::cost::{self, PlannedJob};
use crate::{
    engine::{MAX_ARENA_BYTES, MAX_SITES, group_bytes},
    strip::{Job, LIMB_BITS, census},
};

const MIB: f64 = (1 << 20) as f64;

/// The program itself, its libraries and its stacks.
const PROCESS: f64 = 7.0 * MIB;

/// An MPI library, and its buffers.
const MPI_LIBRARY: f64 = 24.0 * MIB;

/// An entry of an index is 40 bytes, and there are copies of it while a phase is divided or a job is saved.
const EXTENT: f64 = 160.0;

/// The same for a term of a result, which is 16 bytes.
const TERM: f64 = 64.0;

/// When memory is short, the arenas get this much of it, and the streams the rest.
const ARENA_SHARE: f64 = 0.3;

const SMALLEST_EXTENT: f64 = 64.0 * 1024.0;

/// What the jobs of a run need, whatever the budget.
#[derive(Clone, Debug)]
pub struct MemoryNeeds {
    /// The process and the tables of moves.
    fixed: f64,
    extents: f64,
    /// The bytes of all streams at their peak, each extent of which needs an entry.
    state: f64,
    least_arena: f64,
    /// A thread's heap, but for its buffers for extents.
    thread: f64,
    algebra: f64,
    /// Whether any budget will do.
    pub is_addressable: bool,
}

#[derive(Clone, Debug)]
pub struct Budget {
    /// The threads that fit.
    pub workers: usize,
    /// For each of them.
    pub arena: u64,
    /// For streams.
    pub pages: u64,
    pub extent_bytes: u64,
    pub max_extents: u64,
}

/// The bytes of a cell with `edges` edges in which nothing is pruned but by the number of edges.
fn dense_cell(job: &Job, edges: usize) -> f64 {
    let y = job.limits.y.min(job.limits.steps.saturating_sub(edges));
    let degrees = (y + 4).saturating_sub(edges) / 2 + 1;
    let limbs = (1.4 * job.limits.steps.saturating_sub(edges) as f64 / f64::from(LIMB_BITS)).ceil().max(1.0);
    let words: f64 =
        (0..=2).map(|ends| cost::channels(job, ends) as f64 * census::words(edges, ends) as f64).sum();
    8.0 * words * (1 + degrees) as f64 * limbs
}

/// The patterns of `edges` edges that are close enough together for one chain to pass through them.
fn patterns(job: &Job, edges: usize) -> f64 {
    let (rows, reach) = (job.width + 1, job.limits.y.min((job.limits.steps + 2).saturating_sub(edges)));
    let with_span = |span: usize| (rows - span) as f64 * census::binomial(span - 1, edges - 2) as f64;
    if edges < 2 { rows as f64 } else { (1..rows.min(reach + 1)).map(with_span).sum() }
}

/// The most extents that wait at one time, if none is split for its size.
fn extents(job: &Job, sites_per_phase: usize) -> f64 {
    let rows = job.width + 1;
    // A state with k edges waits for k sweeps, and two streams between phases may be there too.
    let waits = |count: &dyn Fn(usize) -> f64| {
        (0..=job.max_edges()).map(|edges| count(edges) * (edges + 3) as f64).sum::<f64>()
    };
    let cells = waits(&|edges| patterns(job, edges));
    let x = if job.counts_rings() { job.limits.x / 2 } else { job.limits.x } as f64;
    let runs =
        waits(&|_| if sites_per_phase < rows { f64::from(1 << sites_per_phase) } else { 1.0 }).min(cells);
    match (job.caps.bottom, job.caps.top) {
        (false, false) => cells,
        (true, true) => x * x / 2.0 * runs,
        _ => 2.0 * x * runs,
    }
}

fn tables(max_edges: usize) -> f64 {
    let shape = |(edges, ends): (usize, usize)| {
        let maps = if ends == 2 { 2 } else { 4 };
        census::words(edges, ends) as f64 * (20 + edges + (edges + 1) * (4 * maps + 1)) as f64
    };
    itertools::iproduct!(0..=max_edges, 0..=2).map(shape).sum()
}

impl MemoryNeeds {
    /// `algebra` is its memory, and `sites_per_phase` the most that the user allows.
    pub fn of(jobs: &[PlannedJob], algebra: f64, sites_per_phase: usize, ranks: usize) -> Self {
        let most = |measure: &dyn Fn(&PlannedJob) -> f64| jobs.iter().map(measure).fold(0.0, f64::max);
        let edges = |job: &Job| job.max_edges().min(job.width + 1);
        let cell = most(&|planned| {
            (0..=edges(&planned.job)).map(|edges| dense_cell(&planned.job, edges)).fold(0.0, f64::max)
        });
        // With gaps, a column in several phases would take more for its index than it saves.
        let column = most(&|PlannedJob { job, cost, .. }| {
            let whole = job.has_gaps() && job.width < sites_per_phase;
            if whole { 1.3 * group_bytes(cost.heaviest, 0) } else { 0.0 }
        });
        let terms = TERM * most(&|planned| cost::terms(&planned.job));
        let group_tables = most(&|planned| f64::from(32 << (planned.job.width + 1).min(MAX_SITES)));
        // Two messages of cells, and the results of whole jobs on their way to rank 0.
        let messages = 2.0 * cell
            + terms
            + jobs.iter().map(|planned| 16.0 * cost::terms(&planned.job)).sum::<f64>() / ranks as f64;
        Self {
            fixed: PROCESS
                + if ranks > 1 { MPI_LIBRARY + messages } else { 0.0 }
                + most(&|planned| tables(edges(&planned.job))),
            extents: 1000.0 + most(&|planned| extents(&planned.job, sites_per_phase)),
            state: most(&|planned| planned.cost.peak_waiting()),
            least_arena: (5.0 * cell).max(column).clamp(0.5 * MIB, MAX_ARENA_BYTES as f64),
            is_addressable: 2.0 * cell <= MAX_ARENA_BYTES as f64,
            thread: 0.25 * MIB + 3.0 * cell + terms + group_tables,
            algebra: algebra + terms,
        }
    }

    /// An extent size at which the index and the buffers are both small.
    fn extent_bytes(&self) -> f64 {
        (self.state * EXTENT / 6.0).sqrt().clamp(SMALLEST_EXTENT, 64.0 * MIB)
    }

    fn all_extents(&self) -> f64 {
        self.extents + 2.0 * self.state / self.extent_bytes()
    }

    /// All but the threads and the pages.
    fn shared(&self) -> f64 {
        self.fixed + EXTENT * self.all_extents()
    }

    /// A thread with an arena of the given size. Lists of cells grow with the arena, up to a point.
    fn worker(&self, arena: f64) -> f64 {
        arena + (arena / 4.0).min(4.0 * MIB) + self.thread + 3.0 * self.extent_bytes()
    }

    /// The least budget. What the engine frees of the heap may stay resident during the algebra.
    pub fn least(&self) -> u64 {
        let bytes = self.shared() + self.worker(self.least_arena).max(self.thread + self.algebra);
        ((bytes / MIB).ceil() * MIB) as u64
    }

    /// The budget that has room for `threads` arenas and for `pages`.
    pub fn for_all(&self, threads: usize, arena: f64, pages: f64) -> u64 {
        let arena = arena.clamp(self.least_arena, MAX_ARENA_BYTES as f64);
        let engine = (threads as f64 * self.worker(arena) + pages) * 32.0 / 31.0;
        let algebra = threads as f64 * self.thread + self.algebra;
        ((self.shared() + engine.max(algebra)) as u64).max(self.least())
    }

    /// Divides `max_memory`, which is at least [`Self::least`]. An `arena` and `pages` of the given sizes
    /// are all that the run has a use for.
    pub fn divide(&self, max_memory: u64, threads: usize, arena: f64, pages: f64) -> Budget {
        let spare = max_memory as f64 - self.shared();
        // The index is the one part that only an estimate bounds, so it gets a margin where there is room.
        let margin = (spare / 32.0).min(spare - self.worker(self.least_arena)).max(0.0);
        let spare = spare - margin;
        let fit = (spare / self.worker(self.least_arena)).min((spare - self.algebra) / self.thread);
        let workers = (fit as usize).clamp(1, threads);

        let each = spare / workers as f64;
        let most = each - (self.worker(each) - each);
        // Arenas get a share first, since a larger one saves whole passes over the states.
        let arena = arena
            .min((most * ARENA_SHARE).max(most - pages / workers as f64))
            .min(MAX_ARENA_BYTES as f64)
            .max(self.least_arena);
        let left = spare - workers as f64 * self.worker(arena);
        let pages = left.min(2.0 * pages + 4.0 * MIB);
        let max_extents = (self.all_extents() + (margin + left - pages) / EXTENT) as u64;
        Budget {
            workers,
            arena: arena as u64,
            pages: pages as u64,
            extent_bytes: self.extent_bytes() as u64,
            max_extents,
        }
    }
}
