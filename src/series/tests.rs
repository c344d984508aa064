use itertools::Itertools;
use proptest::prelude::*;

use super::{hints::Repeated, read, *};

fn parse(bytes: &[u8], hints: &Hints) -> Result<Series, String> {
    read::parse(bytes, hints)?.into_series()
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

fn layouts(terms: &[u64]) -> Vec<String> {
    let (list, rows) = (terms.iter().join(", "), |line: &dyn Fn(usize, u64) -> String| lines(terms, line));
    let wrapped = terms.chunks(5).map(|chunk| chunk.iter().join(",")).join(",\n");
    vec![
        format!("# A001411, 12 terms\n{}\n\n", rows(&|n, c| format!("{n} {c}"))),
        rows(&|n, c| format!("  {n:>4}\t{c:>12}  # step {n}")),
        rows(&|_, c| c.to_string()),
        rows(&|_, c| grouped(c, ",")),
        rows(&|n, c| format!("{n} {}", grouped(c, ","))),
        rows(&|n, c| format!("{n},\"{}\"", grouped(c, ","))),
        rows(&|n, c| format!("{n};{};0,{n}5", grouped(c, "."))),
        rows(&|n, c| format!("{n}\t{}", grouped(c, "\u{a0}"))),
        rows(&|n, c| format!("{n}.0,{c}.0")),
        rows(&|n, c| format!("| {n} | {c} |")),
        rows(&|n, c| format!("{c},square,{n}")),
        rows(&|n, c| format!("{n} {c}")).lines().rev().join("\n"),
        format!(
            "Results of 3 runs (May 1993)\n\nn, count, time,\n{},,\nTotal,999",
            rows(&|n, c| format!("{n}, {c}, 0.{n}1,"))
        ),
        format!("row,n,count\n{}", rows(&|n, c| format!("{},{n},{c}", n + 1))),
        format!("n,{}\nc,{list}", (0..terms.len()).join(",")),
        list.clone(),
        list.replace('4', "４"),
        terms.iter().join(" "),
        format!("{list}, ..."),
        format!("Walks, 1993\n{wrapped}"),
        format!("A001411 ,{},", terms.iter().join(",")),
        format!("walks := {list}:"),
        format!("(* 2 lines\n of {{3}} notes *)\nc[1] = {{{wrapped}}};"),
        format!("c := Vector([{}]):", list.replace("00", "0\\\n0")),
        format!("{{{}}}", terms.iter().enumerate().map(|(n, c)| format!("{{{n}, {c}}}")).join(", ")),
        format!("[{}]", terms.iter().map(|c| format!("\"{c}\"")).join(",")),
        format!(
            "%I A001411 M3448\n%S A001411 {}\n%N A001411 Walks of 2 kinds.\n%O A001411 0,2",
            wrapped.replace('\n', "\n%T A001411 ")
        ),
    ]
}

#[test]
fn every_layout_in_every_encoding_gives_the_same_series() {
    for text in layouts(&WALKS) {
        let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let files: [Vec<u8>; 6] = [
            text.clone().into(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            text.replace('\n', "\r").into(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
        ];
        for bytes in files {
            assert_eq!(parse(&bytes, &Hints::default()), Ok(series(0, 1, &WALKS)), "{text}");
        }
    }
}

#[test]
fn offsets_and_steps_are_kept() {
    assert_eq!(read_text(&lines(&WALKS, |n, c| format!("{} {c}", 2 * n + 4))), Ok(series(4, 2, &WALKS)));
    let json = r#"{"terms": [{"n": "1", "count": "4"}, {"n": 2.0, "count": 12}, {"n": 3, "count": "36"}]}"#;
    assert_eq!(read_text(json), Ok(series(1, 1, &WALKS[1..4])));
    assert_eq!(read_text("%S A000001 4,12,36\n%O A000001 1,1"), Ok(series(1, 1, &WALKS[1..4])));
    assert_eq!(
        parse(b"4, 12, 36", &Hints { offset: Some(1), ..Hints::default() }),
        Ok(series(1, 1, &WALKS[1..4]))
    );
    assert_eq!(read_text("0, 0, 0, 0, 1, 0, 2, 0, 7, 0").unwrap().compacted(), series(4, 2, &[1, 2, 7]));
}

#[test]
fn a_table_by_direction_is_read_by_its_header_and_a_spoilt_row_is_named() {
    let table = |header: &str, line: fn(usize, usize) -> String| {
        let text =
            format!("{header}\n{}", itertools::iproduct!(0..4, 0..3).map(|(x, y)| line(x, y)).join("\n"));
        read::parse(text.as_bytes(), &Hints::default())
    };
    let plain = table("", |x, y| format!("{x} {y} {}", 10 * x + y));
    assert!(matches!(&plain, Ok(SeriesOrTable::Table(table)) if table.0[&4][&3] == Number::exact(31)));
    assert_eq!(table("count,Y,X,note", |x, y| format!("{},{y},{x},fine", 10 * x + y)), plain);
    assert!(table("x,y,count\nn/a,9,1", |x, y| format!("{x},{y},1")).unwrap_err().contains("line 2"));
}

#[test]
fn rounded_terms_are_never_exact() {
    let long = "119034997913020\n317406598267076\n845279074648708\n";
    for rounded in
        ["2.25253E+15", "2252534077759840\n5995740499124410\n15968852281708700", "1.5968852281708724e+16"]
    {
        assert_eq!(read_text(&format!("{long}{rounded}")).unwrap().first_rounded(), Some(3), "{rounded}");
    }
    assert_eq!(read_text("0;1\n1;4\n2;2,25253E+15").unwrap().first_rounded(), Some(2));
    assert_eq!(read_text(&(0..25).map(|n| 10_u128.pow(n)).join(",")).unwrap().first_rounded(), None);
}

#[test]
fn a_doubtful_file_gets_its_line_and_its_flag() {
    let b_file = lines(&WALKS, |n, c| format!("{n} {c}"));
    let two_series = format!("n,square,other\n{}", lines(&WALKS, |n, c| format!("{n},{c},{}", c * c)));
    let repeated = format!("{b_file}3 37");
    for (text, words) in [
        (b_file.replace("5 284\n", ""), "line 6: n=5 is missing"),
        (repeated.clone(), "line 13: n=3 is also on line 4"),
        (b_file.replace("284", "2B4"), "line 6: n=5 is missing, as \"2B4\" is not a number"),
        (b_file.replace("120292", "#VALUE!"), "line 12"),
        (b_file.replace(" 120292", ""), "line 12: n=11 is missing"),
        (format!("n c\n{}", b_file.replacen("0", "O", 1)), "line 2: the index is not a number"),
        ("n\n0\n1\n2\n3".into(), "no series"),
        (lines(&WALKS, |n, c| format!("{n},{}", grouped(c, ","))), "separators of thousands"),
        (
            two_series.clone(),
            "line 2: columns 2 (\"square\"), 3 (\"other\") could each be the series; choose with --column",
        ),
        ("1\n4\n12\nn/a\n100\n284".into(), "line 4"),
        ("1, 4, l2, 36, 100".into(), "\"l2\""),
        ("{1, 4, 12, 3".into(), "never closed"),
        ("a = {1, 4, 12}\nb = {1, 6, 30}".into(), "lines 1, 2"),
        ("no numbers here".into(), "no numbers"),
        (String::new(), "no numbers"),
        ("7\n".repeat(2001), "2000 terms"),
        ("7".repeat(10_001), "10000 digits"),
        (" ".repeat(5 << 20), "4M"),
    ] {
        let error = read_text(&text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    assert_eq!(
        parse(two_series.as_bytes(), &Hints { column: Some("Square".into()), ..Hints::default() }),
        Ok(series(0, 1, &WALKS))
    );
    assert_eq!(
        parse(repeated.as_bytes(), &Hints { repeated: Some(Repeated::First), ..Hints::default() }),
        Ok(series(0, 1, &WALKS))
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn any_growing_series_is_read_back_from_any_layout(factors in prop::collection::vec((2..9_u64, 1..9_u64), 11..15)) {
        let terms: Vec<u64> = factors.iter().scan(1, |term, (times, plus)| { *term = *term * times + plus; Some(*term) }).collect();
        for text in layouts(&terms) {
            prop_assert_eq!(read_text(&text), Ok(series(0, 1, &terms)), "{}", text);
        }
    }

    #[test]
    fn any_text_gives_terms_or_a_message(text in r##"([0-9]{1,3}|[-,;:.e/ \t\n\n{}\[\]()"#%\\*=é]|%S ){0,60}"##) {
        prop_assert!(read_text(&text).map_or_else(|message| !message.is_empty(), |series| !series.terms.is_empty()));
    }
}
