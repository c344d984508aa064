//! The numbers of the cost model that come from measurement. `scripts/fit-model.sh` rewrites them.
//!
//! Work is in seconds of one thread of the machine of the fit.

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Model {
            $($(#[$doc])* pub $name: f64),*
        }

        impl Model {
            pub const FITTED: Self = Self { $($name: $value),* };

            #[cfg(feature = "fit")]
            pub fn by_name(&mut self) -> Vec<(&'static str, &mut f64)> {
                vec![$((stringify!($name), &mut self.$name)),*]
            }
        }
    };
}

constants! {
    /// The horizontal bonds that a typical word needs, over its feet to the power 3/2.
    detour_scale = 0.262;
    /// The vertical bonds that it needs to nest its arcs, likewise, in spacings of its edges.
    nested_rise = 0.074;
    /// The vertical bonds that it has spent and needs for each edge, in those spacings.
    edge_rise = 1.589;
    /// The same for each cap.
    cap_rise = 3.892;
    /// How much those bonds vary among the states, over the root of the rows.
    rise_spread = 1.456;
    /// What those terms count too many.
    rise_allowance = 5.312;
    /// The sweep by which half the states with k edges are reached, over k^(3/2).
    onset = 0.481;
    /// Over how many sweeps they are reached, for each edge.
    onset_spread = 1.027;
    /// Over how many sweeps they run out of horizontal bonds, for each edge.
    ending_spread = 0.267;
    /// The lengths that a cap may have, for each horizontal bond.
    gap_rate = 0.788;
    /// The horizontal bonds for each edge that come before any cap.
    gap_delay = 0.192;
    /// The power of the edges that divides those lengths.
    gap_crowding = 0.161;
    /// The share of the pairs of lengths that two caps can have together.
    two_gap_share = 0.632;
    /// The bits of a coefficient for each of its bonds.
    bits_per_bond = 0.911;
    /// The bits that it has fewer for each row.
    bits_per_row = 0.438;
    /// The bits that it has more for each cap.
    bits_per_cap = 5.03;
    /// The work of a site on a sheet.
    sheet_nanoseconds = 82.4;
    /// The same for each of its words.
    word_nanoseconds = 3.267;
    /// The same for each of their coefficients.
    degree_nanoseconds = 1.747;
    /// The work of the algebra of short components, over the sixth power of the steps.
    series_picoseconds = 2.0;
    /// The work of the matrices over gaps, over the next two powers.
    matrix_nanoseconds = 8.5;
    /// The power of the longest gap.
    matrix_gap_power = 3.6;
    /// The power of σ + 2.
    matrix_slack_power = 2.7;
}
