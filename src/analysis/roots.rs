//! All roots of a polynomial whose coefficients need more than a double, by Aberth's iteration.

use num_complex::Complex64;
use rug::{Assign, Float};

/// Enough for a value near a cluster of roots to keep the digits of a double.
/// MPFR has a fast path below three words.
const BITS: u32 = 191;

/// The `coefficients` to the precision of [`evaluate`], which is then much faster.
pub fn rounded(coefficients: &[Float]) -> Vec<Float> {
    coefficients.iter().map(|coefficient| Float::with_val(BITS, coefficient)).collect()
}

/// The value and the derivative at `z`, the lowest coefficient first.
pub fn evaluate(coefficients: &[Float], z: Complex64) -> (Complex64, Complex64) {
    if z.im == 0.0 {
        let point = Float::with_val(53, z.re);
        let (mut value, mut slope) = (Float::new(BITS), Float::new(BITS));
        for coefficient in coefficients.iter().rev() {
            slope *= &point;
            slope += &value;
            value *= &point;
            value += coefficient;
        }
        return (value.to_f64().into(), slope.to_f64().into());
    }
    // Dividing twice by the quadratic that has the root z takes half the products of complex arithmetic.
    let (mut value, mut quotient) = (Remainder::new(z), Remainder::new(z));
    for coefficient in coefficients.iter().rev() {
        quotient.push(&value.before);
        value.push(coefficient);
    }
    (value.at_root(), quotient.at_root() * Complex64::new(0.0, 2.0 * z.im) + value.before.to_f64())
}

/// The long division of a polynomial by (x - z)(x - z̄), a coefficient at a time.
struct Remainder {
    z: Complex64,
    /// Of z and its conjugate.
    sum: Float,
    product: Float,
    /// The last two digits of the division.
    last: Float,
    before: Float,
    scratch: Float,
}

impl Remainder {
    fn new(z: Complex64) -> Self {
        let number = |value: f64| Float::with_val(BITS, value);
        let (sum, product) = (number(2.0 * z.re), number(z.re).square() + number(z.im).square());
        Self { z, sum, product, last: number(0.0), before: number(0.0), scratch: number(0.0) }
    }

    fn push(&mut self, coefficient: &Float) {
        self.before *= &self.product;
        self.scratch.assign(&self.last * &self.sum);
        self.scratch -= &self.before;
        self.before.assign(&self.scratch + coefficient);
        std::mem::swap(&mut self.last, &mut self.before);
    }

    /// The value at z of the polynomial so far.
    fn at_root(&self) -> Complex64 {
        let real = &self.last - self.before.clone() * self.z.re;
        Complex64::new(real.to_f64(), self.before.to_f64() * self.z.im)
    }
}

/// The roots, which should be of the order of 1. Those that are real to rounding are made exactly so.
pub fn roots(coefficients: &[Float]) -> Vec<Complex64> {
    let rough: Vec<f64> = coefficients.iter().map(Float::to_f64).collect();
    let degree = rough.iter().rposition(|coefficient| coefficient.abs() > 1e-60).unwrap_or(0);
    let mut roots: Vec<Complex64> =
        (0..degree).map(|k| Complex64::from_polar(1.0 + 0.05 * k as f64, 0.4 + 2.4 * k as f64)).collect();
    // Doubles get close cheaply, and full precision finishes.
    refine(&mut roots, 1e-9, |z| {
        rough[..=degree].iter().rev().fold(Default::default(), |(value, slope): (Complex64, Complex64), c| {
            (value * z + c, slope * z + value)
        })
    });
    let coefficients = rounded(&coefficients[..=degree]);
    refine(&mut roots, 1e-14, |z| evaluate(&coefficients, z));
    roots.retain(|root| root.is_finite());
    for root in roots.iter_mut().filter(|root| root.im.abs() < 1e-12 * root.re.abs()) {
        root.im = 0.0;
    }
    roots
}

/// Rounding of one part in 10^14 splits a root of order m into a ring, whose radius is the m-th root of that. Its
/// centre is as good as a simple root, and takes the place of each.
pub fn rejoined(roots: Vec<Complex64>) -> Vec<Complex64> {
    let centre = |root: &Complex64| {
        let ring = |order: usize| {
            let reach = 4.0 * 1e-14_f64.powf(1.0 / order as f64) * root.norm().max(1.0);
            let near = roots.iter().filter(|other| (*other - root).norm() < reach);
            (near.clone().count() == order).then(|| near.sum::<Complex64>() / order as f64)
        };
        (2..=roots.len()).rev().find_map(ring).unwrap_or(*root)
    };
    roots.iter().map(centre).collect()
}

fn refine(roots: &mut [Complex64], tolerance: f64, evaluate: impl Fn(Complex64) -> (Complex64, Complex64)) {
    let mut restless: Vec<usize> = (0..roots.len()).collect();
    for _ in 0..100 {
        restless.retain(|&index| {
            let z = roots[index];
            let (value, slope) = evaluate(z);
            let repulsion: Complex64 =
                roots.iter().filter(|&&other| other != z).map(|other| (z - other).inv()).sum();
            let step = value.fdiv(slope - value * repulsion);
            if step.is_finite() {
                roots[index] -= step;
            }
            step.norm() > tolerance * z.norm()
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(50))]

        #[test]
        fn the_roots_of_a_product_are_found(chosen in prop::collection::btree_set(-300..300_i32, 1..25)) {
            let expected: Vec<f64> = chosen.iter().map(|&root| (f64::from(root) + 0.5) / 128.0).collect();
            let mut product = vec![Float::with_val(400, 1)];
            for root in &expected {
                product.insert(0, Float::new(400));
                for power in 0..product.len() - 1 {
                    product[power] = product[power].clone() - product[power + 1].clone() * root;
                }
            }
            let mut found: Vec<f64> = roots(&product).iter().filter(|root| root.im == 0.0).map(|root| root.re).collect();
            found.sort_by(f64::total_cmp);
            prop_assert_eq!(found.len(), expected.len());
            prop_assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-12));
        }
    }
}
