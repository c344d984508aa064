//! Where a run works, who else may, and what file systems it puts up with.

use std::{fs, process::Command};

use crate::support::{Sandbox, finish, fixture, signal, wait};

/// A count that is sure to be running when a test acts on it.
const LONG: &str = "count 63 --work-dir w --checkpoint-every 0.1s";

fn await_temporary(sandbox: &Sandbox) {
    let has_begun = |name: &String| sandbox.read(&format!("{name}/sawmill.log")).contains("kernel");
    while !sandbox.files("").keys().any(has_begun) {
        std::thread::yield_now();
    }
}

#[test]
fn a_temporary_directory_goes_on_a_stop_and_after_a_kill_but_not_before() {
    let sandbox = Sandbox::new();
    let in_sandbox = |arguments| {
        let mut command = sandbox.command(arguments);
        command.env("TMPDIR", sandbox.path(""));
        command
    };
    for number in [libc::SIGTERM, libc::SIGKILL] {
        let child = in_sandbox("count 63 --spill always").spawn().unwrap();
        await_temporary(&sandbox);
        signal(child.id(), libc::SIGSTOP);
        finish(&mut in_sandbox("count 9")).gives_walks(9);
        assert_eq!(sandbox.files("").len(), 1);
        signal(child.id(), number);
        signal(child.id(), libc::SIGCONT);
        let ended = wait(child);
        assert_eq!(ended.stderr.contains("Run the same command again"), number == libc::SIGTERM);
        assert_eq!(sandbox.files("").len(), usize::from(number == libc::SIGKILL));
    }
    finish(&mut in_sandbox("count 9")).gives_walks(9);
    assert!(sandbox.files("").is_empty());
}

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
        .run("count 83 --max-time 0.2s")
        .fails(75, "sawmill resume ./sawmill-83")
        .says("starting count 83 in ./sawmill-83");
    // A short run has no need of its default directory, whatever is in the way.
    sandbox.write("sawmill-9/notes", "mine");
    sandbox.run("count 9").gives_walks(9);
    sandbox.run("count 9 --max-time 1h").gives_walks(9);
    assert_eq!(sandbox.files("").into_keys().collect::<Vec<_>>(), ["sawmill-83", "sawmill-9"]);
}

#[test]
fn a_short_run_with_a_time_limit_gets_there_in_turns() {
    let sandbox = Sandbox::new();
    let turns =
        (1..200).map(|turn| sandbox.run(&format!("count 51 --threads 1 --max-time {}ms", 50 + 10 * turn)));
    let last = turns.into_iter().find(|ended| ended.code != Some(75)).unwrap();
    last.gives_walks(51).says("resuming count 51 in ./sawmill-51").says("./sawmill-51 can be removed");
    assert_eq!(sandbox.read("sawmill-51/sawmill.log").matches("direct-3: done").count(), 1);
}

#[test]
fn a_run_that_outlasts_its_minute_moves_to_a_lasting_directory() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.with_faults("count 51 --threads 1 --checkpoint-every 9999d");
    finish(command.env("FAULT_CLOCK", "500")).gives_walks(51).says("./sawmill-51 can be removed");
    let log = sandbox.read("sawmill-51/sawmill.log");
    assert!(log.contains("resuming count 51 in ./sawmill-51") && !log.contains("again"), "{log}");
    assert_eq!(
        log.matches(": done in").count(),
        sandbox.files("sawmill-51").keys().filter(|name| name.ends_with(".tally")).count()
    );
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

#[test]
fn a_file_system_without_locks_syncs_or_mappings_will_do() {
    let expected = Sandbox::new().run("strip --width 9 --steps 34").output();
    for (call, errno, is_warned) in [
        ("flock", libc::ENOLCK, true),
        ("flock", libc::ENOSYS, true),
        ("dirsync", libc::EINVAL, false),
        ("dirsync", libc::EACCES, false),
        ("mmap", libc::ENODEV, false),
        ("madvise", libc::ENOMEM, false),
    ] {
        let sandbox = Sandbox::new();
        let refusing = |arguments| {
            finish(sandbox.with_faults(arguments).env("FAULT_REFUSE", format!("{call} {errno} 9999999")))
        };
        let ended = refusing("strip --width 9 --steps 34 --threads 1 --spill always --work-dir w");
        assert_eq!(ended.stdout, expected);
        assert_eq!(ended.says(&format!("refused {call}")).stderr.contains("warning"), is_warned, "{call}");
        assert!(refusing("status w").output().contains("done"));
    }
}

#[test]
fn a_read_that_fails_is_tried_again_and_then_costs_nothing() {
    for errno in [libc::EIO, libc::ESTALE] {
        let (sandbox, stored) = (Sandbox::new(), fixture("format-1/direct"));
        let failing = |times: usize| {
            finish(sandbox.with_faults("resume w").env("FAULT_REFUSE", format!("pread {errno} {times}")))
        };
        sandbox.lay_out("w", &stored);
        failing(9999).fails(75, "All work is kept");
        assert_eq!(sandbox.files("w")["direct-4.checkpoint"], stored["direct-4.checkpoint"]);
        assert!(!failing(2).gives_walks(23).says("refused pread").stderr.contains("warning"));
    }
}

#[test]
fn a_recent_sign_of_life_from_another_machine_counts_as_a_lock() {
    let sandbox = Sandbox::new();
    let mut first = sandbox.start(LONG);
    sandbox.await_log("w", "kernel");
    first.kill().unwrap();
    first.wait().unwrap();
    let sign = sandbox.read("w/sawmill.lock");
    let ["SAWMILL", time, process, _] = sign.split_whitespace().collect::<Vec<_>>()[..] else {
        panic!("{sign}")
    };
    assert_eq!(process, first.id().to_string());
    let from_elsewhere = |age: u64| {
        sandbox.write(
            "w/sawmill.lock",
            format!("SAWMILL {} {process} node17\n", time.parse::<u64>().unwrap() - age),
        );
        sandbox.run("status w --format json").json()["state"].clone()
    };

    assert_eq!(from_elsewhere(0), "running");
    let before = sandbox.files("w");
    sandbox.run("resume w").fails(1, "on node17 gave a sign of life").says("or remove w/sawmill.lock");
    assert_eq!(sandbox.files("w"), before);
    fs::remove_file(sandbox.path("w/sawmill.lock")).unwrap();
    sandbox.run("resume w --max-time 0").fails(75, "resuming");

    assert_eq!(from_elsewhere(61), "stopped");
    sandbox.run("resume w --max-time 0").fails(75, "resuming");
    assert!(!sandbox.path("w/sawmill.lock").exists());
}

#[test]
fn without_locks_the_sign_of_life_is_renewed_and_keeps_a_second_run_out() {
    let sandbox = Sandbox::new();
    let without_locks = |arguments| {
        let mut command = sandbox.with_faults(arguments);
        command.env("FAULT_REFUSE", format!("flock {} 9999", libc::ENOLCK));
        command
    };
    // It holds the directory for as long as nobody reads its result.
    finish(Command::new("mkfifo").arg(sandbox.path("pipe"))).output();
    let mut first = without_locks("count 9 --work-dir w --output pipe").spawn().unwrap();
    sandbox.await_log("w", "finished");
    let sign = sandbox.read("w/sawmill.lock");
    finish(&mut without_locks("resume w")).fails(1, "gave a sign of life");
    while sandbox.read("w/sawmill.lock") == sign {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert!(sandbox.read("w/sawmill.lock").starts_with("SAWMILL "));
    first.kill().unwrap();
    first.wait().unwrap();
    finish(&mut without_locks("resume w --output -")).gives_walks(9);
}

#[test]
fn what_stands_in_the_way_of_a_directory_is_named() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("not/mounted", sandbox.path("scratch")).unwrap();
    sandbox.write("notes", "mine");
    for (dir, words) in [
        ("scratch", "scratch is a link to not/mounted, which does not exist"),
        ("scratch/w", "scratch is a link to not/mounted, which does not exist"),
        ("notes/w", "notes is a file"),
    ] {
        sandbox.run(&format!("count 9 --work-dir {dir}")).fails(1, words);
    }
}
