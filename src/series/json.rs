//! Series in JSON: ours, the OEIS's, and what programs make of tables and dictionaries.

use itertools::Itertools;
use serde_json::{Map, Value};

use super::lines::Lines;

/// A record's further keys are passed over.
const MOST_KEYS: usize = 50;

/// What the JSON holds. Its lines are numbered by term.
pub enum Contents {
    /// A header, and a row for each term.
    Table(Lines),
    /// `index value`.
    Keyed(Lines),
    /// With the offset, if one is stated.
    List(Lines, Option<i64>),
}

/// `None` unless `text` has objects. `column` chooses among several arrays.
pub fn contents(text: &str, column: Option<&str>) -> Option<Result<Contents, String>> {
    let rest = text.trim_start().trim_start_matches('[').trim_start().strip_prefix('{')?.trim_start();
    if !rest.starts_with('"') || !rest.contains(':') {
        return None;
    }
    // There may be an object on each line.
    let values: Result<Vec<Value>, _> = serde_json::Deserializer::from_str(text).into_iter().collect();
    Some(values.map_err(|error| format!("it is not valid JSON: {error}")).and_then(|values| {
        match &values[..] {
            [only] => within(only, None, column),
            _ => Ok(records(&values)),
        }
    }))
}

fn cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.replace(['\t', '\n', '"'], " "))
}

fn within(value: &Value, offset: Option<i64>, column: Option<&str>) -> Result<Contents, String> {
    match value {
        Value::Array(items) => match &items[..] {
            [only] if !only.is_number() => within(only, offset, column),
            [Value::Object(_), ..] => Ok(records(items)),
            [Value::Array(_), ..] => {
                let row = |item: &Value| {
                    item.as_array().map_or_else(|| cell(item), |row| row.iter().map(cell).join("\t"))
                };
                Ok(Contents::Table((1..).zip(items.iter().map(row)).collect()))
            }
            _ => Ok(Contents::List((1..).zip(items.iter().map(|item| cell(item) + ",")).collect(), offset)),
        },
        Value::Object(object) => in_object(object, column),
        list => Ok(Contents::List(vec![(1, cell(list))], offset)),
    }
}

/// Objects with the same keys.
fn records(items: &[Value]) -> Contents {
    let keys: Vec<&String> =
        items.iter().filter_map(Value::as_object).flat_map(Map::keys).unique().take(MOST_KEYS).collect();
    let row = |item: &Value| keys.iter().map(|&key| item.get(key).map(cell).unwrap_or_default()).join("\t");
    Contents::Table((0..).zip(std::iter::once(keys.iter().join("\t")).chain(items.iter().map(row))).collect())
}

fn in_object(object: &Map<String, Value>, column: Option<&str>) -> Result<Contents, String> {
    if !object.is_empty() && object.keys().all(|key| key.trim().parse::<i64>().is_ok()) {
        return Ok(Contents::Keyed(
            (1..).zip(object.iter().map(|(n, value)| format!("{n}\t{}", cell(value)))).collect(),
        ));
    }
    let offset = object.get("offset").and_then(|offset| cell(offset).split(',').next()?.trim().parse().ok());
    // Ours has "terms", and the OEIS's has "data" among much else.
    if let Some(known) =
        ["terms", "data"].iter().find_map(|&key| object.get(key).filter(|value| !value.is_number()))
    {
        return within(known, offset, column);
    }
    let is_series = |value: &Value| value.as_array().map_or(value.is_object(), |items| !items.is_empty());
    let candidates: Vec<(&String, &Value)> = object.iter().filter(|(_, value)| is_series(value)).collect();
    let length = |value: &Value| {
        value.as_array().filter(|items| !items[0].is_object() && !items[0].is_array()).map(Vec::len)
    };
    let named =
        candidates.iter().find(|(key, _)| column.is_some_and(|column| key.eq_ignore_ascii_case(column)));
    match (&candidates[..], candidates.iter().map(|(_, value)| length(value)).all_equal_value(), named) {
        ([], ..) => Err("the JSON holds no array of terms; give one, as `count --format json` does".into()),
        ([(_, only)], ..) => within(only, offset, column),
        (_, Ok(Some(length)), _) => {
            let row = |place: usize| candidates.iter().map(|(_, items)| cell(&items[place])).join("\t");
            let header = candidates.iter().map(|(key, _)| key).join("\t");
            Ok(Contents::Table((0..).zip(std::iter::once(header).chain((0..length).map(row))).collect()))
        }
        (.., Some((_, chosen))) => within(chosen, offset, None),
        _ => {
            let names = candidates.iter().take(8).map(|(key, _)| format!("{key:?}")).join(", ");
            Err(format!("{names} could each be the series; choose with --column"))
        }
    }
}
