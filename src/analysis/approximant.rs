//! Inhomogeneous differential approximants.
//!
//! One of order K is the equation Σ Q_k(x) (x d/dx)^k F(x) = P(x), k = 0..K, whose polynomials make it hold
//! for the known terms of F. Its singularities are the roots of Q_K, and near a simple one
//! F ~ (1 - x/x_c)^-γ with γ = Q_K-1(x_c) / (x_c Q_K'(x_c)) - (K - 1).

use num_complex::Complex64;
use rug::{Float, ops::Pow};

use super::{linear, roots};
use crate::series::Number;

/// The degrees of P that are tried.
const INHOMOGENEOUS_DEGREES: std::ops::RangeInclusive<usize> = 1..=8;

/// Terms, scaled so that the nearest singularity is of the order of 1.
pub struct Scaled {
    pub terms: Vec<Float>,
    /// Term j was multiplied by this to the power j.
    pub radius: Float,
    /// The most terms that an approximant is fitted to. Earlier ones go into P.
    window: usize,
}

impl Scaled {
    pub fn new(terms: &[Number], window: usize) -> Self {
        let bits = 192 + 4 * terms.len().min(window) as u32;
        let terms: Vec<Float> = terms.iter().map(|term| Float::with_val(bits, &term.value)).collect();
        let (middle, last) = (terms.len() / 2, terms.len().saturating_sub(1));
        let growth =
            (log_size(&terms, last) - log_size(&terms, middle)) / (last.max(middle + 1) - middle) as f64;
        let radius = Float::with_val(bits, if growth.is_finite() { -growth } else { 0.0 }).exp2();
        let terms =
            terms.into_iter().zip(0_u32..).map(|(term, power)| term * radius.clone().pow(power)).collect();
        Self { terms, radius, window }
    }

    /// The near-diagonal approximants of the given `order` that use the terms up to position `last`: for
    /// each degree of P, those whose Q differ in degree by at most one. That makes the paper's twelve of
    /// the first order; of a higher one, only the first is taken, which makes its eight.
    pub fn shapes(&self, order: usize, last: usize) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for degree in INHOMOGENEOUS_DEGREES {
            let first = degree + 1 + last.saturating_sub(self.window);
            // One coefficient is fixed, so there is one more than there are equations.
            let Some(coefficients) = (last + 2).checked_sub(first).filter(|&count| count >= 2 * (order + 1))
            else {
                continue;
            };
            let (each, extra) = (coefficients / (order + 1), coefficients % (order + 1));
            let lengths: Vec<usize> = (0..=order).map(|k| each + usize::from(order - k < extra)).collect();
            if order == 1 && extra == 1 {
                shapes.push(Shape { first, last, lengths: vec![lengths[1], lengths[0]] });
            }
            shapes.push(Shape { first, last, lengths });
        }
        shapes
    }
}

/// The base-2 logarithm of the largest of the last few terms up to `position`, which rides over zeros.
pub fn log_size(terms: &[Float], position: usize) -> f64 {
    let recent = terms.iter().take(position + 1).skip(position.saturating_sub(3));
    recent.map(|term| Float::with_val(64, term).abs().log2().to_f64()).fold(f64::NEG_INFINITY, f64::max)
}

/// Which approximant.
#[derive(Clone, Debug)]
pub struct Shape {
    /// It holds for the powers `first..=last` without P.
    first: usize,
    pub last: usize,
    /// The number of coefficients of each Q_k.
    lengths: Vec<usize>,
}

/// A singular point, in the scaled variable, and its exponent γ.
#[derive(Clone, Copy, Debug)]
pub struct Singularity {
    pub point: Complex64,
    pub exponent: f64,
}

pub struct Approximant {
    /// Q_0 to Q_K, with Q_K(0) = 1.
    polynomials: Vec<Vec<Float>>,
}

/// What coefficient `power` of Q_k is multiplied by in the equation for x^n.
fn weight(terms: &[Float], n: usize, k: usize, power: usize) -> Float {
    match n.checked_sub(power) {
        Some(position) => terms[position].clone() * (position as u64).pow(k as u32),
        None => Float::new(terms[0].prec()),
    }
}

impl Approximant {
    pub fn fit(terms: &[Float], shape: &Shape) -> Option<Self> {
        let order = shape.lengths.len() - 1;
        // Low powers come first, so that of many exact equations the smallest is found.
        let places = itertools::iproduct!(0..shape.lengths[0] + 1, 0..=order);
        let unknowns: Vec<(usize, usize)> =
            places.filter(|&(power, k)| power < shape.lengths[k] && (power, k) != (0, order)).collect();
        let equation = |n| {
            unknowns
                .iter()
                .map(|&(power, k)| weight(terms, n, k, power))
                .chain([-weight(terms, n, order, 0)])
                .collect()
        };
        let solution = linear::solve((shape.first..=shape.last).map(equation).collect())?;
        let mut polynomials = vec![Vec::new(); order + 1];
        polynomials[order].push(Float::with_val(terms[0].prec(), 1));
        unknowns.iter().zip(solution).for_each(|(&(_, k), coefficient)| polynomials[k].push(coefficient));
        Some(Self { polynomials })
    }

    pub fn singularities(&self) -> Vec<Singularity> {
        let order = self.polynomials.len() - 1;
        let (leading, next) = (&self.polynomials[order], &self.polynomials[order - 1]);
        let singularity = |point: Complex64| {
            let ratio = roots::evaluate(next, point).0.fdiv(point * roots::evaluate(leading, point).1);
            Singularity { point, exponent: ratio.re - (order - 1) as f64 }
        };
        roots::roots(leading)
            .into_iter()
            .map(singularity)
            .filter(|found| found.exponent.is_finite())
            .collect()
    }

    /// The `count` terms that the equation gives after `known`.
    pub fn extend(&self, known: &[Float], count: usize) -> Option<Vec<Float>> {
        let (mut terms, bits) = (known.to_vec(), known[0].prec());
        for n in known.len()..known.len() + count {
            let (mut earlier, mut own) = (Float::new(bits), Float::new(bits));
            for (k, polynomial) in self.polynomials.iter().enumerate() {
                own += polynomial[0].clone() * (n as u64).pow(k as u32);
                for (power, coefficient) in polynomial.iter().enumerate().skip(1) {
                    earlier += weight(&terms, n, k, power) * coefficient;
                }
            }
            terms.push(Some(-earlier / own).filter(Float::is_finite)?);
        }
        Some(terms.split_off(known.len()))
    }
}
