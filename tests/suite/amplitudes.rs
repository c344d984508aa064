//! Every amplitude that `analyze` gives has the truth within three spreads.

use crate::support::{
    analysis::{analyze, b_file, on},
    published,
};
use rug::{Float, Integer, Rational, ops::Pow};
use serde_json::Value;

/// A true amplitude: its power, whether it alternates, its value, and the error of that.
type Truth = (f64, bool, f64, f64);

/// A part `factor · (1 - growth · x)^-γ` of a series, with γ as a fraction.
type Part = (i32, i32, (i32, i32));

/// Holds what `analyze` gives against the `truths`, and returns whether it gave the leading amplitude. If the
/// truths are `complete`, any other power has the amplitude 0.
#[track_caller]
fn holds(found: &Value, truths: &[Truth], complete: bool, name: &str) -> bool {
    let powers = found["amplitudes"]["powers"].as_array().unwrap();
    // An estimate of γ moves all the powers alike.
    let shift = |alternates: bool| {
        let found = powers
            .iter()
            .find(|power| power["alternates"] == alternates)
            .and_then(|power| power["power"].as_f64());
        found
            .zip(truths.iter().find(|truth| truth.1 == alternates))
            .map_or(0.0, |(found, truth)| found - truth.0)
    };
    for power in powers {
        let [Some(value), Some(spread)] = ["value", "error"].map(|key| power["amplitude"][key].as_f64())
        else {
            continue;
        };
        let is_same = |truth: &&Truth| {
            (truth.0 + shift(truth.1) - power["power"].as_f64().unwrap()).abs() < 0.05
                && power["alternates"] == truth.1
        };
        let same: Vec<&Truth> = truths.iter().filter(is_same).collect();
        let (truth, error) = same.iter().fold((0.0, 0.0), |sums, truth| (sums.0 + truth.2, sums.1 + truth.3));
        let is_known = power["base"].is_null() && (complete || !same.is_empty());
        assert!(
            !is_known || (value - truth).abs() <= 3.0 * spread + error,
            "{name}: {power}, but it is {truth}"
        );
    }
    !found["amplitude"].is_null()
}

fn series_of(parts: &[Part], terms: u32) -> String {
    let term = |n: u32, &(factor, growth, gamma): &Part| {
        let rising = (0..n).map(|k| (Rational::from(gamma) + k) / (k + 1)).product::<Rational>();
        rising * Integer::from(growth).pow(n) * factor
    };
    b_file((0..terms).map(|n| parts.iter().map(|part| term(n, part)).sum::<Rational>()))
}

/// The coefficient of x^n in (1 - x)^-γ is Γ(n + γ) / (Γ(γ) Γ(n + 1)), so these are exact.
/// From Stirling's series for Γ(n + γ) / Γ(n + 1), with Bernoulli's polynomials.
fn truths_of(parts: &[Part]) -> Vec<Truth> {
    const ORDERS: u32 = 9;
    let binomial = |n: u32, k: u32| Integer::from(Integer::binomial_u(n, k));
    let mut numbers = vec![Rational::from(1)];
    for n in 1..=ORDERS {
        numbers.push(
            -(0..n).map(|k| numbers[k as usize].clone() * binomial(n + 1, k)).sum::<Rational>() / (n + 1),
        );
    }
    let bernoulli = |n: u32, x: &Rational| {
        (0..=n).map(|k| x.clone().pow(n - k) * &numbers[k as usize] * binomial(n, k)).sum::<Rational>()
    };
    let mut truths = Vec::new();
    for &(factor, growth, gamma) in parts.iter().filter(|part| part.1.abs() == parts[0].1) {
        let gamma = Rational::from(gamma);
        let logarithm = |k: u32| {
            (bernoulli(k + 1, &1.into()) - bernoulli(k + 1, &gamma)) * (-1_i32).pow(k) / (k * (k + 1))
        };
        let mut expansion = vec![Rational::from(1)];
        for n in 1..ORDERS {
            expansion
                .push((1..=n).map(|k| logarithm(k) * k * &expansion[(n - k) as usize]).sum::<Rational>() / n);
        }
        let leading = f64::from(factor) / Float::with_val(99, &gamma).gamma().to_f64();
        let truth = |(k, share): (u32, &Rational)| {
            (gamma.to_f64() - f64::from(k + 1), growth < 0, leading * share.to_f64(), 1e-14)
        };
        truths.extend((0..).zip(&expansion).map(truth));
    }
    truths
}

#[test]
fn sums_of_powers_get_their_true_amplitudes() {
    let cases: [&[Part]; 12] = [
        &[(1, 4, (1, 2))],
        &[(-2, 4, (-1, 2))],
        &[(1, 5, (3, 1))],
        &[(3, 2, (43, 32))],
        &[(1, 3, (2, 1)), (1, -4, (1, 1))],
        &[(1, 3, (3, 2)), (2, 3, (1, 1))],
        &[(1, 3, (7, 4)), (-1, 3, (1, 4)), (1, -3, (-1, 2))],
        &[(2, 2, (4, 3)), (1, 2, (1, 2))],
        &[(2, 2, (5, 4)), (1, -2, (5, 4))],
        &[(1, 5, (1, 3)), (7, 4, (3, 2)), (3, -2, (1, 2))],
        &[(1, 3, (7, 6)), (1, 3, (5, 8)), (1, -3, (1, 9)), (5, 1, (1, 2))],
        &[(1, 4, (-3, 2)), (1, -4, (-5, 2)), (2, 3, (2, 3))],
    ];
    let mut given = 0;
    for (parts, terms) in itertools::iproduct!(cases, [13, 17, 24, 35]) {
        let ended = on(&series_of(parts, terms), "analyze --format json");
        if ended.code == Some(0) {
            given += usize::from(holds(
                &ended.json(),
                &truths_of(parts),
                true,
                &format!("{parts:?}, {terms} terms"),
            ));
        } else {
            ended.fails(1, "no power-law singularity");
        }
    }
    assert!(given >= 30, "{given}");
}

/// Conway, Enting and Guttmann (1993) have 1.1771 for the walks, which is taken to be good to its last digit.
#[test]
fn the_first_terms_of_the_walks_agree_with_the_published_amplitude() {
    for length in (14..=23).chain([26, 31, 39]) {
        let found = analyze(&published::walks_up_to(length), "--predict 0");
        let is_given = holds(&found, &[(11.0 / 32.0, false, 1.1771, 1e-4)], false, &length.to_string());
        assert!(is_given || length < 31, "{length}");
    }
}

#[test]
fn the_report_has_no_power_that_is_not_there_and_names_a_nearer_singularity() {
    let report = on(&series_of(&[(1, 5, (3, 1))], 12), "analyze ").output();
    assert!(report.matches(" n^(").count() == 3 && report.contains("(0.5000000"), "{report}");
    let report = on(&series_of(&[(1, 3, (2, 1)), (1, -4, (1, 1))], 26), "analyze ").output();
    assert!(
        report.contains("x = -0.250000 is nearer than x_c, and dominates") && report.contains(") n^(1)"),
        "{report}"
    );
    let report = on(&published::walks_up_to(22), "analyze --powers 1").output();
    assert!(report.contains("no amplitude is given"), "{report}");
}
