//! What `analyze` prints of a whole analysis.

use itertools::Itertools;
use rug::{Integer, Rational};
use serde_json::{Value, json};

use super::{
    layout::{aligned, table},
    views::Ratios,
};
use crate::{
    analysis::{
        self, Analysis, Estimate, Exponents, Hindsight, Other, Power, Prediction, Verdict, Wave,
        polynomial::{self, Find, Search},
        written,
    },
    series::{Listing, Number},
};

/// A critical point is used to this many digits at most.
const MAX_DIGITS: u32 = 60;

/// An analysis, as text, JSON or tables.
pub struct AnalysisReport {
    pub analysis: Analysis,
    /// The one that was given.
    critical_point: Option<f64>,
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
    let exponent = other.agreed_exponent().map_or("withheld".into(), |exponent| exponent.to_string());
    format!("x = {point}, exponent {exponent}")
}

fn in_hindsight(&Hindsight { n, digits, spreads, misses }: &Hindsight) -> String {
    match spreads {
        None => format!("c_{n} was predicted exactly"),
        Some(_) if misses => format!("c_{n} misses its prediction, which it matches to {digits} digits only"),
        Some(spreads) => format!("c_{n} was predicted to {digits} digits, {spreads:.1} spreads off"),
    }
}

fn power_json((power, estimate): (&Power, &Result<Estimate, &str>)) -> Value {
    let wave = match power.wave {
        Wave::Steady | Wave::Alternating => Value::Null,
        Wave::Cosine(ratio) => json!({"real": ratio.re, "imaginary": ratio.im, "part": "real"}),
        Wave::Sine(ratio) => json!({"real": ratio.re, "imaginary": ratio.im, "part": "imaginary"}),
    };
    json!({
        "power": power.exponent.to_f64(),
        "alternates": power.wave == Wave::Alternating,
        "base": wave,
        "amplitude": estimate.ok(),
        "withheld": estimate.err(),
    })
}

fn find_polynomial(search: Search, given: Option<&Number>, overall: &Verdict) -> Option<Find> {
    let Estimate { value, error } = overall.biased.unwrap_or(overall.critical_point);
    let estimate =
        Number { value: Rational::from_f64(value)?, uncertainty: Rational::from_f64(2.0 * error)? };
    let Number { value, uncertainty } = given.cloned().unwrap_or(estimate);
    let tolerance = uncertainty.max(value.clone().abs() / Integer::from(Integer::u_pow_u(10, MAX_DIGITS)));
    polynomial::search(&value, &tolerance, search)
}

impl AnalysisReport {
    /// `given` is the critical point that the `analysis` assumed, and `search` is for a polynomial with x_c as a root.
    pub fn new(analysis: Analysis, given: Option<&Number>, search: Option<Search>) -> Self {
        Self {
            polynomial: search.map(|search| find_polynomial(search, given, &analysis.overall)),
            critical_point: given.map(|_| analysis.amplitudes.critical_point),
            analysis,
        }
    }

    pub fn text(&self, with_tables: bool) -> String {
        if with_tables { self.summary() + &self.tables() } else { self.summary() }
    }

    fn summary(&self) -> String {
        let Analysis { series, overall, hindsight, .. } = &self.analysis;
        let mut lines = vec![
            (
                "terms",
                format!("{}, from n = {} to {}", series.terms.len(), series.offset, series.last_index()),
            ),
            ("critical point", format!("x_c = {}", overall.critical_point)),
            ("growth constant", format!("1/x_c = {}", overall.growth_constant())),
            match self.analysis.withheld {
                None => ("exponent", format!("gamma = {}", overall.exponent)),
                Some(why) => ("exponent", format!("withheld: {why}")),
            },
        ];
        let root = |Exponents { root_order, .. }| {
            if root_order > 1 { format!(", from a root of order {root_order}") } else { String::new() }
        };
        let second = |exponents: Exponents| Some(format!("{}{}", exponents.second?, root(exponents)));
        lines.extend(self.analysis.exponents().and_then(second).map(|second| ("second exponent", second)));
        lines.extend(self.analysis.pair.iter().map(|pair| ("nearest pair", describe(pair))));
        if let Some((biased, exponent)) = overall.biased.zip(self.analysis.assumed_exponent.as_ref()) {
            lines.push(("biased", format!("x_c = {biased}, if gamma = {}", written(exponent))));
        }
        if let Some((biased, point)) = self.analysis.biased.zip(self.critical_point) {
            lines.push(("biased", format!("gamma = {}, if x_c = {point}{}", biased.leading, root(biased))));
            lines.extend(biased.second.map(|second| ("second exponent", format!("{second}, at that x_c"))));
        }
        let mut list = |label, items: Vec<String>| {
            lines.extend(std::iter::once(label).chain(std::iter::repeat("")).zip(items))
        };
        list("also singular", self.analysis.others.iter().take(4).map(describe).collect());
        list("c_n x_c^n", self.amplitudes());
        list("last terms", hindsight.iter().map(in_hindsight).collect());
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
            "{}\nEach ± is a spread, not a bound: {} ({count} for x_c).\n\
             That of an amplitude takes in other fits, other powers, and the spreads of x_c and gamma.\n",
            aligned(&lines),
            self.spreads()
        )
    }

    fn spreads(&self) -> &'static str {
        match &self.analysis.evidence.choice {
            choice if choice.is_papers => "the spread of the approximants, two standard deviations",
            choice if choice.is_pade() => "the scatter of the Padé approximants and their drift with n",
            _ => "the scatter, the drift with n and the difference between the orders of the approximants",
        }
    }

    /// A line for each amplitude that is supported, and one for each reason to withhold the others.
    fn amplitudes(&self) -> Vec<String> {
        let amplitudes = &self.analysis.amplitudes;
        if let Some(Err(why)) = amplitudes.leading() {
            return vec![format!("no amplitude is given: {why}")];
        }
        let all = || amplitudes.estimates.iter().zip(&amplitudes.powers);
        let given = all().filter_map(|(estimate, power)| Some(format!("+ ({}) {power}", estimate.ok()?)));
        let withheld = all().filter_map(|(estimate, _)| estimate.err()).unique().map(|why| {
            let mut powers = all().filter(|(estimate, _)| **estimate == Err(why)).map(|(_, power)| power);
            format!("withheld for {}: {why}", powers.join(", "))
        });
        given.chain(withheld).collect()
    }

    pub fn approximants(&self) -> Listing {
        let evidence = &self.analysis.evidence;
        let row = |row: &analysis::Row| -> Vec<Value> {
            let (n, point, exponent) = (self.analysis.series.index(row.last), row.point(), row.exponent());
            let estimates = [point.value, point.error, exponent.value, exponent.error].map(Value::from);
            [
                &[row.order.into(), n.into()][..],
                &estimates,
                &[row.sound.len().into(), row.built.into(), row.is_used(&evidence.choice).into()],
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
        Listing::new(columns, evidence.rows.iter().map(row))
    }

    fn tables(&self) -> String {
        let Analysis { series, by_order, evidence, amplitudes, .. } = &self.analysis;
        let orders = by_order.iter().map(|(order, verdict)| {
            let biased = verdict.biased.map(|biased| biased.to_string()).unwrap_or_default();
            let exponent = self.analysis.exponent().map_or("-".into(), |_| verdict.exponent.to_string());
            vec![order.to_string(), verdict.critical_point.to_string(), exponent, biased]
        });
        let (point, exponent) = (self.analysis.overall.critical_point, self.analysis.overall.exponent);
        // A point of an extreme size is written with a power of ten, and its spread is then counted from that.
        let power = Some(point.value.abs().log10().floor()).filter(|power| !(-4.0..6.0).contains(power));
        let decimals = |error: f64| (2.0 - error.log10()).clamp(4.0, 16.0) as usize;
        let places = [point.error / 10_f64.powf(power.unwrap_or(0.0)), exponent.error].map(decimals);
        let rows = evidence.rows.iter().map(|row| {
            let cells = |Estimate { value, error }, places: usize, has_power: bool| {
                [
                    if has_power { format!("{value:.places$e}") } else { format!("{value:.places$}") },
                    if row.sound.len() > 1 { format!("{error:.1e}") } else { "-".into() },
                ]
            };
            let sound = format!(
                "{} of {:2}{}",
                row.sound.len(),
                row.built,
                if row.is_used(&evidence.choice) { "  " } else { " x" }
            );
            [
                &[row.order.to_string(), series.index(row.last).to_string()][..],
                &cells(row.point(), places[0], power.is_some()),
                &cells(row.exponent(), places[1], false),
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
            "\nBy order\n{}\nBy order and last term; a row marked x is not in the average\n{}\nAmplitudes, with x_c = {}\n{}\n{}",
            table(&["K", "x_c", "gamma", "biased x_c"], orders),
            table(&["K", "n", "x_c", "spread", "gamma", "spread", "sound  "], rows),
            amplitudes.critical_point,
            table(&names.iter().map(String::as_str).collect::<Vec<_>>(), fits),
            Ratios::of(series).text(),
        )
    }

    pub fn json(&self) -> Value {
        let Analysis { series, overall, amplitudes, .. } = &self.analysis;
        let (exponents, biased) = (self.analysis.exponents(), self.analysis.biased);
        let by_order = |(order, verdict): &(usize, Verdict)| json!({"order": order, "critical_point": verdict.critical_point, "exponent": exponents.and(Some(verdict.exponent)), "biased_critical_point": verdict.biased});
        let other = |one: &Other| json!({"real": one.point.re, "imaginary": one.point.im, "error": one.error, "exponent": one.agreed_exponent()});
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
            "exponent": self.analysis.exponent(),
            "exponent_withheld": self.analysis.withheld,
            "growth_constant": overall.growth_constant(),
            "amplitude": amplitudes.leading().and_then(Result::ok),
            "errors_are": self.spreads(),
            "root_order": self.analysis.evidence.root_order,
            "second_exponent": exponents.and_then(|exponents| exponents.second),
            "has_logarithm": self.analysis.has_logarithm,
            "nearest_pair": self.analysis.pair.as_ref().map(other),
            "assumed_exponent": self.analysis.assumed_exponent.as_ref().map(Rational::to_f64),
            "biased_critical_point": overall.biased,
            "biased_exponent": biased.map(|biased| biased.leading),
            "biased_root_order": biased.map(|biased| biased.root_order),
            "biased_second_exponent": biased.and_then(|biased| biased.second),
            "terms": {"count": series.terms.len(), "first": series.offset, "last": series.last_index(), "step": series.step},
            "notes": self.analysis.notes,
            "other_singularities": self.analysis.others.iter().map(other).collect_vec(),
            "predictions": self.analysis.predictions.iter().map(prediction).collect_vec(),
            "last_terms": self.analysis.hindsight,
            "ratios": Ratios::of(series).listing().objects().collect_vec(),
            "polynomial": polynomial,
            "by_order": self.analysis.by_order.iter().map(by_order).collect_vec(),
            "approximants": self.approximants().objects().collect_vec(),
            "amplitudes": {
                "critical_point": amplitudes.critical_point,
                "powers": amplitudes.powers.iter().zip(&amplitudes.estimates).map(power_json).collect_vec(),
                "fits": amplitudes.fits.iter().map(|(n, values)| json!({"n": n, "amplitudes": values})).collect_vec(),
            },
        })
    }
}
