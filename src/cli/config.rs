//! The `[sawmill]` table of a configuration file.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use crate::{
    error::{Error, Result},
    series::text,
};

const MAX_BYTES: u64 = 1 << 20;

/// The keys and values of the table, as text.
type Entries = Vec<(String, String)>;

/// Reads the file that was `named`, or else `./config.toml` if that has a table of ours.
pub fn read(named: Option<&Path>) -> Result<Option<(PathBuf, Entries)>> {
    let path = named.unwrap_or(Path::new("config.toml"));
    let wrong = |why: &str| Error::usage(format!("{}: {why}", path.display()));
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)) {
        Err(cause) if named.is_some() => return Err(wrong(&format!("cannot read it: {cause}"))),
        Err(_) => return Ok(None),
        Ok(_) => {}
    }
    let text = text::decode(&bytes);
    let parsed = match bytes.len() as u64 {
        ..=MAX_BYTES => text.parse::<toml::Table>().map_err(|error| {
            format!("{error}Sizes and times need quotes, as in max-memory = \"2G\", and paths with \\ need 'single' ones")
        }),
        _ => Err("it is larger than 1M, the limit for a configuration file".to_owned()),
    };
    let table = match parsed {
        Ok(mut tables) => tables.remove("sawmill"),
        Err(why)
            if named.is_some() || text.lines().any(|line| line.replace(' ', "").starts_with("[sawmill]")) =>
        {
            return Err(wrong(&why));
        }
        Err(_) => None,
    };
    let table = match table {
        Some(toml::Value::Table(table)) => table,
        _ if named.is_some() => {
            return Err(wrong("it has no [sawmill] table; put that line above the settings"));
        }
        _ => return Ok(None),
    };
    let entry = |(key, value)| match value {
        toml::Value::String(text) => Ok((key, text)),
        toml::Value::Integer(_) | toml::Value::Float(_) | toml::Value::Boolean(_) => {
            Ok((key, value.to_string()))
        }
        _ => Err(wrong(&format!("{key} must be a string, a number, true or false"))),
    };
    Ok(Some((path.to_owned(), table.into_iter().map(entry).collect::<Result<_>>()?)))
}
