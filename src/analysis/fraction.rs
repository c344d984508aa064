//! What to take an estimate for: a simple fraction, or a number with a spread.

use rug::Rational;

use super::statistics::Estimate;

/// The largest chance that a fraction may have of being near an estimate by accident.
const ACCIDENT: f64 = 0.01;

/// The fractions with denominators up to q are about this times q² in a unit.
const DENSITY: f64 = 0.304;

const LARGEST_DENOMINATOR: i32 = 64;

/// The simplest fraction within two spreads of `estimate`, if so simple a one would seldom be there by chance.
pub fn singled_out(Estimate { value, error }: Estimate) -> Option<Rational> {
    let reach = 2.0 * error;
    let chance = |denominator: i32| {
        2.0 * reach * (DENSITY * f64::from(denominator * denominator)).max(denominator.into())
    };
    (1..=LARGEST_DENOMINATOR)
        .take_while(|&denominator| chance(denominator) < ACCIDENT)
        .map(|denominator| ((value * f64::from(denominator)).round() as i64, denominator))
        .find(|&(above, below)| (above as f64 / f64::from(below) - value).abs() <= reach)
        .map(Rational::from)
}

/// Whether `exponent` may well be a whole number.
pub fn is_whole(exponent: Estimate) -> bool {
    (exponent.value - exponent.value.round()).abs() < (3.0 * exponent.error).clamp(0.01, 0.2)
}

/// An exponent as a fraction if that is short, or else as a decimal.
pub fn written(exponent: &Rational) -> String {
    if *exponent.denom() < 100 { exponent.to_string() } else { format!("{:.5}", exponent.to_f64()) }
}

/// A number that is either taken as exact, or has a spread.
#[derive(Clone, Debug)]
pub struct Assumed {
    pub value: Rational,
    pub spread: f64,
}

impl Assumed {
    pub fn exact(value: Rational) -> Self {
        Self { value, spread: 0.0 }
    }

    pub fn estimated(Estimate { value, error }: Estimate) -> Self {
        Self { value: Rational::from_f64(value).unwrap_or_default(), spread: error }
    }

    /// The fraction that `estimate` singles out, or else the estimate.
    pub fn exponent(estimate: Estimate) -> Self {
        singled_out(estimate).map_or_else(|| Self::estimated(estimate), Self::exact)
    }

    /// One spread away.
    pub fn shifted(&self) -> Rational {
        Rational::from_f64(self.spread).unwrap_or_default() + &self.value
    }
}
