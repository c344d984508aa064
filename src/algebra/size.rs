//! How large the algebra is, for the plan.

use super::split::Split;

/// The bytes of a table by direction and its listing, over the square of the steps.
const LISTING_BYTES: f64 = 300.0;

/// What a big integer and its place in a series take beside its digits.
const ROW_OVERHEAD: f64 = 64.0;

/// How many series of short components are there at one time.
const SHORT_SERIES: f64 = 10.0;

/// The same for matrices over the gaps, each of which fills about a third of its powers of u.
const MATRICES: f64 = 1.2;

#[derive(Clone, Copy, Debug, Default)]
pub struct AlgebraSize {
    /// The steps of the series that are multiplied.
    pub steps: usize,
    /// If there are matrices over the gaps: the longest gap, and σ.
    pub matrices: Option<(usize, usize)>,
    /// The most memory that the series take, beside the results that they are read from.
    pub series_bytes: f64,
    pub listing_bytes: f64,
}

impl AlgebraSize {
    pub fn listing_only(steps: usize) -> Self {
        Self { listing_bytes: LISTING_BYTES * (steps * steps) as f64, ..Self::default() }
    }

    pub fn of(split: Split) -> Self {
        let (steps, slot) = (split.steps as f64, split.coefficient_bits() as f64 / 8.0);
        let short = (steps / 2.0) * (split.width as f64 + 1.0) * (steps * slot + ROW_OVERHEAD);
        let gaps = split.tall_x() as f64 + 1.0;
        let matrix =
            |slack: usize| gaps * gaps * (slack as f64 + 3.0).powi(2) * (gaps * slot / 3.0 + ROW_OVERHEAD);
        Self {
            steps: split.steps,
            matrices: split.slack().map(|slack| (split.tall_x(), slack)),
            series_bytes: SHORT_SERIES * short + MATRICES * split.slack().map_or(0.0, matrix),
            ..Self::listing_only(split.steps)
        }
    }

    pub fn bytes(&self) -> f64 {
        self.series_bytes + self.listing_bytes
    }
}
