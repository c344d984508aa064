//! Equation 4.4: from the strips' G to the chains of each exact span, reducible or not.
//!
//! ```text
//! R_m  = G_m(+,-,-) - G_m-1(+,-,-)
//! T*_m = G_m(+,+,-) - 2 G_m(+,-,-)
//! Q*_m = G_m(-,-,+) - G_m-1(+,-,+) - Σ_n<m (Q*_n + R_n + S*_n)
//! S*_m = G_m(+,-,+) - G_m-1(+,-,+) - G_m(+,-,-) - G_m-1(+,-,-) + (P-1)/2 - Q*_m - Σ_n<m (Q*_n + 2 S*_n + T*_n)
//! ```
//!
//! The last line is misprinted in the paper. Past B/3 no irreducible bridge fits, so there T* follows from
//! the narrower strips by equations 3.5 and 3.4, and the jobs leave it out.

use rug::Integer;

use super::{
    Role, Split, Tallies,
    power_series::{PowerSeries, Region},
};
use crate::{error::Result, strip::Counts};

/// Generating functions with z marking the span.
pub struct Unrestricted {
    /// (P-1)/2, the horizontal chains.
    pub flat: PowerSeries,
    /// X* = P + T*.
    pub bridges: PowerSeries,
    /// X = P + T, the bridges with no level crossed only once.
    pub irreducible_bridges: PowerSeries,
    pub q: PowerSeries,
    pub r: PowerSeries,
    pub s: PowerSeries,
}

/// The terms that the components of span up to M are needed for. Every product must be cut to this, or the
/// truncated tails would not cancel.
pub fn short_region(split: Split) -> Region {
    region_to_span(split, split.width)
}

fn region_to_span(split: Split, span: usize) -> Region {
    Region::new(split.slot(), split.max_y(), span, |y, levels| split.steps.checked_sub(y.max(2 * levels)))
}

pub fn unrestricted(split: Split, tallies: Tallies) -> Result<Unrestricted> {
    let short = short_region(split);
    let ones: Counts = (1..=split.steps).map(|x| (x, 0, Integer::from(1))).collect();
    let (one, flat) = (short.one(), short.series(&ones, 0));

    // Each G is summed over m with z^m. Then multiplying by z gives G_m-1, and by z/(1-z) the sum over n < m.
    let [mut top, mut upper, mut inner, mut crossing] = [(); 4].map(|()| short.zero());
    top.add(1, &flat);
    upper.add(1, &flat);
    for width in split.job_widths(Role::Direct) {
        let tally = tallies(&split.job(Role::Direct, width))?;
        let [top_top, top_inner, inner_inner, top_bottom] =
            [0, 1, 2, 3].map(|pair| short.series(&tally.counts(pair), width));
        top.add(1, &top_top);
        inner.add(1, &inner_inner);
        crossing.add(1, &top_bottom);
        upper.add(1, &short.combine(&[(1, &top_top), (1, &top_inner), (1, &inner_inner)]));
    }
    let [top, upper, inner, crossing] = [top, upper, inner, crossing].map(|sum| sum.finish());
    let (top_before, upper_before) = (top.shifted(0, 1), upper.shifted(0, 1));

    let r = short.combine(&[(1, &top), (-1, &top_before), (-1, &flat)]);
    let (bridges, irreducible_bridges) =
        bridges(split, &short.combine(&[(1, &one), (2, &flat), (1, &crossing)]));
    let (mut q, mut s) = (short.zero(), short.zero());
    // The two sums over n < m, kept at the power of z that they are next wanted at.
    let (mut q_below, mut s_below) = (PowerSeries::default(), PowerSeries::default());
    for m in 1..=split.width {
        let at_m = |terms: &[(i32, &PowerSeries)]| {
            let mut sum = short.zero();
            for &(factor, series) in terms {
                sum.add_relevelled(factor, series, |levels| (levels == m).then_some(m));
            }
            sum.finish()
        };
        let (mut q_m, mut s_m) = Default::default();
        if m >= 2 {
            q_m = at_m(&[(1, &inner), (-1, &upper_before), (-1, &q_below)]);
            let (flat, strips) = (
                flat.shifted(0, m as u16),
                [(1, &upper), (-1, &upper_before), (-1, &top), (-1, &top_before)],
            );
            s_m = at_m(&[&strips[..], &[(1, &flat), (-1, &q_m), (-1, &s_below)]].concat());
        }
        q_below = at_m(&[(1, &q_below), (1, &q_m), (1, &r), (1, &s_m)]).shifted(0, 1);
        s_below = at_m(&[(1, &s_below), (1, &q_m), (2, &s_m), (1, &bridges)]).shifted(0, 1);
        q.add(1, &q_m);
        s.add(1, &s_m);
    }
    Ok(Unrestricted { flat, bridges, irreducible_bridges, q: q.finish(), r, s: s.finish() })
}

/// X* and X up to span M, from X* up to span B/3.
fn bridges(split: Split, narrow: &PowerSeries) -> (PowerSeries, PowerSeries) {
    let counted = region_to_span(split, split.bridge_width());
    let irreducible = counted.over_one_plus(narrow, &narrow.linked());
    (short_region(split).over_one_plus(&irreducible, &irreducible.linked().negated()), irreducible)
}
