//! Inhomogeneous differential approximants.
//!
//! One of order K is the equation Σ Q_k(x) (x d/dx)^k F(x) = P(x), k = 0..K, whose polynomials make it hold
//! for the known terms of F. Its singularities are the roots of Q_K, and near a simple one
//! F ~ (1 - x/x_c)^-γ with γ = Q_K-1(x_c) / (x_c Q_K'(x_c)) - (K - 1).

use num_complex::Complex64;
use rug::{Float, Integer, ops::Pow};

use super::{linear, roots};
use crate::series::Number;

/// Roots that are closer than this share of their size are one multiple root.
const SAME_ROOT: f64 = 1e-11;

/// Which approximants are built.
#[derive(Clone, Debug)]
pub struct Choice {
    pub orders: Vec<usize>,
    /// How many coefficients P has: one more than its degree, or 0 for a homogeneous equation.
    pub inhomogeneous: Vec<usize>,
}

impl Default for Choice {
    fn default() -> Self {
        Self { orders: vec![1, 2, 3], inhomogeneous: (2..=9).collect() }
    }
}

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
    ///
    /// Those that are given a `root` have a coefficient more, to pay for it.
    pub fn shapes(
        &self,
        order: usize,
        last: usize,
        inhomogeneous: &[usize],
        root: Option<&Float>,
    ) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for skipped in inhomogeneous {
            let first = skipped + last.saturating_sub(self.window);
            // One coefficient is fixed, so there is one more than there are equations.
            let Some(coefficients) = (last + 2 + usize::from(root.is_some()))
                .checked_sub(first)
                .filter(|&count| count >= 2 * (order + 1))
            else {
                continue;
            };
            let (each, extra) = (coefficients / (order + 1), coefficients % (order + 1));
            let lengths: Vec<usize> = (0..=order).map(|k| each + usize::from(order - k < extra)).collect();
            if order == 1 && extra == 1 {
                shapes.push(Shape {
                    first,
                    last,
                    lengths: vec![lengths[1], lengths[0]],
                    root: root.cloned(),
                });
            }
            shapes.push(Shape { first, last, lengths, root: root.cloned() });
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
    /// A point at which Q_K is made to vanish.
    root: Option<Float>,
}

impl Shape {
    /// With the given `degrees` of Q_0 to Q_K, and so many coefficients of P, on the first terms of a series.
    pub fn of_degrees(degrees: &[usize], inhomogeneous: usize) -> Self {
        let lengths: Vec<usize> = degrees.iter().map(|degree| degree + 1).collect();
        Self {
            first: inhomogeneous,
            last: inhomogeneous + lengths.iter().sum::<usize>() - 2,
            lengths,
            root: None,
        }
    }
}

/// A singular point, in the scaled variable, and its exponent γ.
#[derive(Clone, Copy, Debug)]
pub struct Singularity {
    pub point: Complex64,
    pub exponent: f64,
    /// Off the real axis, γ has this imaginary part.
    pub imaginary: f64,
}

/// A linear differential equation that the first terms of a series satisfy.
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
        let places = itertools::iproduct!(0..*shape.lengths.iter().max()?, 0..=order);
        let unknowns: Vec<(usize, usize)> =
            places.filter(|&(power, k)| power < shape.lengths[k] && (power, k) != (0, order)).collect();
        let equation = |n| {
            unknowns
                .iter()
                .map(|&(power, k)| weight(terms, n, k, power))
                .chain([-weight(terms, n, order, 0)])
                .collect()
        };
        let vanishing = |root: &Float| {
            let weight =
                |&(power, k): &(usize, usize)| root.clone().pow(power as u32) * u32::from(k == order);
            unknowns.iter().map(weight).chain([Float::with_val(root.prec(), -1)]).collect()
        };
        let solution = linear::solve(
            (shape.first..=shape.last).map(equation).chain(shape.root.iter().map(vanishing)).collect(),
        )?;
        let mut polynomials = vec![Vec::new(); order + 1];
        polynomials[order].push(Float::with_val(terms[0].prec(), 1));
        unknowns.iter().zip(solution).for_each(|(&(_, k), coefficient)| polynomials[k].push(coefficient));
        Some(Self { polynomials })
    }

    /// Every root of Q_K. A multiple one comes once for each of its exponents, the largest first.
    pub fn singularities(&self) -> Vec<Singularity> {
        let (mut left, mut found) = (roots::roots(&self.polynomials[self.polynomials.len() - 1]), Vec::new());
        while let Some(&root) = left.first() {
            let same: Vec<Complex64> =
                left.extract_if(.., |other| (*other - root).norm() <= SAME_ROOT * root.norm()).collect();
            if same.len() == 1 {
                found.push(self.at(root));
                continue;
            }
            let is_real = root.im.abs() <= SAME_ROOT * root.norm();
            let point = if is_real { root.re.into() } else { root };
            let unknown = || vec![Complex64::from(f64::NAN); same.len()];
            let exponents =
                is_real.then(|| self.exponents_at(root.re, same.len())).flatten().unwrap_or_else(unknown);
            found.extend(exponents.into_iter().map(|gamma| Singularity {
                point,
                exponent: gamma.re,
                imaginary: gamma.im,
            }));
        }
        found
    }

    /// The roots γ of the indicial equation at a real root of Q_K of the given `multiplicity` m, unless the point is
    /// irregular. With q_j the coefficient of (x/x_c - 1)^(m-j) in Q_K-j, that is Σ q_j Π_(K-m ≤ i < K-j) (-γ - i) = 0.
    fn exponents_at(&self, root: f64, multiplicity: usize) -> Option<Vec<Complex64>> {
        let (lowest, bits) =
            (self.polynomials.len().checked_sub(multiplicity + 1)?, self.polynomials[0][0].prec());
        let taylor = |polynomial: &[Float], power: usize| {
            let term = |(at, coefficient): (u32, &Float)| {
                Float::with_val(bits, root).pow(at) * coefficient * Integer::from(at).binomial(power as u32)
            };
            (0..).zip(polynomial).map(term).fold(Float::new(bits), |sum, term| sum + term)
        };
        let scale = taylor(&self.polynomials[lowest + multiplicity], multiplicity);
        // By Horner's scheme, the lowest power of γ first.
        let mut indicial: Vec<Float> = Vec::new();
        for (power, polynomial) in self.polynomials[lowest..].iter().enumerate().rev() {
            if (0..power).any(|lower| (taylor(polynomial, lower) / &scale).abs() > SAME_ROOT.sqrt()) {
                return None;
            }
            indicial.insert(0, Float::new(bits));
            for at in 0..indicial.len() {
                let next = indicial
                    .get(at + 1)
                    .map_or(Float::new(bits), |next| next.clone() * (lowest + power) as u32);
                indicial[at] = -(next + &indicial[at]);
            }
            indicial[0] += taylor(polynomial, power) / &scale;
        }
        let mut exponents = roots::roots(&indicial);
        exponents.sort_by(|a, b| b.re.total_cmp(&a.re));
        (exponents.len() == multiplicity).then_some(exponents)
    }

    /// The singularity at a simple root of Q_K.
    pub fn at(&self, point: Complex64) -> Singularity {
        let order = self.polynomials.len() - 1;
        let (leading, next) = (&self.polynomials[order], &self.polynomials[order - 1]);
        let ratio = roots::evaluate(next, point).0.fdiv(point * roots::evaluate(leading, point).1);
        Singularity { point, exponent: ratio.re - (order - 1) as f64, imaginary: ratio.im }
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
