//! Polygons: against the backtracker, published counts, and each other.

use crate::support::{
    Sandbox,
    backtracker::{self, Counts},
    published, small, with_width,
};
use sawmill::{Integer, Options};

#[test]
fn polygons_by_direction_match_the_backtracker() {
    let mut all = Counts::new();
    backtracker::rings(7, 16, &mut |ring| {
        if ring.iter().any(|site| site.1 == 0) {
            *all.entry(backtracker::bonds(ring)).or_default() += 1;
        }
    });
    for perimeter in 0..=17 {
        let expected: Counts = all.clone().into_iter().filter(|((x, y), _)| x + y <= perimeter).collect();
        for width in perimeter / 8..=perimeter / 4 {
            assert_eq!(
                small(&sawmill::polygons(perimeter, &with_width(width)).unwrap()),
                expected,
                "N = {perimeter}, M = {width}"
            );
        }
    }
}

#[test]
fn every_split_gives_the_same_polygons() {
    for perimeter in (18..=44).step_by(2).chain([50]) {
        let tables: Vec<_> = (perimeter / 8..=perimeter / 4)
            .map(|width| sawmill::polygons(perimeter, &with_width(width)).unwrap())
            .collect();
        assert!(tables.iter().all(|table| *table == tables[0]), "N = {perimeter}");
    }
}

#[test]
fn polygons_match_the_published_ones() {
    let totals: Vec<Integer> = sawmill::polygons(74, &Options::default()).unwrap().by_length();
    assert_eq!(
        totals.into_iter().skip(4).step_by(2).collect::<Vec<_>>(),
        published::terms(published::POLYGONS)[..36]
    );
}

#[test]
fn the_command_lists_even_perimeters_and_knows_its_limits() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("polygons 9 --double-check").output(), "4 1\n6 2\n8 7\n");
    assert_eq!(
        sandbox.run("polygons 6 --anisotropic --format csv").output(),
        "x,y,count\n2,2,1\n2,4,1\n4,2,1\n"
    );
    assert_eq!(sandbox.run("polygons 3").output(), "");
    assert!(sandbox.run("plan 31 --for polygons").output().contains("sawmill polygons 30"));
    sandbox.run("polygons 192").fails(2, "the limit is 190");
    sandbox.run("polygons 40 --strip-width 4").fails(2, "from 5 to 10");
}
