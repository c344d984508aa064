//! Exact decimals, for numbers whose rounding must go one way.

use rug::{Integer, Rational, ops::Pow};

/// 10^-`places`.
pub fn unit(places: u32) -> Rational {
    Rational::from((1, Integer::from(10).pow(places)))
}

/// The greatest multiple of a `unit` that is no more than `number`.
pub fn round_down(number: &Rational, unit: &Rational) -> Rational {
    Rational::from(number / unit).floor() * unit
}

pub fn round_up(number: &Rational, unit: &Rational) -> Rational {
    Rational::from(number / unit).ceil() * unit
}

/// The unit of the last of so many significant `digits` of a positive `number`, or 1 if that is less.
pub fn last_digit(number: &Rational, digits: u32) -> Rational {
    let has_enough = |unit: &Rational| Rational::from(number / unit) >= Integer::from(10).pow(digits - 1);
    (0..).map(unit).find(has_enough).expect("the number is positive")
}

/// All digits of a decimal `number`, and at least so many `places`.
pub fn text(number: &Rational, places: u32) -> String {
    let in_units = |places: u32| number / unit(places);
    let places = (places..).find(|&places| in_units(places).is_integer()).expect("the number is a decimal");
    let digits = format!("{:01$}", in_units(places).numer().as_abs().clone(), places as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places as usize);
    format!("{}{whole}{}{fraction}", if *number < 0 { "-" } else { "" }, if places > 0 { "." } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_rounded_as_asked_and_all_written() {
        let number = &Rational::from((2, 300));
        assert_eq!(text(&round_down(number, &last_digit(number, 3)), 0), "0.00666");
        assert_eq!(text(&round_up(number, &last_digit(number, 3)), 0), "0.00667");
        assert_eq!(text(&round_down(&-number.clone(), &unit(1)), 3), "-0.100");
        assert_eq!(text(&12.into(), 0), "12");
    }
}
