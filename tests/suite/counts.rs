//! The numbers, through the library: against the backtracker, published counts, and each other.

use std::collections::BTreeMap;

use crate::support::{
    backtracker::{self, Counts},
    published, small, with_width,
};
use sawmill::{Ends, Integer, Options, Table};

fn chains_by_length(width: usize, steps: usize) -> Vec<Integer> {
    sawmill::strip(width, "+++".parse().unwrap(), steps, &Options::default()).unwrap().by_length()
}

#[test]
fn the_papers_method_gives_table_3() {
    assert_eq!(
        sawmill::count(39, &with_width(9)).unwrap().by_length(),
        published::terms(published::WALKS)[..=39]
    );
}

#[test]
fn walks_by_direction_match_the_backtracker() {
    for steps in 0..=14 {
        let mut expected = Counts::new();
        backtracker::walks((0, 0), steps, &|_| true, &mut |path| {
            *expected.entry(backtracker::bonds(path)).or_default() += 1
        });
        for width in steps / 6..=steps / 4 {
            assert_eq!(
                small(&sawmill::count(steps, &with_width(width)).unwrap()),
                expected,
                "N = {steps}, M = {width}"
            );
        }
    }
}

#[test]
fn every_g_matches_the_backtracker() {
    let steps = 11;
    for (width, signs) in itertools::iproduct!(0..=6, 0..8) {
        let ends = Ends { top: signs & 4 != 0, bottom: signs & 2 != 0, inner: signs & 1 != 0 };
        let top = width as i32;
        let allowed = |row: i32| {
            ends.top && row == top || ends.bottom && row == 0 || ends.inner && 0 < row && row < top
        };
        let mut expected = Counts::new();
        backtracker::chains(width, steps, &mut |path| {
            if allowed(path[0].1) && allowed(path[path.len() - 1].1) {
                *expected.entry(backtracker::bonds(path)).or_default() += 1;
            }
        });
        assert_eq!(
            small(&sawmill::strip(width, ends, steps, &Options::default()).unwrap()),
            expected,
            "G_{width}({ends})"
        );
    }
}

#[test]
fn the_widest_strip_matches_the_backtracker() {
    let mut expected = vec![0; 5];
    backtracker::chains(30, 4, &mut |path| expected[path.len() - 1] += 1);
    assert_eq!(chains_by_length(30, 4), expected);
}

#[test]
fn every_component_matches_the_backtracker() {
    let steps = 15;
    let mut expected: BTreeMap<(char, usize), Counts> = BTreeMap::new();
    expected.insert(('P', 0), (0..=steps).map(|x| ((x, 0), if x == 0 { 1 } else { 2 })).collect());
    backtracker::walks((0, 0), steps, &|row| row.abs() <= 3, &mut |path| {
        let (x, y) = backtracker::bonds(path);
        if path[0] < path[path.len() - 1]
            && y <= steps / 2
            && let Some(name) = backtracker::component(path)
        {
            *expected.entry(name).or_default().entry((x, y)).or_default() += 1;
        }
    });
    let components = sawmill::components(steps, &Options::default()).unwrap();
    assert_eq!(
        components.iter().map(|one| ((one.letter, one.span), small(&one.table))).collect::<BTreeMap<_, _>>(),
        expected
    );
    assert_eq!(expected.len(), 10);
}

#[test]
fn three_rows_match_the_published_walks() {
    let (edge, middle) = (
        published::terms(published::THREE_ROWS_FROM_EDGE),
        published::terms(published::THREE_ROWS_FROM_MIDDLE),
    );
    for (n, chains) in chains_by_length(2, 29).into_iter().enumerate().skip(1) {
        assert_eq!(2 * chains, 2 * edge[n].clone() + &middle[n], "n = {n}");
    }
}

/// OEIS A038577. The counts pass 128 bits, and so three limbs.
#[test]
fn two_rows_follow_the_fibonacci_numbers() {
    let chains = chains_by_length(1, 255);
    for (n, count) in chains.iter().enumerate().skip(2) {
        assert_eq!(
            *count,
            8 * Integer::from(Integer::fibonacci(n as u32)) - if n % 2 == 0 { n } else { 4 },
            "n = {n}"
        );
    }
    assert!(chains[255].significant_bits() > 128);
}

/// The splits share almost no job, so this is the strongest check there is.
fn assert_splits_agree(lengths: impl IntoIterator<Item = usize>) {
    let walks = published::terms(published::WALKS);
    for steps in lengths {
        let tables: Vec<Table> =
            (steps / 6..=steps / 4).map(|width| sawmill::count(steps, &with_width(width)).unwrap()).collect();
        assert_eq!(tables[0].by_length(), walks[..=steps]);
        assert!(tables.iter().all(|table| *table == tables[0]), "N = {steps}");
    }
}

#[test]
fn every_split_gives_the_same_counts() {
    assert_splits_agree((0..=25).chain([34]));
}

#[test]
fn halves_can_be_asked_for_or_against_and_a_run_keeps_its_own() {
    let sandbox = crate::support::Sandbox::new();
    for (halves, stated) in [(0, serde_json::Value::Null), (2, 2.into())] {
        let count = format!("count 35 --strip-width 5 --halves {halves} --work-dir w{halves}");
        sandbox.run(&count).gives_walks(35);
        assert_eq!(sandbox.run(&format!("{count} --format json")).json()["split"]["halves"], stated);
        assert_eq!(sandbox.path(&format!("w{halves}/capped-half-under-2.tally")).exists(), halves > 0);
    }
    sandbox.run("count 35 --strip-width 5 --halves 3").fails(2, "--halves must be from 0 to 2");
    sandbox.run("count 35 --halves 1 --work-dir w2").fails(1, "halves");
    sandbox.write("config.toml", "[sawmill]\nhalves = 2");
    assert!(sandbox.run("polygons 8").output().ends_with("8 7\n"));
}

#[test]
fn a_run_that_is_told_to_stop_says_so() {
    let options = Options::default();
    options.stop.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(sawmill::count(30, &options).unwrap_err().kind(), sawmill::ErrorKind::Stopped);
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn every_split_of_a_longer_count_gives_the_same_counts() {
        // The last three have up to σ = 5, 6 and 7.
        assert_splits_agree((26..=33).chain([39, 40, 47]));
    }
}
