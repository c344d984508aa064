//! Tests of reading, and what they share.

mod defects;
mod layouts;
mod reading;
mod tables;

use itertools::Itertools;

use super::{Hints, Number, Series, read};

fn parse(bytes: &[u8], hints: &Hints) -> Result<Series, String> {
    read::parse(bytes, hints)?.series(&[])
}

const WALKS: [u64; 12] = [1, 4, 12, 36, 100, 284, 780, 2172, 5916, 16268, 44100, 120292];

fn series(offset: i64, step: i64, terms: &[u64]) -> Series {
    Series { offset, step, terms: terms.iter().copied().map(Number::exact).collect() }
}

fn read_text(text: &str) -> Result<Series, String> {
    parse(text.as_bytes(), &Hints::default())
}

fn lines(terms: &[u64], line: impl Fn(usize, u64) -> String) -> String {
    terms.iter().enumerate().map(|(n, &count)| line(n, count) + "\n").collect()
}

fn grouped(count: u64, mark: &str) -> String {
    count.to_string().as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap()).join(mark)
}
