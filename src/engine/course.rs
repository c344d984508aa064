//! How a column is run. These are pure choices, which the engine acts on and the planner foresees.
//!
//! A *group* is the cells that some sites mix. For a whole column that is all cells of one tag. A group that fits a
//! thread's arena goes through its sites there. Any other is *divided*: its sites are taken in a few phases, whose groups
//! are smaller, with a stream between them. That goes on as deep as need be. So only heavy groups pay for more phases, and
//! their streams are small enough to stay in memory.

use serde::{Deserialize, Serialize};

use super::{contract::LANES, group::MAX_SITES};

/// The share of a stream's bytes that have an edge in a given track.
pub const OCCUPIED_SHARE: f64 = 0.69;

/// A group of fewer bytes is not worth a second thread, unless it has more sites: then even one cell fans out to many.
const SMALL_GROUP: (f64, usize) = (60e3, 9);

/// What it can fan out to grows so much with each site.
const FAN_OUT: f64 = 8.0;

/// Phases are made no shorter than this for the sake of more threads.
const FEWEST_SHARED_SITES: usize = 3;

/// Fewer tags than this would leave a bundle mostly empty.
const FEWEST_LANES: usize = LANES / 2;

/// A bundle, with the cells that are taken out of it, over its heaviest tag.
const BUNDLE_OVER_TAG: f64 = 1.25 * LANES as f64;

/// Tasks are no larger, unless a group is, so that their lists stay short and their cells in cache.
const LARGEST_TASK: f64 = (256 << 10) as f64;

/// But they are large enough for piles of this size.
const SMALLEST_PILE: f64 = 1024.0;

/// Where piles are to be large, a phase writes no more than so many if the arenas allow.
pub const LARGE_PILES: f64 = (1 << 18) as f64;

/// Each takes the room of so many extents: in up to four streams, in the lists that divide them, and in those that grow.
pub const EXTENTS_FOR_A_PILE: f64 = 10.0;

/// What the choices need to know of a kind of cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Grain {
    /// A group in an arena, over its bytes in the stream that it comes from.
    pub arena_over_stream: f64,
    /// A stream between two phases, over the one that enters the column.
    pub between_over_stream: f64,
    /// Whether there are so many cells, with so little work for each byte, that tasks should fill an arena rather than a cache.
    pub has_large_piles: bool,
}

impl Grain {
    /// The arena in which a tag of so many `bytes` is not divided and, if there are many tags, is bundled.
    pub fn arena_for(self, bytes: f64, has_many_tags: bool) -> f64 {
        self.arena_over_stream * bytes * if has_many_tags { BUNDLE_OVER_TAG } else { 1.0 }
    }
}

/// What a rank has to work with.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Capacity {
    /// The bytes of each thread's.
    pub arena: f64,
    pub threads: usize,
    /// The most sites in a phase.
    pub sites: usize,
    pub grain: Grain,
    /// The most piles that the index of one stream has room for.
    pub piles: f64,
}

/// The phases that all ranks go through together, on all states of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// One. Each tag goes through the column on one rank.
    ByTag,
    /// So many that there are groups enough for all ranks.
    AcrossRanks(usize),
    /// The paper's: one for each site, with two files on disk between them.
    TwoFiles,
}

impl Course {
    pub fn choose(tracks: usize, has_many_tags: bool, capacity: Capacity, ranks: usize) -> Self {
        match capacity.sites {
            1 => Self::TwoFiles,
            _ if ranks == 1 || has_many_tags => Self::ByTag,
            _ => Self::AcrossRanks(Capacity { threads: 2 * ranks, ..capacity }.phases(tracks)),
        }
    }

    pub fn phases(self, tracks: usize) -> usize {
        match self {
            Self::ByTag => 1,
            Self::AcrossRanks(phases) => phases,
            Self::TwoFiles => tracks,
        }
    }
}

/// The share of a group of so many `sites` that the heaviest group of one of its `phases` has.
pub fn heaviest_share(sites: usize, phases: usize) -> f64 {
    OCCUPIED_SHARE.powi((sites - sites.div_ceil(phases)) as i32)
}

impl Capacity {
    /// The most bytes of a stream that a thread takes through so many `sites` at once, in a phase of `total` bytes.
    pub fn group_limit(self, sites: usize, total: f64) -> f64 {
        let needs_sharing = self.threads > 1 && sites > FEWEST_SHARED_SITES;
        let small = SMALL_GROUP.0 / FAN_OUT.powi(sites.saturating_sub(SMALL_GROUP.1) as i32);
        let fair_share = if needs_sharing { (total / self.threads as f64).max(small) } else { f64::INFINITY };
        match sites {
            // It cannot be divided, so it is tried whatever its size.
            1 => f64::INFINITY,
            _ if sites > self.sites.min(MAX_SITES) => 0.0,
            _ => (self.arena / self.grain.arena_over_stream).min(fair_share),
        }
    }

    /// Whether so many `tags`, the heaviest of `bytes`, go through a whole column together.
    pub fn bundles(self, tags: usize, bytes: f64, tracks: usize, total: f64) -> bool {
        tags >= FEWEST_LANES && BUNDLE_OVER_TAG * bytes <= self.group_limit(tracks, total)
    }

    /// Into how many phases a group of so many `sites` is divided: the fewest that keep all threads busy.
    pub fn phases(self, sites: usize) -> usize {
        let is_shared_out = |&phases: &usize| {
            sites.div_ceil(phases) <= FEWEST_SHARED_SITES
                || heaviest_share(sites, phases) * self.threads as f64 <= 1.0
        };
        (sites.div_ceil(self.sites.min(MAX_SITES)).max(2)..sites).find(is_shared_out).unwrap_or(sites)
    }

    /// The memory that a stream of `bytes` between the `phases` of some `sites` must leave for the streams within them.
    pub fn inner_streams(self, bytes: f64, sites: usize, phases: usize) -> f64 {
        let (heaviest, sites) = (bytes * heaviest_share(sites, phases), sites.div_ceil(phases));
        if heaviest <= self.group_limit(sites, bytes) {
            return 0.0;
        }
        heaviest + self.inner_streams(heaviest, sites, self.phases(sites))
    }

    /// A size of task at which all threads have many, and each fits an arena, in a phase of `total` bytes.
    pub fn task_bytes(self, sites: usize, total: f64) -> f64 {
        // A task writes a pile for each value of the new edges, and each pile takes an entry of the index.
        let piles = (sites as f64).exp2();
        let (pile, room) = match self.grain.has_large_piles {
            true => (total / self.piles.min(LARGE_PILES), self.arena / self.grain.arena_over_stream),
            false => (SMALLEST_PILE, self.arena / 32.0),
        };
        let for_threads = total / (32 * (self.threads - 1)).clamp(1, 128 + 8 * self.threads) as f64;
        for_threads.min(room).min(LARGEST_TASK.max(pile * piles))
    }

    /// The same where a task's piles take whole tags, and stay in the index for many sweeps. So there are few tasks.
    pub fn coarse_task_bytes(self, total: f64) -> f64 {
        (total / (8 * (self.threads - 1)).max(1) as f64).min(self.arena / 16.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRAIN: Grain = Grain { arena_over_stream: 4.4, between_over_stream: 1.45, has_large_piles: false };
    const CAPACITY: Capacity =
        Capacity { arena: 44e6, threads: 2, sites: MAX_SITES, grain: GRAIN, piles: 1e6 };

    #[test]
    fn ranks_share_a_column_by_its_tags_if_it_has_many() {
        assert_eq!(Course::choose(14, false, CAPACITY, 1), Course::ByTag);
        assert_eq!(Course::choose(14, true, CAPACITY, 8), Course::ByTag);
        assert_eq!(Course::choose(14, false, CAPACITY, 2), Course::AcrossRanks(2));
        assert_eq!(Course::choose(14, false, CAPACITY, 12), Course::AcrossRanks(3));
        assert_eq!(Course::choose(14, true, Capacity { sites: 1, ..CAPACITY }, 8), Course::TwoFiles);
    }

    #[test]
    fn a_division_always_makes_shorter_phases_within_the_limit() {
        for (sites, most, threads) in itertools::iproduct!(2..40_usize, 2..20, [1, 2, 64]) {
            let phases = Capacity { sites: most, threads, ..CAPACITY }.phases(sites);
            assert!((2..=sites).contains(&phases) && sites.div_ceil(phases) <= most.min(MAX_SITES));
        }
    }

    #[test]
    fn only_a_stream_with_heavy_groups_leaves_memory_for_others() {
        assert_eq!(CAPACITY.inner_streams(100e6, 14, 2), 0.0);
        let inner = CAPACITY.inner_streams(1e9, 14, 2);
        assert!((0.07e9..0.12e9).contains(&inner), "{inner}");
    }
}
