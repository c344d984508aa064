//! One series, written in each of the ways that people and programs keep it.

use itertools::Itertools;

use super::{grouped, lines};

pub fn layouts(terms: &[u64]) -> Vec<String> {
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
