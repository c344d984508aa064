//! `verify` on every series and table that sawmill counts.

use serde_json::Value;

use crate::support::{Sandbox, published};

/// Every view of every count that `verify` knows by its counts alone, and what it calls it.
const VIEWS: [(&str, &str); 23] = [
    ("count 14", "walks on the square"),
    ("count 14 --anisotropic", "walks on the square"),
    ("count 14 --lattice honeycomb", "walks on the honeycomb"),
    ("count 14 --lattice honeycomb --anisotropic", "walks on the honeycomb"),
    ("polygons 20", "polygons on the square"),
    ("polygons 20 --format oeis", "polygons on the square"),
    ("polygons 20 --anisotropic", "polygons on the square"),
    ("polygons 24 --lattice honeycomb", "polygons on the honeycomb"),
    ("polygons 24 --lattice honeycomb --format oeis", "polygons on the honeycomb"),
    ("polygons 24 --lattice honeycomb --anisotropic", "polygons on the honeycomb"),
    ("end-to-end 14", "square distances"),
    ("end-to-end 14 --anisotropic", "square distances"),
    ("half-plane 14", "walks beside a wall"),
    ("half-plane 14 --anisotropic", "walks beside a wall"),
    ("half-plane 12 --by contacts", "walks beside a wall on the square lattice, by n, v."),
    ("half-plane 12 --by height", "walks beside a wall on the square lattice, by n, h."),
    ("half-plane 12 --by contacts,height", "walks beside a wall on the square lattice, by n, v, h."),
    ("bridges 14", "bridges"),
    ("bridges 14 --by height", "bridges"),
    ("bridges 14 --irreducible", "irreducible bridges"),
    ("bridges 14 --irreducible --by height", "irreducible bridges"),
    ("symmetric 15 --format oeis", "symmetric chains"),
    ("symmetric 15 --anisotropic", "symmetric chains"),
];

/// The exit code and the JSON of `verify` on `text`.
fn verify(text: &str, flags: &str) -> (i32, Value) {
    let sandbox = Sandbox::new();
    sandbox.write("counts", text);
    let ended = sandbox.run(&format!("verify counts --format json {flags}"));
    (ended.code.unwrap(), serde_json::from_str(&ended.stdout).unwrap_or_else(|_| panic!("{ended:?}")))
}

/// `text`, with `error` added to the count on one of its rows.
fn spoilt(text: &str, row: usize, error: i32) -> String {
    let mut lines: Vec<String> =
        text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect();
    let (indexes, count) = lines[row].rsplit_once(' ').unwrap();
    lines[row] = format!("{indexes} {}", count.parse::<rug::Integer>().unwrap() + error);
    lines.join("\n") + "\n"
}

fn bad_terms(found: &Value) -> Vec<&Value> {
    found["terms"].as_array().unwrap().iter().filter(|term| term["bad"] == true).collect()
}

/// An error of 48 breaks no congruence, so only the count finds it.
#[test]
fn every_view_is_known_and_one_wrong_count_is_found_in_it() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(36));
    for (command, subject) in VIEWS {
        let right = sandbox.run(command).output();
        sandbox.write("wrong", spoilt(&right, random.usize(1..right.lines().count()), 48));
        let ended = sandbox.run("verify wrong");
        assert!(
            ended.code == Some(1) && ended.stdout.contains(&format!("Series: {subject}")),
            "{command}: {ended:?}"
        );
        assert_eq!(ended.stdout.matches("BAD").count(), 1, "{command}: {ended:?}");
    }
}

#[test]
fn true_counts_obey_their_congruences_and_a_wrong_last_bit_does_not() {
    let sandbox = Sandbox::new();
    for (command, _) in VIEWS {
        let right = sandbox.run(command).output();
        assert_eq!(verify(&right, "--recompute 6").0, 0, "{command}");
    }
    for (command, row, n) in [
        ("polygons 22", 9, 22),
        ("polygons 22 --lattice honeycomb", 8, 22),
        ("end-to-end 13", 11, 12),
        ("end-to-end 13", 12, 13),
        ("half-plane 13", 13, 13),
        ("half-plane 9 --by contacts", 54, 9),
        ("bridges 13", 12, 13),
        ("bridges 13 --irreducible", 12, 13),
        ("bridges 9 --by height", 44, 9),
        ("symmetric 15", 7, 15),
    ] {
        let (code, found) = verify(&spoilt(&sandbox.run(command).output(), row, 1), "--recompute 6");
        let bad = bad_terms(&found);
        assert_eq!((code, &bad[0]["n"], &bad[0]["check"]), (1, &n.into(), &"congruence".into()), "{command}");
    }
}

#[test]
fn a_strip_is_known_by_its_header_and_components_by_their_letters() {
    let sandbox = Sandbox::new();
    for command in
        ["strip --width 3 --ends=+-+ --steps 12 --total", "strip --width 2 --steps 9", "components 11"]
    {
        for flags in ["--header", "--header --format csv", "--format json"] {
            let right = sandbox.run(&format!("{command} {flags}")).output();
            let (code, found) = verify(&right, "");
            assert_eq!((code, &found["terms"][7]["check"]), (0, &"recomputed".into()), "{command} {flags}");
            if let Ok(json) = serde_json::from_str::<Value>(&right) {
                assert_eq!(verify(&format!("{json:#}"), "").1, found, "{command}");
            }
            if flags == "--header" {
                assert_eq!(
                    bad_terms(&verify(&(right.trim_end().to_owned() + "0\n"), "").1).len(),
                    1,
                    "{command}"
                );
            }
        }
    }
}

#[test]
fn the_term_for_length_0_may_follow_either_convention() {
    let bridges = published::numbered(1..=20, published::BRIDGES);
    for (first, code) in [("0 0", 0), ("0 1", 0), ("0 2", 1)] {
        assert_eq!(verify(&format!("{first}\n{bridges}"), "").0, code);
    }
}

#[test]
fn shifted_indexes_get_the_offset_that_mends_them() {
    let (sandbox, terms) = (Sandbox::new(), published::terms(published::HALF_PLANE));
    sandbox.write("by-steps", published::numbered(0..=20, published::HALF_PLANE));
    for first in [10, 40] {
        let rows = (first..).zip(&terms[9..=20]).map(|(n, term)| format!("{n} {term}\n"));
        sandbox.write("shifted", rows.collect::<String>());
        for flags in ["", "--against by-steps"] {
            sandbox.run(&format!("verify shifted {flags}")).fails(1, "use --offset 9");
            assert!(sandbox.run(&format!("verify shifted --offset 9 {flags}")).output().contains("12 of 12"));
        }
    }
    sandbox.run("verify by-steps --against shifted").fails(1, "the indexes are shifted");
}

#[test]
fn a_plain_list_starts_at_the_first_term_and_a_late_start_is_known_too() {
    let (code, found) = verify("1, 2, 7, 28, 125, 588, 2938", "");
    assert_eq!((code, &found["first_bad"]), (1, &4.into()));
    let walks = published::walks_up_to(36);
    let late: String = walks.lines().skip(31).map(|line| format!("{line}\n")).collect();
    assert_eq!(verify(&spoilt(&late, 3, 8), "").1["first_bad"], 34);
}

#[test]
fn recompute_is_never_ignored_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("powers", (0..30).map(|n| format!("{n} {}\n", (1_u64 << n) + n)).collect::<String>());
    assert_eq!(sandbox.run("verify powers").stderr, "");
    sandbox.run("verify powers --recompute 20").says("--recompute has no effect").output();
}
