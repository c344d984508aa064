//! `analyze`.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use rug::Rational;
use serde_json::{Value, json};

use super::{
    output::{Destination, aligned, table},
    settings::{Parsed, Settings},
};
use crate::{
    analysis::{
        self, Analysis, Assumptions, Estimate, Other, Prediction, Verdict, plot,
        polynomial::{self, Find, MAX_DEGREE, Search},
        written,
    },
    error::{Error, Result},
    series::{self, Format, Hints, Listing, Number},
};

const MAX_POWERS: usize = 12;

/// A critical point is used to this many digits at most.
const MAX_DIGITS: u32 = 60;

#[derive(Args)]
pub struct Arguments {
    /// The series, or - for standard input
    file: PathBuf,
    /// Also give the tables of approximants and of amplitudes
    #[arg(long)]
    tables: bool,
    /// Draw the estimates and the amplitudes
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// How many further terms to predict, up to 100
    #[arg(long, value_name = "COUNT", default_value_t = 4, value_parser = clap::value_parser!(u8).range(0..=100))]
    predict: u8,
    /// The exponent gamma to bias x_c and the amplitudes with [default: a simple fraction within the spread]
    #[arg(long, visible_alias = "gamma", value_name = "GAMMA", allow_hyphen_values = true, value_parser = exponent)]
    exponent: Option<Rational>,
    /// The x_c for the amplitudes and the polynomial [default: the estimate]
    #[arg(long, visible_alias = "xc", value_name = "X", allow_hyphen_values = true, value_parser = critical_point)]
    critical_point: Option<Number>,
    /// The powers of n in c_n x_c^n, such as 11/32,-21/32,-37/32 [default: gamma less 1, 2 and 5/2]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = exponents)]
    powers: Option<Exponents>,
    /// The powers of n that go with (-1)^n, or `none` [default: two, if there is a singularity at -x_c]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = exponents)]
    alternating_powers: Option<Exponents>,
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
    hints: Hints,
}

#[derive(Clone)]
struct Exponents(Vec<Rational>);

fn exponent(text: &str) -> Parsed<Rational> {
    let value = text.parse::<Number>()?.value;
    if value.clone().abs() <= 100 { Ok(value) } else { Err("an exponent must be from -100 to 100".into()) }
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

fn critical_point(text: &str) -> Parsed<Number> {
    let point: Number = text.parse()?;
    if (1e-100..1e100).contains(&point.value.to_f64().abs()) {
        Ok(point)
    } else {
        Err("its size must be from 1e-100 to 1e100".into())
    }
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
    let series = series::read(&arguments.file, &arguments.hints)?;
    let assumptions = Assumptions {
        exponent: arguments.exponent.clone(),
        critical_point: arguments.critical_point.as_ref().map(|point| point.value.clone()),
        powers: arguments.powers.clone().map(|list| list.0),
        alternating_powers: arguments.alternating_powers.clone().map(|list| list.0),
        predictions: arguments.predict.into(),
    };
    let analysis = settings.on_threads(|| analysis::analyze(&series, &assumptions))??;
    let report = Report {
        polynomial: arguments.polynomial.map(|degree| find_polynomial(degree, arguments, &analysis)),
        analysis,
    };

    if let Some(picture) = picture {
        let (name, used) =
            (arguments.file.file_name().unwrap_or_default().to_string_lossy(), &report.analysis.series);
        picture.write_text(&plot::svg(
            &report.analysis,
            &format!("{name}, n = {} to {}", used.offset, used.last_index()),
        ))?;
    }
    match settings.format() {
        Format::Json => destination.write_json(&report.json()),
        Format::Csv => destination.write(&|out| report.approximants().write(Format::Csv, out)),
        Format::Bfile if arguments.tables => destination.write_text(&(report.summary() + &report.tables())),
        Format::Bfile => destination.write_text(&report.summary()),
    }
}

fn find_polynomial(degree: u8, arguments: &Arguments, analysis: &Analysis) -> Option<Find> {
    let Estimate { value, error } = analysis.overall.biased.unwrap_or(analysis.overall.critical_point);
    let estimate =
        Number { value: Rational::from_f64(value)?, uncertainty: Rational::from_f64(2.0 * error)? };
    let Number { value, uncertainty } = arguments.critical_point.clone().unwrap_or(estimate);
    let tolerance =
        uncertainty.max(value.clone().abs() / rug::Integer::from(rug::Integer::u_pow_u(10, MAX_DIGITS)));
    polynomial::search(
        &value,
        &tolerance,
        Search { degree: degree.into(), max_coefficient: arguments.max_coefficient, even: arguments.even },
    )
}

struct Report {
    analysis: Analysis,
    /// If a search was asked for, what it found.
    polynomial: Option<Option<Find>>,
}

/// The predicted value to two digits past the certain ones, and its spread.
fn predicted(prediction: &Prediction) -> [String; 2] {
    [format!("{:.*e}", prediction.digits() + 2, prediction.value), format!("{:.2e}", prediction.spread)]
}

fn describe(other: &Other) -> String {
    let part = |value| Estimate { value, error: other.error }.to_string();
    let (real, imaginary) = (part(other.point.re), part(other.point.im));
    let point = match imaginary.split_once(" ± ").filter(|_| other.point.im != 0.0) {
        Some((imaginary, _)) => real.replacen(" ± ", &format!(" + {imaginary}i, and its conjugate, ± "), 1),
        None => real,
    };
    format!("x = {point}, exponent {}", other.exponent)
}

impl Report {
    fn summary(&self) -> String {
        let Analysis { series, overall, amplitudes, .. } = &self.analysis;
        let mut lines = vec![
            (
                "terms",
                format!("{}, from n = {} to {}", series.terms.len(), series.offset, series.last_index()),
            ),
            ("critical point", format!("x_c = {}", overall.critical_point)),
            ("exponent", format!("gamma = {}", overall.exponent)),
        ];
        if let Some((biased, exponent)) = overall.biased.zip(self.analysis.assumed_exponent.as_ref()) {
            lines.push(("biased", format!("x_c = {biased}, if gamma = {}", written(exponent))));
        }
        let mut list = |label, items: Vec<String>| {
            lines.extend(std::iter::once(label).chain(std::iter::repeat("")).zip(items))
        };
        list("also singular", self.analysis.others.iter().take(4).map(describe).collect());
        let last_fit =
            amplitudes.fits.last().into_iter().flat_map(|(_, values)| values).zip(&amplitudes.powers);
        list("c_n x_c^n", last_fit.map(|(amplitude, power)| format!("{amplitude:+.6} {power}")).collect());
        let predictions = self
            .analysis
            .predictions
            .iter()
            .map(|(n, prediction)| format!("c_{n} = {}", predicted(prediction).join(" ± ")));
        list("predicted", predictions.collect());
        let polynomial = self.polynomial.iter().map(|find| match find {
            None => "none of that size has x_c as a root".to_owned(),
            Some(find) => format!(
                "{find}: it matches {:.1} digits, chance explains {:.1}, so {:.1} digits support it{}",
                find.digits_matched,
                find.digits_by_chance,
                find.support().max(0.0),
                if find.support() < 3.0 { ", which may well be a coincidence" } else { "" }
            ),
        });
        list("polynomial", polynomial.collect());
        list("note", self.analysis.notes.clone());
        let count = overall.approximants;
        format!(
            "{}\nEach ± is the spread of the approximants ({count} for x_c), two standard deviations. It is not a bound.\n",
            aligned(&lines)
        )
    }

    fn approximants(&self) -> Listing {
        let row = |row: &analysis::SurveyRow| -> Vec<Value> {
            let (n, point, exponent) = (self.analysis.series.index(row.last), row.point(), row.exponent());
            let estimates = [point.value, point.error, exponent.value, exponent.error].map(Value::from);
            [
                &[row.order.into(), n.into()][..],
                &estimates,
                &[row.sound.len().into(), row.built.into(), row.is_used().into()],
            ]
            .concat()
        };
        let columns = &[
            "order",
            "n",
            "critical_point",
            "critical_point_error",
            "exponent",
            "exponent_error",
            "sound",
            "built",
            "used",
        ];
        Listing { command: String::new(), columns, rows: self.analysis.rows.iter().map(row).collect() }
    }

    fn tables(&self) -> String {
        let Analysis { series, by_order, rows, amplitudes, .. } = &self.analysis;
        let orders = by_order.iter().map(|(order, verdict)| {
            let biased = verdict.biased.map(|biased| biased.to_string()).unwrap_or_default();
            vec![order.to_string(), verdict.critical_point.to_string(), verdict.exponent.to_string(), biased]
        });
        let decimals = |overall: Estimate| (2.0 - overall.error.log10()).clamp(4.0, 16.0) as usize;
        let places = [self.analysis.overall.critical_point, self.analysis.overall.exponent].map(decimals);
        let rows = rows.iter().map(|row| {
            let cells = |estimate: Estimate, places: usize| {
                [
                    format!("{:.places$}", estimate.value),
                    if row.sound.len() > 1 { format!("{:.1e}", estimate.error) } else { "-".into() },
                ]
            };
            let sound =
                format!("{} of {:2}{}", row.sound.len(), row.built, if row.is_used() { "  " } else { " x" });
            [
                &[row.order.to_string(), series.index(row.last).to_string()][..],
                &cells(row.point(), places[0]),
                &cells(row.exponent(), places[1]),
                &[sound],
            ]
            .concat()
        });
        let names: Vec<String> =
            ["n".to_owned()].into_iter().chain(amplitudes.powers.iter().map(ToString::to_string)).collect();
        let fits = amplitudes.fits.iter().map(|(n, values)| {
            [n.to_string()].into_iter().chain(values.iter().map(|value| format!("{value:.5}"))).collect()
        });
        format!(
            "\nBy order\n{}\nBy order and last term; a row marked x has too few sound approximants to be used\n{}\nAmplitudes, with x_c = {}\n{}",
            table(&["K", "x_c", "gamma", "biased x_c"], orders),
            table(&["K", "n", "x_c", "spread", "gamma", "spread", "sound  "], rows),
            amplitudes.critical_point,
            table(&names.iter().map(String::as_str).collect::<Vec<_>>(), fits),
        )
    }

    fn json(&self) -> Value {
        let Analysis { series, overall, amplitudes, .. } = &self.analysis;
        let by_order = |(order, verdict): &(usize, Verdict)| json!({"order": order, "critical_point": verdict.critical_point, "exponent": verdict.exponent, "biased_critical_point": verdict.biased});
        let other = |one: &Other| json!({"real": one.point.re, "imaginary": one.point.im, "error": one.error, "exponent": one.exponent});
        let prediction = |(n, prediction): &(i64, Prediction)| {
            let [value, error] = predicted(prediction);
            json!({"n": n, "value": value, "error": error})
        };
        let polynomial = self.polynomial.iter().flatten().next().map(|find| {
            json!({
                "text": find.to_string(),
                "coefficients": find.coefficients.iter().map(ToString::to_string).collect_vec(),
                "digits_matched": find.digits_matched,
                "digits_by_chance": find.digits_by_chance,
                "digits_of_support": find.support().max(0.0),
            })
        });
        json!({
            "critical_point": overall.critical_point,
            "exponent": overall.exponent,
            "errors_are": "the spread of the approximants, two standard deviations",
            "assumed_exponent": self.analysis.assumed_exponent.as_ref().map(Rational::to_f64),
            "biased_critical_point": overall.biased,
            "terms": {"count": series.terms.len(), "first": series.offset, "last": series.last_index(), "step": series.step},
            "notes": self.analysis.notes,
            "other_singularities": self.analysis.others.iter().map(other).collect_vec(),
            "predictions": self.analysis.predictions.iter().map(prediction).collect_vec(),
            "polynomial": polynomial,
            "by_order": self.analysis.by_order.iter().map(by_order).collect_vec(),
            "approximants": self.approximants().objects().collect_vec(),
            "amplitudes": {
                "critical_point": amplitudes.critical_point,
                "powers": amplitudes.powers.iter().map(|power| json!({"power": power.exponent.to_f64(), "alternates": power.alternates})).collect_vec(),
                "fits": amplitudes.fits.iter().map(|(n, values)| json!({"n": n, "amplitudes": values})).collect_vec(),
            },
        })
    }
}
