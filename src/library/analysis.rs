//! The public `analyze`.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use rug::Rational;

use crate::{
    analysis::{self, Estimate, MAX_ORDER, Wishes, plot},
    error::{Error, Result},
    options::Options,
    report::{AnalysisReport, with_origin},
    series::{self, Hints, Number, Source},
};

/// What is known of a series beforehand. Start from [`Assumptions::default`], which is nothing, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assumptions {
    /// γ, to bias x_c and the amplitude with.
    pub exponent: Option<Rational>,
    /// x_c, to bias γ and the amplitude with.
    pub critical_point: Option<Rational>,
    /// For a table in a file, the weight of each of its variables.
    pub weights: Vec<Rational>,
    /// The orders of the approximants, from 0 to 6, where 0 is Padé approximants. By default, those that suit the series.
    pub orders: Option<Vec<usize>>,
}

impl Assumptions {
    pub(super) fn checked(&self) -> Result<analysis::Assumptions> {
        let Self { exponent, critical_point, weights, mut orders } = self.clone();
        exponent.iter().try_for_each(analysis::Assumptions::check_exponent).map_err(Error::usage)?;
        critical_point
            .iter()
            .try_for_each(analysis::Assumptions::check_critical_point)
            .map_err(Error::usage)?;
        weights.iter().try_for_each(analysis::check_weight).map_err(Error::usage)?;
        if let Some(orders) = &mut orders {
            orders.sort_unstable();
            orders.dedup();
            if orders.last().is_none_or(|&highest| highest > MAX_ORDER) {
                return Err(Error::usage(format!("give at least one order, and none above {MAX_ORDER}")));
            }
        }
        let (approximants, predictions) =
            (Wishes { orders, ..Wishes::default() }, analysis::PREDICTIONS.into());
        Ok(analysis::Assumptions {
            exponent,
            critical_point,
            approximants,
            predictions,
            ..Default::default()
        })
    }
}

/// What approximants make of a series c_n ≈ A x_c^-n n^(γ-1). It displays as `sawmill analyze` prints it.
pub struct Analysis {
    report: AnalysisReport,
    file: Option<PathBuf>,
    weights: Vec<Rational>,
}

/// Analyses the series with these `terms`, the first of which has n = 0. Of the `options` it uses `threads` and `stop`.
///
/// ```
/// let options = sawmill::Options::default();
/// let walks = sawmill::count(27, &options)?.by_length();
/// let found = sawmill::analyze(walks, &Default::default(), &options)?;
/// assert!((found.growth_constant().value - 2.638).abs() < 1e-3);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn analyze(
    terms: impl IntoIterator<Item = impl Into<Rational>>,
    assumptions: &Assumptions,
    options: &Options,
) -> Result<Analysis> {
    let terms = (0..).zip(terms).map(|(n, term)| (vec![n], term.into().to_string())).collect();
    Analysis::of(&series::given(terms, None, &Hints::default())?, None, assumptions, options)
}

/// The same for the series in a file, in any form that `sawmill analyze` reads.
pub fn analyze_file(
    path: impl AsRef<Path>,
    assumptions: &Assumptions,
    options: &Options,
) -> Result<Analysis> {
    Analysis::of(&Source::read(path.as_ref(), &Hints::default())?, Some(path.as_ref()), assumptions, options)
}

impl Analysis {
    fn of(
        source: &Source,
        file: Option<&Path>,
        assumptions: &Assumptions,
        options: &Options,
    ) -> Result<Self> {
        let (checked, weights) = (assumptions.checked()?, assumptions.weights.clone());
        let analysis =
            options.on_threads(|| analysis::analyze(&source.series(&weights)?, &checked)).flatten()?;
        let report = AnalysisReport::new(analysis, checked.critical_point.map(Number::exact).as_ref(), None);
        Ok(Self { report, file: file.map(Path::to_owned), weights })
    }

    /// x_c, with nothing assumed.
    pub fn critical_point(&self) -> Estimate {
        self.report.analysis.overall.critical_point
    }

    /// 1/x_c.
    pub fn growth_constant(&self) -> Estimate {
        self.report.analysis.overall.growth_constant()
    }

    /// γ, with nothing assumed. Its value is NaN and its spread infinite if it is [withheld](Self::exponent_withheld).
    pub fn exponent(&self) -> Estimate {
        self.report.analysis.exponent().unwrap_or(Estimate { value: f64::NAN, error: f64::INFINITY })
    }

    /// Why the series supports no estimate of γ, if it does not.
    pub fn exponent_withheld(&self) -> Option<&str> {
        self.report.analysis.withheld
    }

    /// x_c at the assumed γ, or else at a fraction that the series singles out.
    pub fn biased_critical_point(&self) -> Option<Estimate> {
        self.report.analysis.overall.biased
    }

    /// γ at the assumed x_c.
    pub fn biased_exponent(&self) -> Option<Estimate> {
        self.report.analysis.biased.map(|biased| biased.leading)
    }

    /// A, if the series supports an estimate.
    pub fn amplitude(&self) -> Option<Estimate> {
        self.report.analysis.amplitudes.leading()?.ok()
    }

    /// What a reader of the figures should know, such as that a term looks wrong.
    pub fn notes(&self) -> &[String] {
        &self.report.analysis.notes
    }

    /// Every figure, as `sawmill analyze --format json` gives them.
    pub fn json(&self) -> String {
        let weights: Vec<_> = self.weights.iter().map(|weight| vec![weight.clone()]).collect();
        with_origin(self.report.json(), self.file.as_deref(), &weights).to_string()
    }

    /// The picture of `sawmill analyze --plot`, under the `name` of the series.
    pub fn svg(&self, name: &str) -> String {
        plot::svg(&self.report.analysis, name)
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report.text(false))
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Analysis");
        fields
            .field("critical_point", &self.critical_point())
            .field("exponent", &self.exponent())
            .finish_non_exhaustive()
    }
}
