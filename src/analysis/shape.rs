//! The terms that approximants are fitted to, and the degrees of their polynomials.

use itertools::Itertools;
use rug::{Float, ops::Pow};

use crate::series::Number;

/// How many coefficients P has by default: one more than its degree.
pub const INHOMOGENEOUS: [usize; 8] = [2, 3, 4, 5, 6, 7, 8, 9];

/// The denominator of a Padé approximant takes half of the terms, or up to so many more or fewer.
const PADE_REACH: usize = 3;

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

    /// Whether the later half of the terms has one sign.
    pub fn keeps_its_sign(&self) -> bool {
        let later = self.terms[self.terms.len() / 2..].iter().filter(|term| !term.is_zero());
        later.map(Float::is_sign_positive).all_equal()
    }

    /// The near-diagonal approximants of the given `order` that use the terms up to position `last`: for
    /// each degree of P, those whose Q differ in degree by at most one. That makes the paper's twelve of
    /// the first order; of a higher one, only the first is taken, which makes its eight.
    ///
    /// They have `spare` coefficients more than the terms fix, to pay for conditions on their roots.
    pub fn shapes(&self, order: usize, last: usize, inhomogeneous: &[usize], spare: usize) -> Vec<Shape> {
        if order == 0 {
            return self.pade_shapes(last, spare);
        }
        let mut shapes = Vec::new();
        for skipped in inhomogeneous {
            let first = skipped + last.saturating_sub(self.window);
            // One coefficient is fixed, so there is one more than there are equations.
            let Some(fitted) = (last + 2).checked_sub(first).filter(|&count| count >= 2 * (order + 1)) else {
                continue;
            };
            let (each, extra) = ((fitted + spare) / (order + 1), (fitted + spare) % (order + 1));
            let lengths: Vec<usize> = (0..=order).map(|k| each + usize::from(order - k < extra)).collect();
            if order == 1 && extra == 1 {
                shapes.push(Shape { first, last, lengths: vec![lengths[1], lengths[0]] });
            }
            shapes.push(Shape { first, last, lengths });
        }
        shapes
    }

    /// The Padé approximants whose two degrees are nearest to each other.
    fn pade_shapes(&self, last: usize, spare: usize) -> Vec<Shape> {
        let (fitted, reach) = (last.min(self.window) / 2, (last / 8).min(PADE_REACH));
        let shape =
            |degree: usize| Shape { first: last + 1 - degree, last, lengths: vec![degree + spare + 1] };
        (fitted.saturating_sub(reach).max(1)..=fitted + reach).map(shape).collect()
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
    pub(super) first: usize,
    pub last: usize,
    /// The number of coefficients of each Q_k.
    lengths: Vec<usize>,
}

impl Shape {
    /// With the given `degrees` of Q_0 to Q_K, and so many coefficients of P, on the first terms of a series.
    pub fn of_degrees(degrees: &[usize], inhomogeneous: usize) -> Self {
        let lengths: Vec<usize> = degrees.iter().map(|degree| degree + 1).collect();
        Self { first: inhomogeneous, last: inhomogeneous + lengths.iter().sum::<usize>() - 2, lengths }
    }

    pub fn order(&self) -> usize {
        self.lengths.len() - 1
    }

    fn has(&self, unknown: usize) -> bool {
        let (power, k) = place(self.order(), unknown);
        power < self.lengths[k]
    }

    /// How many unknowns there are up to its last.
    pub(super) fn unknowns(&self) -> usize {
        let most = self.lengths.len() * self.lengths.iter().copied().fold(0, usize::max);
        (0..most).rfind(|&unknown| self.has(unknown)).map_or(0, |last| last + 1)
    }

    /// Those among them that it lacks.
    pub(super) fn gaps(&self) -> impl Iterator<Item = usize> {
        (0..self.unknowns()).filter(|&unknown| !self.has(unknown))
    }
}

/// Which coefficient an unknown is, as its power of x and the k of its Q. Low powers come first, so that a longer
/// approximant only adds unknowns, and of many exact equations the smallest is found.
pub(super) fn place(order: usize, unknown: usize) -> (usize, usize) {
    (unknown / (order + 1), order - unknown % (order + 1))
}
