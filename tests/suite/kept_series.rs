//! The series under docs/series, against the published ones and against each other.

use std::{collections::BTreeMap, process::Command};

use crate::support::{
    Sandbox,
    analysis::{self, KEPT},
    published,
};
use rug::Integer;

/// The numbers in each row of a kept file.
fn numbers(name: &str) -> Vec<Vec<Integer>> {
    analysis::kept(name).lines().filter(|line| !line.starts_with('#')).map(published::terms).collect()
}

/// The rows of a kept file, each as its indexes and its count.
fn rows(name: &str) -> Vec<(Vec<usize>, Integer)> {
    let row = |mut numbers: Vec<Integer>| {
        let count = numbers.pop().unwrap();
        (numbers.iter().map(|index| index.to_usize().unwrap()).collect(), count)
    };
    numbers(name).into_iter().map(row).collect()
}

/// The sums of one `power` of the area in a kept file, each with its perimeter.
fn moment(name: &str, power: usize) -> Vec<(usize, Integer)> {
    numbers(name).into_iter().map(|row| (row[0].to_usize().unwrap(), row[1 + power].clone())).collect()
}

/// The rows of a kept file, each as its length and its count.
fn kept(name: &str) -> Vec<(usize, Integer)> {
    rows(name).into_iter().map(|(indexes, count)| (indexes.iter().sum(), count)).collect()
}

/// The lengths at which the kept series is not the published one, which it must outlast.
fn differences(name: &str, published: &str) -> Vec<usize> {
    let (kept, published) = (kept(name), published::terms(published));
    assert!(kept.len() > published.len());
    kept.iter().zip(published).filter(|((_, ours), theirs)| ours != theirs).map(|((n, _), _)| *n).collect()
}

/// The sum of the counts under each key.
fn summed<K: Ord>(counts: impl IntoIterator<Item = (K, Integer)>) -> Vec<(K, Integer)> {
    let mut sums = BTreeMap::<K, Integer>::new();
    for (key, count) in counts {
        *sums.entry(key).or_default() += count;
    }
    sums.into_iter().collect()
}

fn totals_by_direction(name: &str) -> Vec<(usize, Integer)> {
    summed(kept(&format!("{name}-by-direction")))
}

/// The rows of a kept table, summed over its last index.
fn coarser(name: &str) -> Vec<(Vec<usize>, Integer)> {
    summed(rows(name).into_iter().map(|(indexes, count)| (indexes[..indexes.len() - 1].to_vec(), count)))
}

#[test]
fn only_two_terms_differ_from_what_is_published() {
    assert_eq!(differences("square-walks", published::WALKS), [79]);
    assert_eq!(differences("square-end-to-end", published::END_TO_END), [71]);
    assert!(differences("square-polygons", published::POLYGONS).is_empty());
    assert!(differences("square-half-plane", published::HALF_PLANE).is_empty());
    assert!(differences("square-bridges", published::BRIDGES).is_empty());
    assert!(differences("honeycomb-walks", published::HONEYCOMB_WALKS).is_empty());
    assert!(differences("honeycomb-polygons", published::HONEYCOMB_POLYGONS).is_empty());
}

#[test]
fn the_paths_across_a_square_are_the_published_ones() {
    let paths: Vec<Integer> =
        kept("square-corner-to-corner-paths").into_iter().map(|(_, count)| count).collect();
    assert!(paths.len() >= 21 && published::terms(published::CORNER_TO_CORNER).starts_with(&paths));
}

#[test]
fn the_hamiltonian_paths_are_the_published_ones_and_cross_only_odd_squares() {
    let (odd, even): (Vec<_>, Vec<_>) =
        kept("square-hamiltonian-paths").into_iter().partition(|(side, _)| side % 2 == 1);
    let odd: Vec<Integer> = odd.into_iter().map(|(_, count)| count).collect();
    assert!(odd.len() > 10 && odd.starts_with(&published::terms(published::HAMILTONIAN_PATHS)));
    assert!(even.iter().all(|(_, count)| *count == 0));
}

#[test]
fn the_tables_by_direction_add_up_to_the_series() {
    for name in ["square-walks", "square-polygons", "honeycomb-walks"] {
        assert_eq!(totals_by_direction(name), kept(name), "{name}");
    }
    // A table leaves out its zeros, and the honeycomb has no polygon of perimeter 8.
    let mut polygons = kept("honeycomb-polygons");
    assert_eq!(polygons.remove(1), (8, Integer::ZERO));
    assert_eq!(totals_by_direction("honeycomb-polygons"), polygons);
    let whole: Vec<(usize, Integer)> =
        kept("square-end-to-end").into_iter().map(|(n, quarter)| (n, quarter * 4)).collect();
    assert_eq!(totals_by_direction("square-end-to-end"), whole);
}

#[test]
fn each_table_at_a_wall_adds_up_to_the_next_coarser_one() {
    for (fine, coarse) in [
        ("square-half-plane-by-contacts-and-height", "square-half-plane-by-contacts"),
        ("square-half-plane-by-contacts", "square-half-plane"),
        ("square-bridges-by-height", "square-bridges"),
    ] {
        let sums = coarser(fine);
        assert!(sums.len() > 60 && rows(coarse).starts_with(&sums), "{fine}");
    }
}

#[test]
fn every_bridge_is_an_irreducible_one_followed_by_a_bridge_or_by_nothing() {
    let (bridges, irreducible) = (kept("square-bridges"), kept("square-irreducible-bridges"));
    let mut composed = vec![Integer::from(1)];
    for _ in &irreducible {
        let with_rest = irreducible.iter().zip(composed.iter().rev());
        composed.push(with_rest.map(|((_, first), rest)| Integer::from(first * rest)).sum());
    }
    assert_eq!(composed.into_iter().enumerate().skip(1).collect::<Vec<_>>(), bridges);
}

/// For odd n, the sum of the squared distances is c_n modulo 32.
#[test]
fn only_the_last_published_distance_breaks_its_congruence() {
    let walks = kept("square-walks");
    let broken = |quarters: Vec<Integer>| -> Vec<usize> {
        let odd = (1..).zip(quarters).step_by(2);
        odd.filter(|(n, quarter)| !Integer::from(quarter * 4).is_congruent_2pow(&walks[*n].1, 5))
            .map(|(n, _)| n)
            .collect()
    };
    assert_eq!(broken(published::terms(published::END_TO_END)), [71]);
    assert!(broken(kept("square-end-to-end").into_iter().map(|(_, quarter)| quarter).collect()).is_empty());
}

#[test]
fn a_third_of_the_honeycombs_bonds_are_in_each_direction() {
    for name in ["honeycomb-walks-by-direction", "honeycomb-polygons-by-direction"] {
        let mut excess = BTreeMap::<usize, Integer>::new();
        for (bonds, count) in rows(name) {
            *excess.entry(bonds[0] + bonds[1]).or_default() +=
                count * (Integer::from(2 * bonds[1]) - bonds[0]);
        }
        assert!(excess.len() > 80 && excess.values().all(|excess| *excess == 0), "{name}");
    }
}

/// A series is checked by predictions too, which are slow, so only the tables are checked whole.
#[test]
fn every_kept_table_obeys_the_laws_that_verify_knows() {
    let (sandbox, kept) = (Sandbox::new(), std::fs::read_dir(KEPT).unwrap());
    let tables = kept
        .map(|file| file.unwrap().path())
        .filter(|path| path.file_name().unwrap().to_str().unwrap().contains("-by-"));
    let verify = |path| crate::support::finish(sandbox.command("verify --recompute 12").arg(path)).output();
    let reports: Vec<String> = tables.map(verify).collect();
    assert!(reports.len() >= 8 && !reports.concat().contains("not checked"), "{reports:#?}");
}

#[test]
fn the_kept_bound_follows_from_its_intervals() {
    let (sandbox, claim) = (Sandbox::new(), format!("{KEPT}/square-lower-bound.json"));
    let said = crate::support::finish(sandbox.command("verify").arg(claim)).output();
    assert!(said.contains("the mass and the bound follow from the intervals"), "{said}");
}

#[test]
fn the_polygons_of_the_areas_are_the_kept_ones() {
    for lattice in ["square", "honeycomb"] {
        let counts = moment(&format!("{lattice}-polygons-area-moments"), 0);
        assert!(counts.len() >= 60 && kept(&format!("{lattice}-polygons")).starts_with(&counts), "{lattice}");
    }
}

#[test]
fn the_runs_with_two_and_with_ten_moments_agree() {
    for power in 0..=2 {
        let shorter = moment("square-polygons-ten-area-moments", power);
        assert!(shorter.len() > 50 && moment("square-polygons-area-moments", power).starts_with(&shorter));
    }
}

/// The SHA-256 of a b-file as Jensen's are: by half the perimeter, up to the `last`, and with seven empty lines at the end.
fn hash_of_b_file(first_lines: &str, terms: Vec<(usize, Integer)>, last: usize) -> String {
    let terms = terms.into_iter().take_while(|&(n, _)| n <= last);
    let lines: String = terms.map(|(n, count)| format!("{} {count}\n", n / 2)).collect();
    let b_file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&b_file, format!("{first_lines}{lines}{}", "\n".repeat(7))).unwrap();
    let hashed = Command::new("sha256sum").arg(b_file.path()).output().unwrap();
    String::from_utf8_lossy(&hashed.stdout[..64]).into()
}

#[test]
fn the_honeycombs_polygons_make_the_published_b_file() {
    let hash = hash_of_b_file("0 1\n1 0\n2 0\n", kept("honeycomb-polygons"), 158);
    assert_eq!(hash, published::HONEYCOMB_POLYGONS_SHA256);
}

#[test]
fn the_first_two_moments_of_the_area_make_the_published_b_files() {
    let hash = |power| hash_of_b_file("", moment("square-polygons-area-moments", power), 86);
    assert_eq!([1, 2].map(hash), published::AREAS_SHA256);
}
