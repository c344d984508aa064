//! What a result says of where it came from.

use serde_json::{Value, json};

use crate::support::{Sandbox, fixture, published};

#[test]
fn json_has_the_version_the_split_and_the_checks_that_were_made() {
    let sandbox = Sandbox::new();
    let result = sandbox.run("count 20 --strip-width 4 --format json --work-dir w").json();
    assert_eq!(
        (&result["version"], &result["split"]["strip_width"]),
        (&env!("CARGO_PKG_VERSION").into(), &4.into())
    );
    let has = |result: &Value, check: &str| result["checks"].as_array().unwrap().contains(&check.into());
    assert!(has(&result, "xy-symmetry") && !has(&result, "double-check"));
    assert_eq!(sandbox.run("resume w").says("saved result").json(), result);
    assert!(has(&sandbox.run("resume w --double-check").json(), "double-check"));

    let honeycomb = sandbox.run("count 20 --lattice honeycomb --meet-at 7 --format json").json();
    assert!(
        honeycomb["split"]["meet_at"] == 7 && has(&honeycomb, "bricks") && !has(&honeycomb, "xy-symmetry")
    );
}

#[test]
fn a_header_comes_only_when_it_is_asked_for_and_changes_no_row() {
    let sandbox = Sandbox::new();
    let headed = sandbox.run("count 20 --strip-width 4 --header --work-dir w").output();
    let header = headed.strip_suffix(&published::walks_up_to(20)).unwrap();
    assert!(header.lines().all(|line| line.starts_with("# ")), "{header}");
    for words in
        ["walks on the square", "sawmill count 20", env!("CARGO_PKG_VERSION"), "strip 4", "congruence"]
    {
        assert!(header.contains(words), "{header}");
    }
    assert_eq!(sandbox.run("resume w").output(), headed);
    sandbox.run("resume w --header=false").gives_walks(20);

    sandbox.write("headed", headed);
    sandbox.write("bare", published::walks_up_to(20));
    assert_eq!(
        sandbox.run("analyze headed --ratios").output(),
        sandbox.run("analyze bare --ratios").output()
    );
}

#[test]
fn a_result_that_an_earlier_release_saved_claims_no_version_and_no_checks() {
    let sandbox = Sandbox::new();
    for name in ["1/finished", "2/finished", "3/finished", "3/finished-bridges", "3/finished-surface"] {
        sandbox.lay_out("w", &fixture(&format!("format-{name}")));
        let saved = sandbox.run("resume w --format json").says("saved result").json();
        assert_eq!(json!([saved["version"], saved["checks"]]), json!([null, null]));
        let command = saved["command"].as_str().unwrap().strip_prefix("sawmill ").unwrap();
        assert_eq!(saved["terms"], sandbox.run(&format!("{command} --format json")).json()["terms"]);
        let header = sandbox.run("resume w --format bfile --header").output();
        assert!(header.contains("not recorded") && !header.contains(env!("CARGO_PKG_VERSION")), "{header}");
    }
}
