//! The end-to-end distance: against the backtracker, published sums, and each other.

use crate::support::{
    Sandbox,
    backtracker::{self, Counts},
    published, small, with_width,
};
use sawmill::{Integer, Options};

fn quarters(distances: &sawmill::Distances) -> Vec<Integer> {
    distances.squares.by_length().into_iter().skip(1).map(|sum| sum / 4).collect()
}

#[test]
fn sums_by_direction_match_the_backtracker() {
    let (mut walks, mut squares) = (Counts::new(), Counts::new());
    backtracker::walks((0, 0), 15, &|_| true, &mut |path| {
        let (bonds, (column, row)) = (backtracker::bonds(path), path[path.len() - 1]);
        *walks.entry(bonds).or_default() += 1;
        *squares.entry(bonds).or_default() += (column * column + row * row) as u64;
    });
    for steps in 0..=15 {
        let up_to = |all: &Counts| -> Counts {
            all.clone().into_iter().filter(|&((x, y), sum)| x + y <= steps && sum > 0).collect()
        };
        for width in steps / 6..=steps / 4 {
            let found = sawmill::end_to_end(steps, &with_width(width)).unwrap();
            assert_eq!(small(&found.walks), up_to(&walks), "N = {steps}, M = {width}");
            assert_eq!(small(&found.squares), up_to(&squares), "N = {steps}, M = {width}");
        }
    }
}

fn assert_splits_agree(lengths: impl IntoIterator<Item = usize>) {
    for steps in lengths {
        let all: Vec<_> = (steps / 6..=steps / 4)
            .map(|width| sawmill::end_to_end(steps, &with_width(width)).unwrap())
            .collect();
        assert!(all.iter().all(|one| *one == all[0]), "N = {steps}");
        assert_eq!(quarters(&all[0]), published::terms(published::END_TO_END)[..steps]);
    }
}

#[test]
fn every_split_gives_the_same_sums() {
    assert_splits_agree(16..=24);
}

fn assert_published(steps: usize) {
    let distances = sawmill::end_to_end(steps, &Options::default()).unwrap();
    assert_eq!(quarters(&distances), published::terms(published::END_TO_END)[..steps]);
    assert_eq!(distances.walks.by_length(), published::terms(published::WALKS)[..=steps]);
}

#[test]
fn sums_match_the_published_ones() {
    assert_published(41);
}

#[test]
fn the_command_has_three_views_and_knows_its_limits() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("end-to-end 4 --double-check").output(), "1 1\n2 8\n3 41\n4 176\n");
    assert_eq!(sandbox.run("end-to-end 2 --anisotropic").output(), "0 1 2\n0 2 8\n1 0 2\n1 1 16\n2 0 8\n");
    assert_eq!(
        sandbox.run("end-to-end 3 --mean --format csv").output(),
        "n,count,sum,mean\n1,4,4,1.0\n2,12,32,2.666666666667\n3,36,164,4.555555555556\n"
    );
    assert_eq!(sandbox.run("end-to-end 0").output(), "");
    assert!(sandbox.run("plan 21 --for end-to-end").output().contains("sawmill end-to-end 21"));
    sandbox.run("end-to-end 128").fails(2, "the limit is 127");
    sandbox.run("end-to-end 9 --mean --anisotropic").fails(2, "cannot be used with");
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn every_split_of_a_longer_count_gives_the_same_sums() {
        assert_splits_agree(25..=31);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn sums_of_several_limbs_match_the_published_ones() {
        assert_published(51);
    }
}
