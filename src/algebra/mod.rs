//! From the results of jobs to C_xy, in exact integers.
//!
//! | File | The paper | Gives |
//! |---|---|---|
//! | `equation_4_4` | 4.4 | X*, H*, A* and R from the four G |
//! | `spans` | not in it | X*, H* and A* from cheaper jobs |
//! | `equation_3_5` | 3.5, 3.10, 3.13 | the irreducible components of span up to M |
//! | `arches` | not in it | what may stand in place of a cap |
//! | `tall` | not in it | those of greater span, from capped jobs and rings |
//! | `halves`, `thin` | not in it | those of them whose cores are thin, from halves |
//! | `equation_2_17` | 2.17, 1.1 | C_xy, and the walks beside a wall |
//! | `distance` | not in it | the moments and the jobs of the end-to-end distance |
//! | `rings`, `area` | not in it | polygons, and the moments of their area |
//! | `honeycomb` | not in it | its walks and polygons, from both kinds of bricks |
//! | `wall` | not in it | the walks beside a wall, by contacts and height |
//! | `half_plane` | not in it | the same walks, by `wall` or by direct strips |
//! | `bridges` | not in it | bridges, by height |
//! | `half_turn` | not in it | the symmetric chains |
//! | `rectangles` | not in it | the paths and cycles in rectangles |
//! | `bridge_weights`, `kesten` | not in it | a lower bound on μ |
//!
//! u marks horizontal bonds, w vertical ones, and z the levels that a component spans.

mod arches;
pub mod area;
mod bridge_weights;
mod bridges;
mod checks;
mod distance;
mod equation_2_17;
mod equation_3_5;
mod equation_4_4;
mod half_plane;
mod half_turn;
mod halves;
mod honeycomb;
mod kesten;
mod matrix;
mod moments;
mod power_series;
mod recipe;
mod rectangles;
mod rings;
mod size;
mod slot;
mod spans;
mod split;
mod tall;
#[cfg(test)]
mod tests;
mod thin;
mod wall;
mod wide;

#[cfg(test)]
pub use bridge_weights::rounding_factor;
pub use bridge_weights::{Interval, bridge_job, bridge_weight};
pub use bridges::BridgeSplit;
pub use half_plane::HalfPlaneSplit;
pub use half_turn::HalfTurn;
#[cfg(test)]
pub use halves::Halves;
pub use honeycomb::{BrickSplit, Figure};
pub use kesten::BridgeWeights;
pub use moments::Moments;
pub use rectangles::RectangleSplit;
pub use rings::RingSplit;
pub use size::{AlgebraPart, AlgebraSize};
pub use split::{HighestCores, Role, Scheme, Split};
pub use wall::{By, WallSplit};

use self::{distance::SQUARE, equation_3_5::Irreducible, power_series::PowerSeries};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
};

/// The number of walks for every x + y ≤ N. Fails if a check does.
pub fn walks(split: Split, tallies: Tallies) -> Result<Counts> {
    let counts = walk_series(split, tallies)?.counts(split.slot(), 0);
    checks::walks(split, &counts)?;
    Ok(equation_2_17::by_symmetry(split.max_y, counts))
}

/// The same, and the sums of their square distances from end to end.
pub fn end_to_end(split: Split, tallies: Tallies) -> Result<[Counts; 2]> {
    let series = walk_series(split, tallies)?;
    let [counts, sums] = [0, SQUARE].map(|moment| series.moments(split.slot(), 0, moment));
    checks::walks(split, &counts)?;
    checks::square_distances(split, &counts, &sums)?;
    Ok([counts, sums].map(|table| equation_2_17::by_symmetry(split.max_y, table)))
}

fn walk_series(split: Split, tallies: Tallies) -> Result<PowerSeries> {
    Ok(equation_2_17::walks(split, &components_of_any_span(split, tallies)?))
}

fn components_of_any_span(split: Split, tallies: Tallies) -> Result<Irreducible> {
    let spanning = match split.scheme {
        Scheme::FourG => equation_4_4::unrestricted(split, tallies)?.spanning,
        _ => spans::spanning(split, tallies)?,
    };
    let mut components = equation_3_5::irreducible(split, &spanning);
    checks::irreducible(split, &components)?;
    if split.slack().is_some() {
        tall::add(split, tallies, &spanning.rooted, &mut components)?;
    }
    Ok(components)
}

/// The paper's irreducible components, each with its letter and span.
pub fn components(split: Split, tallies: Tallies) -> Result<Vec<(char, usize, Counts)>> {
    let unrestricted = equation_4_4::unrestricted(split, tallies)?;
    let components = equation_3_5::irreducible(split, &unrestricted.spanning);
    let letters = unrestricted.by_letter(split, &components);
    for (letter, series) in &letters {
        let crossings = if *letter == 'T' { 3 } else { 2 };
        checks::crosses(split.slot(), &letter.to_string(), series, |levels| crossings * levels)?;
    }
    checks::walks(split, &equation_2_17::walks(split, &components).counts(split.slot(), 0))?;
    let spans = letters.iter().flat_map(|(letter, series)| {
        (0..=split.width).map(move |span| (*letter, span, series.counts(split.slot(), span)))
    });
    Ok(spans.filter(|(_, _, counts)| !counts.is_empty()).collect())
}
