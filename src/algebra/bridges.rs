//! Bridges: the walks that rise from their start, and end no lower than they have been.
//!
//! ```text
//! irreducible = wzX        all = wzX / (1 - wzX)        with z marking the height
//! ```

use super::{
    checks,
    power_series::Region,
    recipe::Total,
    size::AlgebraSize,
    spans,
    split::{Role, Split},
};
use crate::{
    cells::{Counts, Tallies},
    error::Result,
    strip::Job,
};

/// The jobs and the algebra for the bridges of up to so many steps.
#[derive(Clone, Copy)]
pub struct BridgeSplit(pub usize);

impl BridgeSplit {
    /// For what follows the first step.
    fn rest(self) -> Split {
        let steps = self.0.saturating_sub(1);
        Split { max_y: steps, ..Split::walks(steps, steps / 3) }
    }

    pub fn width(self) -> usize {
        self.rest().width
    }

    pub fn jobs(self) -> Vec<Job> {
        self.rest().job_widths(Role::Bridge).map(|width| self.rest().job(Role::Bridge, width)).collect()
    }

    pub fn algebra_size(self) -> AlgebraSize {
        AlgebraSize::of_bridges(self.0, self.rest().slot().bits())
    }

    /// For each height, the counts of all bridges and of the irreducible ones. Fails if a check does.
    pub fn by_height(self, tallies: Tallies) -> Result<[Vec<Counts>; 2]> {
        let (rest, slot) = (self.rest(), self.rest().slot());
        let [crossing] = spans::summed(rest, tallies, Role::Bridge, [Total::Crossing])?;
        let (_, after_first_step) = spans::bridges(rest, &crossing, 3);
        checks::crosses(slot, "X", &after_first_step, |levels| 3 * levels)?;
        let whole = Region::new(slot, self.0, self.0, |y, height| (height <= y).then(|| self.0 - y));
        let irreducible = whole.linked(&after_first_step);
        let all = whole.over_one_minus(&irreducible, &irreducible);
        Ok([all, irreducible].map(|series| (0..=self.0).map(|height| series.counts(slot, height)).collect()))
    }
}
