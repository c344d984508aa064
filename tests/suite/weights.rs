//! `analyze --weight`, across a transition.

use itertools::Itertools;
use rug::{Integer, Rational};
use sawmill::{Assumptions, Options};
use serde_json::{Value, json};

use crate::support::{
    Sandbox,
    analysis::{analyze, assert_covers, kept, on},
};

/// Of the square lattice: Jacobsen, Scullard and Guttmann (2016).
const MU: f64 = 2.638_158_530_327_9;

/// Dyck paths of 2n steps with k returns, as a triangle. With a weight w they are 1 / (1 - w x C(x)), whose pole comes
/// over from the other sheet at w = 2.
fn returns() -> String {
    let count = |n: u32, k: u32| Integer::from(Integer::binomial_u(2 * n - k, n)) * k / (2 * n - k);
    "1\n".to_owned() + &(1..25).map(|n| (0..=n).map(|k| count(n, k)).join(" ")).join("\n")
}

/// Their growth constant, γ, and returns per step.
fn exact(weight: f64) -> [f64; 3] {
    match weight {
        ..2.0 => [4.0, -0.5, 0.0],
        2.0 => [4.0, 0.5, 0.0],
        _ => [weight * weight / (weight - 1.0), 1.0, (weight - 2.0) / (weight - 1.0)],
    }
}

fn spread(estimate: &Value) -> f64 {
    estimate["error"].as_f64().unwrap()
}

#[test]
fn a_range_follows_an_exact_transition() {
    let found = analyze(&returns(), "--weight 1:4:0.2");
    let rows = found["rows"].as_array().unwrap();
    assert_eq!((rows.len(), &found["weights"][0][4], &found["file"]), (16, &json!(1.8), &json!("series")));
    for row in rows {
        let weight = row["weights"][0].as_f64().unwrap();
        let ([growth, exponent, share], name) = (exact(weight), weight.to_string());
        assert_covers(&row["growth_constant"], growth, 3.0, &name);
        assert_covers(&row["exponent"], exponent, 3.0, &name);
        assert_covers(&row["per_step"][0], share, 3.0, &name);
        assert!(spread(&row["growth_constant"]) < 1e-12 && spread(&row["per_step"][0]) < 1e-4, "{row}");
    }
}

/// Here the pole on the other sheet is nearer to the branch point than a double can tell.
#[test]
fn a_pole_that_merges_with_the_branch_point_gives_it_no_exponent() {
    let found = analyze(&returns(), "--weight 1.99999999");
    assert_covers(&found["growth_constant"], 4.0, 1.0, "the growth");
    assert!(found["exponent"].is_null());
}

#[test]
fn a_range_has_a_row_for_each_weight_in_every_form() {
    let sandbox = Sandbox::new();
    sandbox.write("table", returns());
    let text = sandbox.run("analyze table --weight 4:2.9:-0.5 --plot plot.svg").output();
    let rows =
        text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split_whitespace().collect_vec());
    assert_eq!(
        rows.map(|row| (row[0], format!("{:.2}", row[1].parse::<f64>().unwrap()))).collect_vec(),
        [("4", "5.33".into()), ("3.5", "4.90".into()), ("3", "4.50".to_owned())]
    );
    assert!(
        sandbox.read("plot.svg").contains("weight of k")
            && sandbox.read("plot.svg").matches("<circle").count() == 9
    );
    let csv = sandbox.run("analyze table --weight 3:3:1 --format csv").output();
    assert!(csv.starts_with("weight,growth_constant,") && csv.lines().count() == 2, "{csv}");

    let (weights, options) =
        ([8, 7, 6].map(|halves| Rational::from((halves, 2))).to_vec(), Options::default());
    let mut known = Assumptions::default();
    let scan = sawmill::analyze_weights(sandbox.path("table"), &[weights], &known, &options).unwrap();
    assert_eq!(scan.to_string(), text);
    (known.weights, known.orders) = (vec![3.into()], Some(vec![1]));
    let one = sawmill::analyze_file(sandbox.path("table"), &known, &options).unwrap();
    assert!((one.growth_constant().value - scan.rows()[2].growth_constant.unwrap().value).abs() < 1e-13);
}

#[test]
fn a_range_that_cannot_be_is_refused() {
    for (flags, code, words) in [
        ("1:3", 2, "FIRST:LAST:STEP"),
        ("1:3:0", 2, "FIRST:LAST:STEP"),
        ("3:1:1", 2, "leads to the last"),
        ("1:3:1e-20", 2, "up to 1000 weights"),
        ("1:99:1,1:99:1", 2, "more than 1000 rows"),
        ("1:3:1e-40", 2, "up to 30 digits"),
        ("1:3:1 --ratios", 2, "takes no --ratios"),
        ("1:3:1,2", 1, "give one weight"),
        ("1:3:1 --up-to 5", 1, "too short"),
    ] {
        on(&returns(), &format!("analyze --weight {flags}")).fails(code, words);
    }
}

#[test]
fn a_spread_is_a_share_of_its_value_at_any_scale() {
    let found = analyze(&returns(), "--weight 1e17");
    assert_covers(&found["growth_constant"], 1e17, 1.0, "the growth");
    assert!(spread(&found["growth_constant"]) < 1e4);
    assert_eq!((&found["version"], &found["weights"]), (&json!(env!("CARGO_PKG_VERSION")), &json!([1e17])));
}

/// Past 1.7756 the singularity is a pole, and the growth constant is at least μ.
#[test]
fn the_crossover_of_adsorption_gets_no_effective_exponent() {
    let found = analyze(&kept("square-half-plane-by-contacts"), "--weight 1.8:2.2:0.1");
    let rows = found["rows"].as_array().unwrap();
    for row in rows {
        let growth = &row["growth_constant"];
        assert!(growth["value"].as_f64().unwrap() + spread(growth) > MU && spread(growth) < 0.01, "{row}");
        match row["exponent"].is_null() {
            true => assert!(row["withheld"].is_string()),
            false => assert_covers(&row["exponent"], 1.0, 3.0, &row.to_string()),
        }
    }
    assert!(!rows[4]["exponent"].is_null());
}

/// Below the transition γ is 61/64, which is near enough to 1 to hold a Padé pole still at this weight.
#[test]
fn a_pole_that_is_steady_by_chance_does_not_take_over() {
    let found = analyze(&kept("square-half-plane-by-contacts"), "--weight 1.4 --predict 0");
    assert_covers(&found["growth_constant"], MU, 1.0, "the growth");
    assert_covers(&found["exponent"], 61.0 / 64.0, 1.0, "γ");
}

/// With both weights, the growth constant is the larger of those for each alone.
#[test]
fn two_close_poles_are_not_merged() {
    let (contacts, both) =
        (kept("square-half-plane-by-contacts"), kept("square-half-plane-by-contacts-and-height"));
    let found = analyze(&both, "--weight 3,1.81 --predict 0");
    let adsorbed = analyze(&contacts, "--weight 3 --predict 0")["growth_constant"]["value"].as_f64().unwrap();
    assert_covers(&found["growth_constant"], adsorbed, 3.0, "the nearer pole");
    assert_covers(&found["exponent"], 1.0, 3.0, "γ");

    let [pulled, near_both] = ["1", "2.3"].map(|contact| {
        analyze(&both, &format!("--weight {contact},1.3 --predict 0"))["growth_constant"].take()
    });
    assert_covers(&near_both, pulled["value"].as_f64().unwrap(), 3.0, "beside the pole of adsorption");
    assert!(spread(&near_both) < 0.01);
}
