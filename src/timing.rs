//! Where the processors' time goes, and how long the same work would take with a core for each thread.
//!
//! Each task is timed on its thread's own clock, which stands still while the thread has no core. So a run with 64 threads
//! on two cores tells what it would take on 64, if their memory and the disk kept up.

use std::{
    cell::Cell,
    cmp::Reverse,
    collections::BinaryHeap,
    fmt,
    ops::Add,
    sync::{Mutex, MutexGuard},
    time::Duration,
};

use crate::machine;

/// What it is taken to cost to wake the threads for some tasks, and to learn that they are all done.
const HANDOVER: Duration = Duration::from_micros(30);

/// The CPU time of some work.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// Of all threads together.
    pub work: Duration,
    /// From its start to its end, with a core for each thread.
    pub span: Duration,
    /// The part of both in which the other threads had nothing to do but wait.
    serial: Duration,
    tasks: u64,
    longest_task: Duration,
}

thread_local! {
    /// What has been credited to the thread's present work, and the time on its clock up to which that goes.
    static ACCOUNT: Cell<(Timing, Duration)> = Cell::default();
}

/// Empties this thread's account.
fn withdraw() -> Timing {
    let now = machine::thread_time();
    let (credited, mark) = ACCOUNT.replace((Timing::default(), now));
    credited + Timing::serial(now.saturating_sub(mark))
}

/// Adds what another thread has done for this one, which has waited.
pub fn credit(timing: Timing) {
    let (credited, mark) = ACCOUNT.get();
    ACCOUNT.set((credited + timing, mark));
}

/// All that this thread has done.
pub fn so_far() -> Timing {
    let timing = withdraw();
    credit(timing);
    timing
}

/// Does `work`, and says what it took, with all that it had done [`side_by_side`].
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Timing) {
    let (before, result, own) = (withdraw(), work(), withdraw());
    credit(before + own);
    (result, own)
}

/// Does a `section` that so many `threads` share. It gives the timing of each of its tasks, in the order that they were
/// taken, and only those count.
pub fn side_by_side<T>(threads: usize, section: impl FnOnce() -> (T, Vec<Timing>)) -> T {
    let (before, (result, tasks), _) = (withdraw(), section(), withdraw());
    credit(before + Timing::of_tasks(&tasks, threads));
    result
}

/// The timings of tasks that threads take as they come, in the order that they begin.
#[derive(Default)]
pub struct TaskLog(Mutex<Vec<Timing>>);

impl TaskLog {
    fn timings(&self) -> MutexGuard<'_, Vec<Timing>> {
        self.0.lock().expect("no thread panics")
    }

    pub fn time<T>(&self, task: impl FnOnce() -> T) -> T {
        let place = {
            let mut timings = self.timings();
            timings.push(Timing::default());
            timings.len() - 1
        };
        let (result, timing) = timed(task);
        self.timings()[place] = timing;
        result
    }

    /// Once all threads are idle.
    pub fn take(&self) -> Vec<Timing> {
        std::mem::take(&mut self.timings())
    }
}

impl Timing {
    fn serial(time: Duration) -> Self {
        Self { work: time, span: time, serial: time, ..Self::default() }
    }

    /// Each task goes to the thread that is free first.
    fn of_tasks(tasks: &[Self], threads: usize) -> Self {
        let mut ends = BinaryHeap::from(vec![Reverse(Duration::ZERO); threads.min(tasks.len())]);
        for task in tasks {
            ends.peek_mut().expect("there is a thread").0 += task.span;
        }
        let handover = if ends.len() > 1 { HANDOVER } else { Duration::ZERO };
        let (work, last_end) = (tasks.iter().map(|task| task.work).sum(), ends.iter().map(|end| end.0).max());
        Self {
            work,
            // Tasks may have sections of their own, whose threads are these too.
            span: handover + last_end.unwrap_or_default().max(work / threads as u32),
            serial: Duration::ZERO,
            tasks: tasks.iter().map(|task| task.tasks.max(1)).sum(),
            longest_task: tasks
                .iter()
                .map(|task| task.serial.max(task.longest_task))
                .max()
                .unwrap_or_default(),
        }
    }
}

/// One after the other.
impl Add for Timing {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self {
            work: self.work + next.work,
            span: self.span + next.span,
            serial: self.serial + next.serial,
            tasks: self.tasks + next.tasks,
            longest_task: self.longest_task.max(next.longest_task),
        }
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [work, serial, longest, span] =
            [self.work, self.serial, self.longest_task, self.span].map(|time| time.as_secs_f64());
        write!(
            f,
            "CPU {work:.3} s, serial {serial:.3} s, the longest of {} tasks {longest:.3} s, ",
            self.tasks
        )?;
        write!(f, "with a core for each thread {span:.3} s")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tasks(seconds: &[u64]) -> Vec<Timing> {
        seconds.iter().map(|&seconds| Timing::serial(Duration::from_secs(seconds))).collect()
    }

    #[test]
    fn each_task_goes_to_the_first_free_thread() {
        for (threads, span) in [(1, 12), (2, 9), (3, 7), (64, 6)] {
            let timing = Timing::of_tasks(&tasks(&[3, 2, 1, 6]), threads);
            let seconds = [timing.work, timing.span, timing.longest_task].map(|time| time.as_secs());
            assert_eq!(seconds, [12, span, 6], "{threads}");
        }
    }

    #[test]
    fn a_section_counts_by_its_tasks_alone() {
        let ((), timing) = timed(|| {
            side_by_side(2, || (timed(|| side_by_side(1, || ((), tasks(&[100])))).0, tasks(&[4, 4])));
            side_by_side(2, || ((), tasks(&[3])));
        });
        assert_eq!((timing.work.as_secs(), timing.span.as_secs(), timing.tasks), (11, 7, 3));
    }
}
