//! For the benchmark: the memory of the largest jobs of a count that is too long to finish.

use std::{
    cmp::Reverse,
    sync::{Mutex, atomic::Ordering},
    thread,
    time::Duration,
};

use itertools::Itertools;

use super::{
    assignment::Assignment,
    files::RunFiles,
    manifest::Manifest,
    rank::RankRunner,
    recorder::Recorder,
    report::{Observer, Reporter},
};
use crate::{
    engine::Alone,
    error::ErrorKind,
    machine,
    options::{Options, Tuning},
    plan::{Pass, Plan},
    problem::{Request, Walks},
    store::WorkDir,
    threads::Threads,
    units,
};

const CAP: u64 = 2 << 30;
const TIME_FOR_EACH: Duration = Duration::from_secs(450);

#[derive(Default)]
struct LastSweep(Mutex<String>);

impl Observer for LastSweep {
    fn progress(&self, _done: f64, _seconds_left: f64, doing: &str) {
        doing.clone_into(&mut self.0.lock().unwrap());
    }
}

#[test]
#[ignore = "it takes a quarter of an hour, and 30G of disk"]
fn the_two_largest_jobs_of_100_steps_keep_to_2g() {
    let (request, options) =
        (Request::from(Walks { steps: 100 }), Options { max_memory: Some(CAP), ..Options::default() });
    let plan = &Plan::new(request, &request.splits(), &options, Tuning::default(), None);
    let by_size =
        (0..plan.jobs.len()).sorted_by_key(|&place| Reverse(plan.forecast(&plan.jobs[place]).state as u64));
    for place in by_size.take(2) {
        let scratch = tempfile::tempdir_in(std::env::var_os("BENCH_DIR").unwrap_or(".".into())).unwrap();
        let (dir, observer) = (&WorkDir::claim(scratch.path(), &[]).unwrap(), LastSweep::default());
        let files = RunFiles::new(dir, Manifest { request, split: plan.split, notes: Default::default() });
        let reporter = Reporter::new(&files, &observer);
        let (recorder, options) = (Recorder::new(&files, &reporter), &Options::default());
        let threads = &Threads::new(plan.budget.workers, &options.stop).unwrap();
        let runner = RankRunner {
            team: &Alone,
            plan,
            options,
            dir,
            recorder: Some(&recorder),
            threads,
            move_at: None,
        };
        let assignment = Assignment {
            pass: Pass::First,
            needed: vec![],
            begun: vec![place],
            rest: plan.schedule(vec![]),
            poolings: 0,
        };
        let ended = thread::scope(|scope| {
            scope.spawn(|| {
                thread::sleep(TIME_FOR_EACH);
                options.stop.store(true, Ordering::Relaxed);
            });
            runner.carry_out(&assignment)
        });
        let (peak, kept) = (machine::peak_memory().unwrap(), dir.bytes_of(&files.all().unwrap()));
        let reached = observer.0.lock().unwrap();
        println!("=> {reached}: {} waiting, peak memory so far {} MiB", units::size(kept), peak >> 20);
        assert_eq!(ended.unwrap_err().kind(), ErrorKind::Stopped);
        assert!(peak <= CAP);
    }
}
