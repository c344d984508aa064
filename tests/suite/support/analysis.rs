//! Running `analyze` and `verify` on a series.

use std::fmt::Display;

use serde_json::Value;

use super::{Ended, Sandbox};

pub fn b_file(terms: impl IntoIterator<Item = impl Display>) -> String {
    terms.into_iter().enumerate().map(|(n, term)| format!("{n} {term}\n")).collect()
}

pub const KEPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/series");

/// The text of a file in docs/series.
pub fn kept(name: &str) -> String {
    std::fs::read_to_string(format!("{KEPT}/{name}.txt")).unwrap()
}

#[track_caller]
pub fn assert_covers(estimate: &Value, truth: f64, spreads: f64, name: &str) {
    let [value, error] = ["value", "error"].map(|key| estimate[key].as_f64().expect(name));
    assert!(
        (value - truth).abs() <= spreads * error + 2e-15 * truth.abs(),
        "{name}: {estimate}, but it is {truth}"
    );
}

pub fn on(series: &str, command: &str) -> Ended {
    let sandbox = Sandbox::new();
    sandbox.write("series", series);
    sandbox.run(&command.replacen(' ', " series ", 1))
}

pub fn analyze(series: &str, flags: &str) -> Value {
    on(series, &format!("analyze --format json {flags}")).json()
}
