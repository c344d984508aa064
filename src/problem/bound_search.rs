//! The x at which the mass of the bridges up to some span is 1. Any x gives a true bound, and this one gives the best.
//!
//! Narrow spans are solved for, one after another, and those before a span predict it. Past them the prediction is taken as it is,
//! so that the wide spans are run once.

use rug::Rational;

use crate::{
    algebra::{BridgeWeights, bridge_job, bridge_weight},
    cells::{InMemory, Kernel, dense::Columns},
};

/// The widest span that is solved for. It predicts span 22 to about a millionth.
const WIDEST: usize = 12;

/// A prediction goes through so many spans.
const POINTS: usize = 7;

/// The search has a quarter of so many bytes for its arena, and half for its pages.
pub const BYTES: u64 = 12 << 20;

/// A step of the search that is shorter than this is its last.
const TOLERANCE: f64 = 1e-8;
const MOST_STEPS: usize = 20;

/// Where the search starts.
const FIRST_GUESS: f64 = 0.4;

/// x nears its limit as span^(-4/3), so this is a polynomial in span^(-2/3), through the last of the `roots`.
fn predicted(roots: &[f64], span: usize) -> f64 {
    let (at, spans) =
        (|span: usize| (span as f64 + 1.0).powf(-2.0 / 3.0), (1..=roots.len()).rev().take(POINTS));
    let share = |own: usize| {
        let others = spans.clone().filter(|&other| other != own);
        others.map(|other| (at(span) - at(other)) / (at(own) - at(other))).product::<f64>()
    };
    FIRST_GUESS + spans.clone().map(|own| share(own) * (roots[own - 1] - FIRST_GUESS)).sum::<f64>()
}

/// The mass less 1, unless the weights cannot be had.
fn excess(engine: &mut InMemory, widest: usize, x: f64) -> Option<f64> {
    let x = Rational::from_f64(x)?;
    let weight = |span| {
        let job = bridge_job(span, &x);
        bridge_weight(&job, &Columns::of(&engine.run(&job, |_| ()).ok()?)).ok()
    };
    let spans = (1..=widest).map(weight).collect::<Option<_>>()?;
    Some((BridgeWeights { x, spans }.mass() - 1_u8).to_f64())
}

/// By secants, from a `guess`.
fn root(engine: &mut InMemory, span: usize, guess: f64) -> Option<f64> {
    let mut last = (guess, excess(engine, span, guess)?);
    let mut x = guess - 10.0 * TOLERANCE * last.1.signum();
    for _ in 0..MOST_STEPS {
        let own = excess(engine, span, x)?;
        let step = own * (x - last.0) / (own - last.1);
        (last, x) = ((x, own), x - step);
        if step.abs() < TOLERANCE {
            return Some(x);
        }
    }
    None
}

pub fn best_x(span: usize) -> Rational {
    let (mut roots, mut engine) = (Vec::new(), InMemory::new(BYTES / 4, BYTES / 2, Kernel::best()).ok());
    while roots.len() < span.min(WIDEST)
        && let Some(engine) = &mut engine
        && let Some(root) = root(engine, roots.len() + 1, predicted(&roots, roots.len() + 1))
    {
        roots.push(root);
    }
    Rational::from_f64(predicted(&roots, span)).unwrap_or_default()
}
