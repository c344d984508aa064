//! The ratio method, which needs no approximant.
//!
//! ```text
//! c_n / c_n-1 = μ (1 + (γ - 1)/n + …)
//! ```
//!
//! Ratios that are two terms apart are extrapolated to 1/n = 0, since a singularity at -x_c makes neighbours zigzag.

use rug::{Float, ops::Pow};

use crate::series::Series;

const BITS: u32 = 128;

/// What the terms up to `n` give. In a series in x², each ratio is that for one step of n.
#[derive(Clone, Copy, Debug)]
pub struct RatioRow {
    pub n: i64,
    pub ratio: Option<f64>,
    /// μ from the line in 1/n through two ratios, and from the parabola through three.
    pub linear: Option<f64>,
    pub quadratic: Option<f64>,
    /// γ from the slope of that line.
    pub exponent: Option<f64>,
}

pub fn ratios(series: &Series) -> Vec<RatioRow> {
    let ratio = |position: usize| {
        let (n, before) = (series.index(position), &series.terms[position.checked_sub(1)?].value);
        let quotient = Float::with_val(BITS, &series.terms[position].value) / Float::with_val(BITS, before);
        let each = if series.step == 1 {
            quotient
        } else {
            quotient.pow(Float::with_val(BITS, series.step).recip())
        };
        (n > 0 && each.is_finite()).then_some((n, each))
    };
    // The value at 1/n = 0 of the polynomial through so many ratios.
    let limit = |position: usize, count: usize| {
        let points: Vec<(i64, Float)> =
            (0..count).map(|back| ratio(position.checked_sub(2 * back)?)).collect::<Option<_>>()?;
        let weighted = |(n, value): &(i64, Float)| {
            let others = points.iter().filter(|other| other.0 != *n);
            others.fold(value.clone(), |product, other| product * *n / (n - other.0))
        };
        Some(points.iter().map(weighted).fold(Float::new(BITS), |sum, term| sum + term))
    };
    let plain = |value: Option<Float>| value.map(|value| value.to_f64()).filter(|value| value.is_finite());
    let row = |position: usize| {
        let n = series.index(position);
        let slope =
            limit(position, 1).zip(limit(position, 2)).map(|(ratio, limit)| (ratio / limit - 1) * n + 1);
        let [ratio, linear, quadratic] = [1, 2, 3].map(|count| plain(limit(position, count)));
        RatioRow { n, ratio, linear, quadratic, exponent: plain(slope) }
    };
    (1..series.terms.len()).map(row).collect()
}
