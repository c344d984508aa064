//! The checks that come free with the algebra. They run on every count.
//!
//! They are strong because results cancel: one wrong count in a job leaves a term where none can be, or
//! breaks the symmetry between x and y, which the method treats quite differently.

use std::collections::HashMap;

use rug::Integer;

use super::{Split, equation_3_5::Components};
use crate::{
    error::{Error, ErrorKind, Result},
    strip::Counts,
};

fn failure(what: String) -> Error {
    Error::new(ErrorKind::Check, format!("a check failed: {what}"))
}

/// An irreducible component crosses every level twice, a bridge three times, and no count is negative.
pub fn irreducible(split: Split, components: &Components) -> Result<()> {
    for (letter, series) in components.by_letter(split) {
        let crossings = if letter == 'T' { 3 } else { 2 };
        if let Some((y, levels)) = series.support().find(|&(y, levels)| y < crossings * levels) {
            return Err(failure(format!("{letter}_{levels} has a term with only {y} vertical bonds")));
        }
        for levels in 0..=split.width {
            if let Some((x, y, _)) = series.counts(split.slot(), levels).iter().find(|(.., count)| *count < 0)
            {
                return Err(failure(format!("{letter}_{levels} is negative at x = {x}, y = {y}")));
            }
        }
    }
    Ok(())
}

/// C_xy is positive, it equals C_yx where both were computed, and c_n = 4 mod 8 from n = 1 on.
pub fn walks(split: Split, counts: &Counts) -> Result<()> {
    let by_bonds: HashMap<(usize, usize), &Integer> =
        counts.iter().map(|(x, y, count)| ((*x, *y), count)).collect();
    for n in 0..=split.steps {
        let mut total = Integer::new();
        for y in 0..=n / 2 {
            let x = n - y;
            let Some(&count) = by_bonds.get(&(x, y)).filter(|count| ***count > 0) else {
                return Err(failure(format!("C_xy is not positive at x = {x}, y = {y}")));
            };
            if x <= split.max_y() && by_bonds.get(&(y, x)) != Some(&count) {
                return Err(failure(format!("C_xy differs from C_yx at x = {x}, y = {y}")));
            }
            total += count * if x == y { 1 } else { 2 };
        }
        if n > 0 && total.mod_u(8) != 4 {
            return Err(failure(format!("c_{n} is not 4 modulo 8")));
        }
    }
    Ok(())
}
