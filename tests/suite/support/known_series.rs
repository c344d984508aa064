//! Seeded series whose critical point, exponent and amplitude are known, of the kinds that mislead approximants.
//!
//! Each is made with its singularity at x = 1, from closed forms, and is then scaled.

use std::ops::{Add, Mul};

use fastrand::Rng;
use rug::{Float, Rational, ops::Pow};

/// More than `analyze` works with, so that the terms pass for exact.
const BITS: u32 = 700;

pub const KINDS: [&str; 8] = [
    "confluent terms",
    "a pole before a branch point",
    "a pole on the other sheet",
    "close poles",
    "a power of a logarithm",
    "a function of a branch point",
    "powers of n",
    "an algebraic series",
];

/// c_n ~ amplitude · critical_point^-n · n^(exponent - 1).
pub struct Known {
    pub kind: &'static str,
    pub terms: Vec<Rational>,
    pub critical_point: f64,
    pub exponent: f64,
    /// `None` if the terms have a power of log n.
    pub amplitude: Option<f64>,
}

fn number(value: f64) -> Float {
    Float::with_val(BITS, value)
}

/// The first terms of a power series.
#[derive(Clone)]
struct Terms(Vec<Float>);

impl Terms {
    /// Each term from those before it.
    fn by_recurrence(count: usize, first: Float, next: impl Fn(usize, &[Float]) -> Float) -> Self {
        let mut terms = vec![first];
        (1..count).for_each(|n| terms.push(next(n, &terms)));
        Self(terms)
    }

    /// (1 - x/point)^-exponent.
    fn singular(count: usize, point: f64, exponent: f64) -> Self {
        Self::by_recurrence(count, number(1.0), |n, terms| {
            (number(exponent) + (n - 1)) * &terms[n - 1] / n / point
        })
    }

    /// e^(rate · x).
    fn exponential(count: usize, rate: f64) -> Self {
        Self::by_recurrence(count, number(1.0), |n, terms| terms[n - 1].clone() * rate / n)
    }

    /// Σ factor(k) · self_k · other_(n-k), for k from 1 to n.
    fn weighted(&self, other: &[Float], n: usize, factor: impl Fn(usize) -> Float) -> Float {
        (1..=n).fold(number(0.0), |sum, k| sum + factor(k) * &self.0[k] * &other[n - k])
    }

    fn power(&self, power: f64) -> Self {
        Self::by_recurrence(self.0.len(), self.0[0].clone().pow(power), |n, terms| {
            self.weighted(terms, n, |k| number(power) * k - (n - k)) / n / &self.0[0]
        })
    }

    fn exp(&self) -> Self {
        Self::by_recurrence(self.0.len(), self.0[0].clone().exp(), |n, terms| {
            self.weighted(terms, n, |k| number(k as f64)) / n
        })
    }
}

impl Add for Terms {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map(|(a, b)| a + b).collect())
    }
}

impl Add<f64> for Terms {
    type Output = Self;
    fn add(mut self, constant: f64) -> Self {
        self.0[0] += constant;
        self
    }
}

impl Mul for Terms {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let term = |n| self.weighted(&other.0, n, |_| number(1.0)) + self.0[0].clone() * &other.0[n];
        Self((0..self.0.len()).map(term).collect())
    }
}

impl Mul<f64> for Terms {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0.into_iter().map(|term| term * factor).collect())
    }
}

/// A series, its critical point and exponent, and the amplitude of its terms.
type Made = (Terms, f64, f64, Option<f64>);

/// That of the terms of `factor` · (1 - x)^-exponent.
fn amplitude(factor: f64, exponent: f64) -> Option<f64> {
    Some(factor / number(exponent).gamma().to_f64())
}

struct Maker {
    random: Rng,
    count: usize,
}

impl Maker {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.random.f64()
    }

    fn pick(&mut self, values: &[f64]) -> f64 {
        values[self.random.usize(..values.len())]
    }

    /// A simple fraction or any number, but not near 0, -1 or -2, where a power is no singularity.
    fn exponent(&mut self) -> f64 {
        match self.random.bool() {
            true => self.pick(&[-1.5, -0.5, 0.25, 0.5, 0.75, 1.0, 1.25, 43.0 / 32.0, 1.5, 2.0, 2.5]),
            false => self.pick(&[-2.0, -1.0, 0.0, 1.0, 2.0]) + self.between(0.15, 0.85),
        }
    }

    fn at_one(&self, exponent: f64) -> Terms {
        Terms::singular(self.count, 1.0, exponent)
    }

    /// A function that is analytic well past 1, and its value at `x`.
    fn background(&mut self, x: f64) -> (Terms, f64) {
        let (rate, far, exponent) = (self.between(0.2, 1.0), self.between(1.4, 3.0), self.between(0.2, 1.5));
        match self.random.u8(..5) {
            0 => (self.at_one(0.0), 1.0),
            1 => (Terms::exponential(self.count, rate), (rate * x).exp()),
            2 => (Terms::singular(self.count, far, exponent), (1.0 - x / far).powf(-exponent)),
            3 => (Terms::singular(self.count, -far, exponent), (1.0 + x / far).powf(-exponent)),
            // It has a line of poles, so it solves no linear differential equation.
            _ => {
                let top = (rate * far).exp();
                (
                    (Terms::exponential(self.count, rate) * -1.0 + top).power(-1.0),
                    1.0 / (top - (rate * x).exp()),
                )
            }
        }
    }

    /// With random terms added that die exponentially. Like a lattice's series, it then solves no equation.
    fn roughened(&mut self, terms: Terms) -> Terms {
        let (boundary, size) = (self.between(1.6, 4.0), terms.0[0].to_f64());
        let noise =
            (0..self.count).map(|n| number(boundary).pow(-(n as i32)) * size * self.between(-0.3, 0.3));
        terms + Terms(noise.collect())
    }

    fn confluent(&mut self) -> Made {
        let (exponent, size) = (self.exponent(), self.between(-0.6, 1.5));
        let any = self.between(0.3, 1.8);
        let gap = self.pick(&[0.5, 1.5, any, any]);
        let ((first, value), (second, other)) = (self.background(1.0), self.background(1.0));
        let mut terms =
            self.at_one(exponent) * first + self.at_one(exponent - gap) * second * (size * value / other);
        if self.random.u8(..3) == 0 {
            let weaker = exponent - self.between(0.5, 2.0);
            terms = terms + Terms::singular(self.count, -1.0, weaker) * (0.2 * value);
        }
        (terms, 1.0, exponent, amplitude(value, exponent))
    }

    /// 1 / ((1 - x)^s + shift), as at a transition. It has a pole if the shift is negative.
    fn transition(&mut self, sign: f64) -> Made {
        let (power, shift) =
            (self.pick(&[0.5, 0.5, 0.5, 0.75, 0.4]), sign * 10_f64.powf(self.between(-1.5, -0.15)));
        let point = if sign < 0.0 { 1.0 - (-shift).powf(1.0 / power) } else { 1.0 };
        let (background, value) = self.background(point);
        let terms = (self.at_one(-power) + shift).power(-1.0) * background;
        match sign < 0.0 {
            true => (terms, point, 1.0, Some(value / (power * point * (1.0 - point).powf(power - 1.0)))),
            false => (terms, point, -power, amplitude(-value / shift / shift, -power)),
        }
    }

    fn close_poles(&mut self) -> Made {
        let (next, branch) = (1.0 + 10_f64.powf(self.between(-3.0, -1.0)), self.between(1.15, 1.6));
        let (background, value) = self.background(1.0);
        let (first, second) = (self.at_one(1.0), Terms::singular(self.count, next, 1.0));
        let (poles, factor) = match self.random.bool() {
            true => (first * second, next / (next - 1.0)),
            false => (first + second * self.between(0.3, 3.0), 1.0),
        };
        let further = Terms::singular(self.count, branch, self.exponent()) * self.pick(&[0.0, 1.0]);
        (poles * background + further, 1.0, 1.0, Some(value * factor))
    }

    fn logarithm(&mut self) -> Made {
        let (exponent, power) = (self.exponent(), self.pick(&[-2.0, -1.0, -0.5, 0.25, 0.5, 1.0, 2.0]));
        // -log(1 - x) / x.
        let logarithm = Terms((1..=self.count).map(|n| number(1.0) / n).collect());
        (self.at_one(exponent) * logarithm.power(power) * self.background(1.0).0, 1.0, exponent, None)
    }

    /// (1 - x)^-γ · exp(size · (1 - x)^s), which has a correction at every multiple of s.
    fn composed(&mut self) -> Made {
        let (exponent, power, size) = (self.exponent(), self.between(0.45, 1.6), self.between(-1.0, 1.0));
        let (background, value) = self.background(1.0);
        let terms = self.at_one(exponent) * (self.at_one(-power) * size).exp() * background;
        (terms, 1.0, exponent, amplitude(value, exponent))
    }

    fn powers_of_n(&mut self) -> Made {
        let (exponent, gap) = (self.exponent(), self.pick(&[0.5, 0.75, 1.0, 1.5]));
        let (size, swing) = (self.between(-0.5, 1.5), self.pick(&[0.0, 0.3]));
        let term = |n: usize| {
            let power = |power: f64| number(n as f64 + 1.0).pow(power);
            power(exponent - 1.0) * (1 + power(-gap) * size + power(-2.0) * swing * [1, -1][n % 2])
        };
        (Terms((0..self.count).map(term).collect()), 1.0, exponent, Some(1.0))
    }

    /// 1 / (shift + √((1 - x)(1 + x/far))), whose poles are all on the other sheet.
    fn algebraic(&mut self) -> Made {
        let (shift, far) = (self.between(0.05, 2.0), self.between(1.5, 9.0));
        let root = self.at_one(-0.5) * Terms::singular(self.count, -far, -0.5);
        let factor = -(1.0 + 1.0 / far).sqrt() / shift / shift;
        ((root + shift).power(-1.0), 1.0, -0.5, amplitude(factor, -0.5))
    }
}

/// The kinds come in turn. A series has from 20 to 60 terms.
pub fn known_series(seed: u64) -> Known {
    let mut random = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut maker = Maker { count: random.usize(20..=60), random };
    let kind = seed as usize % KINDS.len();
    let (terms, point, exponent, amplitude) = match kind {
        0 => maker.confluent(),
        1 => maker.transition(-1.0),
        2 => maker.transition(1.0),
        3 => maker.close_poles(),
        4 => maker.logarithm(),
        5 => maker.composed(),
        6 => maker.powers_of_n(),
        _ => maker.algebraic(),
    };
    let terms = if maker.random.bool() { maker.roughened(terms) } else { terms };
    let [growth, factor] = [(); 2].map(|()| {
        let decades = maker.pick(&[1.0, 1.0, 20.0]);
        10_f64.powf(maker.between(-decades, decades))
    });
    let scaled = |(term, n): (Float, u32)| (term * number(growth).pow(n) * factor).to_rational().unwrap();
    Known {
        kind: KINDS[kind],
        terms: terms.0.into_iter().zip(0..).map(scaled).collect(),
        critical_point: point / growth,
        exponent,
        amplitude: amplitude.map(|amplitude| amplitude * factor),
    }
}
