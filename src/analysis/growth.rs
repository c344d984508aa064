//! Whether the terms themselves grow as a power law would make them.

use rug::{Float, ops::Pow};

use super::{
    shape::{Scaled, log_size},
    survey::Consensus,
    witnesses::is_agreed,
};

/// A loose exponent is taken to be within this range. Terms that grow as e^√n imitate a far larger one.
const LOOSE_EXPONENTS: (f64, f64) = (-3.0, 4.0);

/// In a crossover, the terms may follow an exponent that is this far from their own.
const CROSSOVER: f64 = 2.6;

/// Approximants always have roots, and can agree on one that only imitates another kind of growth. So the nearest of
/// x_c and the `others` must explain the size of the terms.
pub fn is_explained(scaled: &Scaled, critical: &Consensus, others: &[Consensus]) -> bool {
    let (last, all) = (scaled.terms.len() - 1, || others.iter().chain([critical]));
    let explains = |one: &Consensus| {
        let rescaled =
            |(term, power): (&Float, i32)| term.clone() * Float::with_val(64, one.point.norm()).pow(power);
        let terms: Vec<_> = scaled.terms.iter().zip(0..).map(rescaled).collect();
        let slope = (log_size(&terms, last) - log_size(&terms, last * 2 / 3))
            / (last as f64 / (last * 2 / 3) as f64).log2();
        let exponent = match is_agreed(one.exponent) {
            true => one.exponent.value,
            false => one.exponent.value.clamp(LOOSE_EXPONENTS.0, LOOSE_EXPONENTS.1),
        };
        // The series' own equation can tell of a singularity that is still faint in the terms.
        let excess = slope + 1.0 - exponent;
        (if one.is_exact() { excess } else { excess.abs() }) < CROSSOVER + 0.25 * (exponent - 1.0).abs()
    };
    let nearest = all().map(|one| one.point.norm()).fold(f64::INFINITY, f64::min);
    all().filter(|one| one.point.norm() < 1.02 * nearest).any(explains)
}

/// What to say of terms whose rate of growth does not settle. Under a power law, it changes less than half as much
/// in the last quarter as in the one before; under n!, two thirds as much.
pub fn runaway(terms: &[crate::series::Number]) -> Option<&'static str> {
    let last = terms.len() - 1;
    let size = |quarter: usize| Float::with_val(64, &terms[last * quarter / 4].value).abs().log2().to_f64();
    let rate = |quarter: usize| {
        (size(quarter + 1) - size(quarter)) / (last * (quarter + 1) / 4 - last * quarter / 4) as f64
    };
    let (earlier, later) = (rate(2) - rate(1), rate(3) - rate(2));
    let sizes = || terms[last / 4..].iter().map(|term| term.value.clone().abs());
    let keeps_changing = later.is_finite() && later.abs() > 0.1 && later / earlier > 0.55;
    if keeps_changing && later > 0.0 && sizes().is_sorted() {
        Some("its terms grow faster than any exponential, so its radius of convergence is 0")
    } else if keeps_changing && later < 0.0 && sizes().rev().is_sorted() {
        Some("its terms shrink faster than any exponential, so it converges everywhere")
    } else {
        None
    }
}
