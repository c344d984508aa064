//! The threads of a run, and ending a long calculation on them when the run is told to stop.
//!
//! The engine looks for a stop between its tasks. The algebra and the analysis are plain arithmetic with nothing to
//! save, so they are unwound from their inner loops instead, and no part of their result survives.

use std::{
    cell::OnceCell,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    time::Duration,
};

use rayon::{ThreadPool, ThreadPoolBuilder, prelude::*};

use crate::{
    error::{Error, Result},
    machine,
    timing::{credit, side_by_side, timed},
};

thread_local! {
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// What a calculation unwinds with.
struct Stopped;

/// A pool of its own for each run. Rayon's global one would be dead in a child that is forked later.
pub struct Threads(ThreadPool);

impl Threads {
    pub fn new(count: usize, stop: &Arc<AtomicBool>) -> Result<Self> {
        let stop = Arc::clone(stop);
        #[cfg(test)]
        let aim = crate::faults::Aim::of_this_thread();
        let tell = move |_| {
            #[cfg(test)]
            crate::faults::Aim::take_up(aim.clone());
            STOP.with(|own| _ = own.set(Arc::clone(&stop)));
        };
        let pool = ThreadPoolBuilder::new().num_threads(count).start_handler(tell).build();
        pool.map(Self).map_err(|cause| machine::no_thread(cause, count))
    }

    /// Does `work` on these threads, unless it meets [`heed_stop`] after a stop. The calling thread only waits, even if it
    /// is of another pool.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let (result, timing) = self.run_ticking(|| timed(work), Duration::MAX, || ())?;
        credit(timing);
        Ok(result)
    }

    /// The same, while the calling thread does `tick` after every `interval`.
    pub fn run_ticking<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
        interval: Duration,
        mut tick: impl FnMut(),
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        let ticking = || {
            self.0.in_place_scope(|scope| {
                scope.spawn(move |_| _ = sender.send(work()));
                loop {
                    match receiver.recv_timeout(interval) {
                        Err(RecvTimeoutError::Timeout) => tick(),
                        received => return received,
                    }
                }
            })
        };
        match panic::catch_unwind(AssertUnwindSafe(ticking)) {
            Ok(received) => Ok(received.expect("work that sends nothing unwinds its scope")),
            Err(cause) if cause.is::<Stopped>() => Err(Error::stopped()),
            Err(cause) => panic::resume_unwind(cause),
        }
    }
}

/// Does `work` on each of the `items`, as a task of its own, and gives the results in order.
pub fn map_in_parallel<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let tasks = Vec::from_iter(items).into_par_iter().with_max_len(1).map(|item| timed(|| work(item)));
    side_by_side(rayon::current_num_threads(), || tasks.unzip())
}

pub fn for_each_in_parallel<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    map_in_parallel(items, work);
}

/// Leaves the work of [`Threads::run`] if the run is to stop. A build that cannot unwind works on.
pub fn heed_stop() {
    let is_told = STOP.with(|stop| stop.get().is_some_and(|stop| stop.load(Ordering::Relaxed)));
    if is_told && cfg!(panic = "unwind") {
        panic::resume_unwind(Box::new(Stopped));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn a_stop_ends_the_work_of_every_thread_and_leaves_the_pool_usable() {
        let stop = Arc::new(AtomicBool::new(false));
        let threads = Threads::new(3, &stop).unwrap();
        let endless = |_| loop {
            heed_stop();
            stop.store(true, Ordering::Relaxed);
        };
        let ended = threads.run(|| (0..9).into_par_iter().for_each(endless));
        assert_eq!(ended.unwrap_err().kind(), ErrorKind::Stopped);
        stop.store(false, Ordering::Relaxed);
        assert_eq!(threads.run(|| (0..9).into_par_iter().inspect(|_| heed_stop()).count()).unwrap(), 9);
    }

    #[test]
    fn ticks_go_on_until_the_work_ends_or_is_stopped() {
        let stop = Arc::new(AtomicBool::new(false));
        let threads = Threads::new(1, &stop).unwrap();
        let (sender, receiver) = mpsc::channel();
        let three_ticks = move || receiver.iter().take(3).count();
        assert_eq!(threads.run_ticking(three_ticks, Duration::ZERO, || _ = sender.send(())).unwrap(), 3);
        let endless = || std::iter::repeat_with(heed_stop).count();
        let ended = threads.run_ticking(endless, Duration::ZERO, || stop.store(true, Ordering::Relaxed));
        assert_eq!(ended.unwrap_err().kind(), ErrorKind::Stopped);
    }
}
