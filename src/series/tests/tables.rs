//! Tables and triangles.

use itertools::Itertools;

use super::{read_text, series};
use crate::series::{Hints, Number, Series, SeriesOrTable, read};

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
