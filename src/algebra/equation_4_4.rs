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

use super::{
    equation_3_5::Irreducible,
    power_series::PowerSeries,
    recipe::Total,
    spans::{self, Spanning, short_region},
    split::{Role, Split},
};
use crate::{cells::Tallies, error::Result};

/// The paper's series, with z marking the span.
pub struct Unrestricted {
    pub spanning: Spanning,
    /// (P-1)/2, the horizontal chains.
    flat: PowerSeries,
    r: PowerSeries,
}

pub fn unrestricted(split: Split, tallies: Tallies) -> Result<Unrestricted> {
    let short = short_region(split);
    let flat = spans::flat(split);

    // Each G is summed over m with z^m. Then multiplying by z gives G_m-1, and by z/(1-z) the sum over n < m.
    let totals = [Total::TopTop, Total::TopInner, Total::InnerInner, Total::Crossing];
    let [top_top, top_inner, inner, crossing] = spans::summed(split, tallies, Role::Direct, totals)?;
    let top = short.combine(&[(1, &flat), (1, &top_top)]);
    let upper = short.combine(&[(1, &top), (1, &top_inner), (1, &inner)]);
    let (top_before, upper_before) = (top.shifted(0, 1), upper.shifted(0, 1));

    let r = short.combine(&[(1, &top), (-1, &top_before), (-1, &flat)]);
    let (bridges, irreducible_bridges) = spans::bridges(split, &crossing, 2);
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
    let (q, s) = (q.finish(), s.finish());
    let rooted = short.combine(&[(1, &bridges), (1, &s), (2, &r)]);
    let mut chains = short.zero();
    chains.add(1, &short.combine(&[(1, &flat), (1, &q), (2, &r), (2, &s)]));
    chains.add_relevelled(1, &bridges, |levels| (levels > 0).then_some(levels));
    Ok(Unrestricted {
        spanning: Spanning { bridges, irreducible_bridges, rooted, chains: chains.finish() },
        flat,
        r,
    })
}

impl Unrestricted {
    /// The paper's P, Q, R, S and T, from X = P + T, H = X + S + 2R and A = (P-1)/2 + Q + 2R + 2S + T.
    pub fn by_letter(&self, split: Split, components: &Irreducible) -> [(char, PowerSeries); 5] {
        let short = short_region(split);
        let mut bridges = short.zero();
        bridges.add(1, &components.bridges);
        let (p, t) = (bridges.take_level(0), bridges.finish());
        let s = short.combine(&[(1, &components.rooted), (-1, &components.bridges), (-2, &self.r)]);
        let q =
            short.combine(&[(1, &components.chains), (-1, &self.flat), (-2, &self.r), (-2, &s), (-1, &t)]);
        [('P', p), ('Q', q), ('R', self.r.clone()), ('S', s), ('T', t)]
    }
}
