//! How `verify` reads the JSON of `bound`, and checks its last step.

use rug::Rational;
use serde_json::Value;

use super::offer::{OwnForm, Recount};
use crate::{
    algebra::{BridgeWeights, Interval},
    analysis::verify::Finding,
    error::{Error, ErrorKind, Result},
    series::Number,
};

/// With its two ghosts, a wider span would have more labels than a signature holds.
pub const WIDEST_SPAN: usize = 30;

/// Exact arithmetic on longer numbers would take too long.
const MOST_BITS: u32 = 400;

pub const FORM: OwnForm = OwnForm { is_its, examine };

fn is_its(text: &str) -> bool {
    text.contains("\"lower_bound\"")
}

fn refusal(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Input, format!("{why}; give the file as `sawmill bound --format json` writes it"))
}

fn number(object: &Value, key: &str) -> Result<Rational> {
    let text = object[key].as_str().map_or_else(|| object[key].to_string(), String::from);
    let is_short = |number: &Rational| {
        [number.numer(), number.denom()].iter().all(|part| part.significant_bits() <= MOST_BITS)
    };
    let number = Number::parse(&text, '.').map(|number| number.value).filter(is_short);
    number.ok_or_else(|| refusal(format!("\"{key}\" is missing, or is no decimal of a usual length")))
}

fn weights(claim: &Value) -> Result<BridgeWeights> {
    let rows = claim["spans"].as_array().filter(|rows| (1..=WIDEST_SPAN).contains(&rows.len()));
    let rows = rows.ok_or_else(|| refusal(format!("\"spans\" must list from 1 to {WIDEST_SPAN} spans")))?;
    let interval = |span: usize| {
        let row = rows.iter().find(|row| number(row, "span").is_ok_and(|own| own == span));
        let row = row.ok_or_else(|| refusal(format!("span {span} is missing")))?;
        Ok(Interval { low: number(row, "low")?, high: number(row, "high")? })
    };
    let x = Some(number(claim, "x")?).filter(|x| *x > 0).ok_or_else(|| refusal("\"x\" must be positive"))?;
    Ok(BridgeWeights { x, spans: (1..=rows.len()).map(interval).collect::<Result<_>>()? })
}

fn examine(text: &str, _most: usize, _recount: Recount) -> Result<Vec<Finding>> {
    let claim: Value =
        serde_json::from_str(text).map_err(|cause| refusal(format!("this is no JSON: {cause}")))?;
    let (weights, bound, mass) = (weights(&claim)?, number(&claim, "lower_bound")?, number(&claim, "mass")?);
    let of_span = |(span, Interval { low, high }): (i64, &Interval)| match low <= high && *high > 0 {
        true => Finding::new(
            span,
            "unchecked",
            "the intervals are not recomputed; `sawmill bound` with --at does that",
        ),
        false => Finding::bad(span, "proof", "no weight lies in its interval".into()),
    };
    let widest = weights.spans.len() as i64;
    let last_step = if mass > weights.mass() {
        Finding::bad(widest, "proof", "the mass does not follow from the intervals".into())
    } else if !weights.proves(&bound) {
        Finding::bad(widest, "proof", "the bound does not follow from the intervals".into())
    } else {
        Finding::new(widest, "proof", "the mass and the bound follow from the intervals, in exact arithmetic")
    };
    Ok((1..).zip(&weights.spans).map(of_span).chain([last_step]).collect())
}
