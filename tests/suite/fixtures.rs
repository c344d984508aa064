//! The stored work directories. They are never made anew: every later version must resume them as they are.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    os::unix::fs::MetadataExt,
};

use crate::support::{Sandbox, fixture};

type Files = BTreeMap<String, Vec<u8>>;

/// Each directory, and the command that began it.
const FIXTURES: [(&str, &str); 22] = [
    ("format-1/direct", "count 23"),
    ("format-1/capped", "count 23"),
    ("format-1/finished", "count 23"),
    ("format-2/direct", "count 23"),
    ("format-2/capped", "count 23"),
    ("format-2/finished", "count 23"),
    ("format-3/direct", "count 23"),
    ("format-3/capped", "count 23"),
    ("format-3/finished", "count 23"),
    ("format-3/honeycomb", "count 29 --lattice honeycomb"),
    ("format-3/surface", "half-plane 13 --by contacts,height"),
    ("format-3/finished-surface", "half-plane 9 --by contacts,height"),
    ("format-3/finished-bridges", "bridges 12 --by height"),
    ("format-4/direct", "count 23"),
    ("format-4/capped", "count 23"),
    ("format-4/halves", "count 23"),
    ("format-4/moments", "end-to-end 19"),
    ("format-4/area", "polygons 26 --area-moments 3"),
    ("format-4/rectangle", "rectangle 9 --length 10"),
    ("format-4/bound", "bound 4"),
    ("format-4/finished", "count 23"),
    ("format-4/finished-surface", "half-plane 9 --by contacts,height"),
];

/// The one job that is stored before its last sweep, which no checkpoint follows.
const AT_LAST_SWEEP: &str = "rows-6";

fn jobs_with<'a>(files: &'a Files, extension: &'a str) -> impl Iterator<Item = &'a str> {
    files.keys().filter_map(move |name| name.strip_suffix(extension))
}

/// The sweep that the checkpoint of `job` goes on with: the first that has states waiting.
fn next_sweep(files: &Files, job: &str) -> usize {
    let sweep = |name: &String| name.strip_prefix(&format!("{job}.x"))?.split('.').next()?.parse().ok();
    files.keys().filter_map(sweep).min().unwrap()
}

/// Runs the `commands` in turn in the directory `w`. Gives what the last printed, and the `stored` work that was done
/// again.
fn resume(sandbox: &Sandbox, stored: &Files, commands: &[String]) -> (String, Vec<String>) {
    // While a file is open, the one that replaces it cannot have its inode.
    let results = stored.keys().filter(|name| name.ends_with(".tally") || name.ends_with(".result"));
    let results: Vec<_> =
        results.map(|name| (name, fs::File::open(sandbox.path("w").join(name)).ok())).collect();
    let ends: Vec<_> =
        commands.iter().map(|command| sandbox.run(&format!("{command} --checkpoint-every 0"))).collect();
    assert!(!ends.iter().any(|ended| ended.stderr.contains("warning")), "{ends:#?}");

    let log = sandbox.read("w/sawmill.log");
    let events = || log.lines().filter_map(|line| line.split_once(' ')?.1.split_once(": "));
    let is_finished = stored.contains_key("sawmill.result");
    let mut redone = BTreeSet::new();
    for (name, before) in results {
        let inodes = [before.map(|file| file.metadata()), Some(fs::metadata(sandbox.path("w").join(name)))];
        let [before, after] = inodes.map(|file| Some(file?.ok()?.ino()));
        // A double check works the result out anew.
        if before != after && !(name.ends_with(".result") && commands[0].contains("--double-check")) {
            redone.insert(name.clone());
        }
    }
    for job in jobs_with(stored, ".checkpoint") {
        let saved = |(of, event): (&str, &str)| {
            event
                .strip_prefix("checkpoint before sweep ")
                .filter(|_| of == job)?
                .split(',')
                .next()?
                .parse()
                .ok()
        };
        if events().find_map(saved) != (job != AT_LAST_SWEEP).then(|| next_sweep(stored, job) + 1) {
            redone.insert(format!("{job}.checkpoint"));
        }
    }

    // The jobs that were computed and those that were stored are all the run's, each once.
    let computed =
        events().filter(|(job, event)| event.starts_with("done") && !job.starts_with("second-")).count();
    let jobs = sandbox.run("status w --format json").json()["jobs"].as_u64().unwrap() as usize;
    let passes = if commands[0].contains("--double-check") { 2 } else { 1 };
    let expected = if is_finished { 0 } else { jobs / passes - jobs_with(stored, ".tally").count() };
    if computed != expected {
        redone.insert(format!("{computed} jobs for {expected}"));
    }
    (ends.into_iter().last().unwrap().output(), redone.into_iter().collect())
}

#[test]
fn stored_directories_resume_without_doing_their_work_again() {
    let sandbox = Sandbox::new();
    for (name, request) in FIXTURES {
        let (stored, expected) = (fixture(name), sandbox.run(request).output());
        assert!(
            jobs_with(&stored, ".checkpoint").count() == 1 || stored.contains_key("sawmill.result"),
            "{name}"
        );
        for command in ["resume w", &format!("{request} --work-dir w"), "resume w --double-check"] {
            sandbox.lay_out("w", &stored);
            // The first process leaves files of both formats.
            let commands = [format!("{command} --max-time 0.02s --stop-within 60s"), command.into()];
            assert_eq!(resume(&sandbox, &stored, &commands), (expected.clone(), vec![]), "{name}: {command}");
        }
    }
}

/// Without its progress file, a run cannot know that anything is missing, and says nothing.
#[test]
fn work_that_is_silently_done_again_is_noticed() {
    let sandbox = Sandbox::new();
    for (name, lost) in [
        ("format-1/direct", "direct-3.tally"),
        ("format-2/capped", "two-caps-4.checkpoint"),
        ("format-3/finished", "sawmill.result"),
    ] {
        let stored = fixture(name);
        let mut files = stored.clone();
        files.retain(|name, _| name != lost && name != "sawmill.progress");
        sandbox.lay_out("w", &files);
        let (_, redone) = resume(&sandbox, &stored, &["resume w".into()]);
        assert!(redone.contains(&lost.to_owned()), "{lost} is not among {redone:?}");
    }
}

#[test]
fn every_stored_directory_is_tried() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let formats = fs::read_dir(root).unwrap().map(|format| format.unwrap().path());
    assert_eq!(formats.map(|format| fs::read_dir(format).unwrap().count()).sum::<usize>(), FIXTURES.len());
}
