//! Series, arches and checks, each against plain arithmetic or the backtracker.

use std::collections::BTreeMap;

use proptest::prelude::*;
use rug::Integer;

use super::{
    arches::{ArchRegions, Arches, CapLengths},
    power_series::Region,
    slot::Slot,
    *,
};
use crate::{
    cells::tests::tally_of,
    error::ErrorKind,
    strip::{Job, Lattice, Limits},
    testing::{backtracker, seeded},
};

/// Coefficients by (x, y, levels).
type Plain = BTreeMap<(usize, usize, usize), i64>;

const STEPS: usize = 9;

fn is_kept(&(x, y, levels): &(usize, usize, usize)) -> bool {
    levels <= 3 && x + y.max(2 * levels) <= STEPS
}

fn region() -> Region {
    Region::new(Slot::for_steps(30), STEPS, 3, |y, levels| STEPS.checked_sub(y.max(2 * levels)))
}

fn packed(plain: &Plain) -> PowerSeries {
    let region = region();
    let mut sum = region.zero();
    plain.iter().for_each(|(&(x, y, levels), &count)| sum.add_term(1, x, y, levels, &count.into()));
    sum.finish()
}

fn unpacked(series: &PowerSeries) -> Plain {
    let terms =
        |levels| series.counts(Slot::for_steps(30), levels).into_iter().map(move |term| (levels, term));
    (0..=3).flat_map(terms).map(|(levels, (x, y, count))| ((x, y, levels), count.to_i64().unwrap())).collect()
}

/// `start + ab`, term by term.
fn plus_product(start: &Plain, a: &Plain, b: &Plain) -> Plain {
    let mut sum = start.clone();
    for ((&(x, y, levels), first), (&(more_x, more_y, more_levels), second)) in itertools::iproduct!(a, b) {
        *sum.entry((x + more_x, y + more_y, levels + more_levels)).or_default() += first * second;
    }
    sum.into_iter().filter(|(place, count)| is_kept(place) && *count != 0).collect()
}

/// Series whose every term has at least so many w and z.
fn series(least: usize) -> impl Strategy<Value = Plain> {
    prop::collection::btree_map((0..4_usize, least..4, least..3), -9..10_i64, 0..8)
        .prop_map(|plain| plus_product(&plain, &Plain::new(), &Plain::new()))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn products_and_quotients_are_those_of_plain_arithmetic(a in series(0), b in series(1)) {
        prop_assert_eq!(unpacked(&region().product(&packed(&a), &packed(&b))), plus_product(&Plain::new(), &a, &b));
        let quotient = unpacked(&region().over_one_plus(&packed(&a), &packed(&b)));
        prop_assert_eq!(plus_product(&quotient, &quotient, &b), a);
    }

    /// (1 - I)(1 + S) = 1, so I + IS = S, and all arches are the spanning ones again.
    #[test]
    fn steps_and_arches_solve_their_equations(
        spanning in prop::collection::vec(series(0), 3),
        rings in prop::collection::vec(series(1), 5),
    ) {
        // A ring is the same upside down, and a storey lacks its bottom cap.
        let storey = |bottom: usize, top: usize| -> Plain {
            let terms = rings[bottom + top].iter().map(|(&(x, y, levels), &count)| ((x + top.saturating_sub(bottom), y, levels), count));
            terms.filter(|(place, _)| is_kept(place)).collect()
        };
        let storeys: Vec<Vec<Plain>> = (0..3).map(|bottom| (0..3).map(|top| storey(bottom, top)).collect()).collect();
        let (vector, regions) = (|plain: &Vec<Plain>| plain.iter().map(packed).collect::<Vec<_>>(), &vec![region(); 3]);
        let regions = ArchRegions { shortest: regions, step: regions, any_height: regions };
        let found = Arches::new(CapLengths { lattice: Lattice::Square, unit: 2 }, &vector(&spanning), storeys.iter().map(vector).collect(), regions);
        let step = |from: usize, to: usize| unpacked(&found.step_columns[to][from]);
        for (from, to) in itertools::iproduct!(0..3, 0..3) {
            let sum = (0..3).fold(step(from, to), |sum, via| plus_product(&sum, &step(from, via), &storeys[via][to]));
            prop_assert_eq!(&sum, &storeys[from][to]);
        }
        prop_assert_eq!(found.arches.iter().map(unpacked).collect::<Vec<_>>(), spanning);
    }
}

/// The tall components come from caps, cores and arches, and must be what the backtracker finds.
#[test]
fn irreducible_components_of_every_span_match_the_backtracker() {
    let split = Split::walks(16, 2);
    let components = components_of_any_span(split, Tallies::new(&tally_of, true)).unwrap();
    let mut expected = [Plain::new(), Plain::new()];
    backtracker::walks((0, 0), split.steps, &|row| row.abs() <= 4, &mut |path| {
        let (x, y) = backtracker::bonds(path);
        let Some((lowest, span)) = backtracker::irreducible_span(path).filter(|_| y <= split.max_y) else {
            return;
        };
        for (counts, is_one) in expected.iter_mut().zip([lowest == 0, path[0] < path[path.len() - 1]]) {
            is_one.then(|| *counts.entry((x, y, span)).or_default() += 1);
        }
    });
    for (series, expected) in [components.rooted, components.chains].iter().zip(expected) {
        let terms = |span| {
            series.counts(split.slot(), span).into_iter().map(move |(x, y, count)| ((x, y, span), count))
        };
        assert!(
            (0..=4)
                .flat_map(terms)
                .collect::<BTreeMap<_, _>>()
                .into_iter()
                .eq(expected.into_iter().map(|(at, count)| (at, count.into())))
        );
    }
}

/// A strip one row too narrow has plausible counts, which only the checks can tell from the right ones.
#[test]
fn a_job_that_counts_the_wrong_thing_fails_a_check() {
    let split = Split::walks(29, 5);
    assert_eq!(
        walks(split, Tallies::new(&tally_of, true))
            .unwrap()
            .iter()
            .filter(|(x, y, _)| x + y == 4)
            .map(|term| &term.2)
            .sum::<Integer>(),
        100
    );
    for role in [Role::Direct, Role::Bridge, Role::OneCap, Role::TwoCaps] {
        let (right, wrong) =
            (split.job(role, 3), Job { limits: split.job(role, 3).limits, ..split.job(role, 2) });
        let tallies = |job: &Job| tally_of(if *job == right { &wrong } else { job });
        let failure = walks(split, Tallies::new(&tallies, true)).unwrap_err();
        assert_eq!(failure.kind(), ErrorKind::Check, "{role:?}");
    }
}

/// Three extra bonds need σ = 10, which is quick if x is kept small.
#[test]
fn halves_give_the_components_that_whole_cores_do() {
    for (steps, max_y, width) in [(27, 13, 4), (33, 16, 5), (34, 23, 7), (39, 32, 10)] {
        let whole = Split { max_y, ..Split::walks(steps, width) };
        let known = std::sync::Mutex::new(std::collections::HashMap::new());
        let tallies = |job: &Job| {
            Ok(known.lock().unwrap().entry(job.clone()).or_insert_with(|| tally_of(job).unwrap()).clone())
        };
        let counts = |split: Split, fit_at_once| {
            walk_series(split, Tallies::new(&tallies, fit_at_once)).unwrap().counts(split.slot(), 0)
        };
        let expected = counts(whole, true);
        for layers in 1..=whole.most_halves() {
            assert!(
                counts(Split { highest_cores: HighestCores::Halves(layers), ..whole }, layers % 2 == 1)
                    == expected,
                "{max_y} {layers}"
            );
        }
    }
}

type Algebra = Box<dyn Fn(Tallies) -> Result<Counts>>;

/// The jobs and the algebra of every kind of count that has both direct and capped jobs.
fn counts_with_an_overlap() -> Vec<(Vec<Job>, Algebra)> {
    let (plain, moments, rings) = (Split::walks(35, 6), Split::end_to_end(29, 5), RingSplit::square(48, 9));
    let areas = RingSplit::square(40, 7).with_moments(area::binomials(2));
    let halved = Split { highest_cores: HighestCores::Halves(1), ..Split::walks(31, 5) };
    let bricks = |figure, steps, widths| {
        let split = BrickSplit { figure, steps, meeting: steps / 3, widths, moments: Moments::COUNT };
        (split.jobs(), Box::new(move |tallies: Tallies| Ok(split.counts(tallies)?.concat())) as Algebra)
    };
    vec![
        (plain.jobs(), Box::new(move |tallies| walks(plain, tallies))),
        (halved.jobs(), Box::new(move |tallies| walks(halved, tallies))),
        (moments.jobs(), Box::new(move |tallies| end_to_end(moments, tallies).map(|[_, sums]| sums))),
        (rings.jobs(), Box::new(move |tallies| Ok(rings.polygons(tallies)?.concat()))),
        (areas.jobs(), Box::new(move |tallies| Ok(areas.polygons(tallies)?.concat()))),
        bricks(Figure::Walks, 36, [4, 9]),
        bricks(Figure::Polygons, 60, [7, 15]),
    ]
}

/// A limit that is too low, or a wrong weight, leaves plausible counts. In each kind of capped job it must either do no
/// harm or be caught, and in each count there are such mistakes that only the overlap catches.
#[test]
fn a_mistake_in_each_kind_of_capped_job_is_caught() {
    for (jobs, algebra) in counts_with_an_overlap() {
        let right: BTreeMap<_, _> = jobs.iter().map(|job| (&job.name, tally_of(job).unwrap())).collect();
        let expected = algebra(Tallies::new(&|job| Ok(right[&job.name].clone()), true)).unwrap();
        let (mut by_kind, mut by_overlap) = (BTreeMap::<&str, usize>::new(), 0);
        for job in jobs.iter().filter(|job| job.has_caps()) {
            let (Limits { x, y, steps }, kind) = (job.limits, job.name.rsplit_once('-').unwrap().0);
            let fewer = |x: usize| Job { limits: Limits { x, y, steps }, ..job.clone() };
            let mut mistakes = vec![
                fewer(x.saturating_sub(2)),
                fewer(x / 2),
                Job { limits: Limits { x, y: y - 2, steps }, ..job.clone() },
                Job { limits: Limits { x, y: y / 2, steps }, ..job.clone() },
            ];
            if !job.counts_rings() {
                let mut doubled = job.clone();
                doubled
                    .stages
                    .last_mut()
                    .unwrap()
                    .feeds
                    .iter_mut()
                    .flat_map(|feed| &mut feed.weights)
                    .for_each(|weight| *weight *= 2);
                mistakes.push(doubled);
            } else if job.has_moments() {
                mistakes.push(Job { mark: crate::strip::Mark::Nothing, ..job.clone() });
            }
            let caught = by_kind.entry(kind).or_default();
            for wrong in mistakes.iter().map(|mistake| tally_of(mistake).unwrap()) {
                let tallies =
                    |asked: &Job| Ok(if asked == job { &wrong } else { &right[&asked.name] }.clone());
                match algebra(Tallies::new(&tallies, true)) {
                    Ok(counts) => assert!(counts == expected, "a mistake in {} went unnoticed", job.name),
                    Err(error) => {
                        *caught += 1;
                        by_overlap +=
                            error.to_string().matches("the direct and the capped jobs differ").count();
                    }
                }
            }
        }
        assert!(by_overlap > 0 && by_kind.values().all(|&caught| caught > 0), "{by_kind:?}");
    }
}
