//! The moments of the area of polygons.

use std::collections::BTreeMap;

use rug::{Integer, ops::Pow};
use sawmill::{Options, Table};

use crate::{
    honeycomb,
    support::{Sandbox, backtracker, published, with_width},
};

/// How many polygons there are of each (x, y) and area.
type Census = BTreeMap<((usize, usize), u32), usize>;

/// Twice the area within some `corners`, of which the last is the first.
fn shoelace(corners: impl Iterator<Item = (i32, i32)>) -> u32 {
    let corners: Vec<_> = corners.collect();
    corners.windows(2).map(|side| side[0].0 * side[1].1 - side[1].0 * side[0].1).sum::<i32>().unsigned_abs()
}

fn assert_powers(found: &[Table], census: &Census, perimeter: usize, highest: usize) {
    assert_eq!(found.len(), highest + 1);
    for (power, table) in (0..).zip(found) {
        let mut expected = BTreeMap::<_, Integer>::new();
        for (&(bonds, area), &count) in census.iter().filter(|(((x, y), _), _)| x + y <= perimeter) {
            *expected.entry(bonds).or_default() += Integer::from(area).pow(power) * count;
        }
        let found: BTreeMap<_, _> = table.iter().map(|(x, y, sum)| ((x, y), sum.clone())).collect();
        assert_eq!(found, expected, "the power {power} of {highest}, to {perimeter}");
    }
}

#[test]
fn every_moment_of_the_square_lattice_matches_the_backtracker() {
    let mut census = Census::new();
    backtracker::rings(7, 16, &mut |ring| {
        if ring.iter().any(|site| site.1 == 0) {
            *census.entry((backtracker::bonds(ring), shoelace(ring.iter().copied()) / 2)).or_default() += 1;
        }
    });
    for (perimeter, highest) in
        (0..=17).map(|perimeter| (perimeter, 10)).chain((1..10).map(|highest| (16, highest)))
    {
        for width in perimeter / 8..=perimeter / 4 {
            let found = sawmill::polygon_areas(perimeter, highest, &with_width(width)).unwrap();
            assert_powers(&found, &census, perimeter, highest);
        }
    }
}

#[test]
fn every_moment_of_the_honeycomb_matches_the_backtracker() {
    let mut census = Census::new();
    honeycomb::rooted_polygons(24, &mut |path, bonds| {
        // In these coordinates a hexagon has the area 3.
        let corners = path.iter().chain(&path[..1]).map(|[a, b, c]| (a - c, b - c));
        *census.entry((bonds, shoelace(corners) / 6)).or_default() += 1;
    });
    census.iter_mut().for_each(|(((x, y), _), ways)| *ways /= x + y);
    for (perimeter, highest) in
        (0..=25).map(|perimeter| (perimeter, 10)).chain((1..4).map(|highest| (24, highest)))
    {
        let found = sawmill::honeycomb_polygon_areas(perimeter, highest, &Options::default()).unwrap();
        assert_powers(&found, &census, perimeter, highest);
    }
}

#[test]
fn every_split_gives_the_same_moments() {
    for (perimeter, highest) in [(30, 10), (38, 3), (44, 10), (50, 2)] {
        let count = |width| sawmill::polygon_areas(perimeter, highest, &with_width(width)).unwrap();
        let all: Vec<_> = (perimeter / 8..=perimeter / 4).map(count).collect();
        assert!(all.iter().all(|powers| *powers == all[0]), "N = {perimeter}");
    }
    let count = |(meeting, lying, standing)| {
        sawmill::honeycomb_polygon_areas(56, 10, &honeycomb::with_split(meeting, lying, standing)).unwrap()
    };
    let all = [(18, 4, 9), (18, 9, 18), (14, 5, 12), (28, 7, 8), (23, 8, 8)].map(count);
    assert!(all.iter().all(|powers| *powers == all[0]));
}

#[test]
fn the_first_two_moments_are_the_published_ones() {
    let found = sawmill::polygon_areas(64, 2, &Options::default()).unwrap();
    for (table, terms) in found.iter().zip([published::POLYGONS, published::AREAS, published::SQUARED_AREAS])
    {
        let even = table.by_length().into_iter().skip(4).step_by(2);
        assert!(even.zip(published::terms(terms)).all(|(ours, theirs)| ours == theirs));
    }
}

#[test]
fn the_command_has_a_column_for_each_power_and_knows_its_limits() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("polygons 9 --area-moments 2 --double-check").output(),
        "4 1 1 1\n6 2 4 8\n8 7 22 70\n"
    );
    assert_eq!(
        sandbox.run("polygons 6 --area-moments 1 --anisotropic --format csv").output(),
        "x,y,count,area1\n2,2,1,1\n2,4,1,2\n4,2,1,2\n"
    );
    assert_eq!(
        sandbox.run("polygons 10 --lattice honeycomb --area-moments 1").output(),
        "6 1 1\n8 0 0\n10 3 6\n"
    );
    for wrong in [0, 11] {
        sandbox.run(&format!("polygons 20 --area-moments {wrong}")).fails(2, "from 1 to the limit of 10");
    }
    sandbox.run("polygons 192 --area-moments 1").fails(2, "the limit is 190");
}

#[test]
fn analyze_and_verify_take_any_column() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", sandbox.run("polygons 60 --area-moments 2").output());
    // The sum of the squared areas grows as μ^n n^(-5/2 + 3).
    let exponent = &sandbox.run("analyze a.txt --column 4 --format json").json()["exponent"]["value"];
    assert!((exponent.as_f64().unwrap() - 1.5).abs() < 0.01, "{exponent}");
    let said = sandbox.run("verify a.txt --column 3 --recompute 60").output();
    assert!(said.contains("column area1") && said.contains("in every digit"), "{said}");
    sandbox.write("wrong.txt", sandbox.read("a.txt").replace(" 100126648", " 100126650"));
    assert_eq!(sandbox.run("verify wrong.txt --column 4").code, Some(1));
}
