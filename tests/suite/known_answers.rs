//! On series whose answers are known, the truth is within three spreads of every x_c and γ that `analyze` gives.

use crate::support::{
    analysis::{analyze, assert_covers, b_file, kept},
    published,
};
use rug::{Integer, Rational, ops::Pow};
use serde_json::Value;

/// Of the square lattice: Jacobsen, Scullard and Guttmann (2016). The exponents of walks are Nienhuis's.
const SQUARE: &str = "0.379052277755161";

/// 1/√(2 + √2): Duminil-Copin and Smirnov (2012).
const HONEYCOMB: &str = "0.5411961001461969844";

/// From this n on, no γ here may be withheld.
const LONG_ENOUGH: usize = 35;

/// The terms that are made here.
const MADE: usize = 44;

/// Analyses `series` up to n = `last`, and holds all that is said of x_c and γ against `point` and `exponent`.
#[track_caller]
fn holds(name: &str, series: &str, last: usize, point: &str, exponent: f64) -> Value {
    let found = analyze(
        series,
        &format!("--up-to {last} --critical-point {point} --exponent {exponent} --predict 0"),
    );
    let (point, name) = (point.parse::<f64>().unwrap(), format!("{name} to {last}"));
    for verdict in found["by_order"].as_array().unwrap().iter().chain([&found]) {
        for (key, truth) in
            [("critical_point", point), ("biased_critical_point", point), ("exponent", exponent)]
        {
            if key == "exponent" && found["exponent_withheld"].is_string() && last < LONG_ENOUGH {
                continue;
            }
            assert_covers(&verdict[key], truth, 3.0, &format!("{name}, order {}, {key}", verdict["order"]));
        }
    }
    if !found["biased_exponent"].is_null() || last >= LONG_ENOUGH {
        assert_covers(&found["biased_exponent"], exponent, 3.0, &format!("{name}, biased"));
    }
    found
}

#[test]
fn the_walks_give_their_exponent_to_eight_digits() {
    let walks = kept("square-walks");
    let found = [20, 29, 39, 55, 95].map(|last| holds("walks", &walks, last, SQUARE, 43.0 / 32.0));
    for found in &found[2..] {
        let opposite = &found["other_singularities"][0];
        let point = serde_json::json!({"value": opposite["real"], "error": opposite["error"]});
        assert_covers(&point, -SQUARE.parse::<f64>().unwrap(), 3.0, "-x_c");
        assert_covers(&opposite["exponent"], -0.5, 3.0, "its exponent");
    }
    let longest = &found[4];
    assert_covers(&longest["biased_exponent"], 43.0 / 32.0, 1.0, "γ");
    assert!(longest["biased_exponent"]["error"].as_f64().unwrap() < 5e-8);
    assert!(longest["root_order"] == 2 && longest["exponent"]["error"].as_f64().unwrap() < 1e-6);
    // The correction has the exponent 3/2.
    assert_covers(&longest["second_exponent"], 43.0 / 32.0 - 1.5, 3.0, "the correction");
    assert!(longest["critical_point"]["error"].as_f64().unwrap() < 1.6e-10);
}

#[test]
fn the_distances_give_the_size_exponent() {
    let (distances, exponent) = (kept("square-end-to-end"), 43.0 / 32.0 + 2.0 * 0.75);
    let [.., longest] = [25, 36, 50, 83].map(|last| holds("distances", &distances, last, SQUARE, exponent));
    assert_covers(&longest["biased_exponent"], exponent, 1.0, "γ + 2ν");
    assert!(longest["biased_exponent"]["error"].as_f64().unwrap() / 2.0 < 1.5e-6);
}

#[test]
fn other_walks_and_polygons_are_covered() {
    let from = |first: usize, step: usize, terms: &str| published::numbered((first..).step_by(step), terms);
    for (name, series, lengths, point, exponent) in [
        ("polygons", kept("square-polygons"), [44, 70, 100], SQUARE, -1.5),
        ("walks at a wall", kept("square-half-plane"), [22, 35, 52], SQUARE, 61.0 / 64.0),
        ("bridges", from(1, 1, published::BRIDGES), [22, 30, 38], SQUARE, 9.0 / 16.0),
        ("honeycomb walks", from(0, 1, published::HONEYCOMB_WALKS), [26, 33, 40], HONEYCOMB, 43.0 / 32.0),
    ] {
        lengths.into_iter().for_each(|last| drop(holds(name, &series, last, point, exponent)));
    }
}

/// Rooted trees, OEIS A000081, and unordered binary ones, A001190, with the constants of A051491 and A086317.
#[test]
fn trees_are_covered() {
    let (mut rooted, mut binary) = (vec![Integer::ZERO, 1.into()], vec![Integer::ZERO, 1.into()]);
    for n in 1..MADE {
        let divisors = |k: usize| {
            (1..=k).filter(|d| k.is_multiple_of(*d)).map(|d| rooted[d].clone() * d).sum::<Integer>()
        };
        rooted.push((1..=n).map(|k| divisors(k) * &rooted[n + 1 - k]).sum::<Integer>() / n);
        let twins = if n % 2 == 1 { binary[n.div_ceil(2)].clone() } else { Integer::ZERO };
        binary.push(((1..=n).map(|k| binary[k].clone() * &binary[n + 1 - k]).sum::<Integer>() + twins) / 2);
    }
    for last in [24, 33, MADE] {
        holds("rooted trees", &b_file(&rooted), last, "0.33832185689920769520", -0.5);
        holds("binary trees", &b_file(&binary), last, "0.40269750367144129097", -0.5);
    }
}

/// (1 - x)^-γ.
fn power(above: i32, below: i32) -> Vec<Rational> {
    (0..=MADE).map(|n| (0..n).map(|k| (Rational::from((above, below)) + k) / (k + 1)).product()).collect()
}

fn product(a: &[Rational], b: &[Rational]) -> Vec<Rational> {
    (0..a.len()).map(|n| (0..=n).map(|k| a[k].clone() * &b[n - k]).sum()).collect()
}

/// 1 / (`constant` + `series`).
fn inverse(constant: i32, series: &[Rational]) -> Vec<Rational> {
    let first = (series[0].clone() + constant).recip();
    (1..series.len()).fold(vec![first.clone()], |mut terms, n| {
        terms.push(-(1..=n).map(|k| series[k].clone() * &terms[n - k]).sum::<Rational>() * &first);
        terms
    })
}

/// These have confluent corrections, and solve no linear differential equation.
#[test]
fn made_series_with_corrections_are_covered() {
    let exponential: Vec<Rational> =
        (0..=MADE as u32).map(|n| (1, Integer::from(Integer::factorial(n))).into()).collect();
    let cosine: Vec<Rational> = (0..=MADE).map(|n| exponential[n].clone() * [1, 0, -1, 0][n % 4]).collect();
    let (secant, poles) = (inverse(0, &cosine), inverse(-4, &exponential));
    let sum = |a: Vec<Rational>, b: Vec<Rational>| b_file(a.into_iter().zip(b).map(|(a, b)| a + b));
    for (name, series, exponent) in [
        (
            "a correction of 1/2",
            sum(product(&power(5, 4), &secant), product(&power(3, 4), &exponential)),
            1.25,
        ),
        ("one of 13/12", sum(product(&power(7, 4), &poles), product(&power(2, 3), &secant)), 1.75),
        ("many of 3/7", b_file(product(&power(3, 2), &inverse(2, &power(-3, 7)))), 1.5),
    ] {
        [22, 32, MADE].into_iter().for_each(|last| drop(holds(name, &series, last, "1", exponent)));
    }
}

/// Closed walks on the tree of degree 3, OEIS A089022, are 4 / (1 + 3√(1 - 8x)). Its pole at 1/9 is on the other sheet.
#[test]
fn a_root_that_the_terms_do_not_show_is_no_singularity() {
    let root: Vec<Rational> = power(-1, 2).into_iter().map(|term| term * 3).collect();
    let terms = inverse(1, &root).into_iter().zip(0_u32..).map(|(term, n)| (term << (3 * n)) * 4);
    let found = analyze(&b_file(terms.take(28)), "");
    assert_covers(&found["critical_point"], 0.125, 1.0, "x_c");
    assert_covers(&found["exponent"], -0.5, 1.0, "γ");
    assert_covers(&found["amplitude"], 6.0 / std::f64::consts::PI.sqrt(), 1.0, "the amplitude");
    assert!(
        found["amplitude"]["error"].as_f64().unwrap() < 1e-4 && found["other_singularities"][0].is_null()
    );
}

/// An equation of the first order holds these poles only as double roots without exponents.
#[test]
fn poles_in_front_of_a_branch_point_are_not_passed_over() {
    let term = |(n, branch): (i32, Rational)| {
        (0..=n).map(|k| Rational::from((999, 1000)).pow(k)).sum::<Rational>()
            + branch * Rational::from((2, 3)).pow(n)
    };
    for count in [20, 25, 31] {
        let found = analyze(&b_file((0..count).zip(power(-5, 4)).map(term)), "--predict 0");
        assert_covers(&found["critical_point"], 1.0, 3.0, &count.to_string());
    }
}

/// (1 - x)^-γ / L, where L = -log(1 - x)/x.
#[test]
fn an_effective_exponent_is_withheld_and_the_critical_point_still_given() {
    let logarithm: Vec<Rational> = (0..=MADE).map(|n| (1, n + 1).into()).collect();
    for (above, below) in [(3, 2), (1, 2), (-1, 1)] {
        let series = b_file(product(&power(above, below), &inverse(0, &logarithm)));
        let found = analyze(&series, "--predict 0");
        assert_covers(&found["critical_point"], 1.0, 3.0, "x_c");
        assert!(found["critical_point"]["error"].as_f64().unwrap() < 1e-3, "{above}/{below}");
        assert!(found["exponent"].is_null() && found["amplitude"].is_null(), "{above}/{below}");
        assert!(found["exponent_withheld"].is_string() && found["by_order"][0]["exponent"].is_null());
    }
}
