//! Linear equations in multiple precision.

use rug::{Assign, Float};

use crate::threads::heed_stop;

/// Solves the square system whose `rows` end in their right-hand sides.
pub fn solve(rows: Vec<Vec<Float>>) -> Option<Vec<Float>> {
    let mut solution = null_vectors(rows)?.pop()?;
    solution.pop();
    Some(solution.into_iter().map(|value| -value).collect())
}

/// For each column of `rows` past their square, the vector that they map to zero, with 1 there and 0 in the other such
/// columns.
///
/// An unknown whose column depends on earlier ones is set to zero. That happens when a series solves a
/// smaller equation exactly. `None` if the equations contradict each other.
pub fn null_vectors(mut rows: Vec<Vec<Float>>) -> Option<Vec<Vec<Float>>> {
    let (size, width) = (rows.len(), rows.first()?.len());
    let bits = rows[0][0].prec();
    let magnitude = |value: &Float| value.get_exp().unwrap_or(i32::MIN / 2);
    // What is left of a column that cancels is rounding, far below what ill conditioning leaves.
    let noise = |column: usize| {
        rows.iter().map(|row| magnitude(&row[column])).max().unwrap_or(0) - bits as i32 * 3 / 4
    };
    let noise: Vec<i32> = (0..width).map(noise).collect();

    let (mut pivots, mut product) = (Vec::new(), Float::new(bits));
    for column in 0..size {
        heed_stop();
        let rank = pivots.len();
        let best = (rank..size).max_by_key(|&row| magnitude(&rows[row][column]))?;
        if rows[best][column].is_zero() || magnitude(&rows[best][column]) <= noise[column] {
            continue;
        }
        rows.swap(rank, best);
        let (pivot, below) = rows[rank..].split_first_mut()?;
        for row in below {
            let factor = Float::with_val(bits, &row[column] / &pivot[column]);
            for (entry, above) in row.iter_mut().zip(pivot.iter()).skip(column + 1) {
                product.assign(&factor * above);
                *entry -= &product;
            }
        }
        pivots.push(column);
    }

    let vector = |free: usize| {
        if rows[pivots.len()..].iter().any(|row| !row[free].is_zero() && magnitude(&row[free]) > noise[free])
        {
            return None;
        }
        let mut vector: Vec<Float> =
            (0..width).map(|column| Float::with_val(bits, u8::from(column == free))).collect();
        for (row, &column) in rows.iter().zip(&pivots).rev() {
            let known =
                Float::with_val(bits, Float::dot(row[column + 1..].iter().zip(&vector[column + 1..])));
            vector[column] = -known / &row[column];
        }
        Some(vector)
    };
    (size..width).map(vector).collect()
}
