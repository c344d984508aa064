//! A spoilt file is read right, or refused with its line and the mend.

use itertools::Itertools;
use proptest::prelude::*;

use super::{WALKS, grouped, layouts::layouts, lines, parse, read_text, series};
use crate::series::{Hints, hints::Repeated};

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
        ("1\n4\n12\n#NUM!\n100\n284".into(), "line 4: n=3 is missing"),
        ("#N/A\n4\n12\n36\n100\n284".into(), "line 1: n=0 is missing"),
        ("[1, 4, , 36, 100]".into(), "n=2 is missing"),
        (format!("12\n{}", WALKS.iter().join("\n")), "line 1: 12 looks like the length"),
        (format!("1 0 0\n11\n{}\n1 2 3 8", WALKS.iter().join("\n")), "line 1"),
        (format!("{}\n-1", WALKS.iter().join("\n")), "line 13: -1 is out of line"),
        (format!("n,count\n{}", lines(&WALKS, |n, _| format!("{n},"))), "the column `count` is empty"),
        (
            format!("n,count,states\n{}", lines(&WALKS, |n, c| format!("{n},,{c}"))),
            "the column `count` is empty",
        ),
        (lines(&WALKS, |n, _| format!("{n};")), "no series"),
        (
            lines(&WALKS, |n, c| format!("{n},{}", if n < 4 { c.to_string() } else { String::new() })),
            "n=4 is missing",
        ),
        ("1 + 4*x + 12*x^2 + 36*x^3 + 284*x^5 + 780*x^6".into(), "n=4 is missing"),
        ("1 + 2*x + 2*y + 2*x^2 + 8*x*y + 2*y^2".into(), "two variables"),
        ("1\n1 1\n1 2 1\n1 3 3 1\n1 4 6 4 1".into(), "two variables"),
        ("{{1}, {2, 2}, {2, 8, 2}, {2, 16, 16, 2}}".into(), "two variables"),
        ("c[0,0] = 1; c[0,1] = 2; c[1,0] = 2; c[1,1] = 8".into(), "two variables"),
        (lines(&WALKS, |n, c| format!("a({n})={c}; b({n})=1;")), "\"a\", \"b\" could each be"),
        (b_file.replace("284", "28\n4"), "n=4 is also"),
        (b_file.replace("120292", "1202\n92"), "\"92\" beside n=11"),
        (lines(&WALKS, |n, c| format!("c({n}) = {c}")).replace("44100", "441\n00"), "00\""),
        (format!("{}\n120292 (a record)", WALKS[..11].iter().join("\n")), "(a"),
        ("[1, 4, 12, 36] / 6".into(), "\"/ 6\" is not understood"),
        ("2*{1, 4, 12, 36}".into(), "\"2*\" is not understood"),
        ("cumsum([1, 4, 12, 36])".into(), "\"cumsum\" is not understood"),
        ("matrix(3, 2, [0, 100, 1, 400, 2, 1200])".into(), "does not show its rows"),
        ("[Mod(1, 7), Mod(4, 7), Mod(5, 7)]".into(), "\"Mod(1, 7)\" is not a number"),
        ("[1] 100 400 1200\n[7] 78000 217200".into(), "[4] is due"),
        ("1 + 4*x + 12*x^2 + ... + 780*x^6".into(), "\"+ ...\" is not understood"),
        ("1 + 4*x + \\frac{1}{2}x^2 + 36*x^3 + 100*x^4".into(), "frac"),
        ("1 4 12 (* 36 100".into(), "never closed"),
        (lines(&WALKS, |n, c| format!(r"{n} & {c}\footnote{{2}} \\")), "footnote"),
        ("no numbers here".into(), "no numbers"),
        (String::new(), "no numbers"),
        ("7\n".repeat(2001), "2000 terms"),
        ("7".repeat(10_001), "10000 digits"),
        (" ".repeat(5 << 20), "4M"),
    ] {
        let error = read_text(&text).expect_err(&text);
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

#[test]
fn up_to_stops_before_any_flaw() {
    for (text, flaw) in
        itertools::iproduct!(layouts(&WALKS), ["?", "#NUM!"]).filter(|(text, _)| text.contains("780"))
    {
        let spoilt = text.replace("780", flaw);
        let is_json = text.contains("\": ");
        if let Err(error) = read_text(&spoilt).map(|found| panic!("{spoilt} gave {found:?}"))
            && !is_json
        {
            assert!(error.contains("n=6 is missing") && error.contains("--up-to 5"), "{spoilt}: {error}");
            let found = parse(spoilt.as_bytes(), &Hints { up_to: Some(5), ..Hints::default() });
            assert_eq!(found, Ok(series(0, 1, &WALKS[..6])), "{spoilt}");
        }
    }
}

/// `text` with one defect, at the term whose digits are `term`. `None` if it would leave no trace.
fn with_defect(text: &str, term: &str, count: usize, defect: usize) -> Option<String> {
    let (at, _) = text.match_indices(term).exactly_one().ok()?;
    let (before, after) = (&text[..at], &text[at + term.len()..]);
    let line = text.lines().find(|line| line.contains(term))?;
    let is_alone =
        line.replace("//1", "").replace(", 1)", "").trim_matches(|c: char| !c.is_ascii_digit()) == term;
    let has_index =
        !is_alone && line.split(|c: char| !c.is_ascii_digit()).filter(|run| run.len() >= 3).count() == 1;
    let has_commas = before.trim_end_matches(' ').ends_with(',') && after.starts_with(',');
    let after = after.strip_prefix(".0").unwrap_or(after);
    let junk = ["#NUM!", "#DIV/0!", "#N/A", "?", "NaN", "n/a", "null", "\"\""];
    Some(match defect {
        0..8 => format!("{before}{}{after}", junk[defect]),
        8 => format!("{before}{}O{}{after}", &term[..1], &term[2..]),
        9 if has_index && !line.contains('x') || has_commas => format!("{before}{after}"),
        10 if has_index => text.replacen(line, "", 1),
        11 if has_index => text.replacen(line, &format!("{line}\n{line}"), 1),
        12 => format!("{count}\n{text}"),
        13 => format!("{}\n{text}", count - 1),
        14 => format!("{text}\n0"),
        15 => format!("1 0 0\n{text}\n1 2 3 8 -1"),
        _ => return None,
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    /// A defect in the first or the last line may cost that term, but no term may get another's index.
    #[test]
    fn a_series_with_one_defect_is_read_right_or_refused(seed: u64, count in 11..15_usize) {
        let mut random = fastrand::Rng::with_seed(seed);
        let start = random.u64(100..900);
        let terms: Vec<u64> = (0..count).scan(start, |term, _| { *term = *term * 3 + random.u64(..99); Some(*term) }).collect();
        for text in layouts(&terms) {
            let place = random.usize(..count);
            let Some(spoilt) = with_defect(&text, &terms[place].to_string(), count, random.usize(..16)) else { continue };
            let Ok(found) = read_text(&spoilt) else { continue };
            let allowed = [series(0, 1, &terms), series(1, 1, &terms[1..]), series(0, 1, &terms[..count - 1])];
            let may_lose = [true, place == 0, place == count - 1];
            prop_assert!(allowed.iter().zip(may_lose).any(|(one, may)| may && *one == found), "{}", spoilt);
        }
    }

    /// The text stands at one term, or at all from there on.
    #[test]
    fn no_arithmetic_beside_a_term_is_passed_over(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let terms: Vec<u64> = (0..12).scan(random.u64(1000..9000), |term, _| { *term = *term * 3 + random.u64(..99); Some(*term) }).collect();
        let spellings = ["@ *I", "@ 10^3", "@ // 7", "@ % 7", "@ + 2i", "@!", "@ E", "@ x10^5", "sqrt(@)", "2 * @", "@ (3)", "@ mod p^2"];
        for text in layouts(&terms) {
            let (first, spelling) = (random.usize(1..terms.len()), random.choice(spellings).unwrap());
            let spoilt = &terms[first..if random.bool() && spelling != "@ E" { terms.len() } else { first + 1 }];
            let respell = |text: String, term: &u64| text.replacen(&term.to_string(), &spelling.replace('@', &term.to_string()), 1);
            let changed = spoilt.iter().fold(text.clone(), respell);
            prop_assert!(changed == text || read_text(&changed).is_err(), "{}", changed);
        }
    }

    #[test]
    fn any_text_gives_terms_or_a_message(text in r##"([0-9]{1,3}|[-,;:.e/ \t\n\n{}\[\]()"#%\\*=é&+^x→<>!]|\[1\] |mpz\(|>>> |%S |\*x\^|":){0,60}"##) {
        prop_assert!(read_text(&text).map_or_else(|message| !message.is_empty(), |series| !series.terms.is_empty()));
    }
}
