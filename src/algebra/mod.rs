//! From the results of jobs to C_xy, in exact integers.
//!
//! | File | The paper | Gives |
//! |---|---|---|
//! | `equation_4_4` | 4.4 | R, T*, Q*, S* from the four G |
//! | `equation_3_5` | 3.5, 3.10, 3.13 | the irreducible components of span up to M |
//! | `tall` | not in it | those of greater span, from capped jobs and rings |
//! | `equation_2_17` | 2.17, 1.1 | C_xy |
//!
//! u marks horizontal bonds, w vertical ones, and z the levels that a component spans.

mod checks;
mod equation_2_17;
mod equation_3_5;
mod equation_4_4;
mod matrix;
mod power_series;
mod size;
mod split;
mod tall;

pub use size::AlgebraSize;
pub use split::{Role, Split};

use crate::{
    error::Result,
    strip::{Counts, Job, Tally},
};

/// Fetches the result of a job.
pub type Tallies<'a> = &'a (dyn Fn(&Job) -> Result<Tally> + Sync);

/// The number of walks for every x + y ≤ N. Fails if a check does.
pub fn walks(split: Split, tallies: Tallies) -> Result<Counts> {
    let mut components = equation_3_5::irreducible(split, &equation_4_4::unrestricted(split, tallies)?);
    checks::irreducible(split, &components)?;
    if split.slack().is_some() {
        tall::add(split, tallies, &mut components)?;
    }
    let counts = equation_2_17::walks(split, &components);
    checks::walks(split, &counts)?;
    Ok(equation_2_17::by_symmetry(split, counts))
}

/// The paper's irreducible components, each with its letter and span.
pub fn components(split: Split, tallies: Tallies) -> Result<Vec<(char, usize, Counts)>> {
    let components = equation_3_5::irreducible(split, &equation_4_4::unrestricted(split, tallies)?);
    checks::irreducible(split, &components)?;
    checks::walks(split, &equation_2_17::walks(split, &components))?;
    let letters = components.by_letter(split);
    let spans = letters.iter().flat_map(|(letter, series)| {
        (0..=split.width).map(move |span| (*letter, span, series.counts(split.slot(), span)))
    });
    Ok(spans.filter(|(_, _, counts)| !counts.is_empty()).collect())
}
