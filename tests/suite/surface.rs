//! Walks beside a wall by contacts and height, and bridges.

use std::collections::BTreeMap;

use crate::support::{Sandbox, backtracker, published, with_width};
use rug::{Rational, ops::Pow};
use sawmill::{By, Options, SurfaceTable};

/// By (n, v, h).
type Counts = BTreeMap<(usize, usize, usize), u64>;

fn small(table: &SurfaceTable) -> Counts {
    table.iter().map(|(n, v, h, count)| ((n, v, h), count.to_u64().unwrap())).collect()
}

/// The `counts` up to `steps`, with only what they are `by`.
fn coarser(counts: &Counts, steps: usize, by: By) -> Counts {
    let mut sums = Counts::new();
    for (&(n, v, h), count) in counts.iter().filter(|((n, ..), _)| *n <= steps) {
        *sums.entry((n, v * usize::from(by.contacts), h * usize::from(by.height))).or_default() += count;
    }
    sums
}

const BOTH: By = By { contacts: true, height: true };

fn choices() -> impl Iterator<Item = By> {
    itertools::iproduct!([false, true], [false, true]).map(|(contacts, height)| By { contacts, height })
}

#[test]
fn every_length_contact_and_height_matches_the_backtracker() {
    let mut expected = Counts::new();
    backtracker::walks((0, 0), 16, &|row| row >= 0, &mut |path| {
        let contacts = path[1..].iter().filter(|site| site.1 == 0).count();
        *expected.entry((path.len() - 1, contacts, path[path.len() - 1].1 as usize)).or_default() += 1;
    });
    for (steps, by) in itertools::iproduct!(0..=16, choices().collect::<Vec<_>>()) {
        let found = small(&sawmill::half_plane_by(steps, by, &Options::default()).unwrap());
        assert_eq!(found, coarser(&expected, steps, by), "{steps} {by:?}");
    }
}

#[test]
fn every_bridge_matches_the_backtracker() {
    let (mut all, mut irreducible) = (Counts::new(), Counts::new());
    backtracker::walks((0, 1), 15, &|row| row >= 1, &mut |rest| {
        let height = rest[rest.len() - 1].1;
        if rest.iter().all(|site| site.1 <= height) {
            let place = (rest.len(), 0, height as usize);
            *all.entry(place).or_default() += 1;
            backtracker::irreducible_span(rest).inspect(|_| *irreducible.entry(place).or_default() += 1);
        }
    });
    for steps in 0..=16 {
        let found = sawmill::bridges(steps, &Options::default()).unwrap();
        assert_eq!(small(&found.all), coarser(&all, steps, BOTH), "{steps}");
        assert_eq!(small(&found.irreducible), coarser(&irreducible, steps, BOTH), "{steps}");
    }
}

fn assert_methods_and_tables_agree(steps: usize) {
    let [capped, direct] =
        [steps / 3, steps / 2].map(|width| sawmill::half_plane(steps, &with_width(width)).unwrap());
    assert_eq!(capped, direct);
    let table = |by| sawmill::half_plane_by(steps, by, &Options::default()).unwrap();
    let finest = table(BOTH);
    assert_eq!(finest.by_length(), direct.by_length());
    choices().for_each(|by| assert_eq!(small(&table(by)), coarser(&small(&finest), steps, by)));
}

#[test]
fn both_methods_give_one_table_and_each_table_adds_up_to_the_coarser_ones() {
    assert_methods_and_tables_agree(24);
}

#[test]
fn the_commands_print_their_tables_and_resume_remembers_which() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("bridges 38").output(), published::numbered(1.., published::BRIDGES));
    for (number, (command, expected)) in [
        ("half-plane 1 --by contacts", "0 0 1\n1 0 1\n1 1 2\n"),
        ("half-plane 1 --by height --format csv", "n,h,count\n0,0,1\n1,0,2\n1,1,1\n"),
        ("half-plane 1 --by height,contacts", "0 0 0 1\n1 0 1 1\n1 1 0 2\n"),
        ("bridges 2 --by height", "1 1 1\n2 1 2\n2 2 1\n"),
        ("bridges 2 --irreducible --format oeis", "1 1\n2 2\n"),
        ("bridges 2 --irreducible --by height", "1 1 1\n2 1 2\n"),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(sandbox.run(&format!("{command} --work-dir w{number}")).output(), expected);
        assert_eq!(sandbox.run(&format!("resume w{number}")).output(), expected);
    }
    sandbox.run("half-plane 9 --by height --format oeis").fails(2, "one count for each length");
    sandbox.run("half-plane 87 --by height").fails(2, "the limit is 86");
    sandbox.run("bridges 94").fails(2, "the limit is 93");
    sandbox.run("plan 9 --by height").fails(2, "--for half-plane");
}

#[test]
fn a_weighted_table_is_analysed_as_its_exact_series_is() {
    let sandbox = Sandbox::new();
    let finest = sawmill::half_plane_by(20, BOTH, &Options::default()).unwrap();
    let series = |contact: Rational, height: u32| -> String {
        let mut sums = vec![Rational::new(); 21];
        finest.iter().for_each(|(n, v, h, count)| {
            sums[n] += contact.clone().pow(v as u32) * Rational::from(height).pow(h as u32) * count
        });
        sums.iter().enumerate().map(|(n, sum)| format!("{n} {sum}\n")).collect()
    };
    for (by, weight, contact, height) in
        [("contacts", "1.8", (9, 5), 1), ("height", "2", (1, 1), 2), ("contacts,height", "1.8,2", (9, 5), 2)]
    {
        sandbox.write("series", series(contact.into(), height));
        let expected = sandbox.run("analyze series --ratios").output();
        for format in ["bfile", "csv", "json"] {
            sandbox.run(&format!("half-plane 20 --by {by} --format {format} --output table")).output();
            assert_eq!(
                sandbox.run(&format!("analyze table --ratios --weight {weight}")).output(),
                expected,
                "{by} {format}"
            );
        }
    }
    sandbox.run("analyze table").fails(1, "--weight 1.8,2");
    sandbox.run("analyze table --weight 2").fails(1, "give two weights");
    sandbox.run("analyze series --weight 2").fails(1, "it is a series");
}

#[test]
fn verify_compares_two_tables_and_names_the_first_count_that_differs() {
    let sandbox = Sandbox::new();
    let table = sandbox.run("half-plane 12 --by contacts,height").output();
    sandbox.run("half-plane 14 --by contacts,height --format csv --output longer").output();
    sandbox.write("table", &table);
    assert!(sandbox.run("verify table --against longer").output().contains("13 of 13"));
    sandbox.write("table", table.replace("\n5 5 0 2\n", "\n5 5 0 3\n"));
    assert!(sandbox.run("verify table --against longer").stdout.contains("n=5, v=5, h=0 it is 3"));
    sandbox.run("half-plane 12 --by contacts --output coarse").output();
    sandbox.run("verify table --against coarse").fails(1, "two of a kind");
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn both_methods_and_all_tables_agree_for_longer_walks() {
        assert_methods_and_tables_agree(30);
    }
}
