//! How large the algebra is, for the plan.

use super::{slot::Slot, split::Split, thin::READINGS};
use crate::strip::Lattice;

/// The bytes of a table by direction and its listing, over the square of the steps.
const LISTING_BYTES: f64 = 300.0;

/// What a big integer and its place in a series take beside its digits.
const ROW_OVERHEAD: f64 = 64.0;

/// How many series of short components are there at one time.
const SHORT_SERIES: f64 = 10.0;

/// The same for matrices over the gaps, each of which fills about a third of its powers of u.
const MATRICES: f64 = 0.55;
const MATRICES_UNDER_TOP_LAYER: f64 = 0.36;
const RING_MATRICES: f64 = 0.85;

/// A ring on standing bricks spends vertical bonds on its length, so those matrices are mostly empty.
const STANDING_RING_MATRICES: f64 = 0.32;

/// The share of the rows beside a wall that have any term.
const WALL_ROWS: f64 = 0.5;

/// The terms of all halves of one width and one y, over the fourth power of their horizontal bonds.
const HALF_TERMS: f64 = 0.12;

/// What each takes in the largest reading, which has more than its share, and with a second limb.
const TERM_OF_READING: f64 = 28.0;

fn matrix_bytes(lattice: Lattice, (length, slack): (usize, usize), coefficient_bits: usize) -> f64 {
    let gaps = match lattice {
        // Only even gaps occur.
        Lattice::LyingBricks => length / 2,
        _ => lattice.largest_gap(length),
    } as f64
        + 1.0;
    let row = (length as f64 + 1.0) * coefficient_bits as f64 / 8.0 / 3.0 + ROW_OVERHEAD;
    gaps * gaps * (slack as f64 + 3.0).powi(2) * row
}

/// One stretch of an algebra, as far as its time depends on it.
#[derive(Clone, Debug)]
pub struct AlgebraPart {
    /// Parts of one family share the numbers of their model.
    pub family: String,
    /// The steps of the series that are multiplied.
    pub steps: usize,
    /// If there are matrices over the gaps: the longest cap, and σ.
    pub matrices: Option<(usize, usize)>,
    /// The products of rows that it takes, for each one that its family's numbers allow for.
    pub products: f64,
}

/// What the time and the memory of an algebra depend on.
#[derive(Clone, Debug, Default)]
pub struct AlgebraSize {
    pub parts: Vec<AlgebraPart>,
    /// The most memory that the series take, beside the results that they are read from.
    pub series_bytes: f64,
    pub listing_bytes: f64,
}

impl AlgebraSize {
    pub fn listing_only(steps: usize) -> Self {
        Self { listing_bytes: LISTING_BYTES * (steps * steps) as f64, ..Self::default() }
    }

    fn new(family: String, steps: usize, matrices: Option<(usize, usize)>, series_bytes: f64) -> Self {
        Self {
            parts: vec![AlgebraPart { family, steps, matrices, products: 1.0 }],
            series_bytes,
            ..Self::listing_only(steps)
        }
    }

    pub fn of(split: Split) -> Self {
        let (steps, bits, moments) =
            (split.steps as f64, split.slot().bits(), split.slot().moments().number() as f64);
        let short = moments
            * (split.max_y as f64)
            * (split.width as f64 + 1.0)
            * (steps * bits as f64 / 8.0 + ROW_OVERHEAD);
        let matrices = split.slack().map(|slack| (split.tall_x(), slack));
        // Chains have no sum of heights.
        let matrix = matrices.map_or(0.0, |size| moments.min(2.0) * matrix_bytes(split.lattice, size, bits));
        let family = format!("{}/walks{}", split.lattice, if moments > 1.0 { "/moments" } else { "" });
        let copies = if split.top_layer().is_some() { MATRICES_UNDER_TOP_LAYER } else { MATRICES };
        let whole = Self::new(family, split.steps, matrices, SHORT_SERIES * short + copies * matrix);
        split.halves().into_iter().fold(whole, |whole, halves| {
            let (x, levels) = (halves.tall_x - halves.fewest_levels(), halves.most_levels());
            let terms = HALF_TERMS * (x as f64).powi(4) * (levels as f64 + 1.0) * (levels as f64 + 6.0);
            let series_bytes = whole.series_bytes + TERM_OF_READING * terms / READINGS as f64;
            whole.then(Self::new("square/walks/halves".into(), 0, Some((x, levels)), series_bytes))
        })
    }

    /// For polygons. `half` is half their perimeter, and the `matrices` are in pairs of bonds too.
    pub fn of_rings(lattice: Lattice, half: usize, matrices: Option<(usize, usize)>, slot: Slot) -> Self {
        let copies = if lattice == Lattice::StandingBricks { STANDING_RING_MATRICES } else { RING_MATRICES };
        let (moments, products) = (slot.moments().number() as f64, slot.moments().rules.len() as f64);
        let series_bytes =
            moments * copies * matrices.map_or(0.0, |size| matrix_bytes(lattice, size, slot.bits()));
        let family = format!("{lattice}/polygons{}", if moments > 1.0 { "/area" } else { "" });
        let parts = vec![AlgebraPart { family, steps: half, matrices, products }];
        Self { parts, series_bytes, listing_bytes: moments * Self::listing_only(half).listing_bytes }
    }

    /// For walks beside a wall, by their `contacts` and their `height` or not.
    pub fn of_wall(steps: usize, contacts: bool, height: bool, bits: usize) -> Self {
        let n = steps as f64 + 4.0;
        let row = n * bits as f64 / 8.0 / 5.0 + ROW_OVERHEAD;
        let (contacts_of_each, heights_of_each) =
            (if contacts { n / 4.0 } else { 1.0 }, if height { n / 12.0 } else { 1.0 });
        // The rows of the storeys and the steps, and those of the capped walks.
        let rows = n.powi(4) / 60.0 + contacts_of_each * heights_of_each * n.powi(3) / 6.0;
        let family = format!(
            "square/walks/wall{}{}",
            if contacts { "/contacts" } else { "" },
            if height { "/height" } else { "" }
        );
        let size = Self::new(family, steps, Some((steps, steps / 4)), WALL_ROWS * rows * row);
        Self { listing_bytes: size.listing_bytes * if contacts && height { n / 2.0 } else { 1.0 }, ..size }
    }

    pub fn of_bridges(steps: usize, bits: usize) -> Self {
        let row = steps as f64 * bits as f64 / 8.0 + ROW_OVERHEAD;
        // The counts of every height are unpacked at once.
        Self::new(
            "square/walks/bridges".into(),
            steps,
            None,
            (steps * steps) as f64 * (2.0 * row + 20.0 * steps as f64),
        )
    }

    /// This algebra, and the `other` after it.
    pub fn then(mut self, other: Self) -> Self {
        self.parts.extend(other.parts);
        let listing_bytes = self.listing_bytes.max(other.listing_bytes);
        Self { series_bytes: self.series_bytes.max(other.series_bytes), listing_bytes, ..self }
    }

    pub fn bytes(&self) -> f64 {
        self.series_bytes + self.listing_bytes
    }
}
