//! The checks that come free with the algebra. They run on every count.
//!
//! They are strong because results cancel: one wrong count in a job leaves a term where none can be, or
//! breaks the symmetry between x and y, which the method treats quite differently.

use std::collections::HashMap;

use rug::Integer;

use super::{
    equation_3_5::Irreducible,
    power_series::{PowerSeries, Region},
    slot::Slot,
    split::Split,
};
use crate::{
    cells::Counts,
    error::{Error, ErrorKind, Result},
};

pub fn failure(what: String) -> Error {
    Error::new(ErrorKind::Check, format!("a check failed: {what}"))
}

/// The reducible terms have cancelled: one that spans so many levels has the `least_y` of them.
pub fn cancels(name: &str, series: &PowerSeries, least_y: impl Fn(usize) -> usize) -> Result<()> {
    match series.support().find(|&(y, levels)| y < least_y(levels)) {
        Some((_, levels)) => {
            Err(failure(format!("a term of {name} with span {levels} has too few vertical bonds")))
        }
        None => Ok(()),
    }
}

/// The same, and no count is negative.
pub fn crosses(slot: Slot, name: &str, series: &PowerSeries, least_y: impl Fn(usize) -> usize) -> Result<()> {
    cancels(name, series, least_y)?;
    let negative = |levels| Err(failure(format!("a term of {name} with span {levels} is negative")));
    series.negative_at(slot).map_or(Ok(()), negative)
}

/// The `direct` jobs and the `capped` ones give the same terms of `name` wherever both reach.
pub fn overlap(name: &str, both: &Region, direct: &PowerSeries, capped: &PowerSeries) -> Result<()> {
    match both.combine(&[(1, direct), (-1, capped)]).support().next() {
        Some((_, span)) => {
            Err(failure(format!("the direct and the capped jobs differ on {name} of span {span}")))
        }
        None => Ok(()),
    }
}

/// An irreducible component crosses every level twice, and a bridge three times.
pub fn irreducible(split: Split, components: &Irreducible) -> Result<()> {
    crosses(split.slot(), "X", &components.bridges, |levels| 3 * levels)?;
    crosses(split.slot(), "H", &components.rooted, |levels| 2 * levels)?;
    crosses(split.slot(), "A", &components.chains, |levels| 2 * levels)
}

/// The totals by length of the table called `name`, if its terms from one step on are positive, and equal their
/// images where both were computed.
fn symmetric_totals(split: Split, name: &str, counts: &Counts) -> Result<Vec<Integer>> {
    let by_bonds: HashMap<(usize, usize), &Integer> =
        counts.iter().map(|(x, y, count)| ((*x, *y), count)).collect();
    let mut totals = vec![Integer::new(); split.steps + 1];
    for (x, y) in (1..=split.steps).flat_map(|n| (0..=n / 2).map(move |y| (n - y, y))) {
        let Some(&count) = by_bonds.get(&(x, y)).filter(|count| ***count > 0) else {
            return Err(failure(format!("{name}_xy is not positive at x = {x}, y = {y}")));
        };
        if x <= split.max_y && by_bonds.get(&(y, x)) != Some(&count) {
            return Err(failure(format!("{name}_xy differs from {name}_yx at x = {x}, y = {y}")));
        }
        totals[x + y] += count * if x == y { 1 } else { 2 };
    }
    Ok(totals)
}

/// C_xy is positive, it equals C_yx where both were computed, and c_n = 4 mod 8 from n = 1 on.
pub fn walks(split: Split, counts: &Counts) -> Result<()> {
    let totals = symmetric_totals(split, "C", counts)?;
    let odd_one = (1..=split.steps).find(|&n| totals[n].mod_u(8) != 4);
    odd_one.map_or(Ok(()), |n| Err(failure(format!("c_{n} is not 4 modulo 8"))))
}

/// The sums of R² are as symmetric as the `counts`. A walk of odd length has R² = 1 mod 4, and 8 images unless it
/// is straight, so their total is c_n modulo 32. Of even length it has an even R², which fixes the total modulo 16.
pub fn square_distances(split: Split, counts: &Counts, sums: &Counts) -> Result<()> {
    let (counts, sums) = (symmetric_totals(split, "C", counts)?, symmetric_totals(split, "R²", sums)?);
    let is_possible = |n: usize| match n % 2 {
        1 => sums[n].is_congruent_2pow(&counts[n], 5),
        _ => sums[n].is_divisible_2pow(4),
    };
    let odd_one = (1..=split.steps).find(|&n| !is_possible(n));
    odd_one.map_or(Ok(()), |n| Err(failure(format!("the sum of R² at {n} steps has the wrong last bits"))))
}

/// Every (x, y) has walks, and the mirror pairs them off unless they are straight.
pub fn half_plane(steps: usize, counts: &Counts) -> Result<()> {
    let mut found = counts.iter();
    for (x, y) in (0..=steps).flat_map(|x| (0..=steps - x).map(move |y| (x, y))) {
        if !found
            .next()
            .is_some_and(|term| (term.0, term.1) == (x, y) && term.2 > 0 && term.2.is_odd() == (x == 0))
        {
            return Err(failure(format!(
                "the count at x = {x}, y = {y} is not positive, or has the wrong parity"
            )));
        }
    }
    Ok(())
}

/// P_xy is positive and no other of its `moments` negative, up to twice `half` bonds. Each is the same at (y, x) where both were
/// computed.
pub fn polygons(half: usize, moments: &[Counts]) -> Result<()> {
    for (moment, counts) in moments.iter().enumerate() {
        let by_bonds: HashMap<_, _> = counts.iter().map(|(x, y, count)| ((x / 2, y / 2), count)).collect();
        let name = if moment == 0 { "P_xy".into() } else { format!("moment {moment} of P_xy") };
        for (x, y) in (1..=half / 2).flat_map(|y| (1..=half - y).map(move |x| (x, y))) {
            let (count, place) = (by_bonds.get(&(x, y)), format!("x = {}, y = {}", 2 * x, 2 * y));
            if count.map_or(moment == 0, |count| **count <= 0) {
                return Err(failure(format!("{name} is not positive at {place}")));
            }
            if x <= half / 2 && by_bonds.get(&(y, x)) != count {
                return Err(failure(format!("{name} differs from P_yx at {place}")));
            }
        }
    }
    Ok(())
}
