//! `analyze`.

mod values;

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use clap::Args;
use itertools::Itertools;
use rug::Rational;
use serde_json::{Value, json};

use self::values::{
    Exponents, Weights, WholeNumbers, critical_point, exponent, exponents, interval, shape, weights,
    whole_numbers,
};
use super::{console::say, output::Destination, settings::Settings};
use crate::{
    analysis::{
        self, Assumptions, Shape, Wishes, plot,
        polynomial::{MAX_DEGREE, Search},
    },
    error::{Error, ErrorKind, Result},
    options::Options,
    report::{AnalysisReport, Ratios, Roots, ScanReport, with_origin},
    series::{Format, Hints, Listing, Number, Series, Source},
};

const MAX_ORDER: i64 = analysis::MAX_ORDER as i64;
const MAX_INHOMOGENEOUS_DEGREE: i64 = 30;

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
    /// Analyse the sums of count * A^k of a table `n k count`; for `n v h count`, give two weights, as in 1.8,2. A range
    /// such as 1:3:0.05 gives a row for each weight
    #[arg(long, value_name = "A", value_delimiter = ',', allow_hyphen_values = true, value_parser = weights)]
    weight: Vec<Weights>,
    /// Also give the tables of approximants, of amplitudes and of ratios
    #[arg(long)]
    tables: bool,
    /// Draw how the estimates of the growth constant, of gamma and of the amplitude settle, or change over a range of weights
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
    /// The orders of the approximants, up to 6, such as 2,3 or 1..4; 0 is Padé approximants [default: 1..3, and from 40 terms 2..4]
    #[arg(long, value_name = "LIST", value_parser = |text: &str| whole_numbers(text, 0..=MAX_ORDER))]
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
    arguments.check()?;
    let source = Source::read(&arguments.file, &arguments.hints)?;
    let draw = |found: &Findings| picture.iter().zip(&found.svg).try_for_each(|(to, svg)| to.write_text(svg));
    let found = arguments.findings(&source, &settings.options()).inspect_err(|error| {
        // Of the tables and the plot, the ratios can still be given.
        if error.kind() == ErrorKind::Input
            && arguments.approximant.is_none()
            && !arguments.is_scan()
            && let Ok(ratios) =
                source.series(&arguments.weights().concat()).and_then(|all| arguments.ratios(&all))
        {
            let _ = draw(&ratios);
            if arguments.tables && settings.format() == Format::Bfile {
                let _ = destination.write_text(&ratios.text);
            }
        }
    })?;
    draw(&found)?;
    match settings.format() {
        Format::Json => destination.write_json(&arguments.json(found.figures, Some(&arguments.file))),
        Format::Csv => {
            found.notes.iter().for_each(|note| say(&format!("note: {note}")));
            destination.write(&|out| found.listing.write(Format::Csv, out))
        }
        Format::Bfile | Format::Oeis => destination.write_text(&found.text),
    }
}

/// What `analyze` has found, in each form.
pub struct Findings {
    pub text: String,
    pub figures: Value,
    pub svg: Option<String>,
    /// The table of a CSV, and what that has no place for.
    listing: Listing,
    notes: Vec<String>,
}

impl Findings {
    /// One table, which JSON has under `key`.
    fn of_table(key: &str, listing: Listing, text: String, svg: Option<String>) -> Self {
        Self { text, figures: json!({key: listing.objects().collect_vec()}), svg, listing, notes: Vec::new() }
    }
}

impl Arguments {
    /// Fails for flags that do not go with the values of others.
    pub fn check(&self) -> Result<()> {
        if self.paper && self.orders.as_ref().is_some_and(|orders| orders.0.contains(&0)) {
            return Err(Error::usage(
                "the paper has no Padé approximants; leave out the order 0, or --paper",
            ));
        }
        let of_one_series = [
            ("--tables", self.tables),
            ("--ratios", self.ratios),
            ("--approximant", self.approximant.is_some()),
            ("--exponent", self.exponent.is_some()),
            ("--critical-point", self.critical_point.is_some()),
            ("--powers", self.powers.is_some()),
            ("--alternating-powers", self.alternating_powers.is_some()),
            ("--polynomial", self.polynomial.is_some()),
        ];
        match of_one_series.iter().find(|(_, is_given)| *is_given && self.is_scan()) {
            Some((flag, _)) => {
                Err(Error::usage(format!("a range of weights takes no {flag}; give one weight")))
            }
            None => Ok(()),
        }
    }

    fn is_scan(&self) -> bool {
        self.weight.iter().any(|each| each.is_range)
    }

    fn weights(&self) -> Vec<Vec<Rational>> {
        self.weight.iter().map(|each| each.values.clone()).collect()
    }

    /// What a plot calls the series.
    fn name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The JSON of the `figures` of a `file`, or of terms that were handed over.
    pub fn json(&self, figures: Value, file: Option<&Path>) -> Value {
        with_origin(figures, file, &self.weights())
    }

    pub fn findings(&self, source: &Source, options: &Options) -> Result<Findings> {
        let findings = || {
            if self.is_scan() {
                return self.scan(source);
            }
            let series = source.series(&self.weights().concat())?;
            match &self.approximant {
                Some(shape) => {
                    let (used, singularities) = analysis::one_approximant(&series, shape)?;
                    let roots = Roots(used, singularities);
                    Ok(Findings::of_table("singularities", roots.listing(), roots.text(), None))
                }
                None if self.ratios => self.ratios(&series),
                None => self.analysis(&series),
            }
        };
        options.on_threads(findings).flatten()
    }

    fn analysis(&self, series: &Series) -> Result<Findings> {
        let Self { max_coefficient, even, .. } = *self;
        let search = self.polynomial.map(|degree| Search { degree: degree.into(), max_coefficient, even });
        let analysis = analysis::analyze(series, &self.assumptions())?;
        let report = AnalysisReport::new(analysis, self.critical_point.as_ref(), search);
        let withheld = report.analysis.withheld.map(|why| format!("gamma is withheld: {why}"));
        Ok(Findings {
            text: report.text(self.tables),
            figures: report.json(),
            svg: Some(plot::svg(&report.analysis, &self.name())),
            listing: report.approximants(),
            notes: withheld.into_iter().chain(report.analysis.notes).collect(),
        })
    }

    fn scan(&self, table: &Source) -> Result<Findings> {
        let report = ScanReport(analysis::scan(table, &self.weights(), &self.assumptions())?);
        Ok(Findings {
            text: report.text(),
            figures: report.json(),
            svg: Some(plot::scan_svg(&report.0, &self.name())),
            listing: report.listing(),
            notes: report.notes(),
        })
    }

    fn ratios(&self, series: &Series) -> Result<Findings> {
        let used = series.compacted();
        let ratios = Ratios::of(&used);
        if ratios.0.iter().all(|row| row.ratio.is_none()) {
            return Err(Error::new(
                ErrorKind::Input,
                "the series is too short: a ratio needs two terms that are not zero",
            ));
        }
        let svg = plot::ratios_svg(&used, &ratios.0, &self.name());
        Ok(Findings::of_table("ratios", ratios.listing(), ratios.text(), Some(svg)))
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
