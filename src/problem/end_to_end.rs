//! The square distance R² from end to end, summed over the walks of up to N steps.

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::{
    contract::Problem,
    offer::{Command, LatticeName, Offer, Offered, Recognition},
    outcome::{COUNT, Outcome, Tabulation},
    provenance::{CONGRUENCE, Check, IRREDUCIBILITY, OVERLAP, XY_SYMMETRY},
    split_name::{STRIP_WIDTH, SplitName},
    view::{Lengths, View, ViewFlag, row},
    walks::{self, Walks},
};
use crate::{
    algebra::{self, AlgebraSize, Split},
    cells::{Counts, Tallies},
    error::Result,
    series::Listing,
    strip::Job,
};

const ANISOTROPIC: ViewFlag =
    ViewFlag::switch("anisotropic", "Give `x y sum`, undivided, by horizontal and vertical steps");

/// As OEIS A078797. The walks come in sets of eight with one R², but for the four straight ones, and R² has the parity of n.
const QUARTERS: View = View {
    subject: Some(
        "square distances from end to end, summed over the walks on the square lattice and divided by 4",
    ),
    congruence: |n| Some(if n[0] % 2 == 1 { (1, 2) } else { (0, 4) }),
    ..View::by_length(Lengths::from(1))
};
const SUMS: View = View { table: Some(EndToEnd::SUM), flags: &[ANISOTROPIC], ..walks::BY_DIRECTION };
const MEANS: View = View {
    name: "means",
    flags: &[ViewFlag::switch("mean", "Give n, c_n, the undivided sum, and the mean square distance")],
    ..View::by_length(Lengths { oeis_prefix: None, ..Lengths::from(1) })
};

const OFFER: Offer = Offer {
    command: Command {
        name: "end-to-end",
        about: "Sum the square distance from end to end over the walks of 1 to N steps, and divide by 4",
        example: "59 --mean",
        length: "The longest walk",
        length_flag: None,
        longest_flag: None,
    },
    lattice: LatticeName::Square,
    subject: "square distances from end to end, summed over the walks on the square lattice",
    limit: walks::OFFER.limit,
    own_flags: Vec::new,
    split_settings: &[STRIP_WIDTH],
    views: &[QUARTERS, SUMS, MEANS],
    recognition: Recognition::up_to(42),
};

/// A mean is rounded to twelve decimals. It is below 1000, so a double holds those.
const MEAN_SCALE: u64 = 1_000_000_000_000;

/// `end-to-end N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EndToEnd {
    pub steps: usize,
}

impl EndToEnd {
    /// The table of the sums of R², beside that of the walks.
    pub const SUM: &str = "sum";
}

impl Outcome {
    fn distances([walks, sums]: [Counts; 2]) -> Self {
        Self {
            tables: vec![
                Tabulation::by_direction(COUNT, walks),
                Tabulation::by_direction(EndToEnd::SUM, sums),
            ],
        }
    }

    pub(super) fn distances_by(split: Split, tallies: Tallies) -> Result<Self> {
        algebra::end_to_end(split, tallies).map(Self::distances)
    }
}

impl Problem for EndToEnd {
    fn offers() -> Vec<Offered<Self>> {
        vec![(&OFFER, |steps, _| Self { steps })]
    }

    fn offer(&self) -> &'static Offer {
        &OFFER
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn splits(&self) -> Vec<SplitName> {
        Walks { steps: self.steps }.splits()
    }

    fn jobs(&self, SplitName { width, .. }: SplitName) -> Vec<Job> {
        Split::end_to_end(self.steps, width).jobs()
    }

    fn algebra_size(&self, SplitName { width, .. }: SplitName) -> AlgebraSize {
        AlgebraSize::of(Split::end_to_end(self.steps, width))
    }

    fn assemble(&self, SplitName { width, .. }: SplitName, tallies: Tallies) -> Result<Outcome> {
        Outcome::distances_by(Split::end_to_end(self.steps, width), tallies)
    }

    fn checks(&self, split: SplitName) -> Vec<Check> {
        [IRREDUCIBILITY, XY_SYMMETRY, CONGRUENCE]
            .into_iter()
            .chain(Split::end_to_end(self.steps, split.width).has_overlap().then_some(OVERLAP))
            .collect()
    }

    fn blank(&self) -> Outcome {
        Outcome::distances([Vec::new(), Vec::new()])
    }

    fn listing(&self, outcome: &Outcome, view: &View) -> Listing {
        let Some(lengths) = view.lengths else { return view.listing(outcome, self.steps) };
        let [counts, sums] = [COUNT, Self::SUM].map(|name| outcome.table(name).by_length(self.steps));
        let lengths = lengths.up_to(self.steps);
        if view.name == MEANS.name {
            let with_mean =
                |n| [row(&[n], [&counts[n], &sums[n]]), vec![mean(&sums[n], &counts[n]).into()]].concat();
            return Listing::new(&["n", COUNT, Self::SUM, "mean"], lengths.map(with_mean));
        }
        Listing::new(&["n", COUNT], lengths.map(|n| row(&[n], [&Integer::from(&sums[n] / 4)])))
    }
}

fn mean(sum: &Integer, count: &Integer) -> f64 {
    (Rational::from((sum, count)) * MEAN_SCALE).round().to_f64() / MEAN_SCALE as f64
}
