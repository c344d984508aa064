//! Failing calls, power cuts, a full disk and damaged files, all on the real binary.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    os::unix::fs::{FileExt, MetadataExt},
    process::Command,
};

use crate::support::{Ended, Sandbox, finish, fixture, signal, wait};

type Files = BTreeMap<String, Vec<u8>>;

/// The exit code that `support/faults.c` gives to a power cut.
const POWER_CUT: i32 = 99;

/// A sandbox in which the calls of the binary on the directory `w` can be made to fail.
struct Rig {
    sandbox: Sandbox,
    /// One call in so many is tried.
    stride: usize,
}

impl Rig {
    fn command(&self, call: usize, errno: i32) -> Command {
        let mut command = self.sandbox.with_faults(
            "count 9 --strip-width 2 --threads 1 --sites-per-phase 2 --spill always --checkpoint-every 0",
        );
        command.arg("--work-dir").arg(self.sandbox.path("").canonicalize().unwrap().join("w"));
        command.env("FAULT_AT", call.to_string()).env("FAULT_ERRNO", errno.to_string());
        command
    }

    /// Runs from an empty directory with each call in turn going wrong, and passes on how each run ended.
    fn at_each_call(&self, errno: i32, check: impl Fn(Ended)) {
        let mut calls = BTreeSet::new();
        for call in (1..).step_by(self.stride) {
            self.sandbox.lay_out("w", &Files::new());
            self.sandbox.lay_out("disk", &Files::new());
            let mut command = self.command(call, errno);
            let ended = finish(if errno == 0 {
                command.env("FAULT_DISK", self.sandbox.path("disk"))
            } else {
                &mut command
            });
            let Some((_, fault)) = ended.stderr.split_once("fault in ") else {
                assert!(call > 200 && calls.len() == 3, "only {call} calls were seen: {calls:?}");
                return;
            };
            calls.insert(fault.split(' ').next().unwrap().to_owned());
            check(ended);
        }
    }

    /// The run finishes, and finds nothing that it relied on to be damaged or missing.
    fn finishes_without_loss(&self) {
        let ended = finish(&mut self.command(0, 0)).gives_walks(9);
        let complaints = ended
            .stderr
            .lines()
            .filter(|line| line.contains("warning") && !line.contains("sawmill.progress"));
        assert_eq!(complaints.collect::<Vec<_>>(), [""; 0]);
    }
}

fn survives_failures(stride: usize, errno: i32, code: i32, words: &str) {
    let rig = Rig { sandbox: Sandbox::new(), stride };
    rig.at_each_call(errno, |ended| {
        let fault = ended.stderr.lines().find(|line| line.starts_with("fault")).unwrap();
        // Only the log, the progress file and the sign of life may be given up on.
        if ["sawmill.log", "sawmill.progress", "sawmill.lock"].iter().any(|name| fault.contains(name)) {
            ended.gives_walks(9);
        } else {
            ended.fails(code, words);
            rig.finishes_without_loss();
        }
    });
}

fn survives_a_full_disk(stride: usize) {
    survives_failures(stride, libc::ENOSPC, 75, "The run needs about");
}

fn reports_input_output_errors(stride: usize) {
    survives_failures(stride, libc::EIO, 1, "Input/output error");
}

fn survives_power_cuts(stride: usize) {
    let rig = Rig { sandbox: Sandbox::new(), stride };
    rig.at_each_call(0, |ended| {
        assert_eq!(ended.code, Some(POWER_CUT));
        let sandbox = &rig.sandbox;
        let synced = |inode: &str| fs::read(sandbox.path("disk").join(inode)).unwrap_or_default();
        let names = sandbox.read("disk/names");
        let listed = names.lines().filter_map(|line| line.split_once(' '));
        let as_last_synced: Files = listed.map(|(inode, name)| (name.to_owned(), synced(inode))).collect();
        // Names may also reach the disk before they are asked to, and ahead of their files' bytes.
        let inode = |name: &str| fs::metadata(sandbox.path("w").join(name)).unwrap().ino().to_string();
        let with_new_names: Files =
            sandbox.files("w").into_keys().map(|name| (name.clone(), synced(&inode(&name)))).collect();
        for files in [as_last_synced, with_new_names] {
            sandbox.lay_out("w", &files);
            rig.finishes_without_loss();
        }
    });
}

#[test]
fn a_full_disk_is_resumable() {
    survives_a_full_disk(7);
}

#[test]
fn an_input_output_error_is_reported() {
    reports_input_output_errors(13);
}

#[test]
fn a_power_cut_loses_only_what_was_not_synced() {
    survives_power_cuts(11);
}

#[test]
fn a_real_file_size_limit_stops_the_run_and_keeps_its_checkpoint() {
    let sandbox = Sandbox::new();
    let limited = ["sh", "-c", "ulimit -f 200 && exec \"$0\" \"$@\""];
    let request = "count 39 --strip-width 9 --spill always --checkpoint-every 0 --work-dir w";
    finish(&mut sandbox.through(&limited, request)).fails(75, "The run needs about").says("sawmill resume w");
    assert!(sandbox.files("w").keys().any(|name| name.ends_with(".checkpoint")));
    assert!(!sandbox.run("resume w").gives_walks(39).stderr.contains("warning"));
}

#[test]
fn too_little_disk_is_said_before_the_work() {
    let sandbox = Sandbox::new();
    sandbox
        .run("count 127 --max-memory 1T --work-dir w")
        .fails(75, "too little disk")
        .says("The run needs about");
    assert!(!sandbox.files("w").keys().any(|name| name.ends_with(".tally")));
}

/// The file cut short, emptied, with a bit flipped in each part of it, and gone.
fn damages(bytes: &[u8]) -> Vec<Option<Vec<u8>>> {
    let flipped = [0, 7, 8, 13, 21, 24, (24 + bytes.len()) / 2, bytes.len() - 1].map(|at| {
        let mut bytes = bytes.to_vec();
        bytes[at] ^= 0x10;
        Some(bytes)
    });
    [Some(bytes[..bytes.len() - 1].to_vec()), Some(bytes[..10].to_vec()), Some(Vec::new()), None]
        .into_iter()
        .chain(flipped)
        .collect()
}

#[test]
fn any_damage_to_any_file_is_reported_and_repaired() {
    let sandbox = Sandbox::new();
    for intact in [fixture("format-1/direct"), fixture("format-2/capped")] {
        // One file of each kind stands for the rest.
        let by_kind: BTreeMap<&str, &String> =
            intact.keys().map(|name| (name.rsplit('.').next().unwrap(), name)).collect();
        assert_eq!(
            by_kind.keys().copied().collect::<Vec<_>>(),
            ["checkpoint", "manifest", "progress", "spill", "tally"]
        );
        for (kind, name) in by_kind {
            for damaged in damages(&intact[name]) {
                let mut files = intact.clone();
                let is_missed = damaged.is_some() || kind != "progress";
                files.remove(name);
                files.extend(damaged.map(|bytes| (name.clone(), bytes)));
                sandbox.lay_out("w", &files);
                let ended = sandbox.run("resume w --checkpoint-every 5m").gives_walks(23);
                assert_eq!(
                    ended.stderr.matches("warning").count(),
                    usize::from(is_missed),
                    "{name}: {ended:?}"
                );
                let (log, job) = (sandbox.read("w/sawmill.log"), name.split('.').next().unwrap());
                for finished in intact
                    .keys()
                    .filter_map(|name| name.strip_suffix(".tally"))
                    .filter(|finished| *finished != job)
                {
                    assert!(!log.contains(&format!("{finished}: done")), "damage to {name} cost {finished}");
                }
            }
        }
    }
}

#[test]
fn a_damaged_result_is_worked_out_again_from_the_jobs() {
    let (sandbox, intact) = (Sandbox::new(), fixture("format-1/finished"));
    for damaged in damages(&intact["sawmill.result"]).into_iter().flatten() {
        sandbox.lay_out("w", &intact);
        sandbox.write("w/sawmill.result", damaged);
        sandbox.run("resume w").gives_walks(23).says("sawmill.result is damaged");
        assert!(!sandbox.read("w/sawmill.log").contains(": done"));
    }
}

#[test]
fn a_result_of_another_job_is_not_believed() {
    let (sandbox, mut files) = (Sandbox::new(), fixture("format-1/finished"));
    files.remove("sawmill.result");
    files.insert("direct-2.tally".into(), files["direct-3.tally"].clone());
    sandbox.lay_out("w", &files);
    sandbox.run("resume w").gives_walks(23).says("another run or job");
}

#[test]
fn files_that_are_damaged_under_a_live_run_cost_one_job() {
    let sandbox = Sandbox::new();
    let child = sandbox.start("count 47 --strip-width 11 --spill always --work-dir w");
    sandbox.await_log("w", "direct-3: done");
    let waiting = || {
        fs::read_dir(sandbox.path("w"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.to_str().unwrap().contains("direct-11.x"))
    };
    while waiting().count() < 10 {
        std::thread::yield_now();
    }
    signal(child.id(), libc::SIGSTOP);
    for path in waiting().chain([sandbox.path("w/direct-3.tally")]) {
        let _ = fs::write(path, "");
    }
    signal(child.id(), libc::SIGCONT);
    let ended = wait(child);
    // A file that is emptied just while it is mapped ends the process, resumably.
    let ended = if ended.code == Some(75) {
        sandbox.run("resume w")
    } else {
        ended.says("Job direct-11 starts again")
    };
    ended.gives_walks(47).says("direct-3.tally is damaged");
}

#[test]
fn damage_between_two_phases_costs_only_the_work_since_the_checkpoint() {
    let sandbox = Sandbox::new();
    let child =
        sandbox.start("count 43 --strip-width 10 --sites-per-phase 1 --checkpoint-every 0 --work-dir w");
    sandbox.await_log("w", "direct-10: checkpoint before sweep 3");
    // The file must be caught after it is written and before it is read, which may take several tries.
    while !sandbox.read("w/sawmill.log").contains("is damaged") {
        assert!(!sandbox.path("w/sawmill.result").exists(), "no file was caught in time");
        signal(child.id(), libc::SIGSTOP);
        for path in fs::read_dir(sandbox.path("w")).unwrap().map(|entry| entry.unwrap().path()) {
            if let (true, Ok(file)) =
                (path.to_str().unwrap().contains(".phase"), fs::File::options().write(true).open(&path))
            {
                file.write_all_at(b"rot", 40).unwrap();
            }
        }
        signal(child.id(), libc::SIGCONT);
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    wait(child).gives_walks(43).says("goes back to its checkpoint");
    assert_eq!(sandbox.read("w/sawmill.log").matches("direct-10: checkpoint before sweep 2,").count(), 1);
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn a_full_disk_at_any_call_is_resumable() {
        survives_a_full_disk(1);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn an_input_output_error_at_any_call_is_reported() {
        reports_input_output_errors(1);
    }

    #[test]
    #[ignore = "exhaustive"]
    fn a_power_cut_at_any_call_loses_only_what_was_not_synced() {
        survives_power_cuts(1);
    }
}
