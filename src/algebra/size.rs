//! How large the algebra is, for the plan.

use super::split::Split;

/// The bytes of a table by direction and its listing, over the square of the steps.
const LISTING_BYTES: f64 = 300.0;

/// What a big integer and its place in a series take beside its digits.
const ROW_OVERHEAD: f64 = 64.0;

/// How many series of short components are there at one time.
const SHORT_SERIES: f64 = 10.0;

/// The same for matrices over the gaps, each of which fills about a third of its powers of u.
const MATRICES: f64 = 0.7;
const RING_MATRICES: f64 = 1.2;

fn matrix_bytes(gap: usize, slack: usize, coefficient_bits: usize) -> f64 {
    let (gaps, slot) = (gap as f64 + 1.0, coefficient_bits as f64 / 8.0);
    gaps * gaps * (slack as f64 + 3.0).powi(2) * (gaps * slot / 3.0 + ROW_OVERHEAD)
}

/// What the time and the memory of an algebra depend on.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlgebraSize {
    /// The steps of the series that are multiplied.
    pub steps: usize,
    /// If there are matrices over the gaps: the longest gap, and σ.
    pub matrices: Option<(usize, usize)>,
    /// Whether it is that of polygons.
    pub has_rings_only: bool,
    pub has_moments: bool,
    /// The most memory that the series take, beside the results that they are read from.
    pub series_bytes: f64,
    pub listing_bytes: f64,
}

impl AlgebraSize {
    pub fn listing_only(steps: usize) -> Self {
        Self { listing_bytes: LISTING_BYTES * (steps * steps) as f64, ..Self::default() }
    }

    pub fn of(split: Split) -> Self {
        let (steps, slot, moments) =
            (split.steps as f64, split.slot().bits() as f64 / 8.0, split.slot().moments() as f64);
        let short = moments * (steps / 2.0) * (split.width as f64 + 1.0) * (steps * slot + ROW_OVERHEAD);
        // Chains have no sum of heights.
        let matrix = |slack| moments.min(2.0) * matrix_bytes(split.tall_x(), slack, split.slot().bits());
        Self {
            steps: split.steps,
            matrices: split.slack().map(|slack| (split.tall_x(), slack)),
            has_moments: moments > 1.0,
            series_bytes: SHORT_SERIES * short + MATRICES * split.slack().map_or(0.0, matrix),
            ..Self::listing_only(split.steps)
        }
    }

    /// For polygons. `half` is half their perimeter, and the `matrices` are in pairs of bonds too.
    pub fn of_rings(half: usize, matrices: Option<(usize, usize)>, coefficient_bits: usize) -> Self {
        let matrix = |(gap, slack): (usize, usize)| matrix_bytes(gap, slack, coefficient_bits);
        let series_bytes = RING_MATRICES * matrices.map_or(0.0, matrix);
        Self { steps: half, matrices, has_rings_only: true, series_bytes, ..Self::listing_only(half) }
    }

    pub fn bytes(&self) -> f64 {
        self.series_bytes + self.listing_bytes
    }
}
