//! One number, in the ways that people and spreadsheets write it.

use std::{fmt, str::FromStr};

use rug::{Integer, Rational, ops::Pow};

/// The most characters in a number, and the largest power of ten.
pub const MAX_DIGITS: usize = 10_000;

/// The significant digits that a double, and so a spreadsheet, keeps.
const DOUBLE_DIGITS: usize = 15;

/// What may stand between groups of digits. The last is what a space or an apostrophe of a legacy code page reads as.
const GROUP_MARKS: [char; 8] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_', '\u{fffd}'];

/// A term as it was written: exact, or rounded.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: Rational,
    /// One unit of the last digit that is known, or zero if the value is exact.
    pub uncertainty: Rational,
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// The digits of `text`, which may be in groups of three (or of two, as in India) between `mark`s.
fn ungrouped(text: &str, mark: char) -> Option<String> {
    let groups: Vec<&str> = text.split(mark).collect();
    let all_digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            let regular = |len| middle.iter().all(|group| group.len() == len);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (regular(3) || regular(2))
        }
        _ => true,
    };
    (all_digits && well_grouped).then(|| groups.concat())
}

impl Number {
    pub fn exact(value: impl Into<Rational>) -> Self {
        Self { value: value.into(), uncertainty: Rational::new() }
    }

    pub fn is_exact(&self) -> bool {
        self.uncertainty == 0
    }

    /// Reads an integer, a fraction or a decimal whose decimal mark is `point`, '.' or ','. The other of the
    /// two, a space, an apostrophe or an underscore may group digits.
    pub fn parse(text: &str, point: char) -> Option<Self> {
        // An apostrophe or ="…" is how a spreadsheet is made to keep all digits.
        let text = text.trim().trim_start_matches(['\'', '=']).trim_matches(['"', '\'']).trim();
        if text.len() > MAX_DIGITS || !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (negative, text) = match text.strip_prefix(['-', '−']) {
            Some(rest) => (true, rest),
            None => (false, text.strip_prefix('+').unwrap_or(text)),
        };
        let mut number = Self::parse_unsigned(text, point)?;
        if negative {
            number.value *= -1;
        }
        Some(number)
    }

    fn parse_unsigned(text: &str, point: char) -> Option<Self> {
        let whole = |text: &str| {
            std::iter::once(if point == '.' { ',' } else { '.' })
                .chain(GROUP_MARKS)
                .find_map(|mark| ungrouped(text, mark))
        };
        if let Some((above, below)) = text.split_once('/') {
            let (above, below): (Integer, Integer) =
                (whole(above)?.parse().ok()?, whole(below)?.parse().ok()?);
            return (below != 0).then(|| Self::exact((above, below)));
        }
        let (mantissa, exponent) = match text.split_once("*^").or_else(|| text.split_once(['e', 'E', 'D'])) {
            Some((mantissa, exponent)) => (
                mantissa,
                Some(
                    exponent
                        .parse::<i32>()
                        .ok()
                        .filter(|power| power.unsigned_abs() as usize <= MAX_DIGITS)?,
                ),
            ),
            None => (text, None),
        };
        let (before, after) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        if !after.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let unit = power_of_ten(exponent.unwrap_or(0) - after.len() as i32);
        let value = (whole(before)? + after).parse::<Integer>().ok()? * unit.clone();
        let is_plain = exponent.is_none() && after.is_empty();
        let uncertainty = match value.is_integer() && unit <= 1 {
            // An integer that is written as a float has probably been through one.
            true if !is_plain && value > 1_u64 << f64::MANTISSA_DIGITS => {
                value.clone() * power_of_ten(1 - DOUBLE_DIGITS as i32)
            }
            true => Rational::new(),
            false => unit,
        };
        Some(Self { value, uncertainty })
    }

    /// Whether the two could be the same number.
    pub fn agrees_with(&self, other: &Self) -> bool {
        Rational::from(&self.value - &other.value).abs()
            <= Rational::from(&self.uncertainty + &other.uncertainty)
    }

    /// The significant digits of a number that is not exact.
    pub fn digits(&self) -> usize {
        (self.value.clone().abs() / &self.uncertainty).trunc().to_string().len()
    }
}

/// Marks integers as rounded if all the long ones end in zeros after 15 digits, as a spreadsheet leaves them.
pub fn notice_spreadsheet_rounding(terms: &mut [Number]) {
    let digits = |term: &Number| {
        (term.is_exact() && term.value.is_integer()).then(|| term.value.clone().abs().to_string())
    };
    let (long, short): (Vec<String>, Vec<String>) =
        terms.iter().filter_map(digits).partition(|text| text.len() > DOUBLE_DIGITS);
    let tails: String = long.iter().map(|text| &text[DOUBLE_DIGITS..]).collect();
    let round_anyway = short.iter().rev().take(3).all(|text| text.ends_with('0'));
    if tails.len() >= 3 && tails.bytes().all(|digit| digit == b'0') && !round_anyway {
        for term in terms {
            if let Some(lost) =
                digits(term).map(|text| text.len().saturating_sub(DOUBLE_DIGITS)).filter(|&lost| lost > 0)
            {
                term.uncertainty = power_of_ten(lost as i32);
            }
        }
    }
}

impl FromStr for Number {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = Self::parse(text, '.').filter(|_| !text.contains(','));
        number.ok_or("write a decimal such as 1.34375, or a fraction such as 43/32")
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_exact() {
            return self.value.fmt(f);
        }
        write!(f, "{:.*e}", self.digits(), rug::Float::with_val(4 * self.digits() as u32 + 64, &self.value))
    }
}
