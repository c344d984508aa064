//! Whole jobs of every kind against the backtracker.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::{
    algebra::{By, Halves, Role, Scheme, Split, WallSplit},
    engine::{Alone, MAX_SITES, SweepSettings, Sweeps},
    store::{Pages, SpillArea, Traffic},
    strip::{Caps, Gaps, Grid, Job, Lattice, Limits, Rules, Stage, Stub, WordTables},
    testing::{backtracker, seeded},
};

/// Counts by result, gaps, x and y.
type CountsByKey = BTreeMap<(usize, Gaps, usize, usize), u64>;

#[derive(Debug)]
pub struct Setup {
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

/// Whether `job` can be done in an arena of so many `bytes`.
pub fn fits_arena(job: &Job, bytes: u64) -> bool {
    count(job, &Setup { arena: bytes, ..Setup::default() }).is_ok()
}

pub struct Counted {
    pub tally: Tally,
    traffic: Traffic,
    effort: Effort,
}

pub fn count(job: &Job, setup: &Setup) -> Result<Counted> {
    let (directory, tables) = (tempfile::tempdir().unwrap(), WordTables::default());
    let (area, rules) =
        (SpillArea::scratch(directory.path(), Pages::new(setup.pages)), Rules::new(job, &tables));
    let settings = SweepSettings {
        team: &Alone,
        area: &area,
        sites_per_phase: setup.sites_per_phase,
        extent_bytes: setup.extent_bytes,
        max_extents: usize::MAX,
        should_stop: &|| false,
    };
    let mut workspaces: Vec<Workspace> =
        (0..setup.threads).map(|_| Workspace::new(setup.arena, setup.kernel)).collect::<Result<_>>()?;
    let benches = workspaces.iter_mut().map(|workspace| workspace.bench(&rules)).collect();
    let mut sweeps = Sweeps::new(&rules, settings, benches, 0);
    sweeps.seed()?;
    while !sweeps.is_finished() {
        sweeps.sweep(&|_| ())?;
    }
    let tally = Tally::new(job, sweeps.into_findings()?).unwrap();
    assert_eq!(area.traffic().on_disk, 0);
    Ok(Counted { tally, traffic: area.traffic(), effort: workspaces.iter().map(Workspace::effort).sum() })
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

/// The gaps of `path`, unless it takes a bond that the job lacks, or is not on each cap just once.
fn gaps_of(job: &Job, path: &[backtracker::Site]) -> Option<Gaps> {
    let Grid { lattice, width } = job.grid;
    let is_cap = |row: i32| job.caps.bottom && row == 0 || job.caps.top && row == width as i32;
    // Each bond by its lower or left site, and whether it is horizontal.
    let bonds = || path.windows(2).map(|bond| (bond[0].min(bond[1]), bond[0].1 == bond[1].1));
    let is_even = |(column, row): backtracker::Site| (column + row) % 2 == 0;
    let exists = |(site, is_horizontal): (backtracker::Site, bool)| match lattice {
        Lattice::Square => true,
        Lattice::LyingBricks => is_horizontal || is_even(site),
        Lattice::StandingBricks => !is_horizontal || is_even(site) || is_cap(site.1),
    };
    let gap = |row: i32| {
        let counts_twice = |&(site, is_horizontal): &(backtracker::Site, bool)| {
            lattice == Lattice::StandingBricks && is_horizontal && site.1 == row && is_even(site)
        };
        if is_cap(row) {
            Some(backtracker::only_stretch(path, row)? + bonds().filter(counts_twice).count())
        } else {
            Some(0)
        }
    };
    let contacts = path.iter().filter(|site| job.counts_contacts() && site.1 == 0).count();
    bonds().all(exists).then_some(Gaps {
        bottom: (gap(0)? + contacts) as u8,
        top: gap(width as i32)? as u8,
        stub: 0,
    })
}

/// What each stage has of a chain from `first` to `second`. Sites are added column by column, and from the bottom up.
fn stage_counts(job: &Job, first: backtracker::Site, second: backtracker::Site) -> Vec<u64> {
    let placed = |counts: &[u64], (column, row): backtracker::Site| -> Vec<u64> {
        let site = column as usize % job.grid.lattice.columns() * (job.grid.width + 1) + row as usize;
        let fed = |stage: &Stage| {
            stage.feeds.iter().map(|feed| u64::from(feed.weights[site]) * counts[feed.from]).sum()
        };
        job.stages.iter().map(fed).collect()
    };
    let drifted = |counts: Vec<u64>, _| {
        let gain = |stage: &Stage| {
            stage.drift.iter().map(|&(from, factor)| u64::from(factor) * counts[from]).sum::<u64>()
        };
        job.stages
            .iter()
            .zip(&counts)
            .map(|(stage, count)| count * u64::from(!stage.is_fleeting) + gain(stage))
            .collect()
    };
    let start: Vec<u64> = (0..job.stages.len()).map(|stage| u64::from(stage == 0)).collect();
    if job.counts_rings() {
        start
    } else {
        placed(&(first.0..second.0).fold(placed(&start, first), drifted), second)
    }
}

/// The offsets that either end of `path` has as a stub, if the other end is where the job allows it.
fn stub_offsets(job: &Job, path: &[backtracker::Site], cap: u8) -> Vec<u8> {
    let (width, ends) = (job.grid.width as i32, [path[0], path[path.len() - 1]]);
    let left_foot = path.iter().filter(|site| site.1 == width).map(|site| site.0).min().unwrap();
    let offset = |[stub, end]: [backtracker::Site; 2]| {
        let offset = if job.stub() == Some(Stub::Beside) { left_foot - stub.0 } else { stub.0 - left_foot };
        let is_placed = stub.1 == width - 1 && job.stages[2].feeds[0].weights[end.1 as usize] > 0;
        (is_placed && offset > 0 && (job.stub() == Some(Stub::Beside) || 2 * offset <= i32::from(cap)))
            .then_some(offset as u8)
    };
    [ends, [ends[1], ends[0]]].into_iter().filter_map(offset).collect()
}

fn by_backtracking(job: &Job) -> CountsByKey {
    let mut found = CountsByKey::new();
    let mut visit = |path: &[backtracker::Site]| {
        let (x, y) = backtracker::bonds(path);
        for shift in (0..job.grid.lattice.columns() as i32).filter(|_| y <= job.limits.y) {
            let path: Vec<_> = path.iter().map(|&(column, row)| (column + shift, row)).collect();
            let Some(gaps) = gaps_of(job, &path) else { continue };
            if job.stub().is_some() {
                let spared = |stub: u8| if job.stub() == Some(Stub::Under) { usize::from(stub) } else { 0 };
                for stub in stub_offsets(job, &path, gaps.top)
                    .into_iter()
                    .filter(|&stub| x <= job.limits.x + spared(stub))
                {
                    *found.entry((0, Gaps { stub, ..gaps }, x, y)).or_default() += 1;
                }
                continue;
            }
            let results =
                stage_counts(job, path[0], path[path.len() - 1]).split_off(job.stages.len() - job.results());
            for (result, ways) in
                results.into_iter().enumerate().filter(|&(_, ways)| ways > 0 && x <= job.limits.x)
            {
                *found.entry((result, gaps, x, y)).or_default() += ways;
            }
        }
    };
    let enumerate = if job.counts_rings() { backtracker::rings } else { backtracker::chains };
    enumerate(job.grid.width, job.limits.steps + job.last_sweep() - job.limits.x, &mut visit);
    found
}

/// Any strip, caps, limits and classes of rows; with no class, rings.
fn jobs() -> impl Strategy<Value = Job> {
    let limits = (3..=11_usize, 4..=12_usize, 9..=12_usize).prop_map(|(x, y, steps)| Limits {
        x: x.min(steps),
        y,
        steps,
    });
    let lattices = prop::sample::select(vec![Lattice::Square, Lattice::LyingBricks, Lattice::StandingBricks]);
    let grids = (lattices, 2..=5_usize).prop_map(|(lattice, width)| Grid { lattice, width });
    (grids, any::<(bool, bool)>(), limits, 0..=3_usize, any::<[u8; 6]>()).prop_map(
        |(grid, (bottom, top), limits, count, picks)| {
            let free = usize::from(bottom)..=grid.width - usize::from(top);
            let class = |class| {
                free.clone()
                    .filter(|&row| usize::from(picks[row]) % count == class)
                    .map(|row| grid.row(row))
                    .sum()
            };
            let pairs: Vec<_> = (0..count).flat_map(|b| (0..=b).map(move |a| (a, b))).collect();
            let stages = Stage::for_pairs(grid, &(0..count).map(class).collect::<Vec<_>>(), &pairs);
            Job { caps: Caps { bottom, top }, ..Job::new("test-1".into(), "chains", grid, stages, limits) }
        },
    )
}

/// The jobs that counts have, with their symmetries, but with any limits.
fn jobs_of_counts() -> impl Strategy<Value = Job> {
    let schemes =
        prop::sample::select(vec![Scheme::FourG, Scheme::SecondEnd, Scheme::OuterEnd, Scheme::Moments]);
    (jobs(), prop::sample::select(Role::ALL.to_vec()), schemes).prop_map(|(any, role, scheme)| {
        let Grid { lattice, width } = any.grid;
        let scheme = if lattice == Lattice::Square { scheme } else { Scheme::SecondEnd };
        let width = width.max(if role == Role::TopLayer { 3 } else { 2 });
        Job { limits: any.limits, ..Split { lattice, scheme, ..Split::walks(40, 7) }.job(role, width) }
    })
}

fn jobs_at_a_wall() -> impl Strategy<Value = Job> {
    (any::<(bool, bool)>(), any::<prop::sample::Index>()).prop_map(|((contacts, height), pick)| {
        pick.get(&WallSplit { steps: 12, by: By { contacts, height } }.jobs()).clone()
    })
}

/// Each kind of half, with any limits on x and y.
fn jobs_of_halves() -> impl Strategy<Value = Job> {
    (any::<prop::sample::Index>(), 3..=5_usize, 1..=3_usize).prop_map(|(pick, x, more)| {
        let halves = Halves { slack: 3, tall_x: 20, layers: 1 };
        let job = halves.job(*pick.get(&Vec::from_iter(halves.kinds())));
        let y = job.grid.width + job.caps.count() + more - 1;
        let x = if job.grid.width == 1 { x + 2 } else { x };
        Job { limits: Limits { x, y, steps: x + y }, ..job }
    })
}

fn all_chains(width: usize, steps: usize) -> Job {
    Job::chains(Grid::square(width), Grid::square(width).rows(0..=width), steps)
}

pub fn setups() -> impl Strategy<Value = Setup> {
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
    #![proptest_config(seeded(500))]

    #[test]
    fn any_job_matches_the_backtracker(job in prop_oneof![3 => jobs(), 4 => jobs_of_counts(), 1 => jobs_at_a_wall().prop_filter("short", |job| job.limits.steps <= 12)], setup in setups()) {
        prop_assert_eq!(by_engine(&job, &setup).unwrap(), by_backtracking(&job));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn each_kind_of_half_matches_the_backtracker(job in jobs_of_halves(), setup in setups()) {
        prop_assert_eq!(by_engine(&job, &setup).unwrap(), by_backtracking(&job));
    }
}

#[test]
fn groups_that_overflow_are_divided_until_they_fit() {
    for job in [all_chains(7, 22), Split::walks(43, 7).job(Role::TwoCaps, 7)] {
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
    let job = all_chains(8, 22);
    let on_disk = |extent_bytes, arena| {
        count(&job, &Setup { sites_per_phase: 4, arena, pages: 0, extent_bytes, ..Setup::default() }).unwrap()
    };
    let (plain, segmented) = (on_disk(1 << 20, 1 << 20), on_disk(500, 1 << 20));
    let peaks = [&plain, &segmented].map(|counted| counted.traffic.peak_on_disk);
    assert!(12 * peaks[1] < 11 * peaks[0], "{peaks:?}");
    for kibibytes in [48, 56] {
        let tight = on_disk(500, kibibytes << 10);
        assert!(tight.effort.overflows > 0 && tight.tally.digest() == plain.tally.digest());
    }
}

/// The streams within a heavy group take the pages before any other.
#[test]
fn a_twentieth_of_the_arena_costs_less_than_twice_the_writes() {
    let job = all_chains(9, 44);
    let setup = Setup { sites_per_phase: 5, pages: 1 << 20, ..Setup::default() };
    let written = |arena| count(&job, &Setup { arena, ..setup }).unwrap().traffic.written;
    let (two_phases, tight) = (written(8 << 20), written(400 << 10));
    assert!(tight < 2 * two_phases, "{tight} and {two_phases}");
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
