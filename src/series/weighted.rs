//! The series that a table gives when each of its variables has a weight.

use itertools::Itertools;
use rug::{Integer, Rational, ops::Pow};

use super::{
    Series,
    count_table::{Axes, CountTable},
    number::Number,
};

/// The powers of the weights, and what they are multiplied by.
type Part<'a> = (&'a [usize], &'a Rational);

/// Σ factor · Π weight^power, for `parts` that are in the order of their powers.
fn sum(parts: &[Part], weights: &[Rational]) -> Rational {
    let highest = |axis: usize| parts.iter().map(|part| part.0[axis]).fold(0, usize::max);
    let axes = weights.iter().enumerate().map(|(axis, weight)| (weight, highest(axis))).collect_vec();
    let denominator = axes.iter().map(|(weight, highest)| weight.denom().clone().pow(*highest as u32));
    without_denominators(parts, &axes) / denominator.product::<Integer>()
}

/// The same, times the denominator of each weight to its highest power. By Horner's scheme, a part then costs a few
/// products of a long integer and a short one, and no fraction is reduced.
fn without_denominators(parts: &[Part], axes: &[(&Rational, usize)]) -> Rational {
    let Some((&(weight, highest), inner)) = axes.split_first() else { return parts[0].1.clone() };
    let power_of = |part: &Part| part.0[part.0.len() - axes.len()];
    let raised = |base: &Integer, power: usize| base.clone().pow(power as u32);
    let (mut total, mut numerator, mut reached) = (Rational::new(), Integer::from(1), 0);
    for same in parts.chunk_by(|a, b| power_of(a) == power_of(b)) {
        let step = power_of(&same[0]) - reached;
        reached += step;
        numerator *= raised(weight.numer(), step);
        total *= raised(weight.denom(), step);
        total += without_denominators(same, inner) * &numerator;
    }
    total * raised(weight.denom(), highest - reached)
}

impl CountTable {
    /// For each length, the sum of its counts, each times the `weights` to the powers of its variables.
    pub fn weighted(&self, weights: &[Rational]) -> Result<Series, String> {
        self.check_weights(weights.len())?;
        let sizes = weights.iter().map(|weight| weight.clone().abs()).collect_vec();
        let term = |n: usize| {
            let missing = || format!("it has no row with n={n}; add those rows, or use --up-to {}", n - 1);
            let counts = self.lengths.get(&n).ok_or_else(missing)?;
            let parts = |of: fn(&Number) -> &Rational| {
                let present = counts.iter().filter(|(_, count)| *of(count) != 0);
                present.map(|(place, count)| (&place[1..], of(count))).collect_vec()
            };
            Ok(Number {
                value: sum(&parts(|count| &count.value), weights),
                uncertainty: sum(&parts(|count| &count.uncertainty), &sizes),
            })
        };
        let (&first, &last) = self.lengths.keys().minmax().into_option().ok_or("it holds no terms")?;
        let terms = (first..=last).map(term).collect::<Result<_, String>>()?;
        Ok(Series { offset: first as i64, step: 1, terms })
    }

    fn check_weights(&self, count: usize) -> Result<(), &'static str> {
        match (self.axes, count) {
            (Axes::OneVariable, 1) | (Axes::TwoVariables, 2) => Ok(()),
            (Axes::Directions, _) => Err(
                "it reads as `x y count`, and --weight needs `n k count`; if it is that, put those words on a first line",
            ),
            (Axes::OneVariable, _) => Err("it has `n k count`; give one weight, as in --weight 1.8"),
            (Axes::TwoVariables, _) => Err("it has `n v h count`; give two weights, as in --weight 1.8,2"),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn the_sums_are_those_of_each_count_alone(
            counts in prop::collection::btree_map((0..9_usize, 0..9_usize), (-9..99_i32, 1..4_i32), 1..30),
            weights in [(-9..9_i32, 1..9_i32), (-9..9_i32, 1..9_i32)],
        ) {
            let weights = weights.map(Rational::from);
            let rows = counts.iter().map(|(&(v, h), &count)| (vec![0, v, h], Number::exact(count)));
            let table = CountTable::new(Axes::TwoVariables, rows);
            let plain = counts.iter().map(|(&(v, h), &count)| {
                weights[0].clone().pow(v as u32) * weights[1].clone().pow(h as u32) * Rational::from(count)
            });
            prop_assert_eq!(&table.weighted(&weights).unwrap().terms, &[Number::exact(plain.sum::<Rational>())]);
        }
    }
}
