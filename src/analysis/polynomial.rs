//! The search for a small integer polynomial with a given root, by lattice reduction.

use std::fmt;

use itertools::Itertools;
use rug::{Integer, Rational, ops::Pow};

pub const MAX_DEGREE: i64 = 8;

/// The integer polynomials among which to look for one with a given root.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub degree: usize,
    pub max_coefficient: u64,
    /// Only even powers.
    pub even: bool,
}

/// A polynomial that has nearly that root.
#[derive(Clone, Debug)]
pub struct Find {
    /// The lowest power first.
    pub coefficients: Vec<Integer>,
    /// To how many digits its root is the given one, as far as that is known.
    pub digits_matched: f64,
    /// To how many digits some polynomial that is no larger would match any number.
    pub digits_by_chance: f64,
}

impl Find {
    /// The digits that are evidence.
    pub fn support(&self) -> f64 {
        self.digits_matched - self.digits_by_chance
    }
}

fn log10(value: &Rational) -> f64 {
    rug::Float::with_val(64, value).abs().log10().to_f64()
}

/// Of the polynomials that have a root within `tolerance` of `root`, the one with the most support.
pub fn search(root: &Rational, tolerance: &Rational, search: Search) -> Option<Find> {
    let strides = if search.even { 2..=2 } else { 1..=2 };
    let families = strides.flat_map(|stride| (1..=search.degree / stride).map(move |top| (stride, top)));
    let finds = families.flat_map(|(stride, top)| {
        let powers: Vec<Rational> =
            (0..=top).map(|power| root.clone().pow((power * stride) as u32)).collect();
        let judge = move |found: Vec<Integer>| judge(&found, stride, root, tolerance);
        let small = |found: &Vec<Integer>| {
            found.iter().all(|coefficient| coefficient.clone().abs() <= search.max_coefficient)
        };
        near_relations(&powers, tolerance).into_iter().filter(small).filter_map(judge)
    });
    finds.max_by(|a, b| a.support().total_cmp(&b.support()))
}

fn judge(found: &[Integer], stride: usize, root: &Rational, tolerance: &Rational) -> Option<Find> {
    if *found.last()? <= 0 || found[0] == 0 {
        return None;
    }
    let mut coefficients = vec![Integer::new(); (found.len() - 1) * stride + 1];
    coefficients
        .iter_mut()
        .step_by(stride)
        .zip(found)
        .for_each(|(slot, coefficient)| slot.clone_from(coefficient));
    let horner = |(value, slope): (Rational, Rational), coefficient| {
        (value.clone() * root + coefficient, slope * root + value)
    };
    let (value, slope) = coefficients.iter().rev().fold(Default::default(), horner);
    if value.abs() > slope.abs() * tolerance {
        return None;
    }
    // The constant term is no free choice, but it is one of about as many as the slope is large.
    let height = found.iter().map(|coefficient| coefficient.to_f64().abs()).fold(1.0, f64::max);
    let digits_by_chance = (found.len() - 1) as f64 * (2.0 * height + 1.0).log10()
        + (height * root.to_f64().abs().min(1.0).powi(stride as i32)).max(1.0).log10();
    Some(Find { coefficients, digits_matched: log10(root) - log10(tolerance), digits_by_chance })
}

/// Short integer vectors whose products with `values` are about as small as `tolerance` makes them.
fn near_relations(values: &[Rational], tolerance: &Rational) -> Vec<Vec<Integer>> {
    let size = values.len();
    let vector = |own: usize| {
        (0..size)
            .map(|place| Rational::from(u8::from(place == own)))
            .chain([values[own].clone() / tolerance].map(Rational::round))
            .collect()
    };
    let mut basis: Vec<Vec<Rational>> = (0..size).map(vector).collect();
    reduce(&mut basis);
    // The shortest vectors are among the small combinations of the first few.
    let combinations = (0..size.min(5)).map(|_| -2..=2).multi_cartesian_product();
    let combine = |factors: Vec<i32>| {
        (0..size)
            .map(|place| {
                factors
                    .iter()
                    .zip(&basis)
                    .map(|(&factor, vector)| vector[place].numer().clone() * factor)
                    .sum()
            })
            .collect()
    };
    combinations.map(combine).collect()
}

/// The algorithm of Lenstra, Lenstra and Lovász, in exact arithmetic.
fn reduce(basis: &mut [Vec<Rational>]) {
    let dot = |a: &[Rational], b: &[Rational]| {
        a.iter().zip(b).map(|(a, b)| Rational::from(a * b)).sum::<Rational>()
    };
    let subtract = |from: &mut [Rational], times: &Rational, other: &[Rational]| {
        from.iter_mut().zip(other).for_each(|(entry, other)| *entry -= Rational::from(times * other));
    };
    // The orthogonal parts of the vectors so far, with their squared lengths.
    let mut orthogonal: Vec<(Vec<Rational>, Rational)> = Vec::new();
    while orthogonal.len() < basis.len() {
        let (earlier, rest) = basis.split_at_mut(orthogonal.len());
        let vector = &mut rest[0];
        for (other, (direction, length)) in earlier.iter().zip(&orthogonal).rev() {
            let times = (dot(vector, direction) / length).round();
            subtract(vector, &times, other);
        }
        let mut own = vector.clone();
        orthogonal.iter().for_each(|(direction, length)| {
            subtract(&mut own, &(dot(vector, direction) / length), direction)
        });
        let own_length = dot(&own, &own);
        let is_short = |(direction, length): &mut (Vec<Rational>, Rational)| {
            (dot(vector, direction).square() / &*length + &own_length) * 100 < length.clone() * 99
        };
        match orthogonal.pop_if(is_short) {
            Some(_) => basis.swap(orthogonal.len(), orthogonal.len() + 1),
            None => orthogonal.push((own, own_length)),
        }
    }
}

impl fmt::Display for Find {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (power, coefficient) in
            self.coefficients.iter().enumerate().rev().filter(|(_, coefficient)| **coefficient != 0)
        {
            if power + 1 < self.coefficients.len() {
                f.write_str(if *coefficient < 0 { " - " } else { " + " })?;
            }
            if power == 0 || coefficient.clone().abs() != 1 {
                write!(f, "{}", coefficient.clone().abs())?;
            }
            match power {
                0 => {}
                1 => f.write_str("x")?,
                _ => write!(f, "x^{power}")?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]

        /// Of all quadratics with small coefficients, tried one by one, none that fits is smaller than the find.
        #[test]
        fn the_search_does_as_well_as_brute_force(a in 1..30_i32, b in -30..30_i32, c in 1..30_i32) {
            let root = (f64::from(b * b + 4 * a * c).sqrt() - f64::from(b)) / f64::from(2 * a);
            let fits = |&(a, b, c): &(i32, i32, i32)| (a, b) != (0, 0) && ((f64::from(a) * root + f64::from(b)) * root + f64::from(c)).abs() < 1e-10;
            let least = itertools::iproduct!(0..=30, -30..=30, -30..=30).filter(fits).map(|(a, b, c)| a.max(b.abs()).max(c.abs())).min().unwrap();
            let wanted = Search { degree: 4, max_coefficient: 1000, even: false };
            let find = search(&Rational::from_f64(root).unwrap(), &Rational::from((1, 10_u64.pow(13))), wanted).unwrap();
            prop_assert!(find.coefficients.len() <= 3 && find.support() > 5.0);
            prop_assert!(find.coefficients.iter().all(|coefficient| coefficient.clone().abs() <= least) || find.coefficients.len() == 2);
        }
    }
}
