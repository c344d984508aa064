//! `scripts/count.sbatch`, with stand-ins for Slurm's commands.

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use crate::support::{Ended, Sandbox, finish};

/// A job that ends 32 seconds after it starts, whose `program` is a script in front of the binary.
fn cluster(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, script) in [
        (
            "squeue",
            r#"[ -z "$SQUEUE_PARTITION" ] || exit 0
            case "$*" in *"--job 9 "*) date +%FT%T; echo N/A;; esac
            [ "$SLURM_TIME_FORMAT" = standard ] && date -d '32 seconds' +%FT%T || echo 'Tomorr 12:00'"#,
        ),
        ("mpirun", r#"shift 2; exec env -i PATH="$PATH" "$@""#),
        ("scontrol", "echo \"$@\" >>requeued"),
        ("sawmill", &format!("{program}\nexec '{}' \"$@\"", env!("CARGO_BIN_EXE_sawmill"))),
    ] {
        sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    sandbox
}

fn turn(sandbox: &Sandbox) -> Ended {
    turn_with(sandbox, &[])
}

fn turn_with(sandbox: &Sandbox, variables: &[(&str, &str)]) -> Ended {
    let path = format!("{}:{}", sandbox.path("").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command
        .args([concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/count.sbatch"), "71"])
        .current_dir(sandbox.path(""));
    command.envs([("PATH", &*path), ("SLURM_JOB_ID", "7"), ("SLURM_TIME_FORMAT", "relative")]);
    finish(command.envs(variables.iter().copied()))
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

#[test]
fn a_task_of_an_array_has_its_own_time_and_requeues_only_itself() {
    let sandbox = cluster("[ $1 != count ] || echo $SAWMILL_MAX_TIME $SAWMILL_WORK_DIR >settings");
    let task = [("SLURM_JOB_ID", "9"), ("SLURM_ARRAY_JOB_ID", "9"), ("SLURM_ARRAY_TASK_ID", "3")];
    let others = [("SQUEUE_PARTITION", "other"), ("SLURM_NTASKS", "2")];
    turn_with(&sandbox, &[&task[..], &others].concat()).fails(75, "by the time limit");
    assert_eq!(sandbox.read("requeued"), "requeue 9_3\n");
    assert!(sandbox.read("settings").ends_with("s sawmill-71\n"));
}

#[test]
fn the_end_of_the_job_comes_from_slurms_variable_or_is_missed_aloud() {
    let sandbox = cluster("echo ${SAWMILL_MAX_TIME:-none} >time; exit 0");
    let in_twelve_hours = (std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 43_200).to_string();
    turn_with(&sandbox, &[("SLURM_JOB_END_TIME", &in_twelve_hours)]).output();
    assert!(sandbox.read("time").starts_with("431"));
    turn_with(&sandbox, &[("SLURM_JOB_ID", "9")]).says("does not say when job 9 ends");
    assert_eq!(sandbox.read("time"), "none\n");
}
