//! The ratios of the terms against 1/n.

use plotters::prelude::*;

use super::page::{Area, COLOURS, Drawn, chart, covering, document, headed, lengths};
use crate::{analysis::ratios::RatioRow, series::Series};

pub fn ratios_svg(series: &Series, rows: &[RatioRow], name: &str) -> String {
    let form = "If the counts grow as μⁿ · n^(γ − 1), the first two panels tend to μ at their left edge, and the third to γ.";
    document(name, &lengths(series), form, 3, |panels| draw_ratios(rows, panels))
}

fn draw_ratios(rows: &[RatioRow], panels: &[Area]) -> Drawn<()> {
    type Pick = fn(&RatioRow) -> Option<f64>;
    let shown: [(&str, Pick); 3] = [
        ("ratio of terms", |row| row.ratio),
        ("its linear extrapolation", |row| row.linear),
        ("γ from its slope", |row| row.exponent),
    ];
    for (panel, (caption, pick)) in panels.iter().zip(shown) {
        let point =
            |row: &RatioRow| Some((1.0 / row.n as f64, pick(row).filter(|value| value.abs() < 1e100)?));
        against_inverse(
            panel,
            caption,
            &rows[rows.len() / 4..].iter().filter_map(point).collect::<Vec<_>>(),
        )?;
    }
    Ok(())
}

/// `points` against 1/n, of which the first has the least n.
fn against_inverse(area: &Area, caption: &str, points: &[(f64, f64)]) -> Drawn<()> {
    let Some(first) = points.first() else { return Ok(()) };
    let area = headed(&area.margin(10, 0, 0, 0), caption, 18)?;
    let mut chart = chart(&area, "1/n", 0.0..first.0 * 1.05, covering(points.iter().map(|point| point.1)))?;
    chart.draw_series(points.iter().map(|&point| Circle::new(point, 2, COLOURS[0].filled()))).map(drop)
}
