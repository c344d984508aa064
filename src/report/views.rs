//! What `analyze` prints of the ratios, or of one approximant.

use serde_json::Value;

use super::layout::table;
use crate::{
    analysis::{self, RatioRow, Singularity},
    series::{Listing, Series},
};

/// A number to ten digits, or a dash.
fn cell(value: Option<f64>) -> String {
    match value.filter(|value| value.is_finite()) {
        None => "-".into(),
        Some(value) if value == 0.0 || (1e-3..1e5).contains(&value.abs()) => format!("{value:.9}"),
        Some(value) => format!("{value:.9e}"),
    }
}

/// The ratios of successive terms, as text or a table.
pub struct Ratios(pub Vec<RatioRow>);

impl Ratios {
    pub fn of(series: &Series) -> Self {
        Self(analysis::ratios(series))
    }

    fn rows(&self) -> impl Iterator<Item = (i64, [Option<f64>; 4])> {
        self.0.iter().map(|row| (row.n, [row.ratio, row.linear, row.quadratic, row.exponent]))
    }

    pub fn listing(&self) -> Listing {
        let rows = self.rows().map(|(n, values)| [&[n.into()][..], &values.map(Value::from)].concat());
        Listing::new(&["n", "ratio", "linear", "quadratic", "exponent"], rows)
    }

    pub fn text(&self) -> String {
        let rows = self.rows().map(|(n, values)| [&[n.to_string()][..], &values.map(cell)].concat());
        let table = table(&["n", "ratio", "linear", "quadratic", "gamma"], rows);
        format!("Ratios of terms, their extrapolations in 1/n, and gamma from the slope\n{table}")
    }
}

/// The singularities of one approximant, with the terms that it was fitted to.
pub struct Roots(pub Series, pub Vec<Singularity>);

impl Roots {
    fn rows(&self) -> impl Iterator<Item = [f64; 4]> {
        self.1
            .iter()
            .map(|one| [one.point.re, one.point.im, one.exponent, one.imaginary].map(|part| part + 0.0))
    }

    pub fn listing(&self) -> Listing {
        let rows = self.rows().map(|row| row.map(Value::from).into());
        Listing::new(&["real", "imaginary", "exponent", "exponent_imaginary"], rows)
    }

    pub fn text(&self) -> String {
        let table = table(
            &["Re x", "Im x", "Re gamma", "Im gamma"],
            self.rows().map(|row| row.map(Some).map(cell).into()),
        );
        format!(
            "The singularities of one approximant, from n = {} to {}\n{table}",
            self.0.offset,
            self.0.last_index()
        )
    }
}
