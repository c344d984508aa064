//! What the JSON of an analysis says of where it came from.

use std::path::Path;

use itertools::Itertools;
use rug::Rational;
use serde_json::{Value, json};

use super::scan::weight_number;

/// The `figures` of an analysis, after the version, the `file` if it was of one, and the `weights` of each variable. A
/// variable that has several has a list of them.
pub fn with_origin(figures: Value, file: Option<&Path>, weights: &[Vec<Rational>]) -> Value {
    let of_variable = |each: &Vec<Rational>| match &each[..] {
        [only] => Value::from(weight_number(only)),
        _ => each.iter().map(weight_number).collect(),
    };
    let mut whole = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "file": file.map(Path::to_string_lossy),
        "weights": weights.iter().map(of_variable).collect_vec(),
    });
    if let (Value::Object(whole), Value::Object(figures)) = (&mut whole, figures) {
        whole.extend(figures);
    }
    whole
}
