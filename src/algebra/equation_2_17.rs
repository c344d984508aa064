//! Equation 2.17: walks from irreducible components, joined by single vertical bonds.
//!
//! ```text
//! C = 1 + 2A + 2w H² / (1 - wX)        at z = 1
//! ```
//!
//! A tile of the honeycomb has two sites and λ vertical bonds, so there C = 1 + A + λw H² / (1 - wX).

use super::{
    equation_3_5::Irreducible,
    power_series::{PowerSeries, Region},
    split::Split,
};
use crate::cells::Counts;

/// The terms with x + y ≤ N and y ≤ B, at z = 1.
pub fn whole_region(split: Split) -> Region {
    Region::new(split.slot(), split.max_y, 0, |y, _| Some(split.steps - y))
}

/// The walks that start in their lowest row: H / (1 - wX).
pub fn half_plane(split: Split, components: &Irreducible) -> PowerSeries {
    let whole = whole_region(split);
    let link = whole.raised(&whole.without_levels(&components.bridges).shifted(1, 0));
    whole.over_one_minus(&whole.without_levels(&components.rooted), &link)
}

/// C, for y ≤ B.
pub fn walks(split: Split, components: &Irreducible) -> PowerSeries {
    let whole = whole_region(split);
    let [rooted, chains] =
        [&components.rooted, &components.chains].map(|series| whole.without_levels(series));
    let joined = whole.product(&half_plane(split, components), &whole.raised(&rooted.shifted(1, 0)));
    let (per_site, links) = (2 / split.lattice.columns() as i32, split.lattice.links() as i32);
    whole.combine(&[(1, &whole.one()), (per_site, &chains), (per_site * links, &joined)])
}

/// Adds the terms with y > `max_y`, by equation 1.1.
pub fn by_symmetry(max_y: usize, mut counts: Counts) -> Counts {
    let images: Counts =
        counts.iter().filter(|(x, ..)| *x > max_y).map(|(x, y, count)| (*y, *x, count.clone())).collect();
    counts.extend(images);
    counts.sort();
    counts
}
