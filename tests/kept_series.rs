//! The series under docs/series, against the published ones and against each other.

mod support;

use std::collections::BTreeMap;

use rug::Integer;
use support::published;

/// The rows of a kept file, each as its length and its last column.
fn kept(name: &str) -> Vec<(usize, Integer)> {
    let path = format!("{}/docs/series/square-{name}.txt", env!("CARGO_MANIFEST_DIR"));
    let row = |line: &str| {
        let (indexes, count) = line.rsplit_once(' ').unwrap();
        (indexes.split(' ').map(|index| index.parse::<usize>().unwrap()).sum(), count.parse().unwrap())
    };
    std::fs::read_to_string(path).unwrap().lines().filter(|line| !line.starts_with('#')).map(row).collect()
}

/// The lengths at which the kept series is not the published one, which it must outlast.
fn differences(name: &str, published: &str) -> Vec<usize> {
    let (kept, published) = (kept(name), published::terms(published));
    assert!(kept.len() > published.len());
    kept.iter().zip(published).filter(|((_, ours), theirs)| ours != theirs).map(|((n, _), _)| *n).collect()
}

fn totals_by_direction(name: &str) -> Vec<(usize, Integer)> {
    let mut totals = BTreeMap::<usize, Integer>::new();
    for (n, count) in kept(&format!("{name}-by-direction")) {
        *totals.entry(n).or_default() += count;
    }
    totals.into_iter().collect()
}

#[test]
fn only_two_terms_differ_from_what_is_published() {
    assert_eq!(differences("walks", published::WALKS), [79]);
    assert_eq!(differences("end-to-end", published::END_TO_END), [71]);
    assert!(differences("polygons", published::POLYGONS).is_empty());
    assert!(differences("half-plane", published::HALF_PLANE).is_empty());
}

#[test]
fn the_tables_by_direction_add_up_to_the_series() {
    assert_eq!(totals_by_direction("walks"), kept("walks"));
    assert_eq!(totals_by_direction("polygons"), kept("polygons"));
    let sums: Vec<(usize, Integer)> =
        kept("end-to-end").into_iter().map(|(n, quarter)| (n, quarter * 4)).collect();
    assert_eq!(totals_by_direction("end-to-end"), sums);
}

/// For odd n, the sum of the squared distances is c_n modulo 32.
#[test]
fn only_the_last_published_distance_breaks_its_congruence() {
    let walks = kept("walks");
    let broken = |quarters: Vec<Integer>| -> Vec<usize> {
        let odd = (1..).zip(quarters).step_by(2);
        odd.filter(|(n, quarter)| !Integer::from(quarter * 4).is_congruent_2pow(&walks[*n].1, 5))
            .map(|(n, _)| n)
            .collect()
    };
    assert_eq!(broken(published::terms(published::END_TO_END)), [71]);
    assert!(broken(kept("end-to-end").into_iter().map(|(_, quarter)| quarter).collect()).is_empty());
}
