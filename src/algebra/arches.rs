//! Arches of any height, from low ones and the storeys that may stand between them.
//!
//! ```text
//! I = S (1 + S)⁻¹        k0 = (1 - I) k*        k = (1 - I)⁻¹ k0
//! ```

use rayon::prelude::*;

use super::{
    matrix::{Matrix, Vector, solve, transposed},
    power_series::Region,
};

/// For each gap, the terms that are needed of k0, of I and of k.
pub struct ArchRegions<'a> {
    pub shortest: &'a [Region],
    pub step: &'a [Region],
    pub any_height: &'a [Region],
}

/// What may stand in place of a cap, by its gap.
pub struct Arches {
    /// The columns of I: from a gap to the next level that is crossed exactly twice.
    pub step_columns: Matrix,
    /// k0: the arches with no such level.
    pub shortest: Vector,
    /// k: all arches.
    pub arches: Vector,
}

impl Arches {
    /// `spanning` is k*, and `storeys` is S.
    pub fn new(spanning: &Vector, storeys: Matrix, regions: ArchRegions) -> Self {
        let storey_columns = transposed(storeys);
        let step = |(gap, region): (usize, &Region)| {
            let row: Vector = storey_columns.iter().map(|column| column[gap].clone()).collect();
            solve(|_| region, &row, -1, &storey_columns)
        };
        let steps: Matrix = regions.step.par_iter().with_max_len(1).enumerate().map(step).collect();
        drop(storey_columns);
        let shortest: Vector = (spanning, &steps, regions.shortest)
            .into_par_iter()
            .map(|(own, row, region)| region.add_dot(own, -1, row, spanning))
            .collect();
        let arches = solve(|gap| &regions.any_height[gap], &shortest, 1, &steps);
        Self { step_columns: transposed(steps), shortest, arches }
    }
}
