//! The analysis as a picture: estimates against terms used, γ against x_c, and amplitudes and ratios against 1/n.

use std::ops::Range;

use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
};

use super::{
    asymptotic::Wave,
    fraction::written,
    ratios::{RatioRow, ratios},
    statistics::{Estimate, median},
    summary::Analysis,
    survey::SurveyRow,
};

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

/// Amplitudes get a panel each, up to this many.
const AMPLITUDE_PANELS: usize = 3;

/// An SVG document with the given `title`, which may be any text.
pub fn svg(analysis: &Analysis, title: &str) -> String {
    document(title, 3, |panels| draw(analysis, panels))
}

/// The same with the ratios alone.
pub fn ratios_svg(rows: &[RatioRow], title: &str) -> String {
    document(title, 1, |panels| draw_ratios(rows, panels))
}

/// A page with `rows` of three panels.
fn document(title: &str, rows: usize, draw: impl FnOnce(&[Area]) -> Drawn<()>) -> String {
    // The backend escapes markup, but XML has no way to write a control character.
    let title: String = title
        .chars()
        .filter(|&c| !c.is_control() && !('\u{fffe}'..='\u{ffff}').contains(&c))
        .take(100)
        .collect();
    let mut document = String::new();
    let fill = |page: Area| {
        page.fill(&WHITE)?;
        draw(&page.titled(&title, (FONT, 22))?.split_evenly((rows, 3)))?;
        page.present()
    };
    fill(SVGBackend::with_string(&mut document, (1200, 40 + 340 * rows as u32)).into_drawing_area())
        .expect("a string takes any drawing");
    document
}

fn draw(analysis: &Analysis, panels: &[Area]) -> Drawn<()> {
    let overall = &analysis.overall;
    against_terms(&panels[0], analysis, "critical point", SurveyRow::point, overall.critical_point)?;
    against_terms(&panels[1], analysis, "exponent γ", SurveyRow::exponent, overall.exponent)?;
    correlation(&panels[2], analysis)?;
    draw_ratios(&ratios(&analysis.series), &panels[3..])?;

    let amplitudes = &analysis.amplitudes;
    let fits = &amplitudes.fits[amplitudes.fits.len() / 3..];
    // The leading amplitude, its first correction, and the leading alternating one if there is any.
    let mut shown: Vec<usize> = (0..amplitudes.powers.len()).collect();
    shown.sort_by_key(|&index| {
        index >= 2
            && amplitudes.powers.iter().position(|power| power.wave == Wave::Alternating) != Some(index)
    });
    for (panel, &index) in
        panels[6..].iter().zip(&shown).take(if fits.is_empty() { 0 } else { AMPLITUDE_PANELS })
    {
        let points: Vec<(f64, f64)> =
            fits.iter().map(|(n, values)| (1.0 / *n as f64, values[index])).collect();
        let doubt = if amplitudes.estimates[index].is_ok() { "" } else { ", unstable" };
        against_inverse(panel, &format!("amplitude of {}{doubt}", amplitudes.powers[index]), &points)?;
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
    let mut chart =
        chart(area, caption, "1/n", 0.0..first.0 * 1.05, covering(points.iter().map(|point| point.1)))?;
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
    let reach = (5.0 * median(values.map(|value| (value - centre).abs()).collect()))
        .max(1e-11 * centre.abs().max(1e-3));
    centre - reach..centre + reach
}

fn chart<'a, 'b>(
    area: &'a Area<'b>,
    caption: &str,
    x_name: &str,
    x: Range<f64>,
    y: Range<f64>,
) -> Drawn<Chart<'a, 'b>> {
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
    builder
        .caption(caption, (FONT, 18))
        .margin(12)
        .margin_right(30)
        .x_label_area_size(42)
        .y_label_area_size(100);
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

fn used(analysis: &Analysis) -> impl Iterator<Item = &SurveyRow> {
    analysis.rows.iter().filter(|row| row.is_used())
}

/// Each row's mean and spread, and the overall estimate as a line.
fn against_terms(
    area: &Area,
    analysis: &Analysis,
    caption: &str,
    of: fn(&SurveyRow) -> Estimate,
    overall: Estimate,
) -> Drawn<()> {
    let n = |row: &SurveyRow| analysis.series.index(row.last) as f64 + 0.2 * (row.order as f64 - 2.0);
    let x = covering(used(analysis).map(n));
    let y = around(
        overall.value,
        used(analysis).flat_map(|row| [of(row).value - of(row).error, of(row).value + of(row).error]),
    );
    let mut chart = chart(area, caption, "last term used", x.clone(), y.clone())?;
    chart.draw_series([PathElement::new([(x.start, overall.value), (x.end, overall.value)], BLACK)])?;
    for (order, colour) in analysis.by_order.iter().map(|(order, _)| *order).zip(COLOURS) {
        let rows = || used(analysis).filter(|row| row.order == order && y.contains(&of(row).value));
        let bar = |row: &SurveyRow| {
            [-1.0, 1.0].map(|side| (n(row), (of(row).value + side * of(row).error).clamp(y.start, y.end)))
        };
        chart.draw_series(rows().map(|row| PathElement::new(bar(row), colour.mix(0.5))))?;
        chart.draw_series(rows().map(|row| Circle::new((n(row), of(row).value), 3, colour.filled())))?;
    }
    Ok(())
}

/// Every sound approximant, and the biased estimate as a cross.
fn correlation(area: &Area, analysis: &Analysis) -> Drawn<()> {
    let all = || used(analysis).flat_map(|row| &row.sound);
    let x = around(analysis.overall.critical_point.value, all().map(|one| one.0));
    let y = around(analysis.overall.exponent.value, all().map(|one| one.1));
    let mut chart = chart(area, "γ of each approximant", "critical point", x.clone(), y.clone())?;
    let is_inside = |point: &(f64, f64)| x.contains(&point.0) && y.contains(&point.1);
    for (order, colour) in analysis.by_order.iter().map(|(order, _)| *order).zip(COLOURS) {
        let points = used(analysis)
            .filter(|row| row.order == order)
            .flat_map(|row| row.sound.iter().copied())
            .filter(is_inside);
        let drawn = chart.draw_series(points.map(|point| Circle::new(point, 2, colour.mix(0.6).filled())))?;
        drawn
            .label(format!("order {order}"))
            .legend(move |(x, y)| Circle::new((x + 10, y), 3, colour.filled()));
    }
    if let Some((biased, exponent)) = analysis.overall.biased.zip(analysis.assumed_exponent.as_ref()) {
        let cross = Some((biased.value, exponent.to_f64()))
            .filter(is_inside)
            .map(|point| Cross::new(point, 5, BLACK.stroke_width(2)));
        let drawn = chart.draw_series(cross)?;
        drawn
            .label(format!("at γ = {}", written(exponent)))
            .legend(|(x, y)| Cross::new((x + 10, y), 4, BLACK.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font((FONT, 14))
        .background_style(WHITE.mix(0.8))
        .draw()
}
