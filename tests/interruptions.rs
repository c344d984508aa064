//! Kills, signals, time limits, and who may use a work directory.

mod support;

use std::{fs, path::Path, thread::sleep, time::Duration};

use support::{Sandbox, finish, published, signal, wait};

/// A count that is sure to be running when a test acts on it.
const LONG: &str = "count 63 --work-dir w --checkpoint-every 0.1s";

fn progress(sandbox: &Sandbox) -> f64 {
    let status = sandbox.run("status w --format json");
    if status.code == Some(0) { status.json()["progress"].as_f64().unwrap() } else { 0.0 }
}

#[test]
fn two_hundred_kills_change_no_digit() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(1993));
    let (mut kills, mut finished, mut reached, mut patience) = (0, 0, 0.0, 40);
    while kills < 200 || finished < 2 {
        let settings = format!(
            "--threads {} --max-memory {} --sites-per-phase {} --spill {} --checkpoint-every {}",
            random.usize(1..=3),
            random.choice(["48M", "64M", "1G"]).unwrap(),
            random.choice([1, 2, 4, 14]).unwrap(),
            random.choice(["auto", "always"]).unwrap(),
            random.choice(["0", "0.01s"]).unwrap(),
        );
        let again = format!("count 39 --strip-width {} --work-dir w", 7 + 2 * (finished % 2));
        let command = if reached > 0.0 && random.bool() { "resume w" } else { &again };
        let mut child = sandbox.start(&format!("{command} {settings}"));
        sleep(Duration::from_millis(random.u64(..patience)));
        child.kill().unwrap();
        let ended = wait(child);
        if ended.code.is_some() {
            assert!(!ended.gives_walks(39).stderr.contains("warning"));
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
fn each_signal_stops_the_run_with_the_command_that_resumes() {
    let sandbox = Sandbox::new();
    for number in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1] {
        let _ = fs::remove_file(sandbox.path("w/sawmill.log"));
        let child = sandbox.through(&["env", "--default-signal"], LONG).spawn().unwrap();
        sandbox.await_log("w", "kernel");
        signal(child.id(), number);
        wait(child).fails(75, "sawmill resume w");
    }
}

#[test]
fn a_hangup_under_nohup_is_ignored() {
    let sandbox = Sandbox::new();
    let child = sandbox.through(&["nohup"], "count 47 --work-dir w").spawn().unwrap();
    sandbox.await_log("w", "starting");
    signal(child.id(), libc::SIGHUP);
    wait(child).gives_walks(47);
}

#[test]
fn a_time_limit_keeps_the_work_and_a_moved_directory_resumes() {
    let sandbox = Sandbox::new();
    let request = "count 49 --strip-width 12 --anisotropic --format csv";
    sandbox.run(&format!("{request} --work-dir it's --max-time 0.3s")).fails(75, r"sawmill resume 'it'\''s'");
    fs::rename(sandbox.path("it's"), sandbox.path("w")).unwrap();
    assert!(sandbox.run("status w").output().contains("stopped"));
    let resumed = sandbox.run("resume w --max-memory 40M").says("widest strip 12").output();
    assert_eq!(resumed, sandbox.run("count 49 --anisotropic --format csv").output());

    let before = sandbox.files("w");
    sandbox.run("count 49 --work-dir w --max-memory 1M").gives_walks(49).says("finished");
    assert!(sandbox.files("w").iter().all(|(name, bytes)| before[name] == *bytes || name.ends_with("log")));
    assert_eq!(sandbox.run("status w --format json").json()["state"], "done");
}

#[test]
fn a_series_goes_where_it_was_sent_and_no_report_replaces_it() {
    let sandbox = Sandbox::new();
    assert!(matches!(sandbox.run("count 30 --work-dir w --output - --max-time 0").code, Some(0 | 75)));
    sandbox.run("resume w").gives_walks(30);
    sandbox.write("config.toml", "[sawmill]\noutput = 'walks.txt'\n");
    assert_eq!(sandbox.run("count 30 --work-dir w").output(), "");
    assert!(finish(sandbox.command("status w").env("SAWMILL_OUTPUT", "walks.txt")).output().contains("done"));
    assert_eq!(sandbox.read("walks.txt"), published::walks_up_to(30));
}

#[test]
fn a_temporary_directory_goes_on_a_stop_too() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("count 59 --max-time 0.2s --spill always");
    finish(command.env("TMPDIR", sandbox.path(""))).fails(75, "Run the same command again");
    assert!(sandbox.files("").is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_spills_avoids_a_temporary_directory_in_memory() {
    let (sandbox, memory) = (Sandbox::new(), tempfile::tempdir_in("/dev/shm").unwrap());
    for (settings, is_used) in [("--spill always", false), ("", true)] {
        fs::File::open(memory.path()).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        finish(sandbox.command(&format!("count 20 {settings}")).env("TMPDIR", memory.path())).gives_walks(20);
        assert_eq!(memory.path().metadata().unwrap().modified().unwrap() != std::time::UNIX_EPOCH, is_used);
    }
}

#[test]
fn a_long_run_announces_its_own_directory() {
    let sandbox = Sandbox::new();
    sandbox
        .run("count 77 --max-time 0.2s")
        .fails(75, "sawmill resume ./sawmill-77")
        .says("starting count 77 in ./sawmill-77");
    // A short run has no need of its default directory, whatever is in the way.
    sandbox.write("sawmill-9/notes", "mine");
    sandbox.run("count 9").gives_walks(9);
}

#[test]
fn one_run_to_a_directory_and_the_lock_dies_with_it() {
    let sandbox = Sandbox::new();
    let mut first = sandbox.start(LONG);
    sandbox.await_log("w", "kernel");
    signal(first.id(), libc::SIGSTOP);
    sandbox.run(LONG).fails(1, "another sawmill is running");
    assert_eq!(sandbox.run("status w --format json").json()["state"], "running");
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(sandbox.run("status w --format json").json()["state"], "stopped");
    sandbox.run("resume w --max-time 0.1s").fails(75, "resuming");
}

#[test]
fn a_directory_that_is_not_this_runs_is_left_alone() {
    let sandbox = Sandbox::new();
    let refuses = |arguments: &str, words: &str| {
        let before = sandbox.files("w");
        sandbox.run(arguments).fails(1, words);
        assert_eq!(sandbox.files("w"), before);
    };
    for name in ["thesis.tex", "direct-1.spill", "sawmill.result"] {
        sandbox.lay_out("w", &[(name.to_owned(), b"mine".to_vec())].into());
        refuses("count 20 --work-dir w", name);
    }

    fs::remove_dir_all(sandbox.path("w")).unwrap();
    sandbox.run("count 20 --strip-width 4 --work-dir w").gives_walks(20);
    refuses("count 21 --work-dir w", "another run, `sawmill count 20`");
    refuses("count 20 --strip-width 5 --work-dir w", "--strip-width 4");
    sandbox.write("w/notes.spill", "mine");
    sandbox.run("resume w").gives_walks(20);
    assert_eq!(sandbox.read("w/notes.spill"), "mine");

    let mut newer = sandbox.files("w")["direct-1.tally"].clone();
    newer[8] += 1;
    let checksum = crc32fast::hash(&newer[..20]);
    newer[20..24].copy_from_slice(&checksum.to_le_bytes());
    sandbox.write("w/direct-1.tally", newer);
    refuses("resume w", "upgrade sawmill");
}

/// The fixtures are never made anew: every later version must resume them as they are.
#[test]
fn directories_of_format_1_resume() {
    let sandbox = Sandbox::new();
    for (fixture, job) in [("direct", "direct-4"), ("capped", "two-caps-4"), ("finished", "")] {
        let files = support::files(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1").join(fixture),
        );
        assert!(files.contains_key(&format!("{job}.checkpoint")) || files.contains_key("sawmill.result"));
        sandbox.lay_out("w", &files);
        let ended = sandbox.run("resume w");
        assert!(!ended.stderr.contains("warning"), "{ended:?}");
        assert_eq!(ended.output(), published::walks_up_to(23));
    }
}
