//! Averages of approximants.
//!
//! An error here is a spread: two standard deviations among approximants. They are not independent, and
//! can share a bias, so it is no confidence interval.

use serde::Serialize;

/// Far below any critical point, and with an inverse square that a double holds.
const FINEST: f64 = 1e-140;

/// A value that approximants give.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    /// The best estimate.
    pub value: f64,
    /// Its spread, which is no bound.
    pub error: f64,
}

impl Estimate {
    /// No spread is reported as smaller than the rounding of a double.
    fn new(value: f64, variance: f64) -> Self {
        Self { value, error: (2.0 * variance.sqrt()).max(1e-15 * value.abs()).max(FINEST) }
    }

    /// The mean of `values`, of which there is at least one.
    pub(super) fn mean(values: &[f64]) -> Self {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self::new(mean, squares / (values.len() - 1).max(1) as f64)
    }

    /// The median, with a spread that a few wild `values` do not move.
    pub(super) fn robust(values: &[f64]) -> Self {
        let middle = median(values.to_vec());
        // For a normal distribution, this many median deviations make a standard one.
        Self::new(
            middle,
            (1.4826 * median(values.iter().map(|value| (value - middle).abs()).collect())).powi(2),
        )
    }

    /// With a further, independent `part` in its spread.
    pub(super) fn widened(self, part: f64) -> Self {
        Self { error: self.error.hypot(part), ..self }
    }

    /// With the distance to `other` as such a part.
    pub(super) fn reaching(self, other: f64) -> Self {
        self.widened(self.value - other)
    }

    pub(super) fn at_least(self, error: f64) -> Self {
        Self { error: self.error.max(error), ..self }
    }

    pub(super) fn weight(&self) -> f64 {
        self.error.powi(-2)
    }

    /// The mean that weighs each estimate by its inverse variance. Its spread is that of all the approximants
    /// behind them, under the same weights, so it does not shrink with their number.
    pub(super) fn combine(estimates: &[Self]) -> Self {
        let total: f64 = estimates.iter().map(Self::weight).sum();
        let average = |of: &dyn Fn(&Self) -> f64| {
            estimates.iter().map(|one| one.weight() / total * of(one)).sum::<f64>()
        };
        let mean = estimates[0].value + average(&|one| one.value - estimates[0].value);
        Self::new(mean, average(&|one| (one.error / 2.0).powi(2) + (one.value - mean).powi(2)))
    }

    /// The y at `x` on the line that fits the weighted points (x, y, weight), with their scatter about it.
    pub(super) fn regress(points: &[(f64, f64, f64)], x: f64) -> Self {
        let total: f64 = points.iter().map(|point| point.2).sum();
        let average = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y, weight)| weight / total * of(x, y)).sum::<f64>()
        };
        let (mean_x, mean_y) = (average(&|x, _| x), points[0].1 + average(&|_, y| y - points[0].1));
        let variance = average(&|x, _| (x - mean_x).powi(2));
        let slope =
            if variance > 1e-26 { average(&|x, y| (x - mean_x) * (y - mean_y)) / variance } else { 0.0 };
        Self::new(mean_y + slope * (x - mean_x), average(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2)))
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

impl Estimate {
    /// The value to the second digit of the error, and the error.
    pub(crate) fn parts(self) -> [String; 2] {
        let Self { value, error } = self;
        let last_digit = error.log10().floor() - 1.0;
        let value =
            if value == 0.0 || (1e-4..1e6).contains(&value.abs()) || error > value.abs() && error > 1e-15 {
                format!("{value:.*}", (-last_digit).clamp(0.0, 17.0) as usize)
            } else {
                format!("{value:.*e}", (value.abs().log10().floor() - last_digit).clamp(0.0, 15.0) as usize)
            };
        [value, format!("{error:.1e}")]
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.parts().join(" ± "))
    }
}
