//! Running `analyze` and `verify` on a series.

use std::fmt::Display;

use serde_json::Value;

use super::{Ended, Sandbox};

pub fn b_file(terms: impl IntoIterator<Item = impl Display>) -> String {
    terms.into_iter().enumerate().map(|(n, term)| format!("{n} {term}\n")).collect()
}

pub fn on(series: &str, command: &str) -> Ended {
    let sandbox = Sandbox::new();
    sandbox.write("series", series);
    sandbox.run(&command.replacen(' ', " series ", 1))
}

pub fn analyze(series: &str, flags: &str) -> Value {
    on(series, &format!("analyze --format json {flags}")).json()
}
