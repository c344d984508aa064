//! Linear equations in multiple precision.

use rug::{Assign, Float};

/// Solves the square system whose `rows` end in their right-hand sides.
///
/// An unknown whose column depends on earlier ones is set to zero. That happens when a series solves a
/// smaller equation exactly. `None` if the equations contradict each other.
pub fn solve(mut rows: Vec<Vec<Float>>) -> Option<Vec<Float>> {
    let size = rows.len();
    let bits = rows.first()?[0].prec();
    let magnitude = |value: &Float| value.get_exp().unwrap_or(i32::MIN / 2);
    // What is left of a column that cancels is rounding, far below what ill conditioning leaves.
    let noise = |column: usize| {
        rows.iter().map(|row| magnitude(&row[column])).max().unwrap_or(0) - bits as i32 * 3 / 4
    };
    let noise: Vec<i32> = (0..=size).map(noise).collect();

    let (mut pivots, mut product) = (Vec::new(), Float::new(bits));
    for column in 0..size {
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
    if rows[pivots.len()..].iter().any(|row| !row[size].is_zero() && magnitude(&row[size]) > noise[size]) {
        return None;
    }

    let mut solution = vec![Float::new(bits); size];
    for (row, &column) in rows.iter().zip(&pivots).rev() {
        let known =
            Float::with_val(bits, Float::dot(row[column + 1..size].iter().zip(&solution[column + 1..])));
        solution[column] = (&row[size] - known) / &row[column];
    }
    Some(solution)
}
