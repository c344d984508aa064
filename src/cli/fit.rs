//! `measure` and `fit`, which only a build with the feature `fit` has.

use std::io;

use super::{console::say, output::Destination, settings::Settings};
use crate::{
    error::{Error, ErrorKind, Result},
    plan::{
        Plan,
        fit::{self, MeasuredRun, Models},
    },
    problem::Request,
};

/// Prints the cost of every sweep of `request`, as a line of JSON.
pub fn measure(request: Request, settings: &Settings) -> Result<()> {
    let options = settings.options();
    let plan = Plan::new(request, &request.check(options.wish())?, &options, settings.tuning(1), None);
    let run = options.on_threads(|| fit::measure(&plan))??;
    settings.destination().write_text(&format!("{}\n", serde_json::json!(run)))
}

/// Reads such lines, and prints the name and the value of each number of the model.
pub fn fit() -> Result<()> {
    let runs: Vec<MeasuredRun> = serde_json::Deserializer::from_reader(io::stdin().lock())
        .into_iter()
        .collect::<serde_json::Result<_>>()
        .map_err(|cause| {
            Error::new(ErrorKind::Input, format!("this is not the output of `measure`: {cause}"))
        })?;
    let models = Models::fit(&runs);
    runs.iter().for_each(|run| say(&run.comparison(&models)));
    Destination::Stdout.write_text(&models.lines())
}
