//! All roots of a polynomial whose coefficients need more than a double, by Aberth's iteration.

use num_complex::Complex64;
use rug::{Complex, Float};

/// Enough for a value near a cluster of roots to keep the digits of a double.
const BITS: u32 = 192;

/// The value and the derivative at `z`, the lowest coefficient first.
pub fn evaluate(coefficients: &[Float], z: Complex64) -> (Complex64, Complex64) {
    let point = Complex::with_val(53, (z.re, z.im));
    let (mut value, mut slope) = (Complex::new(BITS), Complex::new(BITS));
    for coefficient in coefficients.iter().rev() {
        slope *= &point;
        slope += &value;
        value *= &point;
        value += coefficient;
    }
    let rounded = |z: Complex| Complex64::new(z.real().to_f64(), z.imag().to_f64());
    (rounded(value), rounded(slope))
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
    refine(&mut roots, 1e-14, |z| evaluate(&coefficients[..=degree], z));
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
