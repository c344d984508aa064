//! `--max-disk`, and what a plan says of the disk.

use std::fs;

use crate::support::{Ended, Sandbox, bytes, wait};

const SPILLING: &str = "count 47 --strip-width 11 --threads 2 --max-memory 40M --spill always";

/// Runs `arguments`, and gives the most bytes that the directory `w` was seen to hold.
fn watched(sandbox: &Sandbox, arguments: &str) -> (Ended, u64) {
    let (mut child, mut peak) = (sandbox.start(arguments), 0);
    while child.try_wait().unwrap().is_none() {
        // Halted, it cannot move bytes from a file that was counted to one that is yet to be.
        crate::support::signal(child.id(), libc::SIGSTOP);
        std::thread::sleep(std::time::Duration::from_millis(1));
        let files = fs::read_dir(sandbox.path("w")).into_iter().flatten().flatten();
        peak = peak.max(files.filter_map(|file| Some(file.metadata().ok()?.len())).sum());
        crate::support::signal(child.id(), libc::SIGCONT);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    (wait(child), peak)
}

#[test]
fn too_small_a_cap_is_refused_with_the_least_that_does_and_that_one_holds() {
    let sandbox = Sandbox::new();
    let count = format!("{SPILLING} --work-dir w --checkpoint-every 0.2s");
    let refusal =
        sandbox.run(&format!("{count} --max-disk 1M")).fails(2, "the least that will do is --max-disk");
    assert!(!sandbox.path("w").exists());
    let least = refusal.stderr.split_whitespace().last().unwrap();
    let (ended, peak) = watched(&sandbox, &format!("{count} --max-disk {least}"));
    ended.gives_walks(47);
    assert!((bytes(least) / 3..=bytes(least)).contains(&peak), "{peak} of {least}");
}

#[test]
fn a_run_stops_with_its_work_kept_rather_than_pass_its_cap() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SPILLING} --work-dir w --max-time 0")).fails(75, "resume");
    let (ended, peak) = watched(&sandbox, "resume w --max-disk 3M --checkpoint-every 0");
    ended.fails(75, "would pass --max-disk").says("with a higher cap").says("sawmill resume w");
    assert!((1 << 20..=3 << 20).contains(&peak), "{peak}");
    assert!(sandbox.run("status w --format json").json()["progress"].as_f64().unwrap() > 0.0);
    sandbox.run("resume w").fails(75, "would pass --max-disk");
    sandbox.run("resume w --max-disk 1G --checkpoint-every 5m").gives_walks(47);
}

#[test]
fn the_cap_that_a_stop_advises_will_do_and_other_files_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SPILLING} --work-dir w --max-time 0")).fails(75, "resume");
    let advised = |ended: Ended| {
        let advice = ended.stderr.split("such as --max-disk ").nth(1).unwrap();
        advice.split([' ', ',', '\n']).next().unwrap().trim_end_matches('.').to_owned()
    };
    let alone = advised(sandbox.run("resume w --max-disk 2M").fails(75, "Go on with a higher cap"));
    sandbox.write("w/mine.dat", vec![0; 30 << 20]);
    let beside = sandbox.run("resume w --max-disk 32M").fails(75, "Files that are not the run's take 31M");
    let beside = advised(beside);
    assert!(bytes(&beside) > bytes(&alone) + (25 << 20), "{alone} and {beside}");
    sandbox.run(&format!("resume w --max-disk {beside}")).gives_walks(47);
}

fn assert_the_forecast_is_near(steps: usize) {
    let sandbox = Sandbox::new();
    let settings = format!("{steps} --threads 2 --max-memory 64M --spill always");
    let plan = sandbox.run(&format!("plan {settings} --format json")).json();
    sandbox.run(&format!("count {settings} --work-dir w")).gives_walks(steps);
    let log = sandbox.read("w/sawmill.log");
    let line = log.lines().find_map(|line| line.split_once("spill files: ")).unwrap().1;
    let measured = line.split(' ').filter_map(|word| word.parse::<f64>().ok());
    let results: usize = sandbox.files("w").values().map(Vec::len).sum();
    for (key, measured) in itertools::zip_eq(["bytes_written", "peak_disk_bytes"], measured) {
        let ratio = plan[key].as_f64().unwrap() / (measured + results as f64);
        assert!((0.7..1.6).contains(&ratio), "{key}: {ratio}");
    }
}

#[test]
fn the_forecast_of_disk_and_bytes_written_is_near_what_a_run_takes() {
    assert_the_forecast_is_near(49);
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn the_forecast_of_a_longer_run_is_near_too() {
        assert_the_forecast_is_near(59);
    }
}
