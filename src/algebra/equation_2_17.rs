//! Equation 2.17: walks from irreducible components, joined by single vertical bonds.
//!
//! ```text
//! C = 1 + 2A + 2w H² / (1 - wX)        at z = 1
//! ```

use super::{Split, equation_3_5::Components, power_series::Region};
use crate::strip::Counts;

/// C_xy for y ≤ B.
pub fn walks(split: Split, components: &Components) -> Counts {
    let whole = Region::new(split.slot(), split.max_y(), 0, |y, _| Some(split.steps - y));
    let [bridges, halves, chains] =
        [&components.bridges, &components.halves, &components.chains].map(|series| {
            let mut sum = whole.zero();
            sum.add_relevelled(1, series, |_| Some(0));
            sum.finish()
        });
    let pairs = whole.product(&halves, &halves.shifted(1, 0));
    let joined = whole.over_one_plus(&pairs, &bridges.shifted(1, 0).negated());

    whole.combine(&[(1, &whole.one()), (2, &chains), (2, &joined)]).counts(split.slot(), 0)
}

/// Adds the terms with y > B, by equation 1.1.
pub fn by_symmetry(split: Split, mut counts: Counts) -> Counts {
    let images: Counts = counts
        .iter()
        .filter(|(x, ..)| *x > split.max_y())
        .map(|(x, y, count)| (*y, *x, count.clone()))
        .collect();
    counts.extend(images);
    counts.sort();
    counts
}
