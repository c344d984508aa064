//! Sizes and times, as people write and read them.

use std::time::Duration;

pub fn whole_number(text: &str) -> Result<usize, String> {
    text.trim().parse().map_err(|error: std::num::ParseIntError| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "that is far past the limit; see --help".into(),
        _ => "write a whole number, 0 or more".into(),
    })
}

/// The candidate that is spelt most like `word`.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> &'a str {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    let best = candidates
        .into_iter()
        .reduce(|best, other| if likeness(other) > likeness(best) { other } else { best });
    best.unwrap_or_default()
}

/// A number times one of `units`, whose names are matched in any case.
fn quantity(text: &str, units: &[(&[&str], f64)], example: &str) -> Result<f64, String> {
    let text = text.trim();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let (Ok(value), false) = (number.parse::<f64>(), unit.starts_with(',')) else {
        return Err(format!("write a number and a unit, such as {example}"));
    };
    let unit = unit.trim();
    match units.iter().find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(unit))) {
        Some((_, scale)) => Ok(value * scale),
        None => {
            let names =
                units.iter().flat_map(|(names, _)| names.iter().copied()).filter(|name| !name.is_empty());
            Err(format!("'{unit}' is not a unit; did you mean {number}{}?", nearest(unit, names)))
        }
    }
}

/// Reads a size such as `512M`, `1.5GiB` or `2 gb`, always in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let power = |exponent| 1024_f64.powi(exponent);
    let units: [(&[&str], f64); 5] = [
        (&["G", "GB", "GiB"], power(3)),
        (&["M", "MB", "MiB"], power(2)),
        (&["T", "TB", "TiB"], power(4)),
        (&["K", "KB", "KiB"], power(1)),
        (&["", "B"], 1.0),
    ];
    let bytes = quantity(text, &units, "512M or 1.5G")?;
    if bytes < power(6) { Ok(bytes as u64) } else { Err("that is more than any machine has".into()) }
}

/// A size that is no less than `bytes` when it is read back.
pub fn size_at_least(bytes: u64) -> String {
    let larger = std::iter::successors(Some(bytes), |&bytes| bytes.checked_add(bytes / 256 + 1));
    larger.map(size).find(|text| parse_size(text).ok().is_none_or(|read| read >= bytes)).unwrap_or_default()
}

/// The seconds in a time as Slurm writes it: `M:S`, `H:M:S`, `D-H`, `D-H:M` or `D-H:M:S`.
fn clock_seconds(text: &str) -> Option<f64> {
    let number = |part: &str| part.parse::<u32>().ok().map(f64::from);
    let (days, clock) = text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
    let parts: Vec<f64> = clock.split(':').map(number).collect::<Option<_>>()?;
    let scales: &[f64] = match (days, parts.len()) {
        (None, 2) => &[60.0, 1.0],
        (None, 3) | (Some(_), 1..=3) => &[3600.0, 60.0, 1.0],
        _ => return None,
    };
    let days = days.map_or(Some(0.0), number)?;
    Some(86400.0 * days + parts.iter().zip(scales).map(|(part, scale)| part * scale).sum::<f64>())
}

/// Reads a time such as `30s`, `0.2s`, `11h`, `1h 30m` or `1-12:00:00`. A bare number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let units: [(&[&str], f64); 5] = [
        (&["s", "sec", "seconds", ""], 1.0),
        (&["m", "min", "minutes"], 60.0),
        (&["h", "hr", "hours"], 3600.0),
        (&["d", "days"], 86400.0),
        (&["ms"], 0.001),
    ];
    match clock_seconds(text.trim()).map_or_else(|| quantity(text, &units, "30s, 5m, 1.5h or 12:00:00"), Ok) {
        Ok(seconds) if seconds < 1e10 => Ok(Duration::from_secs_f64(seconds)),
        Ok(_) => Err("that is longer than any run".into()),
        Err(advice) => humantime::parse_duration(text.trim()).map_err(|_| advice),
    }
}

/// A size that [`parse_size`] reads back as no less.
pub fn size(bytes: u64) -> String {
    let (mut value, mut unit) = (bytes as f64 / 1024.0, 0);
    while value >= 1024.0 && unit < 3 {
        (value, unit) = (value / 1024.0, unit + 1);
    }
    let rounded = if value < 10.0 { (value * 10.0).ceil() / 10.0 } else { value.ceil() };
    if bytes == 0 { "0".into() } else { format!("{rounded}{}", ["K", "M", "G", "T"][unit]) }
}

/// A time, to about two digits.
pub fn duration(seconds: f64) -> String {
    let units = [
        (730.0 * 86400.0, 365.25 * 86400.0, "years"),
        (2.0 * 86400.0, 86400.0, "days"),
        (7200.0, 3600.0, "h"),
        (120.0, 60.0, "min"),
    ];
    let (_, scale, name) = units.into_iter().find(|&(from, ..)| seconds >= from).unwrap_or((0.0, 1.0, "s"));
    let value = seconds / scale;
    format!("{value:.*} {name}", usize::from(value < 10.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn sizes_and_times_read_as_people_type_them() {
        for (text, bytes) in [("512M", 512 << 20), ("1.5GiB", 3 << 29), (" 2 gb ", 2 << 30), ("4096", 4096)] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for (text, millis) in [
            ("30s", 30_000),
            ("0.2s", 200),
            ("2d", 172_800_000),
            ("1h 30m", 5_400_000),
            ("0", 0),
            ("12:00:00", 43_200_000),
            ("1-12:00:00", 129_600_000),
            ("1-12", 129_600_000),
            ("30:05", 1_805_000),
        ] {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(millis)));
        }
        assert!(parse_size("2Gi").unwrap_err().contains("2GiB"));
        for text in ["", "G", "-1G", "1,5G", "1.2.3M", "1e999", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn a_printed_size_is_enough(bytes in 0..1_u64 << 50, shift in 0..40_u32) {
            let bytes = bytes >> shift;
            let read = parse_size(&size(bytes)).unwrap();
            prop_assert!(read >= bytes && read <= bytes + bytes / 10 + 103);
        }
    }
}
