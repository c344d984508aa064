//! The page, the axes and the colours that all pictures share.

use std::ops::Range;

use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
};

use crate::series::Series;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const FONT: &str = "sans-serif";

pub fn lengths(series: &Series) -> String {
    format!("n = {} to {}", series.offset, series.last_index())
}

/// A page of so many `panels`, under a line that says what they show.
pub fn document(
    name: &str,
    extent: &str,
    explanation: &str,
    panels: usize,
    draw: impl FnOnce(&[Area]) -> Drawn<()>,
) -> String {
    // The backend escapes markup, but XML has no way to write a control character.
    let name: String = name
        .chars()
        .filter(|&c| !c.is_control() && !('\u{fffe}'..='\u{ffff}').contains(&c))
        .take(80)
        .collect();
    let title = format!("{name}, {extent}");
    let mut document = String::new();
    let fill = |page: Area| {
        page.fill(&WHITE)?;
        draw(
            &page
                .margin(8, 0, 0, 0)
                .titled(&title, (FONT, 24))?
                .titled(explanation, (FONT, 19))?
                .split_evenly((1, panels)),
        )?;
        page.present()
    };
    fill(SVGBackend::with_string(&mut document, (400 * panels as u32, 440)).into_drawing_area())
        .expect("a string takes any drawing");
    document
}

pub fn legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, position: SeriesLabelPosition) -> Drawn<()> {
    let mut legend = chart.configure_series_labels();
    legend.position(position).label_font((FONT, 15)).background_style(WHITE.mix(0.8)).draw()
}

/// A range that has all `values`, with a margin, and is not empty.
pub fn covering(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = (0.08 * (high - low)).max(1e-11 * high.abs()).max(1e-200);
    low - margin..high + margin
}

/// What is left of `area` under a line of `text`, which is centred on a chart without its labels.
pub fn headed<'a>(area: &Area<'a>, text: &str, size: i32) -> Drawn<Area<'a>> {
    Ok(area.margin(0, 0, 82, 0).titled(text, (FONT, size))?.margin(0, 0, -82, 0))
}

pub fn chart<'a, 'b>(area: &'a Area<'b>, x_name: &str, x: Range<f64>, y: Range<f64>) -> Drawn<Chart<'a, 'b>> {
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
