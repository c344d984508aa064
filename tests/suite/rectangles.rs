//! Paths and cycles in rectangles.

use rug::Integer;
use sawmill::{Options, Routes};

use crate::support::{Sandbox, backtracker, published};

fn kinds() -> impl Iterator<Item = Routes> {
    itertools::iproduct!([false, true], [false, true]).map(|(cycles, hamiltonian)| Routes {
        side: None,
        cycles,
        hamiltonian,
    })
}

fn by_backtracker(Routes { cycles, hamiltonian, .. }: Routes, columns: i32, rows: i32) -> usize {
    let (sites, mut found) = ((columns * rows) as usize, 0);
    let is_inside =
        |(column, row): backtracker::Site| (0..columns).contains(&column) && (0..rows).contains(&row);
    for start in itertools::iproduct!(0..columns, 0..rows).take(if cycles { sites } else { 1 }) {
        backtracker::walks_among(start, sites, &|site| is_inside(site) && site >= start, &mut |path| {
            let end = if cycles { (start.0, start.1 + 1) } else { (columns - 1, rows - 1) };
            let is_finished = path[path.len() - 1] == end && (!cycles || path.len() > 2);
            found += usize::from(is_finished && (!hamiltonian || path.len() == sites));
        });
    }
    found
}

#[test]
fn every_small_rectangle_is_as_the_backtracker_has_it() {
    for (kind, side) in itertools::iproduct!(kinds(), 1..=12) {
        let (routes, length) = (Routes { side: Some(side), ..kind }, (25 / side).min(12));
        let expected: Vec<_> = (0..=length).map(|n| by_backtracker(kind, side as i32, n as i32)).collect();
        assert_eq!(sawmill::rectangle(length, routes, &Options::default()).unwrap(), expected, "{routes:?}");
    }
}

#[test]
fn squares_have_the_published_counts_in_whole_numbers_and_in_residues() {
    let spread = |terms: &str, first: usize| -> Vec<Integer> {
        let both = |term| [Integer::new(), term];
        published::terms(terms).into_iter().flat_map(both).skip(2 - first).collect()
    };
    let all = [
        published::terms(published::CORNER_TO_CORNER),
        spread(published::HAMILTONIAN_PATHS, 1),
        published::terms(published::CYCLES),
        spread(published::HAMILTONIAN_CYCLES, 2),
    ];
    for ((routes, expected), residues) in itertools::iproduct!(kinds().zip(&all), [0, 3]) {
        let mut options = Options::default();
        options.residues = Some(residues);
        assert_eq!(sawmill::rectangle(14, routes, &options).unwrap()[1..], expected[..14], "{routes:?}");
    }
}

#[test]
fn the_command_lists_zeros_and_names_its_checks() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("rectangle 4 --cycles --hamiltonian").output(), "1 0\n2 1\n3 0\n4 6\n");
    assert_eq!(sandbox.run("rectangle 3 --length 4 --sites-per-phase 1").output(), "1 1\n2 4\n3 12\n4 38\n");
    let json = sandbox.run("rectangle 9 --residues 1 --format json").json();
    assert_eq!((&json["command"], &json["split"]["residues"]), (&"sawmill rectangle 9".into(), &1.into()));
    for check in ["transposition", "spare-residue"] {
        assert!(json["checks"].as_array().unwrap().contains(&check.into()), "{json}");
    }
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("rectangle 31").fails(2, "the limit is 30");
    sandbox.run("rectangle 0").fails(2, "at least 1 site");
    sandbox.run("rectangle 5 --length 0").fails(2, "at least 1 site");
    sandbox.run("rectangle 5 --length 2001").fails(2, "the limit is 10000");
    assert!(sandbox.run("plan 30 --for rectangle").output().contains("peak disk"));
}

#[test]
fn the_plan_knows_the_disk_to_a_tenth() {
    for request in [
        "rectangle 14 --length 14",
        "rectangle 14 --cycles --residues 1",
        "rectangle 15 --hamiltonian",
        "bound 11",
    ] {
        let (sandbox, settings) = (Sandbox::new(), "--spill always --threads 1");
        let (command, rest) = request.split_once(' ').unwrap();
        let plan = sandbox.run(&format!("plan {rest} --for {command} {settings} --format json")).json();
        sandbox.run(&format!("{request} {settings} --work-dir w")).output();
        let log = sandbox.read("w/sawmill.log");
        let (before, after) = log.split_once(" bytes written, ").unwrap();
        let measured =
            [("bytes_written", before.rsplit(' ').next()), ("peak_disk_bytes", after.split(' ').next())];
        for (key, bytes) in measured {
            let ratio = plan[key].as_f64().unwrap() / bytes.unwrap().parse::<f64>().unwrap();
            assert!((0.9..1.1).contains(&ratio), "{request}: {key} is planned at {ratio} times the truth");
        }
    }
}

#[test]
fn verify_knows_each_kind_and_finds_a_wrong_digit() {
    let sandbox = Sandbox::new();
    for flags in ["", "--cycles", "--hamiltonian", "--cycles --hamiltonian"] {
        let terms = sandbox.run(&format!("rectangle 10 {flags}")).output();
        sandbox.write("right.txt", &terms);
        assert_eq!(sandbox.run("verify right.txt --format json").json()["holds"], true);
        sandbox.write("wrong.txt", format!("{}2\n", terms.trim_end()));
        assert_eq!(sandbox.run("verify wrong.txt").code, Some(1), "{flags}");
    }
}
