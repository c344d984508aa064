//! How often `analyze` is right, on seeded series with known answers.
//!
//! The constants of the analysis may be tuned on any seed below `HELD_OUT`, and never on one from there on. To study a
//! miss among those, first move `HELD_OUT` past it.

use std::ops::Range;

use rayon::prelude::*;
use sawmill::{ErrorKind, Estimate, Options};

use crate::support::known_series::{KINDS, known_series};

const HELD_OUT: u64 = 5_000_000;

/// What `analyze` has made of one series.
#[derive(Default)]
struct Grade {
    kind: &'static str,
    /// x_c is within 1% of the truth, and so is its spread.
    has_point: bool,
    has_exponent: bool,
    has_amplitude: bool,
    /// In spreads, of x_c, the biased x_c, γ and the amplitude. An amplitude where there is none is infinitely far off.
    furthest_off: f64,
}

fn grade(seed: u64) -> Grade {
    let (known, mut options) = (known_series(seed), Options::default());
    options.threads = Some(1);
    let found = match sawmill::analyze(known.terms, &Default::default(), &options) {
        Ok(found) => found,
        Err(error) if error.kind() == ErrorKind::Input => {
            return Grade { kind: known.kind, ..Grade::default() };
        }
        Err(error) => panic!("seed {seed}: {error}"),
    };
    let (point, exponent) =
        (found.critical_point(), found.exponent_withheld().is_none().then(|| found.exponent()));
    let claims = [
        (Some(point), known.critical_point),
        (found.biased_critical_point(), known.critical_point),
        (exponent, known.exponent),
        (found.amplitude(), known.amplitude.unwrap_or(f64::INFINITY)),
    ];
    let off = |(claim, truth): (Option<Estimate>, f64)| {
        claim.map(|claim| (claim.value - truth).abs() / claim.error)
    };
    Grade {
        kind: known.kind,
        has_point: (point.value - known.critical_point).abs().max(point.error) < 0.01 * known.critical_point,
        has_exponent: exponent.is_some(),
        has_amplitude: found.amplitude().is_some(),
        furthest_off: claims.into_iter().filter_map(off).fold(0.0, f64::max),
    }
}

fn grades(seeds: Range<u64>) -> Vec<Grade> {
    // A thread that waits for an analysis begins another on its own stack, so only a few are offered at once.
    let seeds: Vec<u64> = seeds.collect();
    seeds.chunks(16).flat_map(|batch| batch.par_iter().map(|&seed| grade(seed)).collect::<Vec<_>>()).collect()
}

/// How many there are, have an x_c, a γ and an amplitude, and are over three and over ten spreads off.
fn tally<'a>(grades: impl Iterator<Item = &'a Grade> + Clone) -> [usize; 6] {
    let tests: [fn(&Grade) -> bool; 6] = [
        |_| true,
        |one| one.has_point,
        |one| one.has_exponent,
        |one| one.has_amplitude,
        |one| one.furthest_off > 3.0,
        |one| one.furthest_off > 10.0,
    ];
    tests.map(|test| grades.clone().filter(|one| test(one)).count())
}

#[track_caller]
fn assert_calibrated(seeds: Range<u64>) {
    let tally @ [all, points, exponents, _, over_three, over_ten] = tally(grades(seeds).iter());
    assert!(4 * points >= 3 * all && 2 * exponents >= all, "{tally:?}");
    assert!(100 * over_three <= 3 * all && over_ten == 0, "{tally:?}");
}

#[test]
fn two_series_of_each_kind_are_answered_and_covered() {
    assert_calibrated(0..16);
}

#[test]
fn series_that_only_one_witness_exposes_are_not_far_off() {
    for (seed, trap) in [
        (1_000_114, "a far pole, behind a branch point that passes for a pair off the axis"),
        (1_000_220, "a few sound approximants that agree by chance"),
        (1_000_308, "a weak root just in front of the singularity"),
        (1_000_428, "an effective exponent that stands still"),
        (2_003_524, "an effective exponent that passes through 1, and holds a Padé pole still"),
        (2_160_556, "a logarithm that moves x_c, where γ is withheld"),
        (2_301_396, "a Padé pole that pauses, where the equations have no γ"),
        (3_000_356, "a row of Padé poles whose first two pause"),
        (3_000_811, "an exact double root at the further of two close poles"),
        (4_000_428, "an effective exponent that stands still, far from any other root"),
        (4_000_500, "a logarithm that passes for a pair of exponents"),
    ] {
        let off = grade(seed).furthest_off;
        assert!(off < 5.0, "{trap}: {off} spreads off");
    }
}

mod exhaustive {
    #[test]
    #[ignore = "exhaustive"]
    fn many_series_of_each_kind_are_answered_and_covered() {
        super::assert_calibrated(16..128);
    }
}

#[test]
#[ignore = "a measurement, for scripts/bench.sh"]
fn measure_on_held_out_seeds() {
    let grades = grades(HELD_OUT..HELD_OUT + 1000);
    println!("=> series, x_c to 1%, with gamma, with an amplitude, over 3 spreads off, over 10");
    for kind in KINDS {
        println!("=> {:?} {kind}", tally(grades.iter().filter(|one| one.kind == kind)));
    }
    println!("=> {:?} in all", tally(grades.iter()));
}
