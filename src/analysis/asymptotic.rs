//! Fits of an asymptotic form, as in the paper's equation 5.2 and its tables 5 and 6.
//!
//! ```text
//! c_n x_c^n = Σ a_i n^p_i + (-1)^n Σ d_i n^q_i
//! ```
//!
//! is solved on a run of as many successive terms as there are amplitudes. Any other singularity x' that is as near
//! as x_c has (x_c/x')^n in place of the (-1)^n.

use std::fmt;

use num_complex::Complex64;
use rug::{Complex, Float, Rational, ops::Pow};

use super::{fraction::written, linear};
use crate::series::Series;

const BITS: u32 = 192;

/// What a power of n is multiplied by. For a series in x², n counts its terms here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wave {
    Steady,
    Alternating,
    /// The real part of this to the power n.
    Cosine(Complex64),
    /// The imaginary part.
    Sine(Complex64),
}

/// A term of the asymptotic form.
#[derive(Clone, Debug, PartialEq)]
pub struct Power {
    pub exponent: Rational,
    pub wave: Wave,
}

impl Power {
    fn at(&self, n: i64, step: i64) -> Float {
        let turns = n.div_euclid(step);
        let turned =
            |ratio: Complex64| Complex::with_val(BITS, (ratio.re, ratio.im)).pow(turns).into_real_imag();
        let size = Float::with_val(BITS, n).pow(Float::with_val(BITS, &self.exponent));
        match self.wave {
            Wave::Alternating if turns % 2 != 0 => -size,
            Wave::Steady | Wave::Alternating => size,
            Wave::Cosine(ratio) => size * turned(ratio).0,
            Wave::Sine(ratio) => size * turned(ratio).1,
        }
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.wave {
            Wave::Steady => {}
            Wave::Alternating => f.write_str("(-1)^n ")?,
            Wave::Cosine(ratio) if ratio.im == 0.0 => write!(f, "({:.5})^n ", ratio.re)?,
            Wave::Cosine(ratio) => write!(f, "Re({ratio:.5})^n ")?,
            Wave::Sine(ratio) => write!(f, "Im({ratio:.5})^n ")?,
        }
        write!(f, "n^({})", written(&self.exponent))
    }
}

/// The last terms of a series with n > 0, ready to be fitted.
pub struct Tail<'a> {
    series: &'a Series,
    first: usize,
    /// The values of each power that has been asked for.
    columns: Vec<(Power, Vec<Float>)>,
}

impl<'a> Tail<'a> {
    pub fn new(series: &'a Series, most: usize) -> Self {
        let all = series.terms.len();
        let first =
            (all.saturating_sub(most)..all).find(|&position| series.index(position) > 0).unwrap_or(all);
        Self { series, first, columns: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.series.terms.len() - self.first
    }

    fn indexes(&self) -> impl Iterator<Item = i64> {
        (self.first..self.series.terms.len()).map(|position| self.series.index(position))
    }

    /// c_n x_c^n.
    pub fn scaled(&self, critical_point: &Rational) -> Vec<Float> {
        let terms = self.indexes().zip(&self.series.terms[self.first..]);
        terms.map(|(n, term)| Float::with_val(BITS, critical_point).pow(n) * &term.value).collect()
    }

    fn column(&mut self, power: &Power) -> usize {
        self.columns.iter().position(|(known, _)| known == power).unwrap_or_else(|| {
            let values = self.indexes().map(|n| power.at(n, self.series.step)).collect();
            self.columns.push((power.clone(), values));
            self.columns.len() - 1
        })
    }

    /// The amplitudes of `powers` in `scaled`, on the run that ends `back` terms before the last.
    pub fn fit(&mut self, powers: &[Power], scaled: &[Float], back: usize) -> Option<Vec<f64>> {
        let start = self.len().checked_sub(back + powers.len())?;
        let columns: Vec<usize> = powers.iter().map(|power| self.column(power)).collect();
        let equation = |row: usize| {
            columns
                .iter()
                .map(|&column| &self.columns[column].1[row])
                .chain([&scaled[row]])
                .cloned()
                .collect()
        };
        let solution = linear::solve((start..start + powers.len()).map(equation).collect())?;
        let amplitudes: Vec<f64> = solution.iter().map(Float::to_f64).collect();
        amplitudes.iter().all(|amplitude| amplitude.is_finite()).then_some(amplitudes)
    }
}
