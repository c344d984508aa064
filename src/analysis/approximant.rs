//! Inhomogeneous differential approximants.
//!
//! One of order K is the equation Σ Q_k(x) (x d/dx)^k F(x) = P(x), k = 0..K, whose polynomials make it hold
//! for the known terms of F. Its singularities are the roots of Q_K, and near a simple one
//! F ~ (1 - x/x_c)^-γ with γ = Q_K-1(x_c) / (x_c Q_K'(x_c)) - (K - 1).
//!
//! One of order 0 is a Padé approximant, F = P/Q_0, which has only poles.
//!
//! At a *root of order q*, each Q_K-j has the factor (1 - x/x_c)^(q-j). There F has q exponents, so the root can hold
//! a confluent correction too.

use std::ops::Range;

use num_complex::Complex64;
use rug::{Assign, Float, Integer};

use super::{
    elimination::{is_rounding, magnitude},
    roots,
    shape::place,
};

/// Roots that are closer than this share of their size are one multiple root.
const SAME_ROOT: f64 = 1e-11;

/// A singular point, in the scaled variable, and its exponent γ.
#[derive(Clone, Copy, Debug)]
pub struct Singularity {
    pub point: Complex64,
    pub exponent: f64,
    /// Off the real axis, γ has this imaginary part.
    pub imaginary: f64,
}

/// A real point at which an approximant is made to have a root of some order.
#[derive(Clone, Debug)]
pub struct Root {
    pub point: Float,
    pub order: usize,
}

impl Root {
    /// The coefficients that must vanish there: each is that of (x/x_c - 1)^m in Q_K-j, as (j, m).
    pub fn conditions(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.order).flat_map(|j| (0..self.order - j).map(move |m| (j, m)))
    }
}

/// A linear differential equation that the first terms of a series satisfy.
pub struct Approximant {
    /// Q_0 to Q_K.
    polynomials: Vec<Vec<Float>>,
}

/// What coefficient `power` of Q_k is multiplied by in the equation for x^n.
pub fn weight(terms: &[Float], n: usize, k: usize, power: usize) -> Float {
    match n.checked_sub(power) {
        Some(position) => terms[position].clone() * (position as u64).pow(k as u32),
        None => Float::new(terms[0].prec()),
    }
}

impl Approximant {
    /// From the values of its `unknowns`.
    pub fn new(order: usize, unknowns: Vec<Float>) -> Self {
        let mut polynomials = vec![Vec::new(); order + 1];
        let (zero, length) = (Float::new(unknowns[0].prec()), unknowns.len().div_ceil(order + 1));
        for (unknown, value) in unknowns.into_iter().enumerate() {
            polynomials[place(order, unknown).1].push(value);
        }
        polynomials.iter_mut().for_each(|polynomial| polynomial.resize(length, zero.clone()));
        Self { polynomials }
    }

    /// The multiple of it that has Q_K(0) = 1, unless that is 0.
    pub fn normalized(mut self) -> Option<Self> {
        let largest = self.polynomials.iter().flatten().map(magnitude).max()?;
        let factor = Some(&self.polynomials.last()?[0]).filter(|first| !is_rounding(first, largest))?;
        let factor = factor.clone().recip();
        // An exact equation may be far shorter than its shape.
        let is_there = |&power: &usize| self.polynomials.iter().any(|one| !is_rounding(&one[power], largest));
        let degree = (0..=self.degree()).rfind(is_there)?;
        for polynomial in &mut self.polynomials {
            polynomial.truncate(degree + 1);
            polynomial.iter_mut().for_each(|coefficient| *coefficient *= &factor);
        }
        Some(self)
    }

    /// Q_0 to Q_K.
    pub fn polynomials(&self) -> &[Vec<Float>] {
        &self.polynomials
    }

    /// The highest degree of a Q.
    pub fn degree(&self) -> usize {
        self.polynomials[0].len() - 1
    }

    /// The coefficient of x^n in Σ Q_k (x d/dx)^k of the `terms` at the positions `taken`.
    pub fn applied(&self, terms: &[Float], taken: Range<usize>, n: usize) -> Float {
        let powers = (0..=self.degree().min(n)).filter(|power| taken.contains(&(n - power)));
        let parts = itertools::iproduct!(powers, self.polynomials.iter().enumerate())
            .map(|(power, (k, polynomial))| weight(terms, n, k, power) * &polynomial[power]);
        parts.fold(Float::new(terms[0].prec()), |sum, part| sum + part)
    }

    /// How many coefficients its P has, of the `most` that it may.
    pub fn inhomogeneous(&self, terms: &[Float], most: usize) -> usize {
        let is_there = |&n: &usize| {
            let size =
                terms[n.saturating_sub(self.degree())..=n].iter().map(magnitude).fold(i32::MIN, i32::max);
            !is_rounding(&self.applied(terms, 0..n + 1, n), size)
        };
        (0..most).rfind(is_there).map_or(0, |n| n + 1)
    }

    /// The sum of the equations of a `basis`, each times its factor.
    pub fn combination(basis: &[Self], factors: &[Float]) -> Self {
        let coefficient = |k: usize, power: usize| {
            let parts = basis.iter().map(|one| &one.polynomials[k][power]).zip(factors);
            Float::with_val(factors[0].prec(), Float::dot(parts))
        };
        let polynomial =
            |(k, own): (usize, &Vec<Float>)| (0..own.len()).map(|power| coefficient(k, power)).collect();
        Self { polynomials: basis[0].polynomials.iter().enumerate().map(polynomial).collect() }
    }

    /// The coefficient of (x/point - 1)^m in Q_K-j.
    pub fn expanded(&self, point: &Float, j: usize, m: usize) -> Float {
        let polynomial = &self.polynomials[self.polynomials.len() - 1 - j];
        let (mut sum, mut part) = (Float::new(point.prec()), Float::new(point.prec()));
        let mut binomial = Integer::new();
        for (power, coefficient) in polynomial.iter().enumerate().rev() {
            sum *= point;
            if m == 0 {
                sum += coefficient;
            } else {
                binomial.assign(Integer::binomial_u(power as u32, m as u32));
                part.assign(coefficient * &binomial);
                sum += &part;
            }
        }
        sum
    }

    /// Every root of Q_K. A multiple one comes once for each of its exponents, the largest first.
    pub fn singularities(&self) -> Vec<Singularity> {
        let leading = &self.polynomials[self.polynomials.len() - 1];
        let (mut left, mut found) = (roots::roots(leading), Vec::new());
        while let Some(&root) = left.first() {
            let order =
                left.extract_if(.., |other| (*other - root).norm() <= SAME_ROOT * root.norm()).count();
            if order == 1 {
                found.push(self.at(root));
                continue;
            }
            let real = (root.im.abs() <= SAME_ROOT * root.norm()).then(|| self.multiple_root(root.re, order));
            let point = real.as_ref().map_or(root, |real| real.point.to_f64().into());
            if self.polynomials.len() == 1 {
                found.push(Singularity { point, exponent: order as f64, imaginary: 0.0 });
                continue;
            }
            let exponents = real
                .and_then(|real| self.exponents_at(&real))
                .unwrap_or_else(|| vec![f64::NAN.into(); order]);
            found.extend(exponents.iter().map(|gamma| Singularity {
                point,
                exponent: gamma.re,
                imaginary: gamma.im,
            }));
        }
        found
    }

    /// The root of Q_K of this `order` that is near `rough`. It is a simple one of a derivative, for Newton's method.
    fn multiple_root(&self, rough: f64, order: usize) -> Root {
        let mut point = Float::with_val(self.polynomials[0][0].prec(), rough);
        for _ in 0..3 {
            point *= 1 - self.expanded(&point, 0, order - 1) / self.expanded(&point, 0, order) / order as u32;
        }
        Root { point, order }
    }

    /// The roots γ of the indicial equation at a `root` of order q, the largest first, unless the point is irregular.
    /// With a_j the coefficient of (x/x_c - 1)^(q-j) in Q_K-j, that is Σ a_j Π_(K-q ≤ i < K-j) (-γ - i) = 0.
    pub fn exponents_at(&self, root: &Root) -> Option<Vec<Complex64>> {
        let (lowest, bits) = (self.polynomials.len().checked_sub(root.order + 1)?, root.point.prec());
        let scale = self.expanded(&root.point, 0, root.order);
        if root
            .conditions()
            .any(|(j, m)| (self.expanded(&root.point, j, m) / &scale).abs() > SAME_ROOT.sqrt())
        {
            return None;
        }
        // By Horner's scheme, the lowest power of γ first.
        let mut indicial: Vec<Float> = Vec::new();
        for j in 0..=root.order {
            indicial.insert(0, Float::new(bits));
            for at in 0..indicial.len() {
                let next = indicial
                    .get(at + 1)
                    .map_or(Float::new(bits), |next| next.clone() * (lowest + root.order - j) as u32);
                indicial[at] = -(next + &indicial[at]);
            }
            indicial[0] += self.expanded(&root.point, j, root.order - j) / &scale;
        }
        let mut exponents = roots::rejoined(roots::roots(&indicial));
        exponents.sort_by(|a, b| b.re.total_cmp(&a.re));
        (exponents.len() == root.order).then_some(exponents)
    }

    /// The singularity at a simple root of Q_K.
    fn at(&self, point: Complex64) -> Singularity {
        let order = self.polynomials.len() - 1;
        if order == 0 {
            return Singularity { point, exponent: 1.0, imaginary: 0.0 };
        }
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
