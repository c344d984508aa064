//! `scripts/count.sbatch`, with stand-ins for Slurm's commands.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::support::{Ended, Sandbox, finish, published::walks_up_to, signal, wait};

/// A job that ends 31 seconds after it starts, whose `program` is a script in front of the binary.
fn cluster(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, script) in [
        (
            "squeue",
            r#"[ -z "$SQUEUE_PARTITION" ] || exit 0
            case "$*" in *"--job 9 "*) date +%FT%T; echo N/A;; esac
            [ "$SLURM_TIME_FORMAT" = standard ] && date -d '31 seconds' +%FT%T || echo 'Tomorr 12:00'"#,
        ),
        ("mpirun", r#"shift 2; exec env -i PATH="$PATH" "$@""#),
        ("scontrol", "echo \"$@\" >>requeued"),
        ("sawmill", &format!("{program}\nexec '{}' \"$@\"", env!("CARGO_BIN_EXE_sawmill"))),
    ] {
        sandbox.write_script(name, script);
    }
    sandbox
}

/// The script as job 7, with `arguments` that are split at spaces.
fn job(sandbox: &Sandbox, arguments: &str) -> Command {
    let path = format!("{}:{}", sandbox.path("").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/count.sbatch"))
        .args(arguments.split_whitespace())
        .env_clear()
        .envs([("PATH", &*path), ("SLURM_JOB_ID", "7"), ("SLURM_TIME_FORMAT", "relative")])
        .current_dir(sandbox.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// The same, with twelve hours to run in.
fn long_job(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = job(sandbox, arguments);
    let end = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 43_200;
    command.env("SLURM_JOB_END_TIME", end.to_string());
    command
}

fn turn(sandbox: &Sandbox) -> Ended {
    finish(&mut job(sandbox, "71"))
}

/// It stops with a tenth more of the work done, however fast the machine is.
const STEADY_PROGRAM: &str = r#"
    if [ $1 = status ]; then echo "\"progress\": 0.$(wc -l <$2/turns || echo 0),"; exit; fi
    echo $SAWMILL_STOP_WITHIN $SAWMILL_MAX_TIME $SAWMILL_WORK_DIR >settings
    mkdir -p $SAWMILL_WORK_DIR && echo >>$SAWMILL_WORK_DIR/turns
    exit 75"#;

#[test]
fn a_job_is_requeued_only_while_its_work_grows() {
    let sandbox = cluster(STEADY_PROGRAM);
    for _ in 0..2 {
        assert_eq!(turn(&sandbox).code, Some(75));
    }
    fs::remove_dir_all(sandbox.path("sawmill-71")).unwrap();
    turn(&sandbox).fails(1, "The work of earlier turns is gone");
    // With time left, the cause was a full disk.
    assert_eq!(finish(&mut long_job(&sandbox, "71")).code, Some(75));
    assert_eq!(sandbox.read("requeued"), "requeue 7\n".repeat(2));

    let sandbox = cluster("[ $1 != count ] || export SAWMILL_MAX_TIME=0; [ $1 != status ] || exit 1");
    turn(&sandbox).fails(1, "No checkpoint was reached").says("by the time limit");
    assert_eq!(sandbox.read("requeued"), "");
}

#[test]
fn the_progress_that_status_gives_leads_to_a_requeue() {
    // The count is stopped once it has something to keep, which no clock could be sure of.
    let sandbox = cluster(
        "[ $1 != count ] || {
            unset SAWMILL_MAX_TIME
            (until grep -qs ': done in' sawmill-71/sawmill.log; do sleep 0.05; done; kill $$) &
        }",
    );
    turn(&sandbox).fails(75, "sawmill resume sawmill-71");
    assert_eq!(sandbox.read("requeued"), "requeue 7\n");
}

#[test]
fn a_task_of_an_array_has_its_own_time_and_requeues_only_itself() {
    let sandbox = cluster(STEADY_PROGRAM);
    let task = [("SLURM_JOB_ID", "9"), ("SLURM_ARRAY_JOB_ID", "9"), ("SLURM_ARRAY_TASK_ID", "3")];
    let others = [("SQUEUE_PARTITION", "other"), ("SLURM_NTASKS", "2")];
    assert_eq!(finish(job(&sandbox, "71").envs(task).envs(others)).code, Some(75));
    assert_eq!(sandbox.read("requeued"), "requeue 9_3\n");
    assert_eq!(sandbox.read("settings"), "25s 1s sawmill-71\n");
}

#[test]
fn the_end_of_the_job_comes_from_slurms_variable_or_is_missed_aloud() {
    let sandbox = cluster("echo ${SAWMILL_MAX_TIME:-none} >time; exit 0");
    finish(&mut long_job(&sandbox, "71")).output();
    assert!(sandbox.read("time").starts_with("431"));
    finish(job(&sandbox, "71").env("SLURM_JOB_ID", "9")).says("does not say when job 9 ends");
    assert_eq!(sandbox.read("time"), "none\n");
}

#[test]
fn a_signal_to_the_shell_alone_is_passed_on_and_the_shell_waits_for_the_stop() {
    for (number, tasks, passed_on) in
        [(libc::SIGTERM, "1", "SIGTERM"), (libc::SIGUSR1, "1", "SIGTERM"), (libc::SIGTERM, "2", "SIGUSR1")]
    {
        let sandbox = cluster("");
        let mut shell = long_job(&sandbox, "71").env("SLURM_NTASKS", tasks).spawn().unwrap();
        sandbox.await_log("sawmill-71", ": done in");
        signal(shell.id(), number);
        // Slurm would kill all that is left at this moment.
        shell.wait().unwrap();
        let status = sandbox.run("status sawmill-71 --format json").json();
        assert!(status["last_stop"].as_str().is_some_and(|why| why.contains(passed_on)), "{status}");
        wait(shell).fails(75, "% of the work kept");
    }
}

#[test]
fn a_job_that_is_cancelled_just_as_its_time_ends_is_not_requeued() {
    let sandbox =
        cluster(&format!("[ $1 = status ] || {{ trap '' TERM; kill $PPID; kill $PPID; }}{STEADY_PROGRAM}"));
    assert_eq!(turn(&sandbox).code, Some(75));
    assert_eq!(sandbox.read("requeued"), "");
}

#[test]
fn each_count_has_files_of_its_own_whatever_its_settings() {
    let sandbox = cluster("");
    for (arguments, directory, output) in [
        ("9", "9", "c9"),
        ("count 9 --max-memory 1G --threads=1 --alone --lattice square", "9", "c9"),
        ("9 --anisotropic", "9", "c9-anisotropic"),
        ("9 --lattice honeycomb", "honeycomb-9", "honeycomb-9"),
        ("--lattice=Honeycomb --double-check 9", "honeycomb-9", "honeycomb-9"),
        ("polygons 10", "polygons-10", "polygons-10"),
        ("polygons 10 --lattice honeycomb", "honeycomb-polygons-10", "honeycomb-polygons-10"),
        ("end-to-end 9 --mean", "end-to-end-9", "end-to-end-9-mean"),
        (
            "half-plane 9 --by contacts,height",
            "half-plane-9-by-contacts-height",
            "half-plane-9-by-contacts-height",
        ),
        ("bridges 9 --irreducible", "bridges-9", "bridges-9-irreducible"),
        (
            "strip --width 2 --steps 9 --ends --+",
            "strip-width-2-steps-9-ends---+",
            "strip-width-2-steps-9-ends---+",
        ),
        (
            "strip --width 2 --steps 9 --ends=-+-",
            "strip-width-2-steps-9-ends--+-",
            "strip-width-2-steps-9-ends--+-",
        ),
    ] {
        assert!(!finish(&mut long_job(&sandbox, arguments)).stderr.contains("warning"), "{arguments}");
        let count = if arguments.starts_with(char::is_alphabetic) { "" } else { "count" };
        let saved = sandbox.run(&format!("{count} {arguments} --work-dir sawmill-{directory}"));
        assert_eq!(
            sandbox.read(&format!("{output}.txt")),
            saved.says("its saved result").output(),
            "{arguments}"
        );
    }
    assert_eq!(sandbox.read("c9.txt"), walks_up_to(9));
    assert!(!sandbox.files("").keys().any(|name| name.ends_with(".7")));
}

#[test]
fn a_file_that_holds_something_else_is_never_replaced() {
    let sandbox = cluster("");
    sandbox.write("c9.txt", "the honeycomb's");
    finish(&mut long_job(&sandbox, "9")).says("c9.txt holds something else, so it stays").output();
    assert_eq!(
        [sandbox.read("c9.txt"), sandbox.read("c9.txt.7")],
        ["the honeycomb's".into(), walks_up_to(9)]
    );

    for steps in ["5", "6"] {
        finish(long_job(&sandbox, steps).env("SAWMILL_OUTPUT", "walks")).output();
    }
    assert_eq!([sandbox.read("walks"), sandbox.read("walks.7")], [5, 6].map(walks_up_to));
}

#[test]
fn what_the_script_cannot_run_is_refused() {
    let sandbox = cluster("");
    for (arguments, words) in [
        ("", "a command that counts"),
        ("resume sawmill-9", "submit its count again"),
        ("9 --work-dir=w", "SAWMILL_WORK_DIR"),
        ("polygons 9 --max-time 1h", "sbatch --time"),
        ("9 --lattice", "a value is required"),
    ] {
        finish(&mut long_job(&sandbox, arguments)).fails(2, words);
    }
}

#[cfg(feature = "mpi")]
mod with_mpi {
    use std::os::unix::process::CommandExt;

    use super::*;

    /// Slurm signals the shell alone if it tracks processes by cgroup, and mpirun too if it does so by group.
    #[test]
    fn ranks_stop_in_good_order_whether_the_shell_or_its_group_is_signalled() {
        for whom in ["$0", "-$0"] {
            let sandbox = cluster("");
            // The real one, which must not look for Slurm.
            let mpirun = r#"unset SLURM_JOB_ID; PATH=${PATH#*:} exec mpirun --oversubscribe -n 2 "$@""#;
            sandbox.write_script("mpirun", mpirun);
            let mut command = long_job(&sandbox, "strip --width 11 --steps 60 --checkpoint-every 0");
            sandbox.confine_mpi(command.envs([
                ("SLURM_NTASKS", "2"),
                ("SAWMILL_WORK_DIR", "w"),
                ("PROGRAM", "./sawmill"),
            ]));
            let shell = command.process_group(0).spawn().unwrap();
            sandbox.await_log("w", "checkpoint before sweep 3");
            finish(Command::new("bash").args(["-c", &format!("kill -- {whom}"), &shell.id().to_string()]))
                .output();
            wait(shell).fails(75, "by SIGUSR1").says("% of the work kept");
        }
    }
}
