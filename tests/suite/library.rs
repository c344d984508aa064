//! The library as a guest: events, stops, plans and analyses, and a process that forks, moves or has limits.

use std::{
    env,
    panic::{RefUnwindSafe, UnwindSafe},
    process::Command,
    sync::{atomic::Ordering, mpsc},
    thread,
};

use crate::support::{Sandbox, finish, published};
use sawmill::{Assumptions, Counted, ErrorKind, Event, Options, Rational, Table};

fn in_directory(sandbox: &Sandbox) -> Options {
    let mut options = Options::default();
    options.work_dir = Some(sandbox.path("w"));
    options
}

/// Counts the walks, and calls `hear` on this thread with each event.
fn listening(steps: usize, options: &Options, hear: impl FnMut(Event)) -> sawmill::Result<Table> {
    let ((sender, events), mut options) = (mpsc::channel(), options.clone());
    options.events = Some(sender);
    let counting = thread::spawn(move || sawmill::count(steps, &options));
    events.into_iter().for_each(hear);
    counting.join().unwrap()
}

fn assert_published(walks: &Table) {
    let terms = walks.by_length();
    assert_eq!(terms, published::terms(published::WALKS)[..terms.len()]);
}

/// Runs `body` in a process of its own, in an empty directory, after the shell's `preparation`. `test` is its caller.
fn in_own_process(test: &str, preparation: &str, body: impl FnOnce()) {
    if env::var_os("IS_OWN_PROCESS").is_some() {
        return body();
    }
    let (sandbox, mut command) = (Sandbox::new(), Command::new("sh"));
    command
        .args(["-c", &format!("{preparation}; exec \"$0\" --exact library::{test}")])
        .arg(env::current_exe().unwrap());
    assert!(
        finish(command.env("IS_OWN_PROCESS", "1").current_dir(sandbox.path("")))
            .output()
            .contains("1 passed")
    );
}

#[test]
fn options_can_go_wherever_those_of_earlier_releases_could() {
    fn moved<T: Send + Sync + UnwindSafe + RefUnwindSafe + Unpin>(options: T) -> T {
        options
    }
    assert!(moved(Options::default()).events.is_none());
}

#[test]
fn progress_rises_to_the_end_and_warnings_are_passed_on() {
    let sandbox = Sandbox::new();
    let (options, mut shares, mut warnings) = (in_directory(&sandbox), Vec::new(), Vec::new());
    let mut count = || {
        listening(43, &options, |event| match event {
            Event::Progress { done, .. } => shares.push(done),
            Event::Warning(line) => warnings.push(line),
            _ => {}
        })
    };
    assert_published(&count().unwrap());
    let saved = sandbox.files("w").into_keys().find(|name| name.ends_with(".result")).unwrap();
    sandbox.write(&format!("w/{saved}"), "SAWMILL");
    assert_published(&count().unwrap());
    let first_run = &shares[..=shares.iter().position(|&done| done == 1.0).unwrap()];
    assert!(first_run.len() > 1 && first_run.is_sorted(), "{shares:?}");
    assert!(matches!(&warnings[..], [warning] if warning.contains("damaged")), "{warnings:?}");
}

#[test]
fn a_stop_in_the_algebra_keeps_every_job() {
    let sandbox = Sandbox::new();
    let options = in_directory(&sandbox);
    let stop_in_algebra = |event| {
        if matches!(event, Event::Progress { doing, .. } if doing == "algebra") {
            options.stop.store(true, Ordering::Relaxed);
        }
    };
    assert_eq!(listening(51, &options, stop_in_algebra).unwrap_err().kind(), ErrorKind::Stopped);
    let jobs_done = || sandbox.read("w/sawmill.log").matches(": done in").count();
    let before = jobs_done();
    assert_published(&sawmill::count(51, &in_directory(&sandbox)).unwrap());
    assert_eq!(jobs_done(), before);
}

#[test]
fn a_relative_directory_stays_where_it_was_when_the_process_moves() {
    in_own_process("a_relative_directory_stays_where_it_was_when_the_process_moves", "mkdir away", || {
        let (home, mut options) = (env::current_dir().unwrap(), Options::default());
        options.work_dir = Some("w".into());
        assert_published(
            &listening(43, &options, |_| env::set_current_dir(home.join("away")).unwrap()).unwrap(),
        );
        assert!(crate::support::files(&home.join("away")).is_empty());
        assert!(crate::support::files(&home.join("w")).keys().any(|name| name.ends_with(".result")));
    });
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_no_signal() {
    in_own_process("a_limit_on_the_size_of_files_is_an_error_and_no_signal", "ulimit -f 16", || {
        let mut options = Options::default();
        (options.work_dir, options.sites_per_phase) = (Some("w".into()), Some(1));
        assert_eq!(sawmill::count(39, &options).unwrap_err().kind(), ErrorKind::NoRoom);
    });
}

#[test]
fn a_child_that_is_forked_during_a_call_does_not_keep_the_directory() {
    in_own_process("a_child_that_is_forked_during_a_call_does_not_keep_the_directory", "true", || {
        let (mut options, mut child) = (Options::default(), None);
        options.work_dir = Some("w".into());
        // SAFETY: the child only sleeps and ends.
        let fork = || match unsafe { libc::fork() } {
            0 => unsafe { libc::_exit(libc::sleep(60) as i32) },
            child => child as u32,
        };
        listening(43, &options, |_| _ = child.get_or_insert_with(fork)).unwrap();
        let again = sawmill::count(43, &options);
        crate::support::signal(child.unwrap(), libc::SIGKILL);
        assert_published(&again.unwrap());
    });
}

#[test]
fn a_plan_is_the_command_lines() {
    let mut options = Options::default();
    options.max_memory = Some(32 << 20);
    let plan = sawmill::plan(Counted::HoneycombPolygons, 90, &options).unwrap();
    let printed = Sandbox::new()
        .run("plan 90 --for polygons --lattice honeycomb --max-memory 32M --format json")
        .json();
    let own: serde_json::Value = serde_json::from_str(&plan.json()).unwrap();
    assert_eq!(own["meet_at"], printed["meet_at"]);
    assert_eq!(printed["least_memory_bytes"], plan.least_memory());
    assert_eq!(printed["peak_disk_bytes"], plan.peak_disk());
    assert_eq!(plan.fits(), plan.least_memory() <= 32 << 20);
    assert_eq!(sawmill::plan(Counted::Walks, 128, &options).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn an_analysis_is_the_command_lines() {
    let (sandbox, options, mut known) = (Sandbox::new(), Options::default(), Assumptions::default());
    sandbox.write("walks.txt", published::walks_up_to(30));
    known.critical_point = Some(Rational::from((37_905_228, 100_000_000)));
    let terms = || published::terms(published::WALKS).into_iter().take(31);
    let found = sawmill::analyze(terms(), &known, &options).unwrap();
    assert_eq!(found.to_string(), sandbox.run("analyze walks.txt --critical-point 0.37905228").output());
    let (path, file) = (sandbox.path("walks.txt"), |name: String| format!(r#""file":{name}"#));
    assert_eq!(
        found.json().replace(&file("null".into()), &file(format!("{path:?}"))),
        sawmill::analyze_file(&path, &known, &options).unwrap().json()
    );
    assert!((found.biased_exponent().unwrap().value - 43.0 / 32.0).abs() < 1e-3);

    let kind = |known: &Assumptions| sawmill::analyze(terms(), known, &options).unwrap_err().kind();
    assert_eq!(sawmill::analyze([1, 4, 12], &known, &options).unwrap_err().kind(), ErrorKind::Input);
    known.critical_point = Some(Rational::new());
    assert_eq!(kind(&known), ErrorKind::Usage);
    options.stop.store(true, Ordering::Relaxed);
    assert_eq!(kind(&Assumptions::default()), ErrorKind::Stopped);
}
