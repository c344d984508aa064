//! The analysis as a picture: how the estimates of the growth constant, of γ and of the amplitude settle with n.

use std::ops::Range;

use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
};

use super::{
    fraction::written,
    ratios::RatioRow,
    statistics::{Estimate, median},
    summary::Analysis,
    verdict::Row,
};
use crate::series::Series;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const FONT: &str = "sans-serif";

/// An SVG document. The `name` of the series may be any text.
pub fn svg(analysis: &Analysis, name: &str) -> String {
    let form = "The counts grow as c(n) ≈ A · μⁿ · n^(γ − 1). Dots are estimates from the terms up to n; the line and its \
        band are the result.";
    document(name, &analysis.series, form, |panels| draw(analysis, panels))
}

/// The same with the ratios alone.
pub fn ratios_svg(series: &Series, rows: &[RatioRow], name: &str) -> String {
    let form = "If the counts grow as μⁿ · n^(γ − 1), the first two panels tend to μ at their left edge, and the third to γ.";
    document(name, series, form, |panels| draw_ratios(rows, panels))
}

/// A page of three panels, under a line that says what they show.
fn document(
    name: &str,
    series: &Series,
    explanation: &str,
    draw: impl FnOnce(&[Area]) -> Drawn<()>,
) -> String {
    // The backend escapes markup, but XML has no way to write a control character.
    let name: String = name
        .chars()
        .filter(|&c| !c.is_control() && !('\u{fffe}'..='\u{ffff}').contains(&c))
        .take(80)
        .collect();
    let title = format!("{name}, n = {} to {}", series.offset, series.last_index());
    let mut document = String::new();
    let fill = |page: Area| {
        page.fill(&WHITE)?;
        draw(
            &page
                .margin(8, 0, 0, 0)
                .titled(&title, (FONT, 24))?
                .titled(explanation, (FONT, 19))?
                .split_evenly((1, 3)),
        )?;
        page.present()
    };
    fill(SVGBackend::with_string(&mut document, (1200, 440)).into_drawing_area())
        .expect("a string takes any drawing");
    document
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
    settling(&panels[1], "exponent γ", Some(overall.exponent), &exponents, false)?;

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
    let caption = result.map_or("too unsteady to give".into(), |result| result.to_string());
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
    if has_legend {
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 15))
            .background_style(WHITE.mix(0.8))
            .draw()?;
    }
    Ok(())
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

/// A range that has all `values`, with a margin, and is not empty.
fn covering(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = (0.08 * (high - low)).max(1e-11 * high.abs()).max(1e-200);
    low - margin..high + margin
}

/// A range around `centre` for the bulk of `values`. The wildest would hide the rest.
fn around(centre: f64, values: impl Iterator<Item = f64>) -> Range<f64> {
    let mut distances: Vec<f64> = values.map(|value| (value - centre).abs()).collect();
    distances.sort_by(f64::total_cmp);
    let reach = (1.3 * distances[distances.len() * 4 / 5]).max(1e-11 * centre.abs().max(1e-3));
    centre - reach..centre + reach
}

/// What is left of `area` under a line of `text`, which is centred on a chart without its labels.
fn headed<'a>(area: &Area<'a>, text: &str, size: i32) -> Drawn<Area<'a>> {
    Ok(area.margin(0, 0, 82, 0).titled(text, (FONT, size))?.margin(0, 0, -82, 0))
}

fn chart<'a, 'b>(area: &'a Area<'b>, x_name: &str, x: Range<f64>, y: Range<f64>) -> Drawn<Chart<'a, 'b>> {
    let labels = |range: &Range<f64>| {
        let decimals = (1.0 - (range.end - range.start).log10()).ceil().max(0.0) as usize;
        move |value: &f64| {
            if decimals > 14 || value.abs() > 1e9 {
                format!("{value:.3e}")
            } else {
                format!("{value:.decimals$}")
            }
        }
    };
    let (x_labels, y_labels) = (labels(&x), labels(&y));
    let x_count = if x_labels(&x.end).len() > 8 { 2 } else { 5 };
    let mut builder = ChartBuilder::on(area);
    builder.margin(12).margin_right(30).x_label_area_size(42).y_label_area_size(100);
    let mut chart = builder.build_cartesian_2d(x, y)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x_name)
        .x_labels(x_count)
        .y_labels(6)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 14));
    mesh.x_label_formatter(&x_labels).y_label_formatter(&y_labels).draw()?;
    Ok(chart)
}
