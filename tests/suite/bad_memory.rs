//! Bits that flip anywhere in a running process. `src/run/aimed_faults.rs` has those that are aimed.

use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::FileExt,
    thread::sleep,
    time::{Duration, Instant},
};

use crate::support::{Sandbox, published, signal, wait};

const PAGE: u64 = 4096;

#[test]
fn a_double_check_is_planned_resumed_and_added_to_a_finished_run() {
    let sandbox = Sandbox::new();
    let [once, twice] = ["", "--double-check"].map(|flag| {
        sandbox.run(&format!("plan 71 --spill always --strip-width 13 --format json {flag}")).json()
    });
    assert!(twice["bytes_written"].as_u64().unwrap() >= 2 * once["bytes_written"].as_u64().unwrap());

    sandbox.run("count 47 --work-dir w").gives_walks(47);
    let jobs = sandbox.run("status w --format json").json()["jobs"].as_u64().unwrap();
    sandbox.run("resume w --double-check --max-time 0").fails(75, "every job is done twice");
    let status = sandbox.run("status w --format json").json();
    assert_eq!((&status["state"], &status["jobs"]), (&"stopped".into(), &(2 * jobs).into()));
    assert!(!sandbox.run("resume w").gives_walks(47).stderr.contains("warning"));
    assert_eq!(sandbox.read("w/sawmill.log").matches(": done in").count() as u64, 2 * jobs);
}

/// Flips a bit of the resident, writable memory of a stopped child. `None` if it has ended.
fn flip_a_bit(child: u32, random: &mut fastrand::Rng) -> Option<()> {
    let (maps, pagemap) = (
        fs::read_to_string(format!("/proc/{child}/maps")).ok()?,
        fs::File::open(format!("/proc/{child}/pagemap")).ok()?,
    );
    let mut resident = Vec::new();
    for line in maps.lines().filter(|line| line.contains(" rw-p ")) {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        let [start, end] = [start, end].map(|address| u64::from_str_radix(address, 16).unwrap() / PAGE);
        let mut entries = vec![0; 8 * (end - start) as usize];
        pagemap.read_exact_at(&mut entries, 8 * start).ok()?;
        resident.extend(
            (start..).zip(entries.chunks(8)).filter(|(_, entry)| entry[7] >> 7 == 1).map(|(page, _)| page),
        );
    }
    let memory = fs::File::options().read(true).write(true).open(format!("/proc/{child}/mem")).ok()?;
    let (address, mut byte) = (random.choice(resident)? * PAGE + random.u64(..PAGE), [0]);
    memory.read_exact_at(&mut byte, address).ok()?;
    memory.write_all_at(&[byte[0] ^ 1 << random.u8(..8)], address).ok()
}

/// How `runs` counts ended, each with `flips` bits flipped at a random time.
fn with_flips(steps: usize, settings: &str, runs: usize, flips: usize) -> BTreeMap<&'static str, usize> {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(1993));
    let (command, began) = (format!("count {steps} {settings}"), Instant::now());
    sandbox.run(&command).gives_walks(steps);
    let (length, mut endings) = (began.elapsed(), BTreeMap::new());
    for _ in 0..10 * runs {
        let mut child = sandbox.start(&command);
        sleep(length.mul_f64(random.f64()));
        signal(child.id(), libc::SIGSTOP);
        let flipped = (0..flips).try_for_each(|_| flip_a_bit(child.id(), &mut random));
        signal(child.id(), libc::SIGCONT);
        let began = Instant::now();
        while child.try_wait().unwrap().is_none() && began.elapsed() < Duration::from_secs(1) + 5 * length {
            sleep(Duration::from_millis(5));
        }
        child.kill().unwrap();
        let ended = wait(child);
        let ending = match (ended.code, ended.stdout == published::walks_up_to(steps)) {
            (Some(0), true) if ended.stderr.contains("warning") => "repaired",
            (Some(0), true) => "unharmed",
            (Some(0), false) => "wrong",
            _ => "failed",
        };
        *endings.entry(ending).or_default() += usize::from(flipped.is_some());
        if endings.values().sum::<usize>() == runs {
            return endings;
        }
    }
    panic!("the memory of a child cannot be written here: {endings:?}");
}

#[test]
fn flipped_bits_never_make_a_series_wrong() {
    let endings = with_flips(39, "--strip-width 9 --threads 1", 14, 8);
    assert!(!endings.contains_key("wrong") && endings.contains_key("repaired"), "{endings:?}");
}
