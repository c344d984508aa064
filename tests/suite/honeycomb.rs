//! The honeycomb lattice.

use crate::support::{Sandbox, backtracker::Counts, published, small};
use sawmill::Options;

/// A site as three numbers that add up to 0 or 1. A step in a direction changes that number alone.
type Site = [i32; 3];

/// Visits every walk from the origin, with its steps in the first direction. It knows nothing of bricks.
fn walks(path: &mut Vec<Site>, chosen: usize, steps: usize, visit: &mut dyn FnMut(&[Site], usize)) {
    visit(path, chosen);
    for direction in 0..3 {
        let mut next = path[path.len() - 1];
        next[direction] += if path.len() % 2 == 1 { 1 } else { -1 };
        if path.len() <= steps && !path.contains(&next) {
            path.push(next);
            walks(path, chosen + usize::from(direction == 0), steps, visit);
            path.pop();
        }
    }
}

/// Visits each polygon of up to some `perimeter` as often as it has bonds: half its sites can be the origin, and it has two ways
/// round. With it come its bonds in the other directions, and in the first.
pub fn rooted_polygons(perimeter: usize, visit: &mut impl FnMut(&[Site], (usize, usize))) {
    walks(&mut vec![[0; 3]], 0, perimeter - 1, &mut |path, y| {
        let last = path[path.len() - 1];
        if path.len() > 2 && last.iter().map(|number| number.abs()).sum::<i32>() == 1 {
            let y = y + last[0] as usize;
            visit(path, (path.len() - y, y));
        }
    });
}

/// Where the bricks meet, and the two widths.
pub fn with_split(meeting: usize, lying: usize, standing: usize) -> Options {
    let mut options = crate::support::with_width(lying);
    (options.meet_at, options.standing_width) = (Some(meeting), Some(standing));
    options
}

#[test]
fn every_length_of_walks_matches_the_backtracker_by_direction() {
    let mut expected = Counts::new();
    walks(&mut vec![[0; 3]], 0, 22, &mut |path, y| {
        *expected.entry((path.len() - 1 - y, y)).or_default() += 1
    });
    for steps in 0..=22 {
        let found = small(&sawmill::honeycomb_walks(steps, &Options::default()).unwrap());
        assert!(found.iter().eq(expected.iter().filter(|((x, y), _)| x + y <= steps)), "{steps}");
    }
}

#[test]
fn every_perimeter_matches_the_backtracker_by_direction() {
    let mut rooted = Counts::new();
    rooted_polygons(24, &mut |_, bonds| *rooted.entry(bonds).or_default() += 1);
    let expected: Counts = rooted.into_iter().map(|((x, y), ways)| ((x, y), ways / (x + y) as u64)).collect();
    for perimeter in 0..=25 {
        let found = small(&sawmill::honeycomb_polygons(perimeter, &Options::default()).unwrap());
        assert!(found.iter().eq(expected.iter().filter(|((x, y), _)| x + y <= perimeter)), "{perimeter}");
    }
}

#[test]
fn the_published_terms_are_reproduced() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("count 40 --lattice honeycomb").output(),
        published::numbered(0.., published::HONEYCOMB_WALKS)
    );
    let polygons = published::HONEYCOMB_POLYGONS;
    assert_eq!(
        sandbox.run("polygons 61 --lattice honeycomb").output(),
        published::numbered((6..).step_by(2), polygons)
    );
    assert_eq!(
        sandbox.run("polygons 60 --lattice honeycomb --format oeis").output(),
        published::numbered(0.., &format!("1 0 0 {polygons}"))
    );
}

fn assert_seeded_splits_agree(splits: usize) {
    let mut random = fastrand::Rng::with_seed(1993);
    for (count, steps) in
        [(sawmill::honeycomb_walks as fn(_, &_) -> _, 39), (sawmill::honeycomb_polygons, 56)]
    {
        let (expected, mut allowed) = (count(steps, &Options::default()).unwrap(), 0);
        while allowed < splits {
            let options = with_split(random.usize(..=steps / 2), random.usize(..12), random.usize(..16));
            match count(steps, &options) {
                Err(refusal) => assert_eq!(refusal.kind(), sawmill::ErrorKind::Usage, "{refusal}"),
                Ok(table) => {
                    assert_eq!(table, expected, "{options:?}");
                    allowed += 1;
                }
            }
        }
    }
}

#[test]
fn seeded_splits_give_one_table() {
    assert_seeded_splits_agree(3);
}

#[test]
fn what_it_cannot_do_is_refused_at_once() {
    let sandbox = Sandbox::new();
    sandbox.run("count 152 --lattice honeycomb").fails(2, "the limit is 151");
    sandbox.run("polygons 232 --lattice honeycomb").fails(2, "the limit is 230");
    sandbox.run("count 60 --lattice honeycomb --meet-at 3").fails(2, "--meet-at must be from 15 to 30");
    for command in ["end-to-end 9", "half-plane 9", "bridges 9", "components 9", "plan 9 --for symmetric"] {
        sandbox.run(&format!("{command} --lattice honeycomb")).fails(2, "not supported");
    }
}

#[test]
fn a_plan_names_a_split_that_can_be_asked_for() {
    let sandbox = Sandbox::new();
    let plan = sandbox.run("plan 40 --lattice honeycomb --format json").json();
    let split = ["meet_at", "strip_width", "standing_width"]
        .map(|key| format!("--{} {}", key.replace('_', "-"), plan[key]));
    sandbox.run("count 40 --lattice honeycomb --work-dir w").output();
    sandbox.run(&format!("count 40 --lattice honeycomb --work-dir w {}", split.join(" "))).says("finished");
    sandbox.run("count 40 --work-dir w").fails(1, "count 40 --lattice honeycomb");
}

#[test]
fn verify_knows_both_series_and_the_three_directions() {
    let sandbox = Sandbox::new();
    for (command, subject) in
        [("count 44", "walks on the honeycomb"), ("polygons 44", "polygons on the honeycomb")]
    {
        for (view, late_check) in [("", ""), ("--format oeis", ""), ("--anisotropic", "three directions")] {
            let counts = sandbox.run(&format!("{command} --lattice honeycomb {view}")).output();
            sandbox.write("counts", &counts);
            let report = sandbox.run("verify counts --recompute 34").output();
            assert!(
                [subject, "recomputed", late_check].iter().all(|words| report.contains(words)),
                "{report}"
            );

            // In a table the last line has the longest x, and so the greatest length.
            sandbox.write("counts", counts.trim_end().to_owned() + "1\n");
            let recompute = if late_check.is_empty() { 44 } else { 34 };
            let ended = sandbox.run(&format!("verify counts --recompute {recompute}"));
            assert!(ended.code == Some(1) && ended.stdout.contains("The first bad term"), "{ended:?}");
        }
    }
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn more_seeded_splits_give_one_table() {
        assert_seeded_splits_agree(12);
    }
}
