//! `analyze` and `verify`, on published series and on series whose singularities are known exactly.

use crate::support::{
    Sandbox,
    analysis::{analyze, assert_covers, b_file, on},
    finish, published,
};
use rug::{Integer, Rational, ops::Pow};
use serde_json::Value;

/// Jacobsen, Scullard and Guttmann (2016).
const X_C: f64 = 0.379052277755161;

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    let value = value.get("value").unwrap_or(value).as_f64().unwrap();
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

#[test]
fn forty_terms_give_the_papers_estimates() {
    let found = analyze(&published::walks_up_to(39), "--exponent 43/32 --paper");
    assert_near(&found["critical_point"], 0.3790520, 1e-6);
    assert_near(&found["exponent"], 1.3436, 5e-4);
    assert_near(&found["biased_critical_point"], 0.3790524, 5e-7);
    assert_near(&found["other_singularities"][0]["real"], -X_C, 1e-4);
    assert_near(&found["other_singularities"][0]["exponent"], -0.5, 0.03);
    // The row K = 1, n = 28 of table 4.
    let row = found["approximants"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["order"] == 1 && row["n"] == 28)
        .unwrap();
    assert_eq!(row["sound"], 12);
    assert_near(&row["exponent"], 1.3435724, 1e-7);
    assert_near(&row["exponent_error"], 0.0003713, 1e-7);

    for (prediction, truth) in
        found["predictions"].as_array().unwrap().iter().zip(&published::terms(published::WALKS)[40..])
    {
        let [value, error] =
            ["value", "error"].map(|key| prediction[key].as_str().unwrap().parse::<f64>().unwrap());
        assert!((value - truth.to_f64()).abs() < 2.0 * error && error < 1e-7 * value, "{prediction}");
    }
}

#[test]
fn amplitudes_give_tables_5_and_6() {
    for (last_power, table) in [("-5/2", published::TABLE_5), ("-2", published::TABLE_6)] {
        let flags = format!(
            "--critical-point 0.37905228 --powers 11/32,-21/32,-37/32 --alternating-powers -3/2,{last_power}"
        );
        let found = analyze(&published::walks_up_to(39), &flags);
        for (n, row) in (29..).zip(table) {
            let fit =
                found["amplitudes"]["fits"].as_array().unwrap().iter().find(|fit| fit["n"] == n).unwrap();
            (0..5).for_each(|column| assert_near(&fit["amplitudes"][column], row[column], 3e-4));
        }
    }
}

#[test]
fn the_search_finds_the_papers_quartic_and_the_honeycombs() {
    let walks = published::walks_up_to(20);
    let found = analyze(&walks, "--critical-point 0.3790522778 --polynomial 4 --even");
    assert_eq!(found["polynomial"]["text"], "581x^4 + 7x^2 - 13");
    assert_near(&found["polynomial"]["digits_of_support"], 1.5, 1.0);
    // 1 / sqrt(2 + sqrt(2)).
    let found = analyze(&walks, "--critical-point 0.5411961001461969844 --polynomial 8");
    assert_eq!(found["polynomial"]["text"], "2x^4 - 4x^2 + 1");
    assert!(analyze(&walks, "--critical-point 0.31830988618379067154 --polynomial")["polynomial"].is_null());
}

#[test]
fn other_lattices_and_polygons_need_no_tuning() {
    let found = analyze(&b_file(published::terms(published::TRIANGULAR_WALKS)), "");
    assert_near(&found["critical_point"], 0.2409175, 2e-7);
    assert_near(&found["exponent"], 43.0 / 32.0, 3e-4);

    let polygons = &published::terms(published::POLYGONS)[..39];
    let by_perimeter: String =
        polygons.iter().zip((4..).step_by(2)).map(|(count, n)| format!("{n} {count}\n")).collect();
    let with_zeros =
        format!("0, 0, 0, 0, {}", polygons.iter().map(|count| format!("{count}, 0, ")).collect::<String>());
    for series in [by_perimeter, with_zeros] {
        let found = analyze(&series, "");
        assert_near(&found["critical_point"], X_C, 1e-8);
        assert_near(&found["exponent"], -1.5, 1e-4);
    }
}

#[test]
fn exact_singularities_are_found_exactly() {
    let central = |n: u32| Integer::from(Integer::binomial_u(2 * n, n));
    type Term<'a> = &'a dyn Fn(u32) -> Integer;
    let cases: [(Term, f64, f64); 7] = [
        (&central, 0.25, 0.5),
        (&|n| central(n) / (n + 1), 0.25, -0.5),
        (&|n| central(n).square(), 0.0625, 0.0),
        (&|n| Integer::from(Integer::fibonacci(n)), (5_f64.sqrt() - 1.0) / 2.0, 1.0),
        (&|n| Integer::from(3).pow(n) * (n + 1) * (n + 2), 1.0 / 3.0, 3.0),
        (&|n| Integer::from(-2).pow(n) * (n + 1), -0.5, 2.0),
        (&|_| Integer::from(1), 1.0, 1.0),
    ];
    for ((term, point, exponent), terms) in itertools::iproduct!(cases, [20, 45, 300]) {
        let found = analyze(&b_file((0..terms).map(term)), "--predict 1");
        assert_near(&found["critical_point"], point, 1e-9);
        assert_near(&found["exponent"], exponent, 1e-6);
        let predicted: f64 = found["predictions"][0]["value"].as_str().unwrap().parse().unwrap();
        assert!(terms > 45 || (predicted / term(terms).to_f64() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn two_powers_at_one_point_give_the_larger_exponent() {
    let power = |n: u32, gamma: (i32, i32)| {
        (0..n).map(|k| (Rational::from(gamma) + k) / (k + 1)).product::<Rational>()
    };
    let found = analyze(&b_file((0..30).map(|n| power(n, (1, 2)) - power(n, (-4, 5)) * 2)), "");
    assert_near(&found["exponent"], 0.5, 1e-9);
}

/// The terms of (1 - ax)^(-1/2) (1 - bx)^(-1/2), from the sum and the product of a and b.
fn two_square_roots(sum: i32, product: i32, count: i32) -> String {
    let mut terms = vec![Rational::from(1), Rational::from((sum, 2))];
    for n in 1..count - 1 {
        let (last, before) = (terms[n as usize].clone(), terms[n as usize - 1].clone());
        terms.push((last * sum * (2 * n + 1) / 2 - before * product * n) / (n + 1));
    }
    b_file(terms)
}

#[test]
fn a_close_pair_is_told_apart() {
    let found = analyze(&two_square_roots(201, 10100, 30), "");
    assert_near(&found["critical_point"], 1.0 / 101.0, 1e-14);
    assert_near(&found["other_singularities"][0]["real"], 0.01, 1e-14);
    assert_covers(&found["amplitude"], (101.0 / std::f64::consts::PI).sqrt(), 3.0, "the amplitude");
}

#[test]
fn a_pair_off_the_axis_is_given() {
    let series = two_square_roots(2, 5, 30);
    let found = analyze(&series, "");
    assert_near(&found["nearest_pair"]["real"], 0.2, 1e-13);
    assert_near(&found["nearest_pair"]["imaginary"], 0.4, 1e-13);
    assert_near(&found["growth_constant"], 5_f64.sqrt(), 1e-12);
    assert_near(&found["exponent"], 0.5, 1e-12);
    assert!(found["amplitude"].is_null() && on(&series, "analyze ").output().contains("its conjugate"));
}

#[test]
fn a_multiple_exponent_means_a_logarithm() {
    let times_logarithm = |terms: Vec<Rational>| -> Vec<Rational> {
        (0..terms.len()).map(|n| (0..n).map(|k| terms[k].clone() / (n - k) as u32).sum()).collect()
    };
    let one = (0..40).map(|n| Rational::from(n == 0)).collect();
    let found = analyze(&b_file(times_logarithm(times_logarithm(times_logarithm(one)))), "");
    assert_near(&found["exponent"], 0.0, found["exponent"]["error"].as_f64().unwrap());
    assert!(found["has_logarithm"] == true && found["notes"][0].as_str().unwrap().contains("logarithm"));
    assert!(found["amplitude"].is_null());
    assert_eq!(analyze(&published::walks_up_to(30), "")["has_logarithm"], false);
}

#[test]
fn a_series_without_a_power_law_is_told_so() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut partitions = vec![0_u64; 60];
    partitions[0] = 1;
    itertools::iproduct!(1..60, 0..60)
        .filter(|(part, n)| n >= part)
        .for_each(|(part, n)| partitions[n] += partitions[n - part]);
    for series in [
        b_file((0..40).map(|n| Integer::from(Integer::factorial(n)))),
        b_file((0..40).map(|n| format!("1/{}", Integer::from(Integer::factorial(n))))),
        b_file((0..40).map(|n| Integer::from(2).pow(n * n))),
        b_file((0..40).map(|n| Integer::from(Integer::binomial_u(20, n)))),
        b_file((0..40).map(|_| random.i32(-999..999))),
        b_file(partitions),
    ] {
        on(&series, "analyze ").fails(1, "no power-law singularity");
    }
    on(&published::walks_up_to(8), "analyze ").fails(1, "too short");
    on(&"0\n".repeat(30), "analyze ").fails(1, "");
}

#[test]
fn growth_beyond_any_exponential_is_named_and_still_has_its_ratios() {
    let factorials = b_file((0..25).map(|n| Integer::from(Integer::factorial(n))));
    for series in [&factorials, &b_file((0..25).map(|n| Integer::from(2).pow(n * n) + n))] {
        on(series, "analyze ").fails(1, "grow faster than any exponential");
    }
    assert_near(&analyze(&factorials, "--ratios")["ratios"][9]["ratio"], 10.0, 0.0);

    let sandbox = Sandbox::new();
    sandbox.write("series", factorials);
    let ended = sandbox.run("analyze series --tables --plot plot.svg");
    assert!(ended.code == Some(1) && ended.stdout.starts_with("Ratios"), "{ended:?}");
    assert!(sandbox.read("plot.svg").contains("ratio of terms"));
}

#[test]
fn ratios_lead_to_the_growth_constant() {
    let found = analyze(&published::walks_up_to(39), "");
    assert_near(
        &found["growth_constant"],
        1.0 / X_C,
        3.0 * found["growth_constant"]["error"].as_f64().unwrap(),
    );
    let last = &found["ratios"][38];
    assert_near(&last["linear"], 1.0 / X_C, 2e-3);
    assert_near(&last["quadratic"], 1.0 / X_C, 3e-4);
    assert_near(&last["exponent"], 43.0 / 32.0, 0.04);
}

#[test]
fn a_fraction_is_assumed_only_where_the_series_singles_it_out() {
    for steps in 14..=30 {
        assert!(analyze(&published::walks_up_to(steps), "")["assumed_exponent"].is_null(), "{steps}");
    }
    assert_near(
        &analyze(&b_file(&published::terms(published::POLYGONS)[..30]), "")["assumed_exponent"],
        -1.5,
        0.0,
    );
}

#[test]
fn a_last_term_that_misses_its_prediction_is_named() {
    let walks = published::walks_up_to(30);
    let found = analyze(&walks, "");
    assert!(found["notes"].as_array().unwrap().is_empty());
    assert!(found["last_terms"][2]["n"] == 30 && found["last_terms"][2]["digits"].as_u64().unwrap() >= 6);
    let typo = walks.replace("16741957935348", "16747931955348");
    assert!(on(&typo, "analyze ").output().contains("n=30 misses its prediction"));
    on(&typo, "analyze --format csv").says("n=30 misses its prediction");
}

#[test]
fn approximants_can_be_chosen_biased_and_shown() {
    let walks = published::walks_up_to(39);
    let found = analyze(&walks, &format!("--orders 2,4 --degrees -1..3 --critical-point {X_C}"));
    assert_eq!((&found["by_order"][0]["order"], &found["by_order"][1]["order"]), (&2.into(), &4.into()));
    assert_eq!(found["approximants"][0]["built"], 5);
    assert_near(&found["biased_exponent"], 43.0 / 32.0, 1e-4);
    let found = analyze(&walks, &format!("--orders 2 --critical-point {X_C} --root-order 3"));
    assert_eq!(found["biased_root_order"], 3);
    assert_near(&found["biased_exponent"], 43.0 / 32.0, 1e-3);
    on(&walks, "analyze --root-order 2").fails(2, "--critical-point");

    // (1 - 4x) xF' = 2xF.
    let central = b_file((0..9).map(|n| Integer::from(Integer::binomial_u(2 * n, n))));
    assert!(
        on(&central, "analyze --approximant 1,1").output().contains("0.250000000  0.000000000  0.500000000")
    );
    let roots = &analyze(&walks, "--approximant 10,11,11/3")["singularities"];
    let physical =
        roots.as_array().unwrap().iter().find(|root| root["real"].as_f64().unwrap() > 0.3).unwrap();
    assert_eq!(roots.as_array().unwrap().len(), 11);
    assert_near(&physical["exponent"], 43.0 / 32.0, 1e-3);
    on(&walks, "analyze --approximant 20,20,20").fails(1, "need 62");
    on(&walks, "analyze --orders 0..9").fails(2, "from 0 to 6");
}

#[test]
fn pade_approximants_give_an_exponent_only_at_a_pole() {
    // The Fubini numbers over n! are 1 / (2 - e^x).
    let mut terms = vec![Rational::from(1)];
    for n in 1..24 {
        terms.push((1..=n).map(|k| terms[n - k].clone() / Integer::from(Integer::factorial(k as u32))).sum());
    }
    let found = analyze(&b_file(terms), "--orders 0");
    assert_near(&found["critical_point"], std::f64::consts::LN_2, 1e-14);
    assert_near(&found["exponent"], 1.0, 0.0);
    assert_eq!(found["by_order"][0]["order"], 0);

    let found = analyze(&b_file((0..20).map(|n| Integer::from(n * (n - 1)) << n as u32)), "--orders 0");
    assert_covers(&found["critical_point"], 0.5, 1.0, "a triple pole");
    assert_near(&found["exponent"], 3.0, 0.0);

    let found = analyze(&published::walks_up_to(39), "--orders 0");
    assert_covers(&found["critical_point"], X_C, 1.0, "the walks");
    assert!(found["exponent"].is_null() && found["amplitude"].is_null());
    assert_covers(&analyze(&published::walks_up_to(30), "--orders 0..2")["exponent"], 43.0 / 32.0, 3.0, "γ");
    on(&published::walks_up_to(30), "analyze --orders 0 --paper").fails(2, "leave out the order 0");
}

#[test]
fn an_interval_chooses_the_singularity() {
    let found = analyze(&published::walks_up_to(50), "--interval -0.5,-0.3");
    assert_near(&found["critical_point"], -X_C, 1e-5);
    assert_near(&found["exponent"], -0.5, 0.01);
    let two_poles = b_file((0..30).map(|n| Integer::from(3).pow(n) + Integer::from(2).pow(n) * (n + 1)));
    let found = analyze(&two_poles, "--interval 0.4,0.6");
    assert_near(&found["critical_point"], 0.5, 1e-9);
    assert_near(&found["exponent"], 2.0, 1e-6);
    on(&two_poles, "analyze --interval 0.6,0.9").fails(1, "in that interval");
}

#[test]
fn rounded_terms_are_set_aside() {
    let rounded = published::walks_up_to(34) + "35 2.25253E+15\n36 5.99574E+15\n";
    let found = analyze(&rounded, "");
    assert!(found["notes"][0].as_str().unwrap().contains("n=35 on are approximate"));
    assert_eq!(found["exponent"], analyze(&published::walks_up_to(34), "")["exponent"]);
    assert!(on(&rounded, "verify ").output().contains("n=35..36  approximate"));
}

#[test]
fn our_own_output_is_read_from_a_pipe() {
    let sandbox = Sandbox::new();
    let expected = on(&published::walks_up_to(24), "analyze --tables").output();
    assert!(expected.contains("By order") && expected.contains("spread"));
    for format in ["bfile", "csv", "json"] {
        let mut count = sandbox.start(&format!("count 24 --format {format}"));
        assert_eq!(
            finish(sandbox.command("analyze - --tables").stdin(count.stdout.take().unwrap())).output(),
            expected
        );
        count.wait().unwrap();
    }
}

#[test]
fn a_files_name_stays_text_in_the_plot_and_the_file_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("<b>&\u{7}.svg", published::walks_up_to(24));
    sandbox.run("analyze <b>&\u{7}.svg --plot plot.svg").output();
    let plot = sandbox.read("plot.svg");
    assert!(
        plot.contains("&lt;b&gt;&amp;.svg")
            && plot.contains("amplitude of")
            && plot.matches("<circle").count() > 30
    );
    sandbox.run("analyze <b>&\u{7}.svg --plot ./<b>&\u{7}.svg").fails(2, "the series itself");
}

/// The exit code, and the JSON.
fn verify(series: &str, flags: &str) -> (i32, Value) {
    let ended = on(series, &format!("verify --format json {flags}"));
    (ended.code.unwrap(), serde_json::from_str(&ended.stdout).unwrap_or_else(|_| panic!("{ended:?}")))
}

#[test]
fn true_series_hold_and_each_term_says_how_far_it_was_checked() {
    let (code, found) = verify(&published::walks_up_to(79), "--recompute 25");
    assert_eq!(
        (code, &found["terms"][25]["check"], &found["terms"][26]["check"]),
        (0, &"recomputed".into(), &"predicted".into())
    );
    assert!(found["terms"][79]["digits"].as_u64().unwrap() >= 15);
    for series in [
        published::TRIANGULAR_WALKS,
        published::POLYGONS,
        published::THREE_ROWS_FROM_EDGE,
        published::THREE_ROWS_FROM_MIDDLE,
    ] {
        let (code, found) = verify(&b_file(published::terms(series)), "");
        assert_eq!((code, &found["first_bad"]), (0, &Value::Null));
    }
}

#[test]
fn the_first_bad_term_is_named_by_each_kind_of_check() {
    let walks = &published::terms(published::WALKS)[..=50];
    let triangular = &published::terms(published::TRIANGULAR_WALKS)[..];
    for (series, n, error, check) in [
        (walks, 7, 8_i64, "recomputed"),
        (walks, 45, 2, "congruence"),
        (walks, 41, 8 << 40, "predicted"),
        (triangular, 30, 1 << 50, "predicted"),
    ] {
        let mut terms = series.to_vec();
        terms[n] += error;
        let (code, found) = verify(&b_file(terms), "--recompute 25");
        assert_eq!((code, &found["first_bad"], &found["terms"][n]["check"]), (1, &n.into(), &check.into()));
    }
    on("4, 12, 36, 100, 284, 780", "verify ").fails(1, "use --offset 1");
    on("2, 7, 1, 8", "verify ").fails(1, "no term could be checked");
}

#[test]
fn two_files_are_compared_where_both_have_terms() {
    let sandbox = Sandbox::new();
    sandbox.write("ours", published::walks_up_to(12));
    sandbox.write("shorter", "n;c\r\n1;4\r\n2;12\r\n3;36\r\n");
    sandbox.write("wrong", published::walks_up_to(20).replace("5916", "5961"));
    assert!(sandbox.run("verify ours --against shorter").output().contains("n=4..12  not checked"));
    sandbox.write("wide", "n,walks,states\n0,1,1\n1,4,5\n2,12,16\n3,36,35\n");
    sandbox.run("verify ours --against wide").fails(1, "choose with --against-column");
    assert!(sandbox.run("verify ours --against wide --against-column walks").output().contains("n=0..3 "));
    let ended = sandbox.run("verify ours --against wrong");
    assert!(ended.code == Some(1) && ended.stdout.starts_with("The first bad term is n=8"), "{ended:?}");
}
