//! Results as b-files, CSV and JSON.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::Value;

/// How a result is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Plain text: for counts, a row a line as in an OEIS b-file
    #[default]
    #[value(alias = "text")]
    Bfile,
    /// For a series by length, a b-file whose indexes step by 1, as the OEIS takes it
    Oeis,
    /// Comma-separated, with a header
    Csv,
    /// One object, with counts as strings
    Json,
}

/// Rows of values under named columns. Counts are strings, since JSON's readers round big numbers.
pub struct Listing {
    /// The command that computes it.
    pub command: String,
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<Value>>,
}

impl Listing {
    /// The result of sawmill with the given `arguments`.
    pub fn new(
        arguments: String,
        columns: &'static [&'static str],
        rows: impl Iterator<Item = Vec<Value>>,
    ) -> Self {
        Self { command: format!("sawmill {arguments}"), columns, rows: rows.collect() }
    }

    /// Each row as a JSON object.
    pub fn objects(&self) -> impl Iterator<Item = Value> {
        let names = || self.columns.iter().map(|name| name.to_string());
        self.rows.iter().map(move |row| Value::Object(names().zip(row.clone()).collect()))
    }

    pub fn to_bytes(&self, format: Format) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(format, &mut bytes).expect("memory can be written to");
        bytes
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let plain = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            _ => value.to_string(),
        };
        let lines = |out: &mut dyn Write, separator| {
            self.rows.iter().try_for_each(|row| writeln!(out, "{}", row.iter().map(plain).join(separator)))
        };
        match format {
            Format::Bfile | Format::Oeis => lines(out, " "),
            Format::Csv => writeln!(out, "{}", self.columns.join(",")).and_then(|()| lines(out, ",")),
            Format::Json => {
                writeln!(out, "{{\n  \"command\": {},\n  \"terms\": [", Value::from(self.command.as_str()))?;
                for (index, object) in self.objects().enumerate() {
                    writeln!(out, "    {object}{}", if index + 1 < self.rows.len() { "," } else { "" })?;
                }
                writeln!(out, "  ]\n}}")
            }
        }
    }
}
