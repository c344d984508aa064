//! B_h, the weight of all bridges of span h at one x, between two numbers that are proved. The steps are those of
//! `docs/lower-bound.md`, and all that is done here is exact.

use rug::{Float, Rational};

use crate::{
    cells::dense::{Columns, Ratios},
    error::{Error, Result},
    strip::{Arithmetic, Dense, Figure, Job},
};

/// The roundings that a weight can take from one site: two of x, one of its square, one of a product and one of a sum.
const ROUNDINGS_OF_A_SITE: usize = 5;

/// Two numbers that enclose another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    /// It is no less than this.
    pub low: Rational,
    /// It is no more than this.
    pub high: Rational,
}

/// The job for the bridges of one `span`. With so many columns the interval of span 22 is some millionths wide.
pub fn bridge_job(span: usize, x: &Rational) -> Job {
    let nearest = Float::with_val(f64::MANTISSA_DIGITS, x).to_f64();
    let dense = Dense {
        figure: Figure::Bridges,
        visits_all: false,
        arithmetic: Arithmetic::Weight(nearest.to_bits()),
    };
    dense.job(format!("span-{span}"), span, 36 + 2 * span)
}

/// ρ: no weight of the `job` differs from its true value by a greater factor.
pub fn rounding_factor(job: &Job) -> Rational {
    let roundings = ROUNDINGS_OF_A_SITE * job.tracks() * (job.last_sweep() + 1);
    (1_u8 - Rational::from((roundings, 1_u64 << f64::MANTISSA_DIGITS))).recip()
}

/// From what its `job` has `found`. Fails unless every condition of the proof holds.
pub fn bridge_weight(job: &Job, found: &Columns) -> Result<Interval> {
    let (middle, last, rho) = (job.middle_sweep(), job.last_sweep(), &rounding_factor(job));
    let refusal = |why: &str, mend: &str| {
        Error::usage(format!("no bound is proved: the weights of span {} {why}; {mend}", job.tracks() - 2))
    };
    let diverging = || refusal("are not seen to converge", "take a smaller x");
    if found.has_left_range {
        return Err(refusal(
            "leave the range in which their rounding is bounded",
            "take an x nearer to 0.38",
        ));
    }
    let exact = |double: f64| Rational::from_f64(double).ok_or_else(diverging);
    let below_one = |number: Rational| Some(1_u8 - number).filter(|rest| *rest > 0).ok_or_else(diverging);
    // A ratio has the errors of two weights, and of one division.
    let rho_cubed = &(rho.clone().square() * rho);
    let growth = found.ratios(middle).ok_or_else(diverging)?.greatest;
    let overhangs = below_one(middle * (exact(growth)? * rho_cubed - 1_u8))?;

    let Ratios { least, greatest } = found.ratios(last).ok_or_else(diverging)?;
    let tail = |ratio: Rational| Ok(exact(found.weight(last - 1))? / below_one(ratio)?);
    let before: Rational = (middle..last - 1).map(|sweep| exact(found.weight(sweep))).sum::<Result<_>>()?;
    Ok(Interval {
        low: (tail(exact(least)? / rho_cubed)? + &before) / rho,
        high: (tail(exact(greatest)? * rho_cubed)? + &before) * rho / overhangs,
    })
}
