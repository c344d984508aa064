//! The solutions of homogeneous linear equations that are imposed one at a time.
//!
//! Each equation uses up the lowest unknown that it can. So at any stage, the solutions in the first m unknowns alone
//! are the first few of the basis, and one elimination serves every approximant that a series' first terms give.
//! There is no search for a large pivot; the working precision pays for that.

use rug::{Assign, Float};

use crate::threads::heed_stop;

/// The base-2 logarithm of the size of `value`, rounded up.
pub fn magnitude(value: &Float) -> i32 {
    value.get_exp().unwrap_or(i32::MIN / 4)
}

/// Whether `value` is only the rounding of numbers of the given magnitude. That is far below what ill conditioning
/// leaves.
pub fn is_rounding(value: &Float, of: i32) -> bool {
    value.is_zero() || magnitude(value) <= of - value.prec() as i32 * 3 / 4
}

/// The solution that has 1 for one unknown, and 0 for all others that are still free.
#[derive(Clone)]
struct Solution {
    free: usize,
    /// For each unknown that is bound.
    values: Vec<Float>,
}

/// A basis of the solutions.
#[derive(Clone)]
pub struct Solutions {
    bits: u32,
    /// The unknowns that equations have used up, in that order.
    bound: Vec<usize>,
    /// By their free unknown. None has a later unknown than that.
    basis: Vec<Solution>,
}

impl Solutions {
    /// Before any equation.
    pub fn all(unknowns: usize, bits: u32) -> Self {
        let basis = (0..unknowns).map(|free| Solution { free, values: Vec::new() }).collect();
        Self { bits, bound: Vec::new(), basis }
    }

    /// Those that have only the first `unknowns`.
    pub fn within(&self, unknowns: usize) -> Self {
        let basis = self.basis.iter().take_while(|one| one.free < unknowns).cloned().collect();
        Self { bits: self.bits, bound: self.bound.clone(), basis }
    }

    /// Keeps those whose unknowns, each times its `factor`, add up to zero.
    pub fn impose(&mut self, factor: impl Fn(usize) -> Float) {
        heed_stop();
        let factors: Vec<Float> = self.bound.iter().map(|&unknown| factor(unknown)).collect();
        let largest = factors.iter().map(magnitude).max();
        let mut product = Float::new(self.bits);
        // The place of the first solution that fails the equation, and by how much.
        let mut pivot: Option<(usize, Float)> = None;
        for place in 0..self.basis.len() {
            let (earlier, rest) = self.basis.split_at_mut(place);
            let Solution { free, values } = &mut rest[0];
            let mut residual = factor(*free);
            let size = largest.unwrap_or(i32::MIN).max(magnitude(&residual))
                + values.iter().map(magnitude).fold(1, i32::max);
            for (value, factor) in values.iter().zip(&factors) {
                product.assign(value * factor);
                residual += &product;
            }
            match &pivot {
                _ if is_rounding(&residual, size) => values.push(Float::new(self.bits)),
                None => pivot = Some((place, residual)),
                Some((at, own)) => {
                    let share = -residual / own;
                    for (value, other) in values.iter_mut().zip(&earlier[*at].values) {
                        product.assign(&share * other);
                        *value += &product;
                    }
                    values.push(share);
                }
            }
        }
        match pivot {
            Some((place, _)) => self.bound.push(self.basis.remove(place).free),
            None => self.basis.iter_mut().for_each(|one| _ = one.values.pop()),
        }
    }

    /// Each solution as its first `unknowns`, which are all that it has. The one that needs the fewest comes first.
    pub fn vectors(&self, unknowns: usize) -> impl Iterator<Item = Vec<Float>> {
        self.basis.iter().map(move |Solution { free, values }| {
            let mut vector = vec![Float::new(self.bits); unknowns];
            vector[*free].assign(1);
            for (&unknown, value) in self.bound.iter().zip(values).filter(|(unknown, _)| *unknown < free) {
                vector[unknown].assign(value);
            }
            vector
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Rational;

    use super::*;

    /// By Gauss's method in exact arithmetic.
    fn rank(rows: &[Vec<i8>], columns: usize) -> usize {
        let mut rows: Vec<Vec<Rational>> =
            rows.iter().map(|row| row[..columns].iter().map(|&entry| entry.into()).collect()).collect();
        let has_pivot = |&column: &usize| {
            let Some(place) = rows.iter().position(|row| row[column] != 0) else { return false };
            let pivot = rows.swap_remove(place);
            for row in &mut rows {
                let share = row[column].clone() / &pivot[column];
                row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= share.clone() * above);
            }
            true
        };
        (0..columns).filter(has_pivot).count()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        /// Entries this small make many pivots vanish.
        #[test]
        fn the_solutions_in_any_first_unknowns_are_all_there(
            rows in prop::collection::vec(prop::collection::vec(-1..=1_i8, 8), 0..9),
            unknowns in 1..=8_usize,
        ) {
            let mut solutions = Solutions::all(8, 200);
            rows.iter().for_each(|row| solutions.impose(|unknown| Float::with_val(200, row[unknown]) / 3));
            let vectors: Vec<_> = solutions.within(unknowns).vectors(unknowns).collect();
            prop_assert_eq!(vectors.len(), unknowns - rank(&rows, unknowns));
            for (vector, row) in itertools::iproduct!(&vectors, &rows) {
                let sum: f64 = vector.iter().zip(row).map(|(value, &entry)| value.to_f64() * f64::from(entry)).sum();
                prop_assert!(sum.abs() < 1e-12);
            }
        }
    }
}
