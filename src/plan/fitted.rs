//! The numbers of the cost model that come from measurement.
//!
//! `fitted.txt`, which `scripts/fit-model.sh` writes, has a line for each family: its kind, its name, and its numbers in
//! the order below. Work is in seconds of one thread of the model's machine, which `calibration.rs` defines.

use std::{collections::BTreeMap, sync::LazyLock};

type Table = BTreeMap<(&'static str, &'static str), Vec<f64>>;

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let entry = |line: &'static str| {
        let mut fields = line.split(' ');
        Some((
            (fields.next()?, fields.next()?),
            fields.map(|field| field.parse().ok()).collect::<Option<_>>()?,
        ))
    };
    include_str!("fitted.txt").lines().map(entry).collect::<Option<_>>().expect("the table is well formed")
});

/// A family's name is a path, such as `lying/chains/one-cap`. One that was never measured takes the numbers of the same
/// family on the square lattice, or else those of the family that it is part of.
fn numbers_of(kind: &str, family: &str) -> &'static [f64] {
    let find =
        |name: &str| TABLE.iter().find(|(key, _)| **key == (kind, name)).map(|(_, numbers)| &numbers[..]);
    let on_square = |name: &str| find(&format!("square/{}", name.split_once('/')?.1));
    std::iter::successors(Some(family), |name| Some(name.rsplit_once('/')?.0))
        .find_map(|name| find(name).or_else(|| on_square(name)))
        .expect("every figure has numbers on the square lattice")
}

/// Numbers that are fitted together.
pub trait Fitted: Copy + Default + Sync {
    const KIND: &str;

    fn numbers(&mut self) -> Vec<&mut f64>;

    fn of(family: &str) -> Self {
        let mut model = Self::default();
        itertools::zip_eq(model.numbers(), numbers_of(Self::KIND, family))
            .for_each(|(own, fitted)| *own = *fitted);
        model
    }
}

macro_rules! models {
    ($(#[$about:meta])* $model:ident($kind:literal) { $($(#[$doc:meta])* $name:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $model {
            $($(#[$doc])* pub $name: f64),*
        }

        impl Fitted for $model {
            const KIND: &str = $kind;

            fn numbers(&mut self) -> Vec<&mut f64> {
                vec![$(&mut self.$name),*]
            }
        }
    };
}

models! {
    /// The numbers for one family of jobs.
    JobModel("job") {
        /// The share of the sheets that can occur at all.
        sheet_share,
        /// The horizontal bonds that a typical word needs, over its feet to the power 3/2.
        detour_scale,
        /// The vertical bonds that it needs to nest its arcs, likewise, in spacings of its edges.
        nested_rise,
        /// The vertical bonds that it has spent and needs for each edge, in those spacings.
        edge_rise,
        /// The same for each cap.
        cap_rise,
        /// The share of the needed horizontal bonds that also takes from the vertical ones.
        detour_weight,
        /// How much the vertical bonds vary among the states, over the root of the rows.
        rise_spread,
        /// What those terms count too many.
        rise_allowance,
        /// The sweep by which half the states with k edges are reached, over k^(3/2).
        onset,
        /// Over how many sweeps they are reached, for each edge.
        onset_spread,
        /// Over how many sweeps they run out of horizontal bonds, for each edge.
        ending_spread,
        /// The lengths that a cap may have, for each horizontal bond.
        gap_rate,
        /// The horizontal bonds for each edge that come before any cap.
        gap_delay,
        /// The power of the edges that divides those lengths.
        gap_crowding,
        /// The share of the combinations of lengths that two caps, or caps and a stub, can have together.
        two_gap_share,
        /// The states with the heaviest choice of gaps, over those of one choice in the model.
        heaviest_gaps,
        /// The bits of a coefficient for each of its bonds.
        bits_per_bond,
        /// The bits that it has fewer for each row.
        bits_per_row,
        /// The bits that it has whatever its bonds, with what its length costs to store.
        bits_base,
        /// How much of the vertical bonds that are spoken for are missing from its bonds.
        bits_per_rise,
        /// The bits that it has fewer for each edge.
        bits_per_edge,
        /// The power of the rows that the work of a column grows with. Past 1, it is for caches and for dead words.
        row_power,
        /// The work of a site on a sheet.
        sheet_nanoseconds,
        /// The same for each of its words.
        word_nanoseconds,
        /// The same for each of their coefficients.
        degree_nanoseconds,
    }
}

models! {
    /// The numbers for one family of algebras.
    AlgebraModel("algebra") {
        /// The work of the algebra of short components, over the sixth power of the steps.
        series_picoseconds,
        /// The work of the matrices over gaps, over the next two powers.
        matrix_nanoseconds,
        /// The power of the longest gap.
        matrix_gap_power,
        /// The power of σ + 2.
        matrix_slack_power,
    }
}
