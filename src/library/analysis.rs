//! The public `analyze`.

use std::{fmt, path::Path};

use rug::Rational;

use crate::{
    analysis::{self, Estimate, plot},
    error::{Error, Result},
    options::Options,
    report::AnalysisReport,
    series::{self, Hints, Number, Series},
};

/// What is known of a series beforehand. Start from [`Assumptions::default`], which is nothing, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assumptions {
    /// γ, to bias x_c and the amplitude with.
    pub exponent: Option<Rational>,
    /// x_c, to bias γ and the amplitude with.
    pub critical_point: Option<Rational>,
}

/// What approximants make of a series c_n ≈ A x_c^-n n^(γ-1). It displays as `sawmill analyze` prints it.
pub struct Analysis(AnalysisReport);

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
    Analysis::of(&series::given(terms, None, &Hints::default(), &[])?, assumptions, options)
}

/// The same for the series in a file, in any form that `sawmill analyze` reads.
pub fn analyze_file(
    path: impl AsRef<Path>,
    assumptions: &Assumptions,
    options: &Options,
) -> Result<Analysis> {
    Analysis::of(&series::read(path.as_ref(), &Hints::default(), &[])?, assumptions, options)
}

impl Analysis {
    fn of(series: &Series, assumptions: &Assumptions, options: &Options) -> Result<Self> {
        let Assumptions { exponent, critical_point } = assumptions.clone();
        exponent.iter().try_for_each(analysis::Assumptions::check_exponent).map_err(Error::usage)?;
        critical_point
            .iter()
            .try_for_each(analysis::Assumptions::check_critical_point)
            .map_err(Error::usage)?;
        let given = critical_point.clone().map(Number::exact);
        let predictions = analysis::PREDICTIONS.into();
        let assumptions =
            analysis::Assumptions { exponent, critical_point, predictions, ..Default::default() };
        let analysis = options.on_threads(|| analysis::analyze(series, &assumptions)).flatten()?;
        Ok(Self(AnalysisReport::new(analysis, given.as_ref(), None)))
    }

    /// x_c, with nothing assumed.
    pub fn critical_point(&self) -> Estimate {
        self.0.analysis.overall.critical_point
    }

    /// 1/x_c.
    pub fn growth_constant(&self) -> Estimate {
        self.0.analysis.overall.growth_constant()
    }

    /// γ, with nothing assumed.
    pub fn exponent(&self) -> Estimate {
        self.0.analysis.overall.exponent
    }

    /// x_c at the assumed γ, or else at a fraction that the series singles out.
    pub fn biased_critical_point(&self) -> Option<Estimate> {
        self.0.analysis.overall.biased
    }

    /// γ at the assumed x_c.
    pub fn biased_exponent(&self) -> Option<Estimate> {
        self.0.analysis.biased.map(|biased| biased.leading)
    }

    /// A, if the series supports an estimate.
    pub fn amplitude(&self) -> Option<Estimate> {
        self.0.analysis.amplitudes.leading()?.ok()
    }

    /// What a reader of the figures should know, such as that a term looks wrong.
    pub fn notes(&self) -> &[String] {
        &self.0.analysis.notes
    }

    /// Every figure, as `sawmill analyze --format json` gives them.
    pub fn json(&self) -> String {
        self.0.json().to_string()
    }

    /// The picture of `sawmill analyze --plot`, under the `name` of the series.
    pub fn svg(&self, name: &str) -> String {
        plot::svg(&self.0.analysis, name)
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text(false))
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
