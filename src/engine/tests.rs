//! Whole jobs of every kind against the backtracker, and the decoder against any bytes.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::{arena::Arena, cell::CellBuilder, codec, *};
use crate::{
    algebra::{Role, Scheme, Split},
    error::Result,
    store::{Pages, SpillArea},
    strip::{Caps, Gaps, Job, Limits, Rules, Seed, Stage, Symmetry, Tally, WordTables, rows},
    testing::{backtracker, seeded},
};

/// Counts by result, gaps, x and y.
type CountsByKey = BTreeMap<(usize, Gaps, usize, usize), u64>;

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

fn tally_of(job: &Job, setup: &Setup) -> Result<Tally> {
    run(job, setup).map(|(tally, _)| tally)
}

/// The result, and the peak of the disk.
fn run(job: &Job, setup: &Setup) -> Result<(Tally, u64)> {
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
    let mut sweeps = Sweeps::new(&rules, settings, &workers, 0.0, 0);
    sweeps.seed(&mut workers[0])?;
    while !sweeps.is_finished() {
        sweeps.sweep(&mut workers, &|_| ())?;
    }
    let tally = Tally::new(job, sweeps.into_terms()?);
    assert_eq!(area.traffic().on_disk, 0);
    Ok((tally, area.traffic().peak_on_disk))
}

fn by_engine(job: &Job, setup: &Setup) -> Result<CountsByKey> {
    let (tally, mut found) = (tally_of(job, setup)?, CountsByKey::new());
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
        let gap =
            |is_cap: bool, row: usize| if is_cap { backtracker::only_run(path, row as i32) } else { Some(0) };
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

fn setups() -> impl Strategy<Value = (usize, usize, u64, usize, Kernel)> {
    (
        1..=3_usize,
        1..=6_usize,
        prop::sample::select(vec![0, 40 << 10, 4 << 20]),
        prop::sample::select(vec![10, 500]),
        prop::sample::select(Kernel::available()),
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_job_matches_the_backtracker(job in prop_oneof![jobs(), jobs_of_counts()], (threads, sites_per_phase, pages, extent_bytes, kernel) in setups()) {
        let setup = Setup { threads, sites_per_phase, arena: 1 << 20, pages, extent_bytes, kernel };
        prop_assert_eq!(by_engine(&job, &setup).unwrap(), by_backtracking(&job));
    }

    #[test]
    fn any_bytes_decode_to_an_error_or_to_a_cell_that_is_safe_to_add(
        head in (0..7_u8, 0..3_u8, prop_oneof![0..11_u8, 120..140_u8, 240..=255_u8]),
        rest in prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 0..12),
        edges in 0..9_usize,
        kernel in prop::sample::select(Kernel::available()),
    ) {
        let (job, tables) = (Job::chains(5, 63, 255), WordTables::default());
        let rules = Rules::new(&job, &tables);
        let mut builder = CellBuilder::new(Arena::new(1 << 20).unwrap(), Kernel::best());
        let bytes = [&[head.0, head.1, head.2], &rest[..]].concat();
        prop_assert!(codec::next_cell(&mut &bytes[..]).ok().is_none_or(|(_, body)| body.len() + 12 <= bytes.len()));
        for len in 0..=bytes.len() {
            if let Ok(cell) = codec::Decoder::default().decode(kernel, &bytes[..len], &rules, edges, &mut builder.arena) {
                let view = builder.arena.view(cell);
                for sheet in (0..view.entries()).filter_map(|entry| view.sheet(entry)) {
                    let stored: usize = (1..=sheet.words()).map(|number| sheet.word(number).1.len()).sum();
                    prop_assert_eq!(stored, sheet.coefficients().len());
                }
            }
        }
    }
}

#[test]
fn groups_that_overflow_are_split_until_they_fit() {
    let job = Job::chains(7, rows(0..=7), 22);
    let with_arena =
        |arena| by_engine(&job, &Setup { threads: 2, arena, pages: 1 << 20, ..Setup::default() });
    assert_eq!(with_arena(100 << 10).unwrap(), with_arena(64 << 20).unwrap());
    assert!(with_arena(4 << 10).unwrap_err().to_string().contains("raise --max-memory"));
}

#[test]
fn segments_save_disk_and_an_overflow_among_them_loses_nothing() {
    let job = Job::chains(8, rows(0..=8), 22);
    let on_disk = |extent_bytes, arena| {
        run(&job, &Setup { sites_per_phase: 4, arena, pages: 0, extent_bytes, ..Setup::default() }).unwrap()
    };
    let ((expected, unsegmented), (_, segmented)) = (on_disk(1 << 20, 128 << 10), on_disk(500, 128 << 10));
    assert!(10 * segmented < 9 * unsegmented, "{segmented} of {unsegmented}");
    for kibibytes in [40, 48, 56] {
        assert_eq!(on_disk(500, kibibytes << 10).0.digest(), expected.digest());
    }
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
        let tally = |sites_per_phase| tally_of(&job, &Setup { sites_per_phase, ..Setup::default() }).unwrap();
        let bundled = tally(MAX_SITES);
        assert_eq!(bundled.digest(), tally(2).digest());
        let counts = bundled.by_gaps(0).flat_map(|(_, counts)| counts);
        most_bits = counts.map(|(.., count)| count.significant_bits()).fold(most_bits, u32::max);
    }
    assert!(most_bits > 64, "{most_bits}");
}

#[test]
fn a_cell_survives_encoding() {
    let (job, tables) = (Job::chains(2, 7, 20), WordTables::default());
    let rules = Rules::new(&job, &tables);
    let mut builder = CellBuilder::new(Arena::new(1 << 20).unwrap(), Kernel::best());
    let (seed, mut encoder) = (
        builder.seed(&Seed { sweep: 0, pattern: 0, rising: false, words: 1, numbers: vec![1] }).unwrap(),
        codec::Encoder::default(),
    );
    encoder.push(builder.kernel, 5, builder.arena.view(seed), 2 * rules.stages(), u32::MAX);
    // The example in docs/file-format.md.
    assert_eq!(encoder.bytes(), [5, 0, 0, 0, 0, 0, 0, 0, 6, 0, 0, 0, 0, 0, 0x80, 1, 0, 8]);
    let (key, body) = codec::next_cell(&mut encoder.bytes()).unwrap();
    let copy = codec::Decoder::default().decode(builder.kernel, body, &rules, 0, &mut builder.arena).unwrap();
    assert_eq!((key, builder.arena.view(copy).sheet(0).unwrap().word(1)), (5, (0, &[1][..])));
}
