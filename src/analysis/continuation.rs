//! How singular a series is at a root of its approximant.
//!
//! A root belongs to the equation. The series is only one of its solutions, and may be regular there, as where an
//! algebraic function has a pole on its other sheet. So the series is carried by the equation from near the origin to
//! the root, and once round it. What is regular inside that circle has no negative Fourier mode on it.
//!
//! The first terms of the series are left out, since they are regular everywhere and could hide the rest.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;
use num_complex::Complex64;
use rug::{Complex, Float};

use super::approximant::Approximant;
use crate::threads::heed_stop;

/// The terms of each step's Taylor series, and the share of the solution that the last may be.
const TAYLOR_TERMS: usize = 32;
const TOLERANCE: f64 = 1e-14;

/// A path that needs more steps has met a root.
const MOST_STEPS: usize = 300;

/// The points on the circle. Its radius is at most a third of the way to any other singularity, so a regular function
/// leaks less than 3^-20 into a mode.
const POINTS: usize = 32;

/// So many modes are measured, since the parts of two close poles may cancel in one.
pub const MODES: usize = 3;

/// The path comes in at this slope, to pass the roots on the way.
const SLOPE: f64 = 0.2;

/// It starts where the terms that are not known are about e to minus this.
const START: f64 = 30.0;

/// Enough for what cancels when a polynomial is expanded about another point.
const BITS: u32 = 191;

/// A circle round a root.
#[derive(Clone, Copy)]
pub struct Circle {
    pub centre: Complex64,
    /// As a share of the centre.
    pub radius: f64,
    /// The first negative mode that is measured: the order of a pole, or else 1.
    pub mode: i32,
}

/// What the series does on a circle.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    pub modes: [Complex64; MODES],
    /// Its largest size there.
    pub size: f64,
}

/// The series from one of its terms on, as a solution of Σ Q_k (x d/dx)^k T = x^first R.
pub struct Tail<'a> {
    approximant: &'a Approximant,
    terms: &'a [Float],
    first: usize,
    right_side: Vec<Float>,
}

/// (x d/dx)^k T at a point, for k from 0 to K.
struct State {
    point: Complex64,
    derivatives: Vec<Complex64>,
    steps: usize,
}

impl<'a> Tail<'a> {
    /// The `approximant` holds for the `terms` with a P of so many `inhomogeneous` coefficients.
    pub fn new(approximant: &'a Approximant, terms: &'a [Float], inhomogeneous: usize, first: usize) -> Self {
        let coefficient = |n: usize| match n < inhomogeneous {
            true => approximant.applied(terms, first..n + 1, n),
            false => -approximant.applied(terms, 0..first, n),
        };
        let right_side = (first..inhomogeneous.max(first + approximant.degree())).map(coefficient).collect();
        Self { approximant, terms, first, right_side }
    }

    /// `reach` is the series' radius of convergence.
    pub fn round(&self, Circle { centre, radius, mode }: Circle, reach: f64) -> Option<Measured> {
        let depth = START / (self.terms.len() - self.first) as f64 + (centre.norm() / reach).ln().max(0.0);
        let towards = |depth: f64| centre * (Complex64::new(-1.0, SLOPE) * depth).exp();
        let mut state = self.summed(towards(depth));
        let depths = std::iter::successors(Some(depth), |depth| Some(depth / 2.0));
        for depth in depths.skip(1).take_while(|&depth| depth > radius) {
            self.carry(&mut state, towards(depth), centre)?;
        }
        let mut measured = Measured { modes: [Complex64::ZERO; MODES], size: 0.0 };
        for point in 0..POINTS {
            let turn = Complex64::cis(PI - SLOPE - TAU * point as f64 / POINTS as f64);
            self.carry(&mut state, centre * (1.0 + radius * turn), centre)?;
            for (sum, mode) in measured.modes.iter_mut().zip(mode..) {
                *sum += state.derivatives[0] * turn.powi(mode) / POINTS as f64;
            }
            measured.size = measured.size.max(state.derivatives[0].norm());
        }
        Some(measured).filter(|measured| measured.modes[0].is_finite())
    }

    /// From the known terms.
    fn summed(&self, point: Complex64) -> State {
        let derivative = |k: usize| {
            let terms = self.terms.iter().zip(0_i32..).skip(self.first);
            let part = |(term, n): (&Float, i32)| {
                point.powi(n - self.first as i32) * self.relative(term) * f64::from(n).powi(k as i32)
            };
            terms.map(part).sum::<Complex64>() * point.powi(self.first as i32)
        };
        State {
            point,
            derivatives: (0..self.approximant.polynomials().len()).map(derivative).collect(),
            steps: 0,
        }
    }

    /// In a unit that keeps the terms within the range of a double.
    fn relative(&self, value: &Float) -> f64 {
        let unit = self.terms.iter().rev().take(4).filter_map(Float::get_exp).max().unwrap_or(0);
        (value.clone() >> unit).to_f64()
    }

    /// Goes straight to `goal`, in steps that are shorter than the way to the `root`.
    fn carry(&self, state: &mut State, goal: Complex64, root: Complex64) -> Option<()> {
        while state.point != goal {
            heed_stop();
            state.steps = Some(state.steps + 1).filter(|&steps| steps <= MOST_STEPS)?;
            let step = goal / state.point - 1.0;
            let longest = (0.5 * (root / state.point - 1.0).norm()).min(4.0 / (self.first + 8) as f64);
            let step = step * (longest / step.norm()).min(1.0);
            let series = self.taylor(state, step);
            let share = series.iter().map(|series| reliable_share(series)).fold(1.0, f64::min);
            state.derivatives = series
                .iter()
                .map(|series| series.iter().rev().fold(Complex64::ZERO, |sum, term| sum * share + term))
                .collect();
            let reached = state.point * (1.0 + step * share);
            state.point = if (reached - goal).norm() < 1e-15 * goal.norm() { goal } else { reached };
        }
        Some(())
    }

    /// The series in s of each derivative at x = point · (1 + step · s), where x d/dx is (1/step + s) d/ds.
    fn taylor(&self, state: &State, step: Complex64) -> Vec<Vec<Complex64>> {
        let expand = |polynomial: &[Float], rounded: &dyn Fn(&Float) -> f64| {
            let shifted = about(polynomial, state.point).into_iter().zip(0..);
            shifted
                .map(|(c, power)| Complex64::new(rounded(c.real()), rounded(c.imag())) * step.powi(power))
                .collect_vec()
        };
        let polynomials = self.approximant.polynomials().iter();
        let polynomials = polynomials.map(|one| expand(one, &Float::to_f64)).collect_vec();
        let right_side = expand(&self.right_side, &|value| self.relative(value));
        let mut power = vec![state.point.powi(self.first as i32)];
        (1..TAYLOR_TERMS)
            .for_each(|n| power.push(power[n - 1] * step * (self.first as f64 + 1.0 - n as f64) / n as f64));

        let order = polynomials.len() - 1;
        let mut series = state.derivatives.iter().map(|&value| vec![value]).collect_vec();
        series[order].clear();
        for n in 0..TAYLOR_TERMS {
            for k in (0..order).filter(|_| n > 0) {
                let next = (series[k + 1][n - 1] - series[k][n - 1] * (n - 1) as f64) * step / n as f64;
                series[k].push(next);
            }
            series[order].push(Complex64::ZERO);
            let known: Complex64 = polynomials.iter().zip(&series).map(|(q, y)| product_term(q, y, n)).sum();
            series[order][n] = (product_term(&right_side, &power, n) - known).fdiv(polynomials[order][0]);
        }
        series
    }
}

/// The coefficient of s^n in the product.
fn product_term(polynomial: &[Complex64], series: &[Complex64], n: usize) -> Complex64 {
    polynomial.iter().zip(series[..=n].iter().rev()).map(|(a, b)| a * b).sum()
}

/// Up to which s the last terms of `series` are negligible.
fn reliable_share(series: &[Complex64]) -> f64 {
    let size = series[0].norm() + series[1].norm() + f64::MIN_POSITIVE;
    let share = |n: usize| (TOLERANCE * size / series[n].norm()).powf(1.0 / n as f64);
    share(TAYLOR_TERMS - 1).min(share(TAYLOR_TERMS - 2))
}

/// The coefficients in u of `polynomial` at x = point · (1 + u).
fn about(polynomial: &[Float], point: Complex64) -> Vec<Complex> {
    let (point, mut power) = (Complex::with_val(53, (point.re, point.im)), Complex::with_val(BITS, 1));
    let scaled = |coefficient: &Float| {
        let scaled = Complex::with_val(BITS, &power * coefficient);
        power *= &point;
        scaled
    };
    let mut shifted = polynomial.iter().map(scaled).collect_vec();
    for done in 0..shifted.len() {
        for at in (done + 1..shifted.len()).rev() {
            let (lower, upper) = shifted.split_at_mut(at);
            lower[at - 1] += &upper[0];
        }
    }
    shifted
}
