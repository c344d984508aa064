//! A count inside another program, whose signals and current directory are not ours.

use std::{
    collections::BTreeMap,
    panic,
    path::{self, PathBuf},
    sync::{
        atomic::Ordering,
        mpsc::{self, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use crate::{
    engine::Alone,
    error::{IoContext, Result},
    machine,
    options::{Event, Options, Tuning},
    problem::{Answer, Request},
    run::{ALGEBRA, Finished, Observer, Run, StopCause, Throttle},
};

const POLL: Duration = Duration::from_millis(50);
const PROGRESS_EVERY: Duration = Duration::from_millis(200);

/// A count, with the choices that [`Options`] does not have.
pub struct Call {
    pub request: Request,
    pub tuning: Tuning,
    /// Where a long run goes if the options name no directory.
    pub default_dir: Option<PathBuf>,
    /// For `sawmill resume`.
    pub notes: BTreeMap<String, String>,
    pub max_time: Option<Duration>,
}

impl From<Request> for Call {
    fn from(request: Request) -> Self {
        Self { request, tuning: Tuning::default(), default_dir: None, notes: BTreeMap::new(), max_time: None }
    }
}

impl Call {
    /// The calling thread only waits, and calls `meanwhile` now and then.
    pub fn finish(self, options: &Options, mut meanwhile: impl FnMut()) -> Result<Answer> {
        let Self { request, tuning, default_dir, notes, max_time } = self;
        let settled =
            |dir: Option<PathBuf>| dir.map(|dir| path::absolute(&dir).doing("find", &dir)).transpose();
        let mut options = Options { work_dir: settled(options.work_dir.clone())?, ..options.clone() };
        let default_dir = settled(default_dir)?;
        let listener = Listener {
            events: options.events.clone(),
            progress: Throttle::new(PROGRESS_EVERY),
            began: Instant::now(),
            max_time,
        };
        options.fit_budget(1).inspect(|warning| listener.warn(warning));

        let (options, default_dir, observer) = (&options, default_dir.as_deref(), &listener);
        let count = || {
            let run = Run { request, options, tuning, default_dir, notes, observer, team: &Alone };
            let Finished { answer, dir, is_disposable } = run.finish()?;
            if is_disposable {
                dir.discard();
            }
            listener.send(Event::Progress { done: 1.0, seconds_left: 0.0, doing: "done".into() });
            Ok(answer)
        };
        apart(count, || {
            meanwhile();
            options.stop.fetch_or(listener.stop_cause().is_some(), Ordering::Relaxed);
        })
    }
}

/// Does `work` on a thread of its own, while this one calls `meanwhile` now and then.
pub fn apart<T: Send>(work: impl FnOnce() -> Result<T> + Send, mut meanwhile: impl FnMut()) -> Result<T> {
    let (alive, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, || {
            let _alive = alive;
            block_file_size_signal();
            work()
        });
        let worker = worker.map_err(|cause| machine::no_thread(cause, 0))?;
        while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            meanwhile();
        }
        worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// Makes a file-size limit an error of the write that meets it, in this thread and those that it starts. The signal goes
/// to the thread that writes and ends with it, so the process needs no handler.
fn block_file_size_signal() {
    // SAFETY: all zeros is a valid set, which lives through the calls.
    unsafe {
        let mut signals: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut signals);
        libc::sigaddset(&mut signals, libc::SIGXFSZ);
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
    }
}

/// Turns what a run says into events.
struct Listener {
    events: Option<Sender<Event>>,
    progress: Throttle,
    began: Instant,
    max_time: Option<Duration>,
}

impl Listener {
    fn send(&self, event: Event) {
        // A receiver may leave at any time.
        let _ = self.events.as_ref().map(|events| events.send(event));
    }
}

impl Observer for Listener {
    fn progress(&self, done: f64, seconds_left: f64, doing: &str) {
        // The algebra is told of seldom, and its start must not be missed.
        if doing == ALGEBRA || self.progress.is_due() {
            self.send(Event::Progress { done, seconds_left, doing: doing.into() });
        }
    }

    fn note(&self, line: &str) {
        self.send(Event::Note(line.into()));
    }

    fn warn(&self, line: &str) {
        self.send(Event::Warning(line.into()));
    }

    fn stop_cause(&self) -> Option<StopCause> {
        self.max_time.filter(|&limit| self.began.elapsed() >= limit).map(StopCause::TimeLimit)
    }
}
