//! The values of `analyze`'s flags.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rug::Rational;

use crate::{
    analysis::{Assumptions, MAX_ORDER, MAX_ROWS, Shape, WINDOW, check_weight},
    cli::settings::Parsed,
    series::Number,
};

const MAX_POWERS: usize = 12;

#[derive(Clone)]
pub struct Exponents(pub Vec<Rational>);

pub fn exponent(text: &str) -> Parsed<Rational> {
    let value = text.parse::<Number>()?.value;
    Assumptions::check_exponent(&value).map(|()| value)
}

/// The weights of one variable.
#[derive(Clone)]
pub struct Weights {
    pub values: Vec<Rational>,
    /// Even a range of one value is given as a row.
    pub is_range: bool,
}

/// Such as `1.8`, or `1:3:0.05`. A decimal stands for exactly its own value.
pub fn weights(text: &str) -> Parsed<Weights> {
    let number = |text: &str| -> Parsed<Rational> {
        let value = text.parse::<Number>()?.value;
        check_weight(&value).map(|()| value)
    };
    let parts: Vec<Rational> = text.split(':').map(number).try_collect()?;
    let values = match &parts[..] {
        [_] => return Ok(Weights { values: parts, is_range: false }),
        [first, last, step] if *step != 0 && Rational::from(last - first) / step >= 0 => {
            let steps = (Rational::from(last - first) / step).floor().numer().to_usize();
            let steps = steps.filter(|&steps| steps < MAX_ROWS);
            let steps =
                steps.ok_or(format!("a range may have up to {MAX_ROWS} weights; take a longer step"))?;
            (0..=steps).map(|taken| step.clone() * taken + first).collect()
        }
        _ => {
            return Err(
                "a range is FIRST:LAST:STEP, with a step that leads to the last, as in 1:3:0.05".into()
            );
        }
    };
    Ok(Weights { values, is_range: true })
}

pub fn exponents(text: &str) -> Parsed<Exponents> {
    let all: Vec<Rational> =
        text.split(',').filter(|item| !["", "none"].contains(&item.trim())).map(exponent).try_collect()?;
    if all.len() <= MAX_POWERS && all.iter().all_unique() {
        Ok(Exponents(all))
    } else {
        Err(format!("give up to {MAX_POWERS} different powers"))
    }
}

#[derive(Clone)]
pub struct WholeNumbers(pub Vec<i64>);

/// Such as `1,3..5`.
pub fn whole_numbers(text: &str, allowed: RangeInclusive<i64>) -> Parsed<WholeNumbers> {
    let one = |text: &str| text.trim().parse().ok().filter(|number| allowed.contains(number));
    let range = |item: &str| {
        let (low, high) = item
            .split_once("..")
            .or(item.rsplit_once('-').filter(|ends| !ends.0.trim().is_empty()))
            .unwrap_or((item, item));
        Some(one(low)?..=one(high)?).filter(|range| !range.is_empty())
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    let advice =
        || format!("give whole numbers from {} to {}, such as 1,2 or 1..3", allowed.start(), allowed.end());
    Ok(WholeNumbers(ranges.ok_or_else(advice)?.into_iter().flatten().sorted().dedup().collect()))
}

pub fn shape(text: &str) -> Parsed<Shape> {
    let text = text.trim_matches(['[', ']']);
    let (degrees, inhomogeneous) = text.split_once(['/', ';']).unwrap_or((text, "-1"));
    let degrees: Option<Vec<usize>> =
        degrees.split(',').map(|degree| degree.trim().parse::<u8>().ok().map(usize::from)).collect();
    let degrees = degrees.filter(|degrees| (2..=MAX_ORDER + 1).contains(&degrees.len()));
    let coefficients = inhomogeneous
        .trim()
        .parse::<i8>()
        .ok()
        .and_then(|degree| usize::try_from(i64::from(degree) + 1).ok());
    let shape =
        degrees.zip(coefficients).map(|(degrees, coefficients)| Shape::of_degrees(&degrees, coefficients));
    shape.filter(|shape| shape.last < 2 * WINDOW).ok_or_else(|| {
        format!(
            "give 2 to {} degrees, and that of P after a slash, as in 8,8,9/3; they may add up to about {}",
            MAX_ORDER + 1,
            2 * WINDOW
        )
    })
}

pub fn interval(text: &str) -> Parsed<RangeInclusive<Rational>> {
    let end = |text: &str| Some(text.parse::<Number>().ok()?.value).filter(|end| end.to_f64().abs() < 1e100);
    let ends =
        text.split_once(',').or(text.split_once("..")).and_then(|(low, high)| Some(end(low)?..=end(high)?));
    ends.filter(|ends| ends.start() < ends.end())
        .ok_or_else(|| "give two numbers, the lower first, such as 0.3,0.4".into())
}

pub fn critical_point(text: &str) -> Parsed<Number> {
    let point: Number = text.parse()?;
    Assumptions::check_critical_point(&point.value).map(|()| point)
}
