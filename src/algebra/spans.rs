//! From the chains that fit a strip to those of each exact span, reducible or not.
//!
//! A half turn swaps the first and the second end of a chain, and the top and bottom rows. So the chains whose
//! second end is in an outer row are as many as the walks that start in the bottom row. With each strip's
//! counts summed over its width m with z^m:
//!
//! ```text
//! H* = (1 - z) (the walks from the bottom row)        A* = (1 - z)² (all chains)
//! ```

use rug::Integer;

use super::{
    power_series::{PowerSeries, Region},
    recipe::Total,
    split::{Role, Scheme, Split},
};
use crate::{cells::Tallies, error::Result, strip::Lattice};

/// Generating functions with z marking the span.
pub struct Spanning {
    /// X*, the walks from their lowest row to their highest.
    pub bridges: PowerSeries,
    /// X, those of them that cross no level only once.
    pub irreducible_bridges: PowerSeries,
    /// H*, the walks that start in their lowest row.
    pub rooted: PowerSeries,
    /// A*, all chains. It is zero if the jobs leave them out.
    pub chains: PowerSeries,
}

/// The terms that the components of span up to M are needed for. Every product must be cut to this, or the
/// truncated tails would not cancel.
pub fn short_region(split: Split) -> Region {
    region(split, split.width, 2)
}

/// The terms that may be part of a component that crosses each level at least `crossings` times.
pub fn region(split: Split, max_span: usize, crossings: usize) -> Region {
    Region::new(split.slot(), split.max_y, max_span, |y, levels| {
        split.steps.checked_sub(y.max(crossings * levels))
    })
}

/// The series of the horizontal walks of x ≥ 1 steps, if there are `count(x)` of them.
fn horizontal(split: Split, count: impl Fn(usize) -> i32) -> PowerSeries {
    let (short, one) = (short_region(split), Integer::from(1));
    let mut sum = short.zero();
    (1..=split.steps).for_each(|x| sum.add_moments(&[count(x), 0, count(x) * (x * x) as i32], x, 0, 0, &one));
    sum.finish()
}

/// The horizontal chains of one tile.
pub fn flat(split: Split) -> PowerSeries {
    horizontal(split, |x| match split.lattice {
        Lattice::Square => 1,
        Lattice::LyingBricks => 2,
        Lattice::StandingBricks => (x == 1).into(),
    })
}

/// The horizontal walks from a link that have any step.
fn flat_walks(split: Split) -> PowerSeries {
    horizontal(split, |x| if split.lattice == Lattice::StandingBricks { (x == 1).into() } else { 2 })
}

/// The horizontal walks from one link to the next.
fn flat_bridges(split: Split) -> PowerSeries {
    let short = short_region(split);
    match split.lattice {
        Lattice::LyingBricks => horizontal(split, |x| 2 * (x % 2) as i32),
        _ => short.combine(&[(1, &short.one()), (1, &flat_walks(split))]),
    }
}

/// X* and X up to span M, from the `crossing` chains of spans 1 to B/3 within the [`region`] of `crossings`.
pub fn bridges(split: Split, crossing: &PowerSeries, crossings: usize) -> (PowerSeries, PowerSeries) {
    let counted = region(split, split.bridge_width(), crossings);
    let narrow = counted.combine(&[(1, &flat_bridges(split)), (1, crossing)]);
    let irreducible = counted.over_one_plus(&narrow, &counted.linked(&narrow));
    let short = short_region(split);
    (short.over_one_minus(&irreducible, &short.linked(&irreducible)), irreducible)
}

/// The given `totals` of the jobs with `role`, each summed over the widths m with z^m.
pub fn summed<const N: usize>(
    split: Split,
    tallies: Tallies,
    role: Role,
    totals: [Total; N],
) -> Result<[PowerSeries; N]> {
    let short = short_region(split);
    let mut sums = [(); N].map(|()| short.zero());
    for width in split.job_widths(role) {
        let (tally, recipe) = (tallies.of(&split.job(role, width))?, split.recipe(role, width));
        for (sum, total) in sums.iter_mut().zip(totals) {
            for (result, worth) in recipe.yields(total) {
                worth.add_to(sum, &tally.counts(result), width);
            }
        }
    }
    Ok(sums.map(|sum| sum.finish()))
}

pub fn spanning(split: Split, tallies: Tallies) -> Result<Spanning> {
    let (short, flat) = (short_region(split), flat(split));
    let [outer, all] = summed(split, tallies, Role::Direct, [Total::Rooted, Total::Chains])?;
    let [crossing] = summed(split, tallies, Role::Bridge, [Total::Crossing])?;
    let (bridges, irreducible_bridges) = bridges(split, &crossing, 3);
    // Every strip has the walk of no step, which no job counts.
    let moving = short.times_one_minus_z(&short.combine(&[(1, &flat_walks(split)), (1, &outer)]));
    let fitting = match split.scheme {
        Scheme::OuterEnd => PowerSeries::default(),
        _ => short.combine(&[(1, &flat), (1, &all)]),
    };
    Ok(Spanning {
        bridges,
        irreducible_bridges,
        rooted: short.combine(&[(1, &short.one()), (1, &moving)]),
        chains: short.times_one_minus_z(&short.times_one_minus_z(&fitting)),
    })
}
