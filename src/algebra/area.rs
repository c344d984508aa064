//! The moments of the area a of a polygon.
//!
//! Give each cell the weight 1 + ε. The coefficient of ε^k is then the sum of binomial(a, k), and those multiply as polynomials
//! in ε do. A cell adds each of them to the next alone, which the sums of the powers of a would not allow.

use std::{collections::BTreeMap, sync::LazyLock};

use rug::{Integer, ops::Pow};

use super::{
    checks::failure,
    moments::{MOST_MOMENTS, Moments, Rule},
};
use crate::{cells::Counts, error::Result};

/// The highest power of the area that can be asked for.
pub const HIGHEST_POWER: usize = MOST_MOMENTS - 1;

/// The sums of binomial(a, k), for k from 0 to the `highest`.
pub fn binomials(highest: usize) -> Moments {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
        let into = |k: u8| (0..=k).map(move |left| Rule::plain(left, k - left));
        (0..=HIGHEST_POWER as u8).flat_map(into).collect()
    });
    Moments {
        rules: &RULES[..RULES.partition_point(|rule| usize::from(rule.into) <= highest)],
        of_piece: |piece, k| Integer::from(piece.cells).binomial(k),
        directed: None,
    }
}

/// From the sums of the `binomials`, those of the powers of the area, in faces of so many `cells`. Fails unless they are whole.
pub fn powers(binomials: &[Counts], cells: u32) -> Result<Vec<Counts>> {
    // a^k is the sum of binomial(a, j) times the maps of k things onto j.
    let mut maps = vec![1_u64];
    let of_power = |k: u32| {
        let mut sums = BTreeMap::<_, Integer>::new();
        for (counts, &maps) in binomials.iter().zip(&maps) {
            counts.iter().for_each(|(x, y, count)| *sums.entry((*x, *y)).or_default() += count * maps);
        }
        let onto = |j: usize| maps.get(j).copied().unwrap_or(0);
        maps = (0..=maps.len()).map(|j| j as u64 * (onto(j) + onto(j.saturating_sub(1)))).collect();
        let in_faces =
            |((x, y), sum): ((usize, usize), Integer)| match sum.div_rem(Integer::from(cells).pow(k)) {
                (whole, rest) if rest == 0 => Ok((x, y, whole)),
                _ => Err(failure(format!("the areas at x = {x}, y = {y} are not of whole faces"))),
            };
        sums.into_iter().map(in_faces).collect()
    };
    (0..binomials.len() as u32).map(of_power).collect()
}
