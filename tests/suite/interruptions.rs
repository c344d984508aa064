//! Kills, signals and time limits.

use std::{fs, thread::sleep, time::Duration};

use crate::support::{Sandbox, signal, wait};

/// A count that is sure to be running when a test acts on it.
const LONG: &str = "count 63 --work-dir w --checkpoint-every 0.1s --stop-within 60s";

fn progress(sandbox: &Sandbox) -> f64 {
    let status = sandbox.run("status w --format json");
    if status.code == Some(0) { status.json()["progress"].as_f64().unwrap() } else { 0.0 }
}

/// Kills the `commands`, in turn, until they have been killed so often and have each finished.
fn survives_kills(commands: &[&str], least_kills: usize) {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(1993));
    let expected = sandbox.run(commands[0]).output();
    let (mut kills, mut finished, mut reached, mut patience) = (0, 0, 0.0, 40);
    while kills < least_kills || finished < commands.len() {
        let settings = format!(
            "--threads {} --max-memory {} --sites-per-phase {} --spill {} --checkpoint-every {}",
            random.usize(1..=3),
            random.choice(["48M", "64M", "1G"]).unwrap(),
            random.choice([1, 2, 4, 14]).unwrap(),
            random.choice(["auto", "always"]).unwrap(),
            random.choice(["0", "0.01s"]).unwrap(),
        );
        let again = format!("{} --work-dir w", commands[finished % commands.len()]);
        let command = if reached > 0.0 && random.bool() { "resume w" } else { &again };
        let mut child = sandbox.start(&format!("{command} {settings}"));
        sleep(Duration::from_millis(random.u64(..patience)));
        child.kill().unwrap();
        let ended = wait(child);
        if ended.code.is_some() {
            assert!(!ended.stderr.contains("warning"), "{ended:?}");
            assert_eq!(ended.output(), expected);
            assert!(
                sandbox.files("w").keys().all(|name| ["log", "manifest", "result", "tally"]
                    .iter()
                    .any(|kept| name.ends_with(kept)))
            );
            fs::remove_dir_all(sandbox.path("w")).unwrap();
            (finished, reached) = (finished + 1, 0.0);
            continue;
        }
        assert!(!ended.stderr.contains("warning"), "{ended:?}");
        let now = progress(&sandbox);
        assert!(now >= reached, "work was lost: {reached} fell to {now}");
        // A slow machine gets longer between kills.
        patience = if now > reached { 60 } else { patience + 10 };
        (kills, reached) = (kills + 1, now);
        assert!(patience < 5000, "the run does not advance");
    }
}

#[test]
fn two_hundred_kills_change_no_digit() {
    survives_kills(&["count 39 --strip-width 7", "count 39 --strip-width 9"], 200);
}

#[test]
fn kills_change_no_other_series() {
    for command in [
        "polygons 40 --strip-width 6 --anisotropic",
        "end-to-end 25 --strip-width 5 --mean",
        "count 31 --lattice honeycomb --anisotropic",
        "half-plane 16 --by contacts,height",
        "bridges 24 --by height --irreducible",
        "polygons 40 --area-moments 5",
        "rectangle 11",
        "rectangle 9 --length 14 --cycles --residues 1",
        "bound 7 --at 0.383",
    ] {
        survives_kills(&[command], 4);
    }
}

#[test]
fn each_signal_stops_the_run_with_the_command_that_resumes() {
    let sandbox = Sandbox::new();
    for number in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1, libc::SIGUSR2, libc::SIGXCPU] {
        let _ = fs::remove_file(sandbox.path("w/sawmill.log"));
        let child = sandbox.through(&["env", "--default-signal"], LONG).spawn().unwrap();
        sandbox.await_log("w", "kernel");
        signal(child.id(), number);
        let cause = format!("by {}, with ", signal_hook::low_level::signal_name(number).unwrap());
        wait(child).fails(75, "sawmill resume w").says(&cause).says("% of the work kept");
        assert!(
            sandbox.read("w/sawmill.log").contains(&cause)
                && sandbox.run("status w").output().contains(&cause)
        );
    }
}

#[test]
fn a_hangup_or_an_interrupt_that_was_ignored_stays_ignored() {
    for (launcher, number) in
        [(&["nohup"][..], libc::SIGHUP), (&["env", "--ignore-signal=INT"], libc::SIGINT)]
    {
        let sandbox = Sandbox::new();
        let child = sandbox.through(launcher, "count 47 --work-dir w").spawn().unwrap();
        sandbox.await_log("w", "starting");
        signal(child.id(), number);
        wait(child).gives_walks(47);
    }
}

#[test]
fn a_bus_error_is_explained() {
    let sandbox = Sandbox::new();
    let child = sandbox.start(LONG);
    sandbox.await_log("w", "kernel");
    signal(child.id(), libc::SIGBUS);
    wait(child).fails(75, "SIGBUS: a spill file");
}

#[test]
fn a_time_limit_keeps_the_work_and_a_moved_directory_resumes() {
    let sandbox = Sandbox::new();
    let request = "count 45 --strip-width 11 --anisotropic --format csv";
    sandbox
        .run(&format!("{request} --work-dir it's --threads 1 --max-time 0.2s"))
        .fails(75, r#"sawmill resume "it's""#);
    fs::rename(sandbox.path("it's"), sandbox.path("w")).unwrap();
    assert!(sandbox.run("status w").output().contains("stopped"));
    let resumed = sandbox.run("resume w --threads 2 --max-memory 40M").says("widest strip 11").output();
    assert_eq!(resumed, sandbox.run("count 45 --anisotropic --format csv").output());

    let before = sandbox.files("w");
    sandbox.run("count 45 --work-dir w --max-memory 1M").gives_walks(45).says("finished");
    assert!(sandbox.files("w").iter().all(|(name, bytes)| before[name] == *bytes || name.ends_with("log")));
    assert_eq!(sandbox.run("status w --format json").json()["state"], "done");
}

#[test]
fn a_time_limit_that_is_too_short_for_any_work_says_so() {
    let sandbox = Sandbox::new();
    sandbox
        .run("count 63 --work-dir w --max-time 0 --stop-within 60s")
        .fails(75, "by the time limit")
        .says("raise --max-time");
}

#[test]
fn a_stop_without_time_for_its_checkpoint_leaves_no_useless_file() {
    let sandbox = Sandbox::new();
    // The clock is fast for the checkpoint's deadline, but not for the sleep after which the process is ended.
    let mut command =
        sandbox.with_faults("strip --width 11 --steps 60 --work-dir w --checkpoint-every 9999d");
    let child = command.env("FAULT_CLOCK", "100000").spawn().unwrap();
    sandbox.await_log("w", "sweep 4 of");
    signal(child.id(), libc::SIGTERM);
    wait(child).fails(75, "could not be written in time; --stop-within");
    assert!(!sandbox.files("w").keys().any(|name| name.ends_with(".spill")));
}

#[test]
fn status_says_who_runs_what_and_finds_the_directory_in_the_configuration() {
    let sandbox = Sandbox::new();
    sandbox.run("status").fails(2, "name the directory");
    sandbox.write("config.toml", "[sawmill]\nwork-dir = 'w'\n");
    let mut child = sandbox.start(&format!("{LONG} --output walks.txt"));
    sandbox.await_log("w", "checkpoint before");
    let status = std::iter::repeat_with(|| sandbox.run("status --format json").json())
        .find(|status| status["current_job"].is_string())
        .unwrap();
    assert_eq!((&status["state"], &status["process"]), (&"running".into(), &child.id().into()));
    assert!(status["output"].as_str().unwrap().ends_with("/walks.txt") && status["last_stop"].is_null());
    assert_eq!(status["host"], fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim());
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(sandbox.run("status").output().contains("a kill, a crash or a power cut"));
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn kills_change_no_polygon_or_mean_distance() {
        survives_kills(&["polygons 50 --strip-width 7 --anisotropic"], 30);
        survives_kills(&["end-to-end 33 --strip-width 6 --mean"], 30);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn kills_change_no_count_on_the_honeycomb_or_at_a_wall() {
        for command in [
            "count 41 --lattice honeycomb --anisotropic",
            "polygons 64 --lattice honeycomb --anisotropic",
            "half-plane 22 --by contacts,height",
            "bridges 36 --by height --irreducible",
        ] {
            survives_kills(&[command], 8);
        }
    }
}
