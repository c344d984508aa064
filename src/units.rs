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

/// Reads a size such as `512M`, `1.5GiB` or `2 gb`, always in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    match parse_size::Config::new().with_binary().parse_size(text.trim()) {
        Ok(bytes) if bytes < 1 << 60 => Ok(bytes),
        Ok(_) | Err(parse_size::Error::PosOverflow) => Err("that is more than any machine has".into()),
        Err(_) => Err("write a number and one of the units K, M, G and T, such as 512M or 1.5G".into()),
    }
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
    // In capitals, M would be months.
    let text = text.trim().to_lowercase();
    let with_units = || humantime::parse_duration(&text).ok().map(|time| time.as_secs_f64());
    match text.parse().ok().or_else(|| clock_seconds(&text)).or_else(with_units) {
        Some(seconds @ 0.0..1e10) => Ok(Duration::from_secs_f64(seconds)),
        Some(1e10..) => Err("that is longer than any run".into()),
        _ => Err("write a number and a unit, such as 30s, 5m, 1.5h or 12:00:00".into()),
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
        for (text, bytes) in [
            ("512M", 512 << 20),
            ("1.5GiB", 3 << 29),
            (" 2 gb ", 2 << 30),
            ("2Gi", 2 << 30),
            ("0.5t", 1 << 39),
            ("64kB", 64 << 10),
            ("4096", 4096),
            ("0", 0),
        ] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for (text, millis) in [
            ("30s", 30_000),
            ("0.2s", 200),
            ("2d", 172_800_000),
            ("1h 30m", 5_400_000),
            ("1.5 hours", 5_400_000),
            ("0.1d", 8_640_000),
            ("5M", 300_000),
            ("5 min", 300_000),
            ("250ms", 250),
            ("0.25", 250),
            ("0", 0),
            ("12:00:00", 43_200_000),
            ("1-12:00:00", 129_600_000),
            ("1-12", 129_600_000),
            ("30:05", 1_805_000),
        ] {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(millis)));
        }
        for text in ["", "h", "-1", "-1s", "nan", "inf", "1,5h", "5 moons", "1:2:3:4", "9999999999d"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
        for text in ["", "G", "-1G", "1,5G", "1.2.3M", "2Gx", "2E", "1e999", "99999999999T"] {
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
