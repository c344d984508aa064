//! The growth constant, γ and the variables per step of a table, against a weight.

use itertools::Itertools;
use plotters::prelude::*;

use super::page::{Area, COLOURS, Drawn, chart, covering, document, headed, legend};
use crate::analysis::{scan::WeightRow, statistics::Estimate};

/// There is at least one row.
pub fn scan_svg(rows: &[WeightRow], name: &str) -> String {
    let form = "A dot is an estimate, and its bar is the spread. An estimate that is withheld has no dot.";
    document(name, "by weight", form, 2 + rows[0].weights.len(), |panels| draw_scan(rows, panels))
}

/// Against the weight that has the most values, with a colour for each value of the other.
fn draw_scan(rows: &[WeightRow], panels: &[Area]) -> Drawn<()> {
    let names: &[&str] = if rows[0].weights.len() == 1 { &["k"] } else { &["v", "h"] };
    let values = |variable: usize| rows.iter().map(move |row| &row.weights[variable]).unique();
    let across = (0..names.len()).rev().max_by_key(|&variable| values(variable).count()).unwrap_or(0);
    let other = (names.len() == 2).then(|| 1 - across);
    let curves = rows.iter().into_group_map_by(|row| other.map(|other| &row.weights[other]));
    let curves = curves.into_iter().sorted_by_key(|(weight, _)| *weight).collect_vec();
    let captions = ["growth constant μ".into(), "exponent γ".into()];
    let captions = captions.into_iter().chain(names.iter().map(|name| format!("{name} per step")));
    for (place, (panel, caption)) in panels.iter().zip(captions).enumerate() {
        let point = |row: &WeightRow| {
            Some((
                row.weights[across].to_f64(),
                row.estimates().nth(place)?.filter(|one| one.value.abs() < 1e100)?,
            ))
        };
        let area = headed(&panel.margin(10, 0, 0, 0), &caption, 21)?;
        if rows.iter().all(|row| point(row).is_none()) {
            headed(&area, "withheld", 18)?;
            continue;
        }
        let x = covering(values(across).map(|weight| weight.to_f64()));
        let y = covering(rows.iter().filter_map(point).map(|(_, one)| one.value));
        let mut chart = chart(&area, &format!("weight of {}", names[across]), x, y.clone())?;
        for ((weight, rows), &colour) in curves.iter().zip(COLOURS.iter().cycle()) {
            let points = rows.iter().filter_map(|row| point(row));
            let bar = |(x, Estimate { value, error }): (f64, Estimate)| {
                PathElement::new([(x, (value - error).max(y.start)), (x, (value + error).min(y.end))], colour)
            };
            chart.draw_series(points.clone().map(bar))?;
            let drawn =
                chart.draw_series(points.map(|(x, one)| Circle::new((x, one.value), 3, colour.filled())))?;
            if let Some((other, weight)) = other.zip(*weight) {
                drawn
                    .label(format!("weight of {} {}", names[other], weight.to_f64() as f32))
                    .legend(move |(x, y)| Circle::new((x + 10, y), 3, colour.filled()));
            }
        }
        if place == 0 && other.is_some() && curves.len() <= COLOURS.len() {
            legend(&mut chart, SeriesLabelPosition::UpperLeft)?;
        }
    }
    Ok(())
}
