//! Surveys of approximants that are made to have a root: at a given x_c, or a double one where the series chooses.
//!
//! The idea is Iwan Jensen's (arXiv:1607.01109). A simple root cannot hold a confluent correction, so approximants put a
//! second root nearby, and γ is off. A multiple root has an exponent for each.

use num_complex::Complex64;
use rug::Float;

use super::{
    approximant::{Approximant, Root},
    choice::Choice,
    confluent,
    fitting::{Fits, fit_all},
    fraction::is_whole,
    shape::{Scaled, Shape},
    statistics::Estimate,
    survey::SAME,
    verdict::{Evidence, Row, Sample},
};

/// The spread within which an exponent is the series' own.
const WELL_SHARED: f64 = 0.1;

/// Of the exponents at a root, the leading one is that nearest to `rough`, which all approximants share.
fn sample(approximant: &Approximant, root: &Root, rough: f64) -> Option<Sample> {
    let mut exponents = approximant.exponents_at(root)?;
    let distance = |gamma: &Complex64| (gamma - rough).norm();
    let leading =
        (0..exponents.len()).min_by(|&a, &b| distance(&exponents[a]).total_cmp(&distance(&exponents[b])))?;
    let exponent = exponents.remove(leading).re;
    Some(Sample { point: root.point.to_f64(), exponent, second: exponents.first().map(|second| second.re) })
}

/// Whether its exponents are those of an ordinary point. An exact equation can be given such a root anywhere.
fn is_regular(sample: &Sample) -> bool {
    let is_natural = |exponent: f64| exponent < 0.5 && (exponent - exponent.round()).abs() < 1e-6;
    is_natural(sample.exponent)
        && sample.second.is_some_and(|second| is_natural(second) && (second - sample.exponent).abs() > 0.5)
}

fn evidence(
    series: &Scaled,
    choice: &Choice,
    shapes: &[Shape],
    root_order: usize,
    of: impl Fn(Fits) -> Option<Sample> + Sync,
) -> Evidence {
    let samples = fit_all(&series.terms, shapes, of);
    let mut evidence = Evidence::new(Row::gather(shapes.iter().zip(samples)), root_order, choice.clone());
    // Simple roots may have followed the weaker of two exponents that are both well shared.
    let is_reversed = evidence.verdict(None).is_some_and(|verdict| {
        let is_above = |second: Estimate| {
            // A whole exponent of 0 or less is that of a regular solution.
            let is_regular = second.value < 0.5 && is_whole(second);
            !is_regular
                && second.error < WELL_SHARED
                && second.value - 3.0 * second.error > verdict.exponent.value
        };
        verdict.second_exponent.is_some_and(is_above)
    });
    for one in evidence.rows.iter_mut().flat_map(|row| &mut row.sound).filter(|_| is_reversed) {
        one.second = one.second.map(|second| std::mem::replace(&mut one.exponent, second));
    }
    evidence
}

/// With a root of `order` at `point`, and if the series `is_mirrored` a simple one at minus that.
pub fn biased(
    series: &Scaled,
    choice: &Choice,
    point: &Float,
    order: usize,
    is_mirrored: bool,
    rough: f64,
) -> Evidence {
    let roots =
        [Root { point: point.clone(), order }, Root { point: -point.clone(), order: is_mirrored.into() }];
    let shapes =
        choice.shapes(series, &choice.needed_ends(), order, roots.iter().flat_map(Root::conditions).count());
    evidence(series, choice, &shapes, order, |fits| {
        sample(&fits.with_roots(&roots).approximant()?, &roots[0], rough)
    })
}

/// With a double root near `start`, ending at the positions `ends`.
pub fn confluent(series: &Scaled, choice: &Choice, ends: &[usize], start: f64, rough: f64) -> Evidence {
    evidence(series, choice, &choice.shapes(series, ends, 2, confluent::SPARE), 2, |fits| {
        let (approximant, root) = confluent::fit(&fits, start)?;
        sample(&approximant, &root, rough)
            .filter(|found| (found.point / start - 1.0).abs() < SAME && !is_regular(found))
    })
}
