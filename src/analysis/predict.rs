//! Further terms, from the recurrences that approximants are.

use rayon::prelude::*;
use rug::{Float, ops::Pow};

use super::{
    approximant::{Approximant, Scaled},
    statistics::Estimate,
};
use crate::series::Number;

/// With fewer approximants than this, their spread means little.
const FEWEST: usize = 8;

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
}

/// The `count` terms after `known`, from approximants fitted to at most the last `window` of them. Empty if
/// there are too few terms.
pub fn predict(known: &[Number], count: usize, window: usize) -> Vec<Prediction> {
    let Some(last) = known.len().checked_sub(1).filter(|_| count > 0) else { return Vec::new() };
    let series = Scaled::new(known, window);
    let shapes = [2, 3].map(|order| series.shapes(order, last)).concat();
    let shapes = if shapes.len() < 2 * FEWEST { [shapes, series.shapes(1, last)].concat() } else { shapes };
    let futures: Vec<Vec<Float>> = shapes
        .par_iter()
        .filter_map(|shape| Approximant::fit(&series.terms, shape)?.extend(&series.terms, count))
        .collect();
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
            size * Estimate::robust(&offsets).error
        });
        let scale = series.radius.clone().pow((known.len() + ahead) as u32);
        Prediction { value: middle.clone() / &scale, spread: spread / scale }
    };
    (0..count).map(prediction).collect()
}
