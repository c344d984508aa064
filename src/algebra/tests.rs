//! Series, arches and checks, each against plain arithmetic or the backtracker.

use std::collections::BTreeMap;

use proptest::prelude::*;
use rug::Integer;

use super::{
    arches::{ArchRegions, Arches},
    power_series::{Region, Slot},
    *,
};
use crate::{
    cells::tests::tally_of,
    error::ErrorKind,
    strip::Job,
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
        storeys in prop::collection::vec(prop::collection::vec(series(1), 3), 3),
    ) {
        let (vector, regions) = (|plain: &Vec<Plain>| plain.iter().map(packed).collect::<Vec<_>>(), &vec![region(); 3]);
        let regions = ArchRegions { shortest: regions, step: regions, any_height: regions };
        let found = Arches::new(&vector(&spanning), storeys.iter().map(vector).collect(), regions);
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
    let components = components_of_any_span(split, &tally_of).unwrap();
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
    for (series, expected) in [components.halves, components.chains].iter().zip(expected) {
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
        walks(split, &tally_of)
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
        let failure = walks(split, &|job| tally_of(if *job == right { &wrong } else { job })).unwrap_err();
        assert_eq!(failure.kind(), ErrorKind::Check, "{role:?}");
    }
}
