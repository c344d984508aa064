//! `plan`.

use super::settings::Settings;
use crate::{error::Result, problem::Request, report::PlanReport, series::Format};

pub fn report(request: Request, ranks: u16, settings: &Settings) -> Result<PlanReport> {
    let settings = settings.clone().for_request(request);
    PlanReport::new(request, &settings.options(), settings.tuning(ranks.into()))
}

pub fn run(request: Request, ranks: u16, settings: &Settings) -> Result<()> {
    let (report, destination) = (report(request, ranks, settings)?, settings.destination());
    match settings.format() {
        Format::Json => destination.write_json(&report.json()),
        _ => destination.write_text(&report.text()),
    }
}
