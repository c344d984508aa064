//! The lower bound on μ, and the weights that it rests on.

use rug::{Integer, Rational, ops::Pow};
use sawmill::{Interval, Options};

use crate::support::Sandbox;

/// The shortest recurrence that the `terms` obey, as the denominator of their series (Berlekamp and Massey).
fn denominator(terms: &[Integer]) -> Vec<Rational> {
    let (mut best, mut length) = (vec![Rational::from(1)], 0);
    let (mut earlier, mut earlier_miss, mut since) = (best.clone(), Rational::from(1), 0);
    for n in 0..terms.len() {
        since += 1;
        let miss: Rational =
            best.iter().zip(terms[..=n].iter().rev()).map(|(q, term)| q.clone() * term).sum();
        if miss != 0 {
            let before = best.clone();
            best.resize(best.len().max(earlier.len() + since), Rational::new());
            for (q, old) in best[since..].iter_mut().zip(&earlier) {
                *q -= old.clone() * &miss / &earlier_miss;
            }
            if 2 * length <= n {
                (length, earlier, earlier_miss, since) = (n + 1 - length, before, miss, 0);
            }
        }
    }
    assert!(2 * length + 10 < terms.len(), "more terms are needed than {length} twice");
    best
}

/// The rational function whose series starts with the `terms`, at `x`.
fn sum_of_series(terms: &[Integer], x: &Rational) -> Rational {
    let q = denominator(terms);
    let p = (0..terms.len())
        .map(|n| q.iter().zip(terms[..=n].iter().rev()).map(|(q, term)| q.clone() * term).sum());
    let at_x = |polynomial: Vec<Rational>| {
        polynomial.into_iter().rfold(Rational::new(), |higher, term| higher * x + term)
    };
    at_x(p.collect()) / at_x(q)
}

/// The bridges of a `span` by their steps after the first, as the chains of a strip from its bottom row to its top row.
fn bridges_by_length(span: usize) -> Vec<Integer> {
    let with_ends = |ends| {
        let rows = Sandbox::new()
            .run(&format!("strip --width {} --steps 180 --ends={ends} --total", span - 1))
            .output();
        let mut terms = vec![Integer::new(); 181];
        for (n, count) in rows.lines().map(|row| row.split_once(' ').unwrap()) {
            terms[n.parse::<usize>().unwrap()] = count.parse().unwrap();
        }
        terms
    };
    with_ends("++-")
        .into_iter()
        .zip(with_ends("+--"))
        .map(|(any, on_one_side)| any - 2 * on_one_side)
        .collect()
}

#[test]
fn the_intervals_hold_the_exact_weights_of_four_spans() {
    let series: Vec<_> = (2..=4).map(bridges_by_length).collect();
    for x in [(1, 100), (38, 100), (39, 100), (42, 100)].map(Rational::from) {
        let spans = sawmill::bound(4, Some(&x), &Options::default()).unwrap().spans;
        let first = (1_u8 + x.clone()) / (1_u8 - x.clone());
        let exact = [first].into_iter().chain(series.iter().map(|terms| sum_of_series(terms, &x)));
        for (Interval { low, high }, exact) in spans.into_iter().zip(exact.map(|sum| sum * &x)) {
            assert!(low < exact && exact < high && (high - low) / exact < 1e-6, "at {x}");
        }
    }
}

#[test]
fn the_intervals_hold_the_counted_bridges_and_their_tail() {
    let (steps, x, options) = (36, Rational::from((1, 10)), &Options::default());
    let bridges = sawmill::bridges(steps, options).unwrap().all;
    // Each step has at most three ways.
    let tail = (x.clone() * 3_u8).pow(steps as u32 + 1) / (1_u8 - x.clone() * 3_u8);
    for (span, Interval { low, high }) in (1..).zip(sawmill::bound(8, Some(&x), options).unwrap().spans) {
        let short: Rational = (1..=steps).map(|n| x.clone().pow(n as u32) * bridges.get(n, 0, span)).sum();
        assert!(high > short && low < short.clone() + &tail && (high - low) / short < 1e-10, "span {span}");
    }
}

#[test]
fn a_bound_is_just_below_the_best_for_its_span() {
    // For span 1 that is 1 + √2. The other is from a separate program, in floating point.
    for (span, best) in [(1, 2.414_213_562), (10, 2.617_707_851)] {
        let found = sawmill::bound(span, None, &Options::default()).unwrap();
        assert!(found.lower_bound < best && found.lower_bound > best - 3e-7, "{found:?}");
    }
}

#[test]
fn any_other_x_gives_a_weaker_bound() {
    let at = |x: Option<Rational>| sawmill::bound(6, x.as_ref(), &Options::default()).unwrap();
    let best = at(None);
    for thousandths in [10, 200, 380, 383, 384, 390, 400] {
        let found = at(Some((thousandths, 1000).into()));
        assert_eq!(found.mass >= 1, found.x > best.x);
        assert!(found.lower_bound < best.lower_bound && found.lower_bound >= 1, "{found:?}");
    }
}

#[test]
fn no_bound_is_printed_where_a_condition_fails() {
    let sandbox = Sandbox::new();
    sandbox.run("bound 6 --at 0.5").fails(2, "no bound is proved");
    sandbox.run("bound 6 --at 1").fails(2, "--at must be from 0.01 to below 1");
    sandbox.run("bound 6 --at x").fails(2, "write a decimal");
    sandbox.run("bound 31").fails(2, "the limit of 30");
}

#[test]
fn verify_checks_the_last_step_and_no_more() {
    let sandbox = Sandbox::new();
    let claim = sandbox.run("bound 6 --format json").json();
    sandbox.write("right.json", claim.to_string());
    let said = sandbox.run("verify right.json").output();
    assert!(said.contains("in exact arithmetic") && said.contains("not recomputed"), "{said}");
    let a_little_more =
        format!("{:.7}", claim["lower_bound"].as_str().unwrap().parse::<f64>().unwrap() + 1e-7);
    for (pointer, wrong) in [
        ("/lower_bound", &*a_little_more),
        ("/mass", "1.001"),
        ("/spans/5/low", "0.1"),
        ("/spans/0/high", "0.9"),
    ] {
        let mut claim = claim.clone();
        *claim.pointer_mut(pointer).unwrap() = wrong.into();
        sandbox.write("wrong.json", claim.to_string());
        let ended = sandbox.run("verify wrong.json");
        assert!(ended.code == Some(1) && ended.stdout.contains("does not follow"), "{pointer}: {ended:?}");
    }
}
