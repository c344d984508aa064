//! The numbers of the cost model that come from measurement. `scripts/fit-model.sh` rewrites them.
//!
//! Work is in seconds of one thread of the machine of the fit.

/// Numbers that are fitted together.
#[cfg(feature = "fit")]
pub trait Fitted: Copy + Sync {
    fn by_name(&mut self) -> Vec<(&'static str, &mut f64)>;
}

macro_rules! models {
    ($(#[$about:meta])* $model:ident[$count:expr] { $($(#[$doc:meta])* $name:ident = $values:expr;)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        pub struct $model {
            $($(#[$doc])* pub $name: f64),*
        }

        impl $model {
            #[cfg(feature = "fit")]
            pub const FAMILIES: usize = $count;

            pub fn fitted(family: usize) -> Self {
                Self { $($name: { let values: [f64; $count] = $values; values[family] }),* }
            }
        }

        #[cfg(feature = "fit")]
        impl Fitted for $model {
            fn by_name(&mut self) -> Vec<(&'static str, &mut f64)> {
                vec![$((stringify!($name), &mut self.$name)),*]
            }
        }
    };
}

models! {
    /// Each number has a value for each [`super::cost::Family`] of jobs.
    JobModel[7] {
        /// The horizontal bonds that a typical word needs, over its feet to the power 3/2.
        detour_scale = [0.2820, 0.1834, 0.6227, 0.3096, 0.2463, 0.0702, 0.1376];
        /// The vertical bonds that it needs to nest its arcs, likewise, in spacings of its edges.
        nested_rise = [0.0008, 0.0084, 0.0193, 0.0104, 0.0029, 0.0799, 0.0181];
        /// The vertical bonds that it has spent and needs for each edge, in those spacings.
        edge_rise = [0.8270, 0.1371, 1.5580, 0.7561, 0.4977, 1.9974, 0.0494];
        /// The same for each cap.
        cap_rise = [3.0000, 3.0000, 3.0000, 3.5658, 0.4719, 3.0000, 3.6496];
        /// The share of the needed horizontal bonds that also takes from the vertical ones.
        detour_weight = [2.2460, 0.0962, 0.1770, 1.1875, 1.3124, 2.4020, 0.0870];
        /// How much the vertical bonds vary among the states, over the root of the rows.
        rise_spread = [1.9046, 1.4504, 3.9782, 1.3994, 4.2561, 1.0021, 0.8852];
        /// What those terms count too many.
        rise_allowance = [3.7480, 38.8323, 0.3171, 36.8246, 0.2843, 5.0305, 0.1856];
        /// The sweep by which half the states with k edges are reached, over k^(3/2).
        onset = [0.5258, 0.4419, 0.4124, 0.4740, 0.5481, 0.4990, 0.6598];
        /// Over how many sweeps they are reached, for each edge.
        onset_spread = [0.5488, 0.2691, 0.0653, 0.2850, 0.4602, 0.1792, 0.6168];
        /// Over how many sweeps they run out of horizontal bonds, for each edge.
        ending_spread = [0.2614, 0.1483, 0.7148, 0.3162, 0.1995, 0.0859, 0.1584];
        /// The lengths that a cap may have, for each horizontal bond.
        gap_rate = [0.5000, 0.5000, 0.5000, 0.2572, 0.1935, 0.5000, 1.3026];
        /// The horizontal bonds for each edge that come before any cap.
        gap_delay = [0.2000, 0.2000, 0.2000, 0.4027, 0.8323, 0.2000, 0.1254];
        /// The power of the edges that divides those lengths.
        gap_crowding = [0.1600, 0.1600, 0.1600, 0.0671, 0.3483, 0.1600, 0.3329];
        /// The share of the pairs of lengths that two caps can have together.
        two_gap_share = [0.5000, 0.5000, 0.5000, 0.5000, 2.5595, 0.5000, 0.2478];
        /// The states with the heaviest choice of gaps, over those of one choice in the model.
        heaviest_gaps = [1.0000, 1.0000, 1.0000, 0.4294, 0.4148, 1.0000, 1.9390];
        /// The bits of a coefficient for each of its bonds.
        bits_per_bond = [0.7526, 0.2002, 0.5185, 1.0254, 1.6925, 0.8157, 0.4366];
        /// The bits that it has fewer for each row.
        bits_per_row = [0.1826, 0.6738, 0.8806, 0.0973, 0.0661, 2.6334, 1.6479];
        /// The bits that it has whatever its bonds, with what its length costs to store.
        bits_base = [0.1677, 0.3216, 0.1017, 0.7135, 0.8488, 23.2040, 2.7217];
        /// How much of the vertical bonds that are spoken for are missing from its bonds.
        bits_per_rise = [2.7801, 0.1951, 0.0097, 2.6822, 5.4286, 0.1481, 0.0717];
        /// The bits that it has fewer for each edge.
        bits_per_edge = [0.0151, 0.0119, 0.0411, 0.1819, 0.1320, 0.0915, 0.2332];
        /// The power of the rows that the work of a column grows with. Past 1, it is for caches and for dead words.
        row_power = [2.7766, 2.7670, 4.8299, 0.3790, 0.4223, 0.9331, 0.4660];
        /// The work of a site on a sheet.
        sheet_nanoseconds = [433.9963, 319.3622, 298.5028, 114.9546, 63.5271, 271.0689, 30.1674];
        /// The same for each of its words.
        word_nanoseconds = [0.3373, 0.4092, 0.0498, 2.2651, 1.7230, 0.3034, 1.4896];
        /// The same for each of their coefficients.
        degree_nanoseconds = [0.7879, 0.3366, 0.0331, 1.6897, 5.7649, 2.1015, 1.4854];
    }
}

models! {
    /// Each number has a value for walks, and one for polygons.
    AlgebraModel[2] {
        /// The work of the algebra of short components, over the sixth power of the steps.
        series_picoseconds = [2.1092, 1.9689];
        /// The work of the matrices over gaps, over the next two powers.
        matrix_nanoseconds = [6.5813, 6.2646];
        /// The power of the longest gap.
        matrix_gap_power = [2.5681, 1.8956];
        /// The power of σ + 2.
        matrix_slack_power = [4.8587, 6.0247];
    }
}
