//! What `analyze` prints of a table at many weights.

use itertools::Itertools;
use rug::Rational;
use serde_json::{Value, json};

use super::layout::table;
use crate::{analysis::WeightRow, series::Listing};

/// The rows of a scan, of which there is at least one.
pub struct ScanReport(pub Vec<WeightRow>);

/// The names of the columns, for a table of one variable and of two.
const COLUMNS: [&[&str]; 2] = [
    &[
        "weight",
        "growth_constant",
        "growth_constant_error",
        "exponent",
        "exponent_error",
        "k_per_step",
        "k_per_step_error",
    ],
    &[
        "v_weight",
        "h_weight",
        "growth_constant",
        "growth_constant_error",
        "exponent",
        "exponent_error",
        "v_per_step",
        "v_per_step_error",
        "h_per_step",
        "h_per_step_error",
    ],
];
const HEADINGS: [&[&str]; 2] = [
    &["# weight", "growth", "spread", "gamma", "spread", "k/n", "spread"],
    &["# v_weight", "h_weight", "growth", "spread", "gamma", "spread", "v/n", "spread", "h/n", "spread"],
];

/// The nearest double, so that 1.8 is written as it was given.
pub fn weight_number(weight: &Rational) -> f64 {
    rug::Float::with_val(f64::MANTISSA_DIGITS, weight).to_f64()
}

fn weights(row: &WeightRow) -> impl Iterator<Item = f64> {
    row.weights.iter().map(weight_number)
}

impl ScanReport {
    fn variables(&self) -> usize {
        self.0[0].weights.len()
    }

    pub fn listing(&self) -> Listing {
        let cells = |row: &WeightRow| {
            let parts = row.estimates().flat_map(|one| [one.map(|one| one.value), one.map(|one| one.error)]);
            weights(row).map(Some).chain(parts).map(Value::from).collect()
        };
        Listing::new(COLUMNS[self.variables() - 1], self.0.iter().map(cells))
    }

    /// Each remark once, with the weights that it is about.
    pub fn notes(&self) -> Vec<String> {
        let remarks = |row: &WeightRow| row.withheld.iter().chain(&row.notes).cloned().collect_vec();
        let note = |remark: String| {
            let runs = self.0.chunk_by(|a, b| remarks(a).contains(&remark) == remarks(b).contains(&remark));
            let mut places = runs.filter(|run| remarks(&run[0]).contains(&remark)).map(|run| {
                [&run[0], &run[run.len() - 1]].iter().map(|row| weights(row).join(",")).dedup().join(" to ")
            });
            format!("at {}: {remark}", places.join("; "))
        };
        self.0.iter().flat_map(remarks).unique().map(note).collect()
    }

    /// Every line but the rows starts with `#`, so that a plotting program reads it as it is.
    pub fn text(&self) -> String {
        let cells = |row: &WeightRow| {
            let parts =
                row.estimates().flat_map(|one| one.map_or(["-"; 2].map(String::from), |one| one.parts()));
            weights(row).map(|weight| weight.to_string()).chain(parts).collect()
        };
        let last = "A dash is an estimate that is withheld. A spread is not a bound.".to_owned();
        let notes = self.notes().into_iter().chain([last]).map(|note| format!("# {note}\n"));
        table(HEADINGS[self.variables() - 1], self.0.iter().map(cells)) + &notes.collect::<String>()
    }

    pub fn json(&self) -> Value {
        let object = |row: &WeightRow| {
            json!({
                "weights": weights(row).collect_vec(),
                "growth_constant": row.growth_constant,
                "critical_point": row.critical_point,
                "exponent": row.exponent,
                "per_step": row.per_step,
                "withheld": row.withheld,
                "notes": row.notes,
            })
        };
        json!({"rows": self.0.iter().map(object).collect_vec()})
    }
}
