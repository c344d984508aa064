//! The public analysis of a table at many weights.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use rug::Rational;

use super::analysis::Assumptions;
use crate::{
    analysis::{self, WeightRow, plot},
    error::{Error, Result},
    options::Options,
    report::{ScanReport, with_origin},
    series::{Hints, Source},
};

/// A table at many weights. It displays as `sawmill analyze` prints a range of them.
pub struct WeightScan {
    report: ScanReport,
    file: PathBuf,
    weights: Vec<Vec<Rational>>,
}

/// Analyses the table in a file for each way to take one of the `weights` of each of its variables, in up to 1,000
/// rows. Of the `assumptions` it takes only `orders`, and of the `options` `threads` and `stop`.
///
/// ```no_run
/// let weights = (20..=60).map(|twentieths| (twentieths, 20).into()).collect();
/// let scan = sawmill::analyze_weights("by-contacts.txt", &[weights], &Default::default(), &Default::default())?;
/// println!("{:?}", scan.rows()[30].growth_constant);
/// # Ok::<(), sawmill::Error>(())
/// ```
pub fn analyze_weights(
    path: impl AsRef<Path>,
    weights: &[Vec<Rational>],
    assumptions: &Assumptions,
    options: &Options,
) -> Result<WeightScan> {
    if assumptions.exponent.is_some()
        || assumptions.critical_point.is_some()
        || !assumptions.weights.is_empty()
    {
        return Err(Error::usage(
            "of the assumptions, a range of weights takes only the orders; unset the others",
        ));
    }
    weights.iter().flatten().try_for_each(analysis::check_weight).map_err(Error::usage)?;
    let (checked, table) = (assumptions.checked()?, Source::read(path.as_ref(), &Hints::default())?);
    let rows = options.on_threads(|| analysis::scan(&table, weights, &checked)).flatten()?;
    Ok(WeightScan { report: ScanReport(rows), file: path.as_ref().into(), weights: weights.into() })
}

impl WeightScan {
    /// The weight of the last variable changes fastest.
    pub fn rows(&self) -> &[WeightRow] {
        &self.report.0
    }

    /// Every figure, as `sawmill analyze --format json` gives them.
    pub fn json(&self) -> String {
        with_origin(self.report.json(), Some(&self.file), &self.weights).to_string()
    }

    /// The picture of `sawmill analyze --plot`, under the `name` of the table.
    pub fn svg(&self, name: &str) -> String {
        plot::scan_svg(self.rows(), name)
    }
}

impl fmt::Display for WeightScan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report.text())
    }
}

impl fmt::Debug for WeightScan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeightScan").field("rows", &self.rows()).finish_non_exhaustive()
    }
}
