//! A small square system of linear equations, in multiple precision.

use rug::{Assign, Float};

use super::elimination::{is_rounding, magnitude};
use crate::threads::heed_stop;

/// Solves the system whose `rows` end in their right-hand sides. `None` if it is singular.
pub fn solve(mut rows: Vec<Vec<Float>>) -> Option<Vec<Float>> {
    heed_stop();
    let (size, mut product) = (rows.len(), Float::new(rows.first()?[0].prec()));
    let largest = |column: usize| rows.iter().map(|row| magnitude(&row[column])).fold(i32::MIN, i32::max);
    for (column, largest) in (0..size).map(largest).collect::<Vec<_>>().into_iter().enumerate() {
        let best = (column..size).max_by_key(|&row| magnitude(&rows[row][column]))?;
        rows.swap(column, best);
        let (pivot, below) =
            rows[column..].split_first_mut().filter(|(pivot, _)| !is_rounding(&pivot[column], largest))?;
        for row in below {
            let (factor, rest) = row[column..].split_first_mut()?;
            *factor /= &pivot[column];
            for (entry, above) in rest.iter_mut().zip(&pivot[column + 1..]) {
                product.assign(&*factor * above);
                *entry -= &product;
            }
        }
    }
    let mut solution: Vec<Float> = rows.iter_mut().filter_map(Vec::pop).collect();
    for (column, row) in rows.iter().enumerate().rev() {
        let (own, known) = solution[column..].split_first_mut()?;
        for (entry, value) in row[column + 1..].iter().zip(known) {
            product.assign(entry * &*value);
            *own -= &product;
        }
        *own /= &row[column];
    }
    Some(solution)
}
