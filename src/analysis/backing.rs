//! Whether the terms show a singularity at a root that approximants agree on.

use itertools::Itertools;
use num_complex::Complex64;
use rayon::prelude::*;
use rug::Float;

use super::{
    approximant::Approximant,
    continuation::{Circle, MODES, Measured, Tail},
    shape::Shape,
    statistics::median,
};

/// So many approximants are asked.
const ASKED: usize = 5;

/// A smaller share of the series' size is lost in the rounding of the continuation.
const NOISE: f64 = 1e-9;

/// A larger share is there, even if the approximants differ on it.
const PLAIN: f64 = 1e-3;

/// The terms that are left out may make a far singularity this much fainter.
const FAINTEST: f64 = 1e-2;

/// The right side of a tail's equation may be longer than a Q by this much.
const LONGEST_RIGHT_SIDE: usize = 32;

/// Whether the series has the amplitude zero at the centre of `circle`: the `witnesses` find none, or do not agree on
/// its sign. `reach` is the series' radius of convergence. Where nothing can be measured, the root stands.
pub fn is_absent(terms: &[Float], witnesses: &[(&Approximant, &Shape)], circle: Circle, reach: f64) -> bool {
    let asked = witnesses.iter().step_by(witnesses.len().div_ceil(ASKED).max(1));
    let asked = asked.map(|&(approximant, shape)| {
        (approximant, &terms[..=shape.last], approximant.inhomogeneous(terms, shape.first))
    });
    let asked = asked.collect_vec();
    let fading = (reach / circle.centre.norm()).min(1.0).ln() - 1e-9;
    let most = (FAINTEST.ln() / fading) as usize;
    let least = asked.iter().map(|one| one.2.saturating_sub(LONGEST_RIGHT_SIDE)).fold(0, usize::max);
    if least > most {
        return false;
    }
    let first = (terms.len() / 3).min(LONGEST_RIGHT_SIDE).clamp(least, most);
    let measure = |&(approximant, terms, inhomogeneous): &(_, _, _)| {
        Tail::new(approximant, terms, inhomogeneous, first).round(circle, reach)
    };
    let measured: Vec<Measured> = asked.par_iter().filter_map(measure).collect();
    if measured.is_empty() {
        return false;
    }
    let middle = |of: &dyn Fn(&Measured) -> f64| median(measured.iter().map(of).collect());
    (0..MODES).all(|at| {
        let mode = Complex64::new(middle(&|one| one.modes[at].re), middle(&|one| one.modes[at].im));
        let scatter = middle(&|one| (one.modes[at] - mode).norm());
        let share = middle(&|one| one.modes[at].norm() / one.size);
        share < NOISE || share < PLAIN && mode.norm() < 1.5 * scatter
    })
}
