//! Files that are not sawmill's, and directories that are no longer temporary.

use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::PermissionsExt,
    process::{Child, Command},
    thread::sleep,
    time::{Duration, UNIX_EPOCH},
};

use crate::support::{Sandbox, finish, published::walks_up_to, signal, wait};

/// With its temporary directories in the sandbox.
fn command(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = sandbox.command(arguments);
    command.env("TMPDIR", sandbox.path(""));
    command
}

/// A suspended run in a temporary directory, and the name of that.
fn short_run(sandbox: &Sandbox, arguments: &str) -> (Child, String) {
    let before = sandbox.files("");
    let child = command(sandbox, arguments).spawn().unwrap();
    let has_begun = |name: &String| {
        !before.contains_key(name) && sandbox.read(&format!("{name}/sawmill.log")).contains("kernel")
    };
    let name =
        std::iter::repeat_with(|| sandbox.files("").into_keys().find(has_begun)).flatten().next().unwrap();
    signal(child.id(), libc::SIGSTOP);
    (child, name)
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_temporary_directory_that_is_moved_or_resumed_is_never_cleared() {
    for is_moved in [true, false] {
        let sandbox = Sandbox::new();
        let (killed, mut name) = short_run(&sandbox, "count 51 --max-memory 24M");
        kill(killed);
        let clearing_spares = |name: &str| {
            let before = sandbox.files(name);
            finish(&mut command(&sandbox, "count 5")).gives_walks(5);
            assert!(!before.is_empty() && sandbox.files(name).keys().eq(before.keys()));
        };
        if is_moved {
            fs::rename(sandbox.path(&name), sandbox.path("sawmill-51")).unwrap();
            name = "sawmill-51".into();
            clearing_spares(&name);
        }
        sandbox.write(&format!("{name}/notes"), "mine");
        let resumed = sandbox.start(&format!("resume {name} --output {name}/walks.txt"));
        sandbox.await_log(&name, "resuming");
        signal(resumed.id(), libc::SIGSTOP);
        sleep(Duration::from_millis(50));
        clearing_spares(&name);
        signal(resumed.id(), libc::SIGCONT);
        wait(resumed).output();
        clearing_spares(&name);
        assert_eq!(sandbox.read(&format!("{name}/walks.txt")), walks_up_to(51));
    }
}

#[test]
fn a_temporary_directory_is_never_cleared_after_a_refusal_to_go_on_in_it() {
    type Attempt<'a> = &'a dyn Fn(&Sandbox, &str);
    let refused = |arguments: &'static str| {
        move |sandbox: &Sandbox, name: &str| {
            _ = sandbox.run(&arguments.replace("DIR", name)).fails(2, "error")
        }
    };
    let through_the_library = |sandbox: &Sandbox, name: &str| {
        let mut options = sawmill::Options::default();
        (options.work_dir, options.max_memory) = (Some(sandbox.path(name)), Some(1 << 20));
        sawmill::count(51, &options).unwrap_err();
    };
    let attempts: [Attempt; 6] = [
        &refused("resume DIR --max-memory 1M"),
        &refused("resume DIR --threads 0"),
        &refused("resume --max-memory lots DIR"),
        &refused("resume DIR --config missing.toml"),
        &refused("count 51 --work-dir=DIR --output missing/walks.txt"),
        &through_the_library,
    ];
    for attempt in attempts {
        let sandbox = Sandbox::new();
        let (killed, name) = short_run(&sandbox, "count 51");
        kill(killed);
        attempt(&sandbox, &name);
        finish(&mut command(&sandbox, "count 5")).gives_walks(5);
        assert_eq!(sandbox.run(&format!("status {name} --format json")).json()["state"], "stopped");
    }
}

#[test]
fn a_live_temporary_directory_cannot_be_resumed() {
    let sandbox = Sandbox::new();
    let (live, name) = short_run(&sandbox, "count 63");
    sandbox.run(&format!("resume {name}")).fails(1, "another sawmill is running");
    assert!(sandbox.path(&name).join("sawmill.temporary").exists());
    kill(live);
}

/// A name that is one small change away from one of a run's.
fn near_miss(random: &mut fastrand::Rng) -> String {
    let own = random
        .choice([
            "direct-4.checkpoint",
            "direct-4.tally",
            "second-direct-3.tally",
            "two-caps-3.x7.0.0-12.spill",
            "direct-7.phase3.1.0-2.spill",
            "sawmill.progress",
            "sawmill.manifest",
            "sawmill.result",
            "sawmill.lock",
            "sawmill.log",
            "sawmill.temporary",
        ])
        .unwrap();
    let ((stem, rest), word) =
        (own.split_once('.').unwrap(), random.choice(["old", "monday", "1", "bak-2"]).unwrap());
    let name = match random.u8(..7) {
        0 => format!("{stem}.{word}.{rest}"),
        1 => format!("{own}.{word}"),
        2 => format!("{word}-{own}"),
        3 => format!("{stem}-{word}.{rest}"),
        4 => format!("{stem}0.{rest}"),
        5 => format!("{own}.tmp.tmp"),
        _ => own.to_uppercase(),
    };
    if random.u8(..4) == 0 { name + ".tmp" } else { name }
}

/// Each of twelve rounds has its own kind of directory, and its own end to the first run.
fn assert_near_misses_survive(rounds: &[usize]) {
    const COUNT: &str = "count 43 --strip-width 8 --spill always --checkpoint-every 0.02s";
    for &round in rounds {
        let mut random = fastrand::Rng::with_seed(1993 + round as u64);
        let (sandbox, mut theirs) = (Sandbox::new(), BTreeMap::new());
        // A temporary directory, one that is made in case of a stop, and one that is named.
        let settings = ["", "--max-time 1h", "--work-dir w"][round % 3];
        let (first, dir) = short_run(&sandbox, &format!("{COUNT} {settings}"));
        let mut add_files = |random: &mut fastrand::Rng| {
            // Some are copies of a real file, and so begin as ours do.
            let contents = [
                b"mine".to_vec(),
                Vec::new(),
                sandbox.files(&dir).remove("sawmill.manifest").unwrap_or_default(),
            ];
            for _ in 0..8 {
                let (name, bytes) = (near_miss(random), random.choice(&contents).unwrap());
                sandbox.write(&format!("{dir}/{name}"), bytes);
                theirs.insert(name, bytes.clone());
            }
        };
        add_files(&mut random);
        let ending = [libc::SIGCONT, libc::SIGTERM, libc::SIGKILL, libc::SIGKILL][round / 3];
        [ending, libc::SIGCONT].into_iter().for_each(|number| signal(first.id(), number));
        wait(first);
        for _ in 0..5 {
            let next = [
                format!("resume {dir}"),
                format!("{COUNT} --work-dir {dir} --double-check"),
                "count 5".into(),
            ];
            let child = command(&sandbox, random.choice(&next).unwrap()).spawn().unwrap();
            sleep(Duration::from_millis(random.u64(..300)));
            signal(child.id(), random.choice([libc::SIGCONT, libc::SIGTERM, libc::SIGKILL]).unwrap());
            wait(child);
            add_files(&mut random);
        }
        let left = sandbox.files(&dir);
        assert_eq!(theirs.iter().find(|(name, bytes)| left.get(*name) != Some(bytes)), None, "round {round}");
    }
}

#[test]
fn files_with_names_close_to_ours_survive_a_mix_of_runs_kills_and_resumes() {
    assert_near_misses_survive(&[1, 6]);
}

#[test]
fn a_directory_that_is_refused_is_not_touched_even_for_a_moment() {
    let sandbox = Sandbox::new();
    sandbox.write("theirs/thesis.tex", "mine");
    sandbox.run("count 9 --work-dir other").gives_walks(9);
    for (dir, words) in [("theirs", "thesis.tex"), ("other", "another run")] {
        fs::File::open(sandbox.path(dir)).unwrap().set_modified(UNIX_EPOCH).unwrap();
        sandbox.run(&format!("count 20 --work-dir {dir}")).fails(1, words);
        assert_eq!(sandbox.path(dir).metadata().unwrap().modified().unwrap(), UNIX_EPOCH);
    }
}

#[test]
fn a_new_directory_may_hold_snapshots_and_the_log_of_the_job() {
    let sandbox = Sandbox::new();
    for name in [".snapshot/hourly", "slurm-77.out", "walks.o77.3", "messages"] {
        sandbox.write(&format!("w/{name}"), "");
    }
    sandbox.run("count 9 --work-dir w").fails(1, "messages");
    let messages = fs::File::create(sandbox.path("w/messages")).unwrap();
    finish(sandbox.command("count 9 --work-dir w").stderr(messages)).gives_walks(9);
}

#[test]
fn a_draft_is_not_written_through_a_link_and_a_lock_file_with_text_stays() {
    let sandbox = Sandbox::new();
    sandbox.run("count 47 --work-dir w --max-time 0").fails(75, "resume w");
    sandbox.write("thesis.tex", "mine");
    sandbox.write("w/sawmill.lock", "mine");
    std::os::unix::fs::symlink("../thesis.tex", sandbox.path("w/sawmill.manifest.tmp")).unwrap();
    sandbox.run("resume w").gives_walks(47);
    assert_eq!([sandbox.read("thesis.tex"), sandbox.read("w/sawmill.lock")], ["mine"; 2]);
}

#[test]
fn an_output_keeps_its_mode_and_is_never_named_as_a_working_file() {
    let sandbox = Sandbox::new();
    for mode in [0o600, 0o664, 0o755] {
        sandbox.write("walks.txt", "old");
        fs::set_permissions(sandbox.path("walks.txt"), fs::Permissions::from_mode(mode)).unwrap();
        finish(
            &mut sandbox.through(&["sh", "-c", "umask 077 && exec \"$0\" \"$@\""], "count 9 -o walks.txt"),
        )
        .output();
        assert_eq!(sandbox.path("walks.txt").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    sandbox.run("count 9 --work-dir w -o w/sawmill.progress").fails(2, "name another --output");
}

mod exhaustive {
    use super::*;

    #[test]
    #[ignore = "exhaustive"]
    fn files_with_names_close_to_ours_survive_every_other_mix() {
        assert_near_misses_survive(&[0, 2, 3, 4, 5, 7, 8, 9, 10, 11]);
    }
}
