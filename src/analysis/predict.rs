//! Further terms, from the recurrences that approximants are.

use std::ops::Range;

use itertools::Itertools;
use rug::{Float, ops::Pow};

use super::{
    fitting::fit_all,
    shape::{INHOMOGENEOUS, Scaled},
    statistics::Estimate,
};
use crate::series::{Number, Series};

/// With fewer approximants than this, their spread means little.
const FEWEST: usize = 8;

/// A term misses its prediction if it is this many spreads away. Approximants share their bias, so true terms can
/// be several spreads away.
pub const SPREADS: u32 = 100;

/// What the approximants make of a term that they were not given.
#[derive(Clone, Debug)]
pub struct Prediction {
    /// The median of the approximants.
    pub value: Float,
    pub spread: Float,
}

impl Prediction {
    /// The leading digits that the spread leaves alone.
    pub fn digits(&self) -> usize {
        let relative = (self.value.clone() / &self.spread).abs().log10().to_f64();
        (relative as usize).min(self.value.clone().abs().log10().to_f64() as usize + 1).min(60)
    }

    /// How far `term` may be from the value.
    pub fn allowance(&self, term: &Number) -> Float {
        // Even an exact recurrence is only solved to the working precision.
        self.spread.clone() * SPREADS
            + &term.uncertainty
            + (self.value.clone().abs() >> (self.value.prec() / 2))
    }

    pub fn distance(&self, term: &Number) -> Float {
        (self.value.clone() - &term.value).abs()
    }
}

/// How a known term compares with what the ones before it predict.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Hindsight {
    pub n: i64,
    /// The leading digits in which they agree.
    pub digits: usize,
    /// How far they are apart, or `None` if the prediction is exact.
    pub spreads: Option<f64>,
    pub misses: bool,
}

/// For the last `count` terms, or up to the first of them that misses: the later ones would rest on it.
pub fn hindsight(series: &Series, count: usize, window: usize) -> Vec<Hindsight> {
    let (all, scaled) = (series.terms.len(), Scaled::new(&series.terms, window));
    let lasts = all.saturating_sub(count + 1)..all.saturating_sub(1);
    let compare = |(last, mut predictions): (usize, Vec<Prediction>)| {
        let (position, prediction) = (last + 1, predictions.pop()?);
        let term = &series.terms[position];
        let (distance, rounding) =
            (prediction.distance(term), prediction.value.clone().abs() >> (prediction.value.prec() / 2));
        Some(Hindsight {
            n: series.index(position),
            digits: Prediction { value: prediction.value.clone(), spread: distance.clone() }.digits(),
            spreads: (distance > rounding)
                .then(|| (distance.clone() / &prediction.spread).to_f64().min(f64::MAX)),
            misses: distance > prediction.allowance(term),
        })
    };
    let predictions = lasts.clone().zip(after_each(&scaled, lasts, 1));
    predictions.filter_map(compare).take_while_inclusive(|one| !one.misses).collect()
}

/// The `count` terms after `known`, from approximants fitted to at most the last `window` of them. Empty if
/// there are too few terms.
pub fn predict(known: &[Number], count: usize, window: usize) -> Vec<Prediction> {
    let Some(last) = known.len().checked_sub(1).filter(|_| count > 0) else { return Vec::new() };
    after_each(&Scaled::new(known, window), last..last + 1, count).concat()
}

/// The `count` terms after each of the positions `lasts`, from the terms up to there.
fn after_each(series: &Scaled, lasts: Range<usize>, count: usize) -> Vec<Vec<Prediction>> {
    let shapes = |last: usize| {
        let of_order = |order| series.shapes(order, last, &INHOMOGENEOUS, 0);
        let shapes = [2, 3].map(of_order).concat();
        if shapes.len() < 2 * FEWEST { [shapes, of_order(1)].concat() } else { shapes }
    };
    let futures = fit_all(&series.terms, &lasts.clone().flat_map(shapes).collect_vec(), |fits| {
        let last = fits.shape.last;
        Some((last, fits.approximant()?.extend(&series.terms[..=last], count)?))
    });
    let mut futures = futures.into_iter().flatten().into_group_map();
    lasts.map(|last| pooled(series, last, &futures.remove(&last).unwrap_or_default())).collect()
}

/// What the `futures` of several approximants say together of the terms after position `last`.
fn pooled(series: &Scaled, last: usize, futures: &[Vec<Float>]) -> Vec<Prediction> {
    if futures.len() < FEWEST {
        return Vec::new();
    }
    let prediction = |ahead: usize| {
        let mut values: Vec<&Float> = futures.iter().map(|future| &future[ahead]).collect();
        values.sort_by(|a, b| a.total_cmp(b));
        let middle = values[values.len() / 2];
        let size = values
            .iter()
            .map(|&value| (value.clone() - middle).abs())
            .max_by(Float::total_cmp)
            .filter(|size| !size.is_zero());
        let spread = size.map_or(Float::new(53), |size| {
            let offsets: Vec<f64> =
                values.iter().map(|&value| ((value.clone() - middle) / &size).to_f64()).collect();
            size * Estimate::robust(&offsets).at_least(f64::EPSILON).error
        });
        let scale = series.radius.clone().pow((last + 1 + ahead) as u32);
        Prediction { value: middle.clone() / &scale, spread: spread / scale }
    };
    (0..futures[0].len()).map(prediction).collect()
}
