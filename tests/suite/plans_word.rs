//! The least memory and the cap on disk that a refusal names are enough.

use std::ops::Range;

use crate::support::{Sandbox, bytes};

/// Each series, and a length at which it takes about a second.
const SERIES: [(&str, f64); 18] = [
    ("count", 51.0),
    ("polygons", 74.0),
    ("end-to-end", 45.0),
    ("half-plane", 36.0),
    ("half-plane --by contacts", 31.0),
    ("half-plane --by height", 32.0),
    ("half-plane --by contacts,height", 28.0),
    ("bridges", 47.0),
    ("symmetric", 51.0),
    ("components", 43.0),
    ("strip --width 9 --steps", 40.0),
    ("count --lattice honeycomb", 60.0),
    ("polygons --lattice honeycomb", 92.0),
    ("polygons --area-moments 10", 66.0),
    ("polygons --lattice honeycomb --area-moments 2", 100.0),
    ("rectangle", 15.5),
    ("rectangle --cycles --hamiltonian", 16.5),
    ("bound", 12.0),
];

/// The size that the refusal of `arguments` ends with.
fn named(sandbox: &Sandbox, arguments: &str) -> String {
    let refusal = sandbox.run(arguments).fails(2, "the least that will do").stderr;
    refusal.split_whitespace().last().unwrap().into()
}

/// Runs each series in turn, at a seeded multiple of its length. Every other run has the least memory, and all have the cap
/// that is named for them. Returns those that met it, and the largest cap over a true peak of more than 50M.
fn trials(count: usize, multiples: Range<f64>, seed: u64) -> (Vec<String>, f64) {
    let (mut random, mut stopped, mut loosest) = (fastrand::Rng::with_seed(seed), Vec::new(), 0.0_f64);
    for (trial, (series, length)) in SERIES.into_iter().cycle().take(count).enumerate() {
        let (sandbox, multiple) =
            (Sandbox::new(), multiples.start + random.f64() * (multiples.end - multiples.start));
        let request = format!("{series} {} --threads 2", (length * multiple) as usize);
        let least = bytes(&named(&sandbox, &format!("{request} --max-memory 1M")));
        let memory = if trial % 2 == 0 { least } else { random.u64(least..3 * least) };
        let request = format!("{request} --max-memory {memory} --work-dir w");
        let cap = named(&sandbox, &format!("{request} --max-disk 1K"));
        let ended = sandbox.run(&format!("{request} --max-disk {cap}"));
        if ended.stderr.contains("would pass --max-disk") {
            stopped.push(format!("{request} --max-disk {cap}"));
            continue;
        }
        assert!(ended.code == Some(0) && !ended.stderr.contains("--max-disk"), "{request}: {}", ended.stderr);
        let log = sandbox.read("w/sawmill.log");
        let resident = bytes(log.split("peak memory ").nth(1).unwrap().lines().next().unwrap());
        assert!(resident <= memory, "{request} took {resident} bytes");
        let spilled: u64 =
            log.split("bytes written, ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let peak = spilled + sandbox.files("w").values().map(|file| file.len() as u64).sum::<u64>();
        println!("{request}: {peak} bytes of {cap}, and {resident} of memory");
        if peak > 50 << 20 {
            loosest = loosest.max(bytes(&cap) as f64 / peak as f64);
        }
    }
    (stopped, loosest)
}

#[test]
fn short_runs_of_every_series_finish_with_what_is_named() {
    assert_eq!(trials(SERIES.len(), 0.5..0.85, 1).0, [""; 0]);
}

/// For `scripts/bench.sh word`.
#[test]
#[ignore = "takes minutes"]
fn measure() {
    let (stopped, loosest) = trials(40, 1.0..1.3, 2027);
    println!("=> of 40 runs, these met their caps: {stopped:?}");
    println!("=> over a peak of 50M, a cap was at most {loosest:.2} times the peak");
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn longer_runs_finish_too() {
        assert_eq!(trials(SERIES.len(), 0.8..0.95, 2).0, [""; 0]);
    }
}
