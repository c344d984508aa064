//! `scripts/count.sbatch`, with stand-ins for Slurm's commands.

#![cfg(target_os = "linux")]

mod support;

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use support::{Ended, Sandbox, finish};

/// A job that ends 32 seconds after it starts, whose `program` is a script in front of the binary.
fn cluster(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, script) in [
        (
            "squeue",
            "[ \"$SLURM_TIME_FORMAT\" = standard ] && date -d '32 seconds' +%FT%T || echo 'Tomorr 12:00'",
        ),
        ("scontrol", "echo \"$@\" >>requeued"),
        ("sawmill", &format!("{program}\nexec '{}' \"$@\"", env!("CARGO_BIN_EXE_sawmill"))),
    ] {
        sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    sandbox
}

fn turn(sandbox: &Sandbox) -> Ended {
    let path = format!("{}:{}", sandbox.path("").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command
        .args([concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/count.sbatch"), "71"])
        .current_dir(sandbox.path(""));
    finish(command.envs([("PATH", &*path), ("SLURM_JOB_ID", "7"), ("SLURM_TIME_FORMAT", "relative")]))
}

#[test]
fn a_job_is_requeued_only_while_its_work_grows() {
    let sandbox = cluster("[ $1 != count ] || echo $SAWMILL_STOP_WITHIN >grace");
    for _ in 0..2 {
        turn(&sandbox).fails(75, "by the time limit");
    }
    fs::remove_dir_all(sandbox.path("sawmill-71")).unwrap();
    turn(&sandbox).fails(1, "The work of earlier turns is gone");
    assert_eq!((sandbox.read("requeued"), sandbox.read("grace")), ("requeue 7\n".repeat(2), "25s\n".into()));

    let sandbox =
        cluster("[ $1 != count ] || { sleep 2; export SAWMILL_MAX_TIME=0; }; [ $1 != status ] || exit 1");
    turn(&sandbox).fails(1, "No checkpoint was reached");
    assert_eq!(sandbox.read("requeued"), "");
}
