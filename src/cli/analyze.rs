//! `analyze`.

use std::{ops::RangeInclusive, path::PathBuf};

use clap::Args;
use itertools::Itertools;
use rug::Rational;
use serde_json::json;

use super::{
    console::say,
    output::Destination,
    settings::{Parsed, Settings},
};
use crate::{
    analysis::{
        self, Assumptions, Shape, WINDOW, Wishes, plot,
        polynomial::{MAX_DEGREE, Search},
    },
    error::{Error, ErrorKind, Result},
    options::Options,
    report::{AnalysisReport, Ratios, Roots},
    series::{self, Format, Hints, Listing, Number, Series},
};

const MAX_ORDER: i64 = 6;
const MAX_INHOMOGENEOUS_DEGREE: i64 = 30;
const MAX_POWERS: usize = 12;
const MAX_WEIGHT_BITS: u32 = 100;

const NEED_A_SURVEY: [&str; 9] = [
    "paper",
    "exponent",
    "critical_point",
    "powers",
    "alternating_powers",
    "interval",
    "orders",
    "degrees",
    "polynomial",
];

/// The arguments of `analyze`.
#[derive(Args)]
pub struct Arguments {
    /// The series, or - for standard input
    pub file: PathBuf,
    /// Analyse the sums of count * A^k of a table `n k count`; for `n v h count`, give two weights, as in 1.8,2
    #[arg(long, value_name = "A", value_delimiter = ',', allow_hyphen_values = true, value_parser = weight)]
    pub weight: Vec<Rational>,
    /// Also give the tables of approximants, of amplitudes and of ratios
    #[arg(long)]
    pub tables: bool,
    /// Draw how the estimates of the growth constant, of gamma and of the amplitude settle
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// How many further terms to predict, up to 100
    #[arg(long, value_name = "COUNT", default_value_t = analysis::PREDICTIONS, value_parser = clap::value_parser!(u8).range(0..=100))]
    predict: u8,
    /// The exponent gamma to bias x_c and the amplitudes with [default: a fraction, if the series singles one out]
    #[arg(long, visible_alias = "gamma", value_name = "GAMMA", allow_hyphen_values = true, value_parser = exponent)]
    exponent: Option<Rational>,
    /// The x_c to bias gamma with, and for the amplitudes and the polynomial [default: the estimate]
    #[arg(long, visible_alias = "xc", value_name = "X", allow_hyphen_values = true, value_parser = critical_point)]
    critical_point: Option<Number>,
    /// The order of the approximants' root at that x_c, up to 6 [default: the one that the series supports]
    #[arg(long, value_name = "Q", requires = "critical_point", value_parser = clap::value_parser!(u8).range(1..=MAX_ORDER))]
    root_order: Option<u8>,
    /// Use the orders, the rule for defects and the averages of Conway, Enting and Guttmann (1993)
    #[arg(long)]
    paper: bool,
    /// The powers of n in c_n x_c^n, such as 11/32,-21/32,-37/32 [default: those that fit most steadily]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = exponents)]
    powers: Option<Exponents>,
    /// The powers of n that go with (-1)^n, or `none` [default: likewise]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = exponents)]
    alternating_powers: Option<Exponents>,
    /// Look for x_c between these two points of the real axis
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = interval)]
    interval: Option<RangeInclusive<Rational>>,
    /// The orders of the approximants, up to 6, such as 2,3 or 1..4 [default: 1..3, and from 40 terms 2..4]
    #[arg(long, value_name = "LIST", value_parser = |text: &str| whole_numbers(text, 1..=MAX_ORDER))]
    orders: Option<WholeNumbers>,
    /// The degrees of their inhomogeneous polynomial, up to 30; -1 is none [default: 1..8]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = |text: &str| whole_numbers(text, -1..=MAX_INHOMOGENEOUS_DEGREE))]
    degrees: Option<WholeNumbers>,
    /// Give only the roots and exponents of one approximant: the degrees of Q_0 to Q_K, and after a slash that of P
    #[arg(long, value_name = "8,8,9/3", value_parser = shape)]
    #[arg(conflicts_with_all = NEED_A_SURVEY, conflicts_with_all = ["plot", "ratios"])]
    approximant: Option<Shape>,
    /// Give only the ratios of the terms and their extrapolations, which need no approximant
    #[arg(long, conflicts_with_all = NEED_A_SURVEY)]
    ratios: bool,
    /// Search for an integer polynomial of up to this degree with x_c as a root [default degree: 4]
    #[arg(long, value_name = "DEGREE", num_args = 0..=1, default_missing_value = "4")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_DEGREE))]
    polynomial: Option<u8>,
    /// The largest coefficient of that polynomial
    #[arg(long, value_name = "SIZE", default_value_t = 1000, requires = "polynomial")]
    max_coefficient: u64,
    /// Allow that polynomial only even powers
    #[arg(long, requires = "polynomial")]
    even: bool,
    #[command(flatten)]
    pub hints: Hints,
}

#[derive(Clone)]
struct Exponents(Vec<Rational>);

fn exponent(text: &str) -> Parsed<Rational> {
    let value = text.parse::<Number>()?.value;
    Assumptions::check_exponent(&value).map(|()| value)
}

/// A decimal stands for exactly its own value.
fn weight(text: &str) -> Parsed<Rational> {
    let value = text.parse::<Number>()?.value;
    let is_short = value.numer().significant_bits().max(value.denom().significant_bits()) <= MAX_WEIGHT_BITS;
    if is_short { Ok(value) } else { Err("a weight may have up to 30 digits".into()) }
}

fn exponents(text: &str) -> Parsed<Exponents> {
    let all: Vec<Rational> =
        text.split(',').filter(|item| !["", "none"].contains(&item.trim())).map(exponent).try_collect()?;
    if all.len() <= MAX_POWERS && all.iter().all_unique() {
        Ok(Exponents(all))
    } else {
        Err(format!("give up to {MAX_POWERS} different powers"))
    }
}

#[derive(Clone)]
struct WholeNumbers(Vec<i64>);

/// Such as `1,3..5`.
fn whole_numbers(text: &str, allowed: RangeInclusive<i64>) -> Parsed<WholeNumbers> {
    let one = |text: &str| text.trim().parse().ok().filter(|number| allowed.contains(number));
    let range = |item: &str| {
        let (low, high) = item
            .split_once("..")
            .or(item.rsplit_once('-').filter(|ends| !ends.0.trim().is_empty()))
            .unwrap_or((item, item));
        Some(one(low)?..=one(high)?).filter(|range| !range.is_empty())
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    let advice =
        || format!("give whole numbers from {} to {}, such as 1,2 or 1..3", allowed.start(), allowed.end());
    Ok(WholeNumbers(ranges.ok_or_else(advice)?.into_iter().flatten().sorted().dedup().collect()))
}

fn shape(text: &str) -> Parsed<Shape> {
    let text = text.trim_matches(['[', ']']);
    let (degrees, inhomogeneous) = text.split_once(['/', ';']).unwrap_or((text, "-1"));
    let degrees: Option<Vec<usize>> =
        degrees.split(',').map(|degree| degree.trim().parse::<u8>().ok().map(usize::from)).collect();
    let degrees = degrees.filter(|degrees| (2..=MAX_ORDER as usize + 1).contains(&degrees.len()));
    let coefficients = inhomogeneous
        .trim()
        .parse::<i8>()
        .ok()
        .and_then(|degree| usize::try_from(i64::from(degree) + 1).ok());
    let shape =
        degrees.zip(coefficients).map(|(degrees, coefficients)| Shape::of_degrees(&degrees, coefficients));
    shape.filter(|shape| shape.last < 2 * WINDOW).ok_or_else(|| {
        format!(
            "give 2 to {} degrees, and that of P after a slash, as in 8,8,9/3; they may add up to about {}",
            MAX_ORDER + 1,
            2 * WINDOW
        )
    })
}

fn interval(text: &str) -> Parsed<RangeInclusive<Rational>> {
    let end = |text: &str| Some(text.parse::<Number>().ok()?.value).filter(|end| end.to_f64().abs() < 1e100);
    let ends =
        text.split_once(',').or(text.split_once("..")).and_then(|(low, high)| Some(end(low)?..=end(high)?));
    ends.filter(|ends| ends.start() < ends.end())
        .ok_or_else(|| "give two numbers, the lower first, such as 0.3,0.4".into())
}

fn critical_point(text: &str) -> Parsed<Number> {
    let point: Number = text.parse()?;
    Assumptions::check_critical_point(&point.value).map(|()| point)
}

pub fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let (destination, picture) =
        (settings.destination(), arguments.plot.as_deref().map(|path| Destination::new(Some(path))));
    for written in [Some(&destination), picture.as_ref()].into_iter().flatten() {
        written.check()?;
        written.check_spares(&arguments.file)?;
    }
    if arguments
        .plot
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|kind| !kind.eq_ignore_ascii_case("svg"))
    {
        return Err(Error::usage("the plot is an SVG; give it a name that ends in .svg"));
    }
    let series = series::read(&arguments.file, &arguments.hints, &arguments.weight)?;
    let outputs = Outputs { arguments, format: settings.format(), destination, picture };
    if let Some(shape) = &arguments.approximant {
        let (used, singularities) = analysis::one_approximant(&series, shape)?;
        let roots = Roots(used, singularities);
        return outputs.view("singularities", &roots.listing(), &roots.text());
    }
    if arguments.ratios {
        return outputs.ratios(&series, true);
    }
    match arguments.report(&series, &settings.options()) {
        Ok(report) => outputs.report(&report),
        Err(error) if error.kind() == ErrorKind::Input => {
            // Of the tables and the plot, the ratios can still be given.
            let _ = outputs.ratios(&series, arguments.tables && outputs.format == Format::Bfile);
            Err(error)
        }
        Err(error) => Err(error),
    }
}

impl Arguments {
    /// What a plot calls the series.
    pub fn name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn report(&self, series: &Series, options: &Options) -> Result<AnalysisReport> {
        let analysis = options.on_threads(|| analysis::analyze(series, &self.assumptions())).flatten()?;
        let Self { max_coefficient, even, .. } = *self;
        let search = self.polynomial.map(|degree| Search { degree: degree.into(), max_coefficient, even });
        Ok(AnalysisReport::new(analysis, self.critical_point.as_ref(), search))
    }

    fn assumptions(&self) -> Assumptions {
        let chosen = |list: &Option<WholeNumbers>, more: i64| {
            list.as_ref().map(|list| list.0.iter().map(|number| (number + more) as usize).collect())
        };
        Assumptions {
            exponent: self.exponent.clone(),
            critical_point: self.critical_point.as_ref().map(|point| point.value.clone()),
            interval: self.interval.clone(),
            approximants: Wishes {
                orders: chosen(&self.orders, 0),
                inhomogeneous: chosen(&self.degrees, 1),
                root_order: self.root_order.map(usize::from),
                is_papers: self.paper,
            },
            powers: self.powers.clone().map(|list| list.0),
            alternating_powers: self.alternating_powers.clone().map(|list| list.0),
            predictions: self.predict.into(),
        }
    }
}

struct Outputs<'a> {
    arguments: &'a Arguments,
    format: Format,
    destination: Destination,
    picture: Option<Destination>,
}

impl Outputs<'_> {
    /// Writes the plot if one is wanted, given the name of the series.
    fn draw(&self, svg: impl Fn(&str) -> String) -> Result<()> {
        self.picture.as_ref().map_or(Ok(()), |picture| picture.write_text(&svg(&self.arguments.name())))
    }

    /// One table, which JSON has under `key`.
    fn view(&self, key: &str, listing: &Listing, text: &str) -> Result<()> {
        match self.format {
            Format::Json => self.destination.write_json(&json!({key: listing.objects().collect_vec()})),
            Format::Csv => self.destination.write(&|out| listing.write(Format::Csv, out)),
            Format::Bfile | Format::Oeis => self.destination.write_text(text),
        }
    }

    fn ratios(&self, series: &Series, with_table: bool) -> Result<()> {
        let used = series.compacted();
        let ratios = Ratios::of(&used);
        if ratios.0.iter().all(|row| row.ratio.is_none()) {
            return Err(Error::new(
                ErrorKind::Input,
                "the series is too short: a ratio needs two terms that are not zero",
            ));
        }
        self.draw(|name| plot::ratios_svg(&used, &ratios.0, name))?;
        if with_table { self.view("ratios", &ratios.listing(), &ratios.text()) } else { Ok(()) }
    }

    fn report(&self, report: &AnalysisReport) -> Result<()> {
        let Self { arguments, destination, .. } = self;
        self.draw(|name| plot::svg(&report.analysis, name))?;
        match self.format {
            Format::Json => destination.write_json(&report.json()),
            Format::Csv => {
                report.analysis.notes.iter().for_each(|note| say(&format!("note: {note}")));
                destination.write(&|out| report.approximants().write(Format::Csv, out))
            }
            Format::Bfile | Format::Oeis => destination.write_text(&report.text(arguments.tables)),
        }
    }
}
