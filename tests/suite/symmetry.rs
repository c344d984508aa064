//! Walks beside a wall, symmetric walks, and the check of a series by those.

use crate::support::{
    Sandbox,
    backtracker::{self, Counts, Site},
    published, small,
};
use sawmill::Options;

#[test]
fn half_plane_walks_match_the_backtracker_and_the_published_ones() {
    for steps in 0..=14 {
        let mut expected = Counts::new();
        backtracker::walks((0, 0), steps, &|row| row >= 0, &mut |path| {
            *expected.entry(backtracker::bonds(path)).or_default() += 1
        });
        assert_eq!(small(&sawmill::half_plane(steps, &Options::default()).unwrap()), expected, "N = {steps}");
    }
    assert_eq!(
        sawmill::half_plane(29, &Options::default()).unwrap().by_length(),
        published::terms(published::HALF_PLANE)
    );
    assert_eq!(Sandbox::new().run("half-plane 1 --anisotropic").output(), "0 0 1\n0 1 1\n1 0 2\n");
}

/// How many of the two mirrors and the half turn map the chain onto itself.
fn symmetries(path: &[Site]) -> u64 {
    let steps: Vec<Site> =
        path.windows(2).map(|bond| (bond[1].0 - bond[0].0, bond[1].1 - bond[0].1)).collect();
    let fixes = |&(across, up): &Site| {
        let image = steps.iter().map(|step| (across * step.0, up * step.1));
        image.clone().eq(steps.iter().copied())
            || image.rev().map(|step| (-step.0, -step.1)).eq(steps.iter().copied())
    };
    [(1, -1), (-1, 1), (-1, -1)].iter().filter(|symmetry| fixes(symmetry)).count() as u64
}

#[test]
fn symmetric_chains_match_the_backtracker() {
    let (sandbox, mut expected) = (Sandbox::new(), Counts::new());
    // A symmetric chain is fixed by its first half and its middle bond.
    backtracker::walks((0, 0), 12, &|_| true, &mut |half| {
        let [.., before, after] = *half else { return };
        let (across, up) = (before.0 + after.0, before.1 + after.1);
        let turned = |site: &Site| (across - site.0, up - site.1);
        let mirrored =
            |site: &Site| if before.1 == after.1 { (across - site.0, site.1) } else { (site.0, up - site.1) };
        let completed = |image: &dyn Fn(&Site) -> Site| {
            half.iter().copied().chain(half.iter().rev().skip(2).map(image)).collect()
        };
        let mut paths: Vec<Vec<Site>> = vec![completed(&turned), completed(&mirrored)];
        paths.dedup();
        for path in paths.iter().filter(|path| {
            path[0] < path[path.len() - 1] && itertools::Itertools::all_unique(&mut path.iter())
        }) {
            *expected.entry(backtracker::bonds(path)).or_default() += symmetries(path);
        }
    });
    for steps in [0, 1, 2, 3, 5, 8, 9, 13, 19, 23] {
        let lines = expected
            .iter()
            .filter(|((x, y), _)| x + y <= steps)
            .map(|((x, y), count)| format!("{x} {y} {count}\n"));
        assert_eq!(
            sandbox.run(&format!("symmetric {steps} --anisotropic")).output(),
            lines.collect::<String>(),
            "N = {steps}"
        );
    }
}

#[test]
fn no_setting_changes_the_symmetric_chains() {
    let sandbox = Sandbox::new();
    let expected = sandbox.run("symmetric 31 --anisotropic").output();
    for settings in [
        "--sites-per-phase 1 --threads 3",
        "--sites-per-phase 3 --spill always --checkpoint-every 0 --work-dir w",
    ] {
        assert_eq!(sandbox.run(&format!("symmetric 31 --anisotropic {settings}")).output(), expected);
    }
}

/// `text` with `by` added to the last number of the line that has this `start`.
fn spoilt(text: &str, start: &str, by: u32) -> String {
    let spoil = |line: &str| match line.strip_prefix(start) {
        Some(count) => format!("{start}{}\n", count.parse::<sawmill::Integer>().unwrap() + by),
        None => format!("{line}\n"),
    };
    text.lines().map(spoil).collect()
}

#[test]
fn a_term_that_is_wrong_by_8_is_found() {
    let (sandbox, walks) = (Sandbox::new(), published::walks_up_to(44));
    sandbox.write("right.txt", &walks);
    sandbox.write("wrong.txt", spoilt(&walks, "43 ", 8));
    let report = sandbox.run("verify right.txt --recompute 30 --symmetry 99 --format json").json();
    assert_eq!(
        [29, 42, 43].map(|n| report["terms"][n]["check"].as_str().unwrap()),
        ["recomputed", "predicted", "symmetry"]
    );
    assert!(sandbox.run("verify wrong.txt --recompute 30 --symmetry 41").output().starts_with("No bad term"));
    let ended = sandbox.run("verify wrong.txt --recompute 30 --symmetry 43");
    assert!(
        ended.code == Some(1)
            && ended.stdout.contains("first bad term is n=43: it is")
            && ended.stdout.contains("modulo 16"),
        "{ended:?}"
    );

    sandbox.run("verify right.txt --symmetry 200").fails(2, "the limit is 123");
    sandbox.write("powers.txt", (0..30).map(|n| format!("{n} {}\n", 1_u64 << n)).collect::<String>());
    sandbox.run("verify powers.txt --symmetry 21").fails(1, "holds only for those");
}

#[test]
fn tables_by_direction_are_checked_and_compared() {
    let sandbox = Sandbox::new();
    let table = sandbox.run("count 41 --anisotropic").output();
    sandbox.write("right.txt", &table);
    sandbox.write("wrong.txt", spoilt(&spoilt(&table, "22 19 ", 4), "19 22 ", 4));
    sandbox.write("short.txt", table.replace("\n41 0 2\n", "\n"));
    assert!(
        sandbox
            .run("verify right.txt --recompute 30 --symmetry 41")
            .output()
            .contains("is right modulo 8 by symmetry")
    );
    for (arguments, words) in [
        ("wrong.txt --recompute 30 --symmetry 41", "n=41: at x=19, y=22 it is"),
        ("wrong.txt --against right.txt", "n=41: at x=19, y=22 it is"),
        ("short.txt --against right.txt", "n=41: at x=41, y=0 it is 0"),
    ] {
        let ended = sandbox.run(&format!("verify {arguments}"));
        assert!(ended.code == Some(1) && ended.stdout.contains(words), "{ended:?}");
    }
    for format in ["csv", "json"] {
        sandbox
            .run(&format!("count 35 --anisotropic --strip-width 6 --format {format} --output other"))
            .output();
        assert!(
            sandbox
                .run("verify right.txt --against other")
                .output()
                .starts_with("No bad term was found; 36 of 42")
        );
    }
    sandbox.write("series.txt", published::walks_up_to(20));
    sandbox.run("verify right.txt --against series.txt").fails(1, "two of a kind");
    sandbox.run("analyze right.txt").fails(1, "a table in two variables");
}
