//! Whole jobs of every kind against the backtracker.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::{
    algebra::{Role, Scheme, Split},
    error::Result,
    store::{Pages, SpillArea, Traffic},
    strip::{Caps, Gaps, Job, Limits, Rules, Stage, Symmetry, Tally, WordTables, rows},
    testing::{backtracker, seeded},
};

/// Counts by result, gaps, x and y.
type CountsByKey = BTreeMap<(usize, Gaps, usize, usize), u64>;

#[derive(Debug)]
struct Setup {
    threads: usize,
    sites_per_phase: usize,
    arena: u64,
    pages: u64,
    extent_bytes: usize,
    kernel: Kernel,
}

impl Default for Setup {
    fn default() -> Self {
        let (arena, pages, kernel) = (8 << 20, 64 << 20, Kernel::best());
        Self { threads: 1, sites_per_phase: MAX_SITES, arena, pages, extent_bytes: 500, kernel }
    }
}

/// The result of `job`, for the tests of other modules.
pub fn tally_of(job: &Job) -> Result<Tally> {
    count(job, &Setup::default()).map(|counted| counted.tally)
}

struct Counted {
    tally: Tally,
    traffic: Traffic,
    effort: Effort,
}

fn count(job: &Job, setup: &Setup) -> Result<Counted> {
    let (directory, tables) = (tempfile::tempdir().unwrap(), WordTables::default());
    let (area, rules) =
        (SpillArea::new(directory.path(), Pages::new(setup.pages), false, 0), Rules::new(job, &tables));
    let settings = SweepSettings {
        team: &Alone,
        area: &area,
        sites_per_phase: setup.sites_per_phase,
        extent_bytes: setup.extent_bytes,
        max_extents: usize::MAX,
        should_stop: &|| false,
    };
    let mut workers: Vec<Worker> =
        (0..setup.threads).map(|_| Worker::new(setup.arena, setup.kernel)).collect::<Result<_>>()?;
    let mut sweeps = Sweeps::new(&rules, settings, &workers, 0);
    sweeps.seed(&mut workers[0])?;
    while !sweeps.is_finished() {
        sweeps.sweep(&mut workers, &|_| ())?;
    }
    let tally = Tally::new(job, sweeps.into_terms()?);
    assert_eq!(area.traffic().on_disk, 0);
    Ok(Counted { tally, traffic: area.traffic(), effort: workers.iter().map(Worker::effort).sum() })
}

fn by_engine(job: &Job, setup: &Setup) -> Result<CountsByKey> {
    let (tally, mut found) = (count(job, setup)?.tally, CountsByKey::new());
    for result in 0..job.results() {
        for (gaps, counts) in tally.by_gaps(result) {
            found.extend(
                counts.into_iter().map(|(x, y, count)| ((result, gaps, x, y), count.to_u64().unwrap())),
            );
        }
    }
    Ok(found)
}

fn by_backtracking(job: &Job) -> CountsByKey {
    let mut found = CountsByKey::new();
    let mut visit = |path: &[backtracker::Site]| {
        let (x, y) = backtracker::bonds(path);
        let gap = |is_cap: bool, row: usize| {
            if is_cap { backtracker::only_stretch(path, row as i32) } else { Some(0) }
        };
        let (Some(bottom), Some(top)) = (gap(job.caps.bottom, 0), gap(job.caps.top, job.width)) else {
            return;
        };
        if x > job.limits.x || y > job.limits.y {
            return;
        }
        // Sites are added column by column, and from the bottom up.
        let (first, second) = (path[0].1 as usize, path[path.len() - 1].1 as usize);
        let placed = |counts: &[u64], row: usize| -> Vec<u64> {
            let fed = |stage: &Stage| {
                stage.feeds.iter().map(|feed| u64::from(feed.weights[row]) * counts[feed.from]).sum()
            };
            job.stages.iter().map(fed).collect()
        };
        let drifted = |counts: Vec<u64>, _| {
            let gain = |stage: &Stage| {
                stage.drift.iter().map(|&(from, factor)| u64::from(factor) * counts[from]).sum::<u64>()
            };
            job.stages.iter().zip(&counts).map(|(stage, count)| count + gain(stage)).collect()
        };
        let mut counts: Vec<u64> = (0..job.stages.len()).map(|stage| u64::from(stage == 0)).collect();
        if !job.counts_rings() {
            counts = placed(&(0..path[path.len() - 1].0).fold(placed(&counts, first), drifted), second);
        }
        for (result, ways) in counts.split_off(job.stages.len() - job.results()).into_iter().enumerate() {
            if ways > 0 {
                *found.entry((result, Gaps { bottom: bottom as u8, top: top as u8 }, x, y)).or_default() +=
                    ways;
            }
        }
    };
    let enumerate = if job.counts_rings() { backtracker::rings } else { backtracker::chains };
    enumerate(job.width, job.limits.steps, &mut visit);
    found
}

/// Any strip, caps, limits and classes of rows; with no class, rings.
fn jobs() -> impl Strategy<Value = Job> {
    let limits = (3..=11_usize, 4..=12_usize, 9..=12_usize).prop_map(|(x, y, steps)| Limits {
        x: x.min(steps),
        y,
        steps,
    });
    (2..=5_usize, any::<(bool, bool)>(), limits, 0..=3_usize, any::<[u8; 6]>()).prop_map(
        |(width, (bottom, top), limits, count, picks)| {
            let free = rows(usize::from(bottom)..=width - usize::from(top));
            let class = |class| {
                (0..=width)
                    .filter(|&row| usize::from(picks[row]) % count == class)
                    .map(|row| 1 << row)
                    .sum::<u64>()
                    & free
            };
            let pairs: Vec<_> = (0..count).flat_map(|b| (0..=b).map(move |a| (a, b))).collect();
            let stages = Stage::for_pairs(width, &(0..count).map(class).collect::<Vec<_>>(), &pairs);
            Job {
                name: "test-1".into(),
                width,
                stages,
                caps: Caps { bottom, top },
                limits,
                symmetry: Symmetry::Unused,
            }
        },
    )
}

/// The jobs that counts have, with their symmetries, but with any limits.
fn jobs_of_counts() -> impl Strategy<Value = Job> {
    let schemes =
        prop::sample::select(vec![Scheme::FourG, Scheme::SecondEnd, Scheme::OuterEnd, Scheme::Moments]);
    (jobs(), prop::sample::select(Role::ALL.to_vec()), schemes).prop_map(|(any, role, scheme)| {
        let job = Split { scheme, ..Split::walks(40, 7) }.job(role, any.width);
        Job { limits: any.limits, ..job }
    })
}

fn setups() -> impl Strategy<Value = Setup> {
    let kernels = prop::sample::select(Kernel::available());
    let (arenas, pages) =
        (prop_oneof![Just(24 << 10), Just(1 << 20)], prop::sample::select(vec![0, 40 << 10, 4 << 20]));
    (1..=3_usize, 1..=6_usize, arenas, pages, prop::sample::select(vec![10, 500]), kernels).prop_map(
        |(threads, sites_per_phase, arena, pages, extent_bytes, kernel)| Setup {
            threads,
            sites_per_phase,
            arena,
            pages,
            extent_bytes,
            kernel,
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_job_matches_the_backtracker(job in prop_oneof![jobs(), jobs_of_counts()], setup in setups()) {
        prop_assert_eq!(by_engine(&job, &setup).unwrap(), by_backtracking(&job));
    }
}

#[test]
fn groups_that_overflow_are_divided_until_they_fit() {
    for job in [Job::chains(7, rows(0..=7), 22), Split::walks(43, 7).job(Role::TwoCaps, 7)] {
        let with_arena =
            |arena| count(&job, &Setup { threads: 2, arena, pages: 1 << 20, ..Setup::default() });
        let (tight, roomy) = (with_arena(100 << 10).unwrap(), with_arena(64 << 20).unwrap());
        assert_eq!(tight.tally.digest(), roomy.tally.digest());
        assert!(tight.effort.overflows > 0 && roomy.effort.overflows == 0);
        assert!(with_arena(4 << 10).err().unwrap().to_string().contains("raise --max-memory"));
    }
}

#[test]
fn segments_save_disk_and_an_overflow_among_them_loses_nothing() {
    let job = Job::chains(8, rows(0..=8), 22);
    let on_disk = |extent_bytes, arena| {
        count(&job, &Setup { sites_per_phase: 4, arena, pages: 0, extent_bytes, ..Setup::default() }).unwrap()
    };
    let (plain, segmented) = (on_disk(1 << 20, 1 << 20), on_disk(500, 1 << 20));
    assert!(10 * segmented.traffic.peak_on_disk < 9 * plain.traffic.peak_on_disk);
    for kibibytes in [48, 56] {
        let tight = on_disk(500, kibibytes << 10);
        assert!(tight.effort.overflows > 0 && tight.tally.digest() == plain.tally.digest());
    }
}

/// The streams within a heavy group take the pages before any other.
#[test]
fn a_small_arena_costs_few_more_writes() {
    let job = Job::chains(9, rows(0..=9), 44);
    let setup = Setup { sites_per_phase: 5, pages: 1 << 20, ..Setup::default() };
    let written = |arena| count(&job, &Setup { arena, ..setup }).unwrap().traffic.written;
    let (two_phases, tight) = (written(8 << 20), written(400 << 10));
    assert!(2 * tight < 3 * two_phases, "{tight} and {two_phases}");
}

/// A column in two phases has no bundles. The counts pass 2^61, and so have several limbs.
#[test]
fn bundles_count_as_single_cells_do() {
    let mut most_bits = 0;
    let (plain, moments) = (Split::walks(40, 7), Split::end_to_end(40, 7));
    for (split, role) in
        [(plain, Role::TwoCaps), (plain, Role::OneCap), (plain, Role::Storey), (moments, Role::OneCap)]
    {
        let job = Job { limits: Limits { x: 70, y: 50, steps: 120 }, ..split.job(role, 3) };
        let [bundled, single] = [MAX_SITES, 2]
            .map(|sites_per_phase| count(&job, &Setup { sites_per_phase, ..Setup::default() }).unwrap());
        assert!(bundled.effort.bundles > 0 && single.effort.bundles == 0);
        assert_eq!(bundled.tally.digest(), single.tally.digest());
        let counts = bundled.tally.by_gaps(0).flat_map(|(_, counts)| counts);
        most_bits = counts.map(|(.., count)| count.significant_bits()).fold(most_bits, u32::max);
    }
    assert!(most_bits > 64, "{most_bits}");
}
