//! Results as b-files, CSV and JSON.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Map, Value};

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
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Value>>,
    /// Lines of text that stand above the rows, in any format but JSON.
    pub preamble: String,
    /// What JSON has before the rows.
    pub facts: Map<String, Value>,
    /// The key of the rows in JSON.
    pub key: &'static str,
}

impl Listing {
    pub fn new(columns: &[&'static str], rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        let (columns, rows) = (columns.into(), rows.into_iter().collect());
        Self { columns, rows, preamble: String::new(), facts: Map::new(), key: "terms" }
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
            Format::Bfile | Format::Oeis => write!(out, "{}", self.preamble).and_then(|()| lines(out, " ")),
            Format::Csv => {
                writeln!(out, "{}{}", self.preamble, self.columns.join(",")).and_then(|()| lines(out, ","))
            }
            Format::Json => {
                writeln!(out, "{{")?;
                self.facts.iter().try_for_each(|(key, value)| writeln!(out, "  {key:?}: {value},"))?;
                writeln!(out, "  {:?}: [", self.key)?;
                for (index, object) in self.objects().enumerate() {
                    writeln!(out, "    {object}{}", if index + 1 < self.rows.len() { "," } else { "" })?;
                }
                writeln!(out, "  ]\n}}")
            }
        }
    }
}
