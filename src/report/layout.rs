//! Text in columns, and what several reports have in their JSON.

use serde_json::Value;

use crate::problem::SplitName;

/// A JSON `object`, with the settings of `split` after its first key.
pub fn with_split(mut object: Value, split: SplitName) -> Value {
    if let Value::Object(fields) = &mut object {
        (1..).zip(split.json()).for_each(|(place, (key, value))| _ = fields.shift_insert(place, key, value));
    }
    object
}

/// A line for each label, with the values in one column.
pub fn aligned(lines: &[(&str, String)]) -> String {
    let width = lines.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    lines.iter().map(|(label, value)| format!("{label:width$}  {value}\n")).collect()
}

/// Rows under a header. The first column is flush left, and the others flush right.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        std::iter::once(header.iter().map(|name| name.to_string()).collect()).chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell = |(column, &width): (usize, &usize)| match column {
            0 => format!("{:width$}", row[0]),
            _ => format!("  {:>width$}", row[column]),
        };
        widths.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
