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
        detour_scale = [0.2423, 0.1756, 0.2081, 0.3139, 0.2443, 0.0734, 0.1404];
        /// The vertical bonds that it needs to nest its arcs, likewise, in spacings of its edges.
        nested_rise = [0.0025, 0.0253, 0.0352, 0.0211, 0.0097, 0.0641, 0.0798];
        /// The vertical bonds that it has spent and needs for each edge, in those spacings.
        edge_rise = [1.0201, 0.3687, 4.2003, 0.9343, 1.5195, 2.0196, 0.1390];
        /// The same for each cap.
        cap_rise = [3.0000, 3.0000, 3.0000, 5.5424, 1.9045, 3.0000, 2.7358];
        /// The share of the needed horizontal bonds that also takes from the vertical ones.
        detour_weight = [2.3157, 0.3033, 0.3699, 0.9986, 0.8173, 2.3660, 0.2376];
        /// How much the vertical bonds vary among the states, over the root of the rows.
        rise_spread = [1.0869, 1.4513, 3.7365, 1.3996, 10.8484, 1.1030, 1.2176];
        /// What those terms count too many.
        rise_allowance = [4.3727, 21.5830, 0.7538, 59.9315, 0.9537, 4.1732, 0.6110];
        /// The sweep by which half the states with k edges are reached, over k^(3/2).
        onset = [0.4862, 0.4431, 0.3268, 0.5369, 0.6944, 0.5028, 0.8409];
        /// Over how many sweeps they are reached, for each edge.
        onset_spread = [0.4371, 0.1900, 0.0494, 0.2638, 0.4457, 0.1779, 0.7829];
        /// Over how many sweeps they run out of horizontal bonds, for each edge.
        ending_spread = [0.2112, 0.1475, 0.6362, 0.3217, 0.1995, 0.0935, 0.1677];
        /// The lengths that a cap may have, for each horizontal bond.
        gap_rate = [0.5000, 0.5000, 0.5000, 0.2121, 0.1848, 0.5000, 0.7704];
        /// The horizontal bonds for each edge that come before any cap.
        gap_delay = [0.2000, 0.2000, 0.2000, 0.1750, 0.1501, 0.2000, 0.0637];
        /// The power of the edges that divides those lengths.
        gap_crowding = [0.1600, 0.1600, 0.1600, 0.0684, 0.3672, 0.1600, 0.3626];
        /// The share of the pairs of lengths that two caps can have together.
        two_gap_share = [0.5000, 0.5000, 0.5000, 0.5000, 2.1676, 0.5000, 0.4231];
        /// The states with the heaviest choice of gaps, over those of one choice in the model.
        heaviest_gaps = [1.0000, 1.0000, 1.0000, 0.3896, 0.3963, 1.0000, 1.1444];
        /// The bits of a coefficient for each of its bonds.
        bits_per_bond = [0.7513, 0.2741, 1.6725, 0.9216, 1.6009, 0.8519, 0.6704];
        /// The bits that it has fewer for each row.
        bits_per_row = [0.3598, 0.8734, 2.3931, 0.1702, 0.1304, 2.5547, 1.8139];
        /// The bits that it has whatever its bonds, with what its length costs to store.
        bits_base = [0.4041, 1.4474, 0.3361, 1.3288, 1.2821, 25.0790, 6.8711];
        /// How much of the vertical bonds that are spoken for are missing from its bonds.
        bits_per_rise = [2.0397, 0.3062, 0.0283, 1.9599, 1.7043, 0.2855, 0.6461];
        /// The bits that it has fewer for each edge.
        bits_per_edge = [0.0378, 0.0802, 0.1107, 0.2769, 0.2777, 0.1752, 0.5376];
        /// The work of a site on a sheet.
        sheet_nanoseconds = [375.4996, 562.8249, 452.3848, 445.9545, 336.4073, 391.6788, 129.6743];
        /// The same for each of its words.
        word_nanoseconds = [2.3405, 0.9261, 0.2895, 2.7805, 2.6636, 0.9093, 2.4543];
        /// The same for each of their coefficients.
        degree_nanoseconds = [1.8068, 0.1234, 0.4813, 1.4261, 4.8721, 2.9666, 2.5938];
    }
}

models! {
    /// Each number has a value for walks, and one for polygons.
    AlgebraModel[2] {
        /// The work of the algebra of short components, over the sixth power of the steps.
        series_picoseconds = [1.9615, 1.9830];
        /// The work of the matrices over gaps, over the next two powers.
        matrix_nanoseconds = [8.0716, 7.1813];
        /// The power of the longest gap.
        matrix_gap_power = [3.2469, 2.5927];
        /// The power of σ + 2.
        matrix_slack_power = [3.5545, 4.8957];
    }
}
