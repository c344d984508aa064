//! How `verify` reads and checks the output of `components`, whose rows begin with a letter.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::Value;

use super::{
    offer::{OwnForm, Recount},
    outcome::COUNT,
};
use crate::{analysis::verify::Finding, error::Result, series::Number};

const COLUMNS: [&str; 5] = ["component", "span", "x", "y", COUNT];
pub const AXES: &[&str] = COLUMNS.split_at(4).0;

pub const FORM: OwnForm = OwnForm { is_its, examine };

/// The code of the letter, the span, x and y.
type Place = [usize; 4];

fn row([letter, span, x, y, count]: [Option<&str>; 5]) -> Option<(Place, Number)> {
    let letter = letter?.parse().ok().filter(|letter| ('P'..='T').contains(letter))?;
    let index = |field: Option<&str>| {
        let number = field?.parse::<Number>().ok().filter(|number| number.value.is_integer())?;
        number.value.numer().to_u8().map(usize::from)
    };
    Some(([letter as usize, index(span)?, index(x)?, index(y)?], count?.parse().ok()?))
}

/// The rows of JSON, or of lines whose columns are in the order of their header, if they have one.
fn rows(text: &str) -> BTreeMap<Place, Number> {
    if let Ok(json) = serde_json::from_str::<Value>(text) {
        let field = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let records =
            json["terms"].as_array().into_iter().flatten().map(|term| COLUMNS.map(|key| field(&term[key])));
        return records.filter_map(|record| row(record.each_ref().map(|field| Some(field.trim())))).collect();
    }
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let lines = lines
        .map(|line| line.split([' ', '\t', ',', ';', '"']).filter(|field| !field.is_empty()).collect_vec());
    let named = |fields: Vec<&str>| {
        let position = |name: &&str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
        COLUMNS.iter().map(position).collect::<Option<Vec<usize>>>()?.try_into().ok()
    };
    let columns: [usize; 5] = lines.clone().find_map(named).unwrap_or([0, 1, 2, 3, 4]);
    lines.filter_map(|fields| row(columns.map(|column| fields.get(column).copied()))).collect()
}

/// Every such file has the straight steps, which are P of span 0.
fn is_its(text: &str) -> bool {
    rows(text).keys().any(|&[letter, span, _, y]| (letter, span, y) == ('P' as usize, 0, 0))
}

fn examine(text: &str, most: usize, recount: Recount) -> Result<Vec<Finding>> {
    let theirs = rows(text);
    let length = |place: &[usize]| place[2] + place[3];
    let steps = theirs.keys().map(|place| length(place)).max().unwrap_or(0);
    let outcome = recount(steps.min(most))?;
    let ours = outcome.table(COUNT);
    // A shorter count lacks the terms with y past half its own steps.
    let last = if steps <= most { steps } else { most / 2 };
    let places = theirs.keys().map(|place| &place[..]).merge(ours.iter().map(|(place, _)| place));
    let by_length = places.dedup().into_group_map_by(|place| length(place));
    let finding = |(n, places): (usize, Vec<&[usize]>)| {
        let count = |place: &[usize]| theirs.get(place).cloned().unwrap_or(Number::exact(0));
        match places.into_iter().find(|place| count(place) != Number::exact(ours.get(place))) {
            _ if n > last => Finding::new(n as i64, "unchecked", "not checked: it is past --recompute"),
            None => {
                Finding::new(n as i64, "recomputed", "each count equals the recomputed one in every digit")
            }
            Some(place) => {
                let (letter, found, right) = (char::from(place[0] as u8), count(place), ours.get(place));
                let at = format!("{letter} of span {} at x={}, y={}", place[1], place[2], place[3]);
                Finding::bad(
                    n as i64,
                    "recomputed",
                    format!("{at} is {found}, but the recomputed one is {right}"),
                )
            }
        }
    };
    Ok(by_length.into_iter().sorted().map(finding).collect())
}
