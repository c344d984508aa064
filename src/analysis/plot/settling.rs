//! How the estimates of the growth constant, of γ and of the amplitude settle with n.

use std::ops::Range;

use plotters::prelude::*;

use super::page::{Area, COLOURS, Drawn, chart, covering, document, headed, legend, lengths};
use crate::analysis::{
    fraction::written,
    statistics::{Estimate, median},
    summary::Analysis,
    verdict::Row,
};

pub fn svg(analysis: &Analysis, name: &str) -> String {
    let form = "The counts grow as c(n) ≈ A · μⁿ · n^(γ − 1). Dots are estimates from the terms up to n; the line and its \
        band are the result.";
    document(name, &lengths(&analysis.series), form, 3, |panels| draw(analysis, panels))
}

fn draw(analysis: &Analysis, panels: &[Area]) -> Drawn<()> {
    let Analysis { overall, amplitudes, series, .. } = analysis;
    let by_order = |of: fn(&Row) -> f64| -> Vec<Dots> {
        let dots = |same: &[Row]| Dots {
            label: Some(format!("order {}", same[0].order)),
            points: same.iter().map(|row| (series.index(row.last) as f64, of(row))).collect(),
        };
        analysis.evidence.rows.chunk_by(|a, b| a.order == b.order).map(dots).collect()
    };
    let growth = by_order(|row| 1.0 / median(row.sound.iter().map(|one| one.point).collect()));
    settling(&panels[0], "growth constant μ", Some(overall.growth_constant()), &growth, true)?;
    let exponents = by_order(|row| median(row.sound.iter().map(|one| one.exponent).collect()));
    settling(&panels[1], "exponent γ", analysis.exponent(), &exponents, false)?;

    let Some(leading) = amplitudes.leading_place() else { return Ok(()) };
    let fits = amplitudes.fits.iter().filter(|(n, _)| 2 * n >= series.last_index());
    let dots = Dots { label: None, points: fits.map(|(n, values)| (*n as f64, values[leading])).collect() };
    let name = format!("amplitude of n^({}), A", written(&amplitudes.powers[leading].exponent));
    settling(&panels[2], &name, amplitudes.estimates[leading].ok(), &[dots], false)
}

/// Estimates against the last n that they use.
struct Dots {
    label: Option<String>,
    points: Vec<(f64, f64)>,
}

/// The `dots`, and the `result` as a line in the band of its spread.
fn settling(area: &Area, name: &str, result: Option<Estimate>, dots: &[Dots], has_legend: bool) -> Drawn<()> {
    let all =
        || dots.iter().flat_map(|dots| dots.points.iter().copied()).filter(|point| point.1.abs() < 1e100);
    if all().next().is_none() {
        return Ok(());
    }
    let centre = result.map_or_else(|| median(all().map(|point| point.1).collect()), |result| result.value);
    let (x, y) = (covering(all().map(|point| point.0)), around(centre, all().map(|point| point.1)));
    let area = headed(&area.margin(10, 0, 0, 0), name, 21)?;
    let caption = result.map_or("withheld".into(), |result| result.to_string());
    let area = headed(&area, &caption, 18)?;
    let mut chart = chart(&area, "n, the last term used", x.clone(), y.clone())?;
    if let Some(Estimate { value, error }) = result {
        let band = [(x.start, (value - error).max(y.start)), (x.end, (value + error).min(y.end))];
        chart.draw_series([Rectangle::new(band, BLACK.mix(0.1).filled())])?;
        chart.draw_series([PathElement::new([(x.start, value), (x.end, value)], BLACK)])?;
    }
    for (Dots { label, points }, colour) in dots.iter().zip(COLOURS) {
        let inside = points.iter().filter(|point| y.contains(&point.1));
        let drawn = chart.draw_series(inside.map(|&point| Circle::new(point, 3, colour.filled())))?;
        if let Some(label) = label {
            drawn.label(label).legend(move |(x, y)| Circle::new((x + 10, y), 3, colour.filled()));
        }
    }
    if has_legend { legend(&mut chart, SeriesLabelPosition::LowerRight) } else { Ok(()) }
}

/// A range around `centre` for the bulk of `values`. The wildest would hide the rest.
fn around(centre: f64, values: impl Iterator<Item = f64>) -> Range<f64> {
    let mut distances: Vec<f64> = values.map(|value| (value - centre).abs()).collect();
    distances.sort_by(f64::total_cmp);
    let reach = (1.3 * distances[distances.len() * 4 / 5]).max(1e-11 * centre.abs().max(1e-3));
    centre - reach..centre + reach
}
