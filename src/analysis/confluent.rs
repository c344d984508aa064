//! Approximants with a double root at a point that the series itself chooses.
//!
//! A root of order 2 at x takes three conditions: Q_K(x) = Q_K'(x) = Q_K-1(x) = 0. With two spare coefficients, the
//! equations that fit are the combinations of three. One of those meets all three conditions where a determinant
//! vanishes, and that x is the approximant's x_c.

use itertools::Itertools;
use rug::Float;

use super::{
    approximant::{Approximant, Root},
    fitting::Fits,
};

/// The coefficients of its shape that the terms leave open.
pub const SPARE: usize = 2;

const MOST_STEPS: usize = 30;

/// Enough for the 30 digits of the root, after what cancels near it.
const BITS: u32 = 320;

/// The approximant whose double root the secant method finds from `start`.
pub fn fit(fits: &Fits, start: f64) -> Option<(Approximant, Root)> {
    let basis: [Approximant; SPARE + 1] = fits.basis().next_array()?;
    // The combination that meets the last two conditions, and what it leaves of the first.
    let attempt = |point: &Float| {
        let row = |j, m| basis.iter().map(|one| one.expanded(point, j, m)).collect::<Vec<_>>();
        let (value, slope, next) = (row(0, 0), row(0, 1), row(1, 0));
        let factors =
            [(1, 2), (2, 0), (0, 1)].map(|(a, b)| slope[a].clone() * &next[b] - slope[b].clone() * &next[a]);
        (Float::with_val(BITS, Float::dot(value.iter().zip(&factors))), factors)
    };
    let mut point = Float::with_val(BITS, start);
    let (mut step, mut earlier) = (point.clone() >> 48_u32, attempt(&point).0);
    for _ in 0..MOST_STEPS {
        point += &step;
        let (left, factors) = attempt(&point);
        step = step * &left / (earlier - &left);
        earlier = left;
        if step.to_f64().abs() < 1e-30 {
            return Some((Approximant::combination(&basis, &factors), Root { point, order: 2 }));
        }
    }
    None
}
