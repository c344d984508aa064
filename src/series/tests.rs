use itertools::Itertools;
use proptest::prelude::*;

use super::{hints::Repeated, read, *};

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
        format!("\u{1b}[1;32m{list}\u{1b}[m"),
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
        format!("SeriesData[x, 0, {{{wrapped}}}, 0, 99, 1]"),
        format!(r#"{{"name": "walks in 2 dimensions", "counts": [{list}]}}"#),
        format!(
            r#"[{{"number": 1411, "data": "{}", "offset": "0,2", "comment": ["1 of 2"]}}]"#,
            terms.iter().join(",")
        ),
        format!(r#"{{"n": [{}], "walks": [{list}]}}"#, (0..terms.len()).join(",")),
    ]
    .into_iter()
    .chain(indexed_layouts(terms))
    .chain(console_layouts(terms))
    .collect()
}

/// What consoles print.
fn console_layouts(terms: &[u64]) -> Vec<String> {
    let rows = |line: &dyn Fn(usize, u64) -> String| lines(terms, line);
    let joined = |item: &dyn Fn(usize, u64) -> String, between: &str| rows(item).lines().join(between);
    let (list, count) = (terms.iter().join(", "), terms.len());
    let of_r =
        terms.chunks(5).enumerate().map(|(row, five)| format!("[{}] {}", 5 * row + 1, five.iter().join(" ")));
    vec![
        format!("? vector({count}, n, f(n - 1))\n%1 = [{list}]"),
        format!("%12 = [{list}]~"),
        format!("%2 = [{}]", joined(&|n, c| format!("{n}, {c}"), "; ")),
        format!("A = [{}];", joined(&|n, c| format!("{n} {c}"), "\n")),
        rows(&|n, c| format!("{n} {}.{} E{}", c / 10, c % 10, 1)),
        format!("[{}]", joined(&|_, c| format!("np.int64({c})"), ", ")),
        format!("Out[2]: [{}]", joined(&|_, c| format!("Fraction({c}, 1)"), ",\n ")),
        format!(">>> f(12)\n({})", joined(&|_, c| format!("mpz({c})"), ", ")),
        format!("{{{}}}", joined(&|n, c| format!("np.int64({n}): mpq({c},1)"), ", ")),
        format!("array([{list}], dtype=object)"),
        format!("sage: c = vector(ZZ, [{}])", joined(&|_, c| format!("Integer({c})"), ", ")),
        rows(&|n, c| format!("[{n:3} {c:12}]")),
        format!(
            "julia> c\n{count}-element Vector{{Rational{{BigInt}}}}:\n{}",
            rows(&|_, c| format!(" {c}//1"))
        ),
        format!("Rational{{BigInt}}[{}]", joined(&|_, c| format!("{c}//1"), ", ")),
        format!("> x\nBig Integer ('bigz') object of length {count}:\n{}", of_r.format("\n")),
        format!("x <- c({})", joined(&|_, c| format!("{c}L"), ", ")),
        format!("     [,1] [,2]\n{}", rows(&|n, c| format!("[{},] {n} {c}", n + 1))),
        format!("   n count\n{}", rows(&|n, c| format!("{} {n} {c}", n + 1))),
        format!("[ {} ]", joined(&|n, c| format!("<{n}, {c}>"), ", ")),
        format!("[* {list} *]"),
        rows(&|n, c| format!("{n} {c} // 2 runs agree")),
        rows(&|n, c| format!("{n} {c} % checked")),
        rows(&|n, c| format!("1993-03-14 step {n} count {c} in 0.{n}s")),
    ]
}

/// Layouts in which each term has its index, and a line or a piece of one to itself.
fn indexed_layouts(terms: &[u64]) -> Vec<String> {
    let rows = |line: &dyn Fn(usize, u64) -> String| lines(terms, line);
    let joined = |item: &dyn Fn(usize, u64) -> String, between: &str| rows(item).lines().join(between);
    let power = |n: usize, times: &str, to: &str| match n {
        0 => String::new(),
        1 => format!("{times}x"),
        _ => format!("{times}x{to}{n}"),
    };
    vec![
        format!("walks = {{\n{}}}", rows(&|n, c| format!("    {n}: {c},"))),
        format!("{{{}}}", joined(&|n, c| format!("'{n}': '{c}'"), ", ")),
        format!("{{{},}}", joined(&|n, c| format!("\"{n}\": {c}"), ", ")),
        format!("{{{}}}", joined(&|n, c| format!("\"{n}\": {c}"), ",\n")),
        format!("[{}]", joined(&|n, c| format!(r#"{{"n": {n}, "walks": {c}}}"#), ",\n")),
        rows(&|n, c| format!(r#"{{"n": {n}, "count": "{c}", "seconds": 7}}"#)),
        rows(&|n, c| format!("{n}: {c}")),
        rows(&|n, c| format!("c({n})={c};")),
        format!("N := 39:\n{}:", joined(&|n, c| format!("c[{n}] := {c}"), ": ")),
        rows(&|n, c| format!("c_{{{n}}} = {c}")),
        format!("<|{}|>", joined(&|n, c| format!("{n} -> {c}"), ", ")),
        format!("{{{}}}", joined(&|n, c| format!("c[{n}] -> {c}"), ",\n")),
        format!("table([{}]);", joined(&|n, c| format!("({n})={c}"), ",")),
        rows(&|n, c| format!(r"{n} & {c} \\")),
        format!(
            "\\begin{{tabular}}{{|r|r|}}\n\\hline\n$n$ & $c_n$ \\\\ \\hline\n{}\\end{{tabular}}\n\\caption{{Table 3}}",
            rows(&|n, c| format!(r"${n}$ & ${}$ \\ % checked & kept", grouped(c, r"\,")))
        ),
        format!("```\n| n | c |\n|--:|--:|\n{}```", rows(&|n, c| format!("| {n} | {c} |"))),
        format!("{} + O(x^99)", joined(&|n, c| format!("{c}{}", power(n, "*", "^")), " + ")),
        format!("f := series({}+O(x^99),x,99);", joined(&|n, c| format!("{c}{}", power(n, "*", "^")), "+")),
        format!("Out[3]= {} + O[x]^99", joined(&|n, c| format!("{c}{}", power(n, " ", "^")), " +\n")),
        format!("Walks of 2 kinds\n{} + …", joined(&|n, c| format!("{c}{}", power(n, "", "^")), " + ")),
        rows(&|n, c| format!("{c}{}", power(n, "*", "**"))).lines().rev().join(" + "),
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

/// Pascal's triangle, with each row as `line` writes it from n and its counts, which `separator` joins.
fn pascal(separator: &str, line: impl Fn(u32, String) -> String) -> String {
    let row = |n: u32| (0..=n).map(|k| rug::Integer::from(n).binomial(k)).join(separator);
    (0..14).map(|n| line(n, row(n))).join("\n")
}

fn weighted_by_two(text: &str, hints: &Hints) -> Result<Series, String> {
    read::parse(text.as_bytes(), hints)?.series(&[2.into()])
}

#[test]
fn a_triangle_is_a_table_however_it_is_written() {
    let powers_of_three = (0..14).map(|n| 3_u64.pow(n)).collect_vec();
    let (plain, list) = (|_, row| row, pascal(",", |_, row| row).replace('\n', ",") + ",1,14,91");
    for text in [
        pascal(" ", plain),
        pascal(",", plain),
        format!("Triangle begins:\n{}\n...", pascal(", ", |_, row| row + ";")),
        pascal(" ", |n, row| format!("{n}: {row}")),
        pascal(" ", |n, row| format!("{n} | {row}")),
        pascal(", ", |n, row| format!("n={n}: {row}")),
        format!(
            "n\\k;{}\n{}",
            (0..14).join(";"),
            pascal(";", |n, row| format!("{n};{row}{}", ";".repeat(13 - n as usize)))
        ),
        pascal(", ", |_, row| format!("[{row}]")),
        format!("{{{}}}", pascal(", ", |_, row| format!("{{{row}}}")).replace('\n', ", ")),
        format!(r#"{{"rows": [{}]}}"#, pascal(", ", |_, row| format!("[{row}]")).replace('\n', ", ")),
        format!("%S A007318 {list}\n%K A007318 nonn,tabl,nice\n%O A007318 0,5"),
        format!(r#"[{{"number": 7318, "data": "{list}", "keyword": "nonn,tabl", "offset": "0,5"}}]"#),
    ] {
        assert_eq!(weighted_by_two(&text, &Hints::default()), Ok(series(0, 1, &powers_of_three)), "{text}");
    }
    let b_file = (0..).zip(list.split(',')).map(|(index, count)| format!("{index} {count}")).join("\n");
    assert!(weighted_by_two(&b_file, &Hints::default()).unwrap_err().contains("add --triangle"));
    let hints = Hints { triangle: true, ..Hints::default() };
    assert_eq!(weighted_by_two(&b_file, &hints), Ok(series(0, 1, &powers_of_three)));
    assert!(weighted_by_two(&b_file.replace("\n7 3\n", "\n"), &hints).unwrap_err().contains("7 is due"));
}

#[test]
fn a_triangle_that_lacks_a_count_or_a_row_is_refused_with_its_line() {
    let whole = pascal(" ", |_, row| row);
    for (text, words) in [
        (whole.replace(" 70 ", " "), "line 9: the row for n=8 has 8 counts, where 9 are due"),
        (whole.replace("1 8 28 56 70 56 28 8 1\n", ""), "line 9: the row for n=8 has 10 counts"),
        (whole.replace(" 70 ", " 7O "), "line 9: n=8, k=4 is missing"),
    ] {
        let error = weighted_by_two(&text, &Hints::default()).unwrap_err();
        assert!(error.contains(words) && error.ends_with("--up-to 7"), "{error}");
        let shorter = weighted_by_two(&text, &Hints { up_to: Some(7), ..Hints::default() });
        assert_eq!(shorter.map(|found| found.terms.len()), Ok(8));
    }
}

#[test]
fn a_table_past_a_limit_is_told_which() {
    let table = |lengths, width: usize| {
        (0..lengths).flat_map(|n| (0..=width.min(n)).map(move |k| format!("{n} {k} 1"))).join("\n")
    };
    assert!(
        read_text(&table(800, 800)).unwrap_err().contains("150000 counts, which is the limit for a table")
    );
    assert!(read_text(&table(1100, 2)).unwrap_err().contains("over 1000, which is the limit for a table"));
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
    assert!(
        matches!(&plain, Ok(SeriesOrTable::Table(table)) if table.lengths[&4][&vec![3, 1]] == Number::exact(31))
    );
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

    #[test]
    fn any_growing_series_is_read_back_from_any_layout(factors in prop::collection::vec((2..9_u64, 1..9_u64), 11..15)) {
        let terms: Vec<u64> = factors.iter().scan(0, |term, (times, plus)| { *term = *term * times + plus; Some(*term) }).collect();
        for text in layouts(&terms) {
            prop_assert_eq!(read_text(&text), Ok(series(0, 1, &terms)), "{}", text);
        }
    }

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
