//! Amplitudes, as in the paper's equation 5.2 and its tables 5 and 6.
//!
//! ```text
//! c_n x_c^n = Σ a_i n^p_i + (-1)^n Σ d_i n^q_i
//! ```
//!
//! is solved on each run of as many successive terms as there are amplitudes.

use rug::{Float, Rational, ops::Pow};

use super::linear;
use crate::series::Series;

const BITS: u32 = 256;

/// Only so many of the last fits are made.
const MOST_FITS: usize = 100;

/// A term of the asymptotic form.
#[derive(Clone, Debug)]
pub struct Power {
    pub exponent: Rational,
    /// Its sign changes from each term of the series to the next.
    pub alternates: bool,
}

#[derive(Clone, Debug)]
pub struct Amplitudes {
    pub critical_point: f64,
    pub powers: Vec<Power>,
    /// The last n of each fit, and an amplitude for each power.
    pub fits: Vec<(i64, Vec<f64>)>,
}

pub fn fit(series: &Series, critical_point: &Rational, powers: Vec<Power>) -> Amplitudes {
    let equation = |position: usize| {
        let n = series.index(position);
        let column = |power: &Power| {
            let sign = if power.alternates && n.div_euclid(series.step) % 2 != 0 { -1 } else { 1 };
            Float::with_val(BITS, n).pow(Float::with_val(BITS, &power.exponent)) * sign
        };
        let scaled = Float::with_val(BITS, critical_point).pow(n) * &series.terms[position].value;
        (n, powers.iter().map(column).chain([scaled]).collect::<Vec<Float>>())
    };
    let positions = series.terms.len().saturating_sub(MOST_FITS + powers.len())..series.terms.len();
    let equations: Vec<_> = positions.filter(|&position| series.index(position) > 0).map(equation).collect();
    let solve = |run: &[(i64, Vec<Float>)]| {
        let solution = linear::solve(run.iter().map(|(_, row)| row.clone()).collect())?;
        let amplitudes: Vec<f64> = solution.iter().map(Float::to_f64).collect();
        amplitudes.iter().all(|amplitude| amplitude.is_finite()).then_some((run.last()?.0, amplitudes))
    };
    let fits = equations.windows(powers.len().max(1)).filter_map(solve).collect();
    Amplitudes { critical_point: Float::with_val(53, critical_point).to_f64(), powers, fits }
}

/// The fraction with the least denominator, up to 64, that is within `error` of `value`.
pub fn simple_fraction(value: f64, error: f64) -> Option<Rational> {
    let nearest = |denominator: i32| ((value * f64::from(denominator)).round() as i64, denominator);
    // With a wide error, a fraction with a large denominator would be there by chance.
    let telling = (1..=64).take_while(|&denominator| error * f64::from(denominator * denominator) < 1.0);
    telling
        .map(nearest)
        .find(|&(above, below)| (above as f64 / f64::from(below) - value).abs() <= error)
        .map(Rational::from)
}

/// An exponent as a fraction if that is short, or else as a decimal.
pub fn written(exponent: &Rational) -> String {
    if *exponent.denom() < 100 { exponent.to_string() } else { format!("{:.5}", exponent.to_f64()) }
}

impl std::fmt::Display for Power {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}n^({})", if self.alternates { "(-1)^n " } else { "" }, written(&self.exponent))
    }
}
