//! A sound file gives its terms, whatever its layout.

use itertools::Itertools;
use proptest::prelude::*;

use super::{WALKS, grouped, layouts::layouts, lines, parse, read_text, series};
use crate::series::Hints;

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
            [b"# L\xe4nge in Windows-1252\n", text.as_bytes()].concat(),
        ];
        for bytes in files {
            assert_eq!(parse(&bytes, &Hints::default()), Ok(series(0, 1, &WALKS)), "{text}");
        }
    }
}

#[test]
fn a_legacy_space_may_group_digits_and_unmarked_utf_16_is_named() {
    let text = lines(&WALKS, |n, c| format!("{n};{}", grouped(c, "~")));
    let bytes = text.bytes().map(|byte| if byte == b'~' { 0xa0 } else { byte }).collect_vec();
    assert_eq!(parse(&bytes, &Hints::default()), Ok(series(0, 1, &WALKS)));
    let bytes = "1, 4, 12".encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
    assert!(parse(&bytes, &Hints::default()).unwrap_err().contains("save it as UTF-8"));
}

#[test]
fn an_underlined_header_still_names_its_columns() {
    for rule in ["-----  -----  -------", "=====================", "─ ─ ─"] {
        let text =
            format!("steps  walks  squares\n{rule}\n{}", lines(&WALKS, |n, c| format!("{n} {c} {}", c * c)));
        let hints = Hints { column: Some("walks".into()), ..Hints::default() };
        assert_eq!(parse(text.as_bytes(), &hints), Ok(series(0, 1, &WALKS)), "{rule}");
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
fn a_sum_may_have_signs_fractions_and_zeros() {
    let found = read_text("x^-1 - x + 3*x^2/2 - (1/2)*x^3 + x^4/4 + 1.5e-1*x^5").unwrap();
    let terms = found.terms.iter().map(|term| term.value.to_string()).join(" ");
    assert_eq!((found.offset, terms.as_str()), (-1, "1 0 -1 3/2 -1/2 1/4 3/20"));
    assert_eq!(read_text("x^4 + 2*x^6 + 7*x^8 + 28*x^10"), Ok(series(4, 2, &[1, 2, 7, 28])));
}

#[test]
fn a_console_s_fractions_and_exponents_keep_their_values() {
    for text in [
        "0 1\n1 0.5\n2 2.5000 E-5",
        "1//1\n1//2\n1//40000",
        "[Fraction(1, 1), Fraction(1, 2), Fraction(1, 40000)]",
        "{1, 0.5, 2.5*10^-5}",
        "[np.float64(1.0), Decimal('0.5'), mpf('2.5e-5')]",
    ] {
        let values = read_text(text).unwrap().terms.iter().map(|term| term.value.to_string()).join(" ");
        assert_eq!(values, "1 1/2 1/40000", "{text}");
    }
}

#[test]
fn json_keeps_every_digit() {
    let long = "10194710293557466193787902167770308";
    assert_eq!(read_text(&format!(r#"{{"c": [1, 2, {long}]}}"#)).unwrap().terms[2].to_string(), long);
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn any_growing_series_is_read_back_from_any_layout(factors in prop::collection::vec((2..9_u64, 1..9_u64), 11..15)) {
        let terms: Vec<u64> = factors.iter().scan(0, |term, (times, plus)| { *term = *term * times + plus; Some(*term) }).collect();
        for text in layouts(&terms) {
            prop_assert_eq!(read_text(&text), Ok(series(0, 1, &terms)), "{}", text);
        }
    }
}
