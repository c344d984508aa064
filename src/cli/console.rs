//! Standard error, which a count leaves to a thread of its own: a terminal or a pipe may take for ever to accept a line.

use std::{
    collections::VecDeque,
    io::{self, Write},
    sync::{Condvar, Mutex, MutexGuard},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

use crate::{error::Result, machine};

const BAR_STEPS: u64 = 1000;
const REDRAW_EVERY: Duration = Duration::from_millis(250);

/// How long [`flush`] waits for a reader that takes nothing.
const PATIENCE: Duration = Duration::from_secs(1);

/// Older lines are dropped, since the log has them.
const MOST_LINES: usize = 200;

/// What the thread has yet to show.
struct Backlog {
    has_thread: bool,
    lines: VecDeque<String>,
    /// The share of the work that is done, and the words beside the bar.
    bar: Option<(f64, String)>,
    /// Whether a line or the end of the bar has not got out.
    is_pending: bool,
}

static BACKLOG: Mutex<Backlog> =
    Mutex::new(Backlog { has_thread: false, lines: VecDeque::new(), bar: None, is_pending: false });
static CHANGED: Condvar = Condvar::new();

fn backlog() -> MutexGuard<'static, Backlog> {
    BACKLOG.lock().expect("no thread panics")
}

/// From now on, nothing here makes its caller wait for long.
pub fn detach() -> Result<()> {
    let mut backlog = backlog();
    if !backlog.has_thread {
        machine::spawn_helper(serve).map_err(|cause| machine::no_thread(cause, 0))?;
        backlog.has_thread = true;
    }
    Ok(())
}

/// Writes a line to standard error, which may be closed.
pub fn say(line: &str) {
    let mut backlog = backlog();
    if !backlog.has_thread {
        return write_line(line);
    }
    if backlog.lines.len() == MOST_LINES {
        backlog.lines.pop_front();
    }
    backlog.lines.push_back(line.to_owned());
    backlog.is_pending = true;
    CHANGED.notify_all();
}

pub fn show_bar(done: f64, words: String) {
    backlog().bar = Some((done, words));
}

pub fn clear_bar() {
    let mut backlog = backlog();
    backlog.is_pending |= backlog.bar.take().is_some();
    CHANGED.notify_all();
}

/// Gives what has been said a moment to get out.
pub fn flush() {
    drop(CHANGED.wait_timeout_while(backlog(), PATIENCE, |backlog| backlog.is_pending));
}

fn write_line(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Shows the backlog, and never holds it while writing.
fn serve() {
    let style =
        ProgressStyle::with_template("{elapsed_precise} {wide_bar} {msg:58}").expect("the template is valid");
    let mut shown: Option<ProgressBar> = None;
    loop {
        let (lines, wanted) = {
            let waited = CHANGED.wait_timeout_while(backlog(), REDRAW_EVERY, |backlog| !backlog.is_pending);
            let (mut backlog, _) = waited.expect("no thread panics");
            (std::mem::take(&mut backlog.lines), backlog.bar.clone())
        };
        shown.take_if(|_| wanted.is_none()).inspect(|bar| bar.finish_and_clear());
        for line in lines {
            shown.as_ref().map_or_else(|| write_line(&line), |bar| bar.suspend(|| write_line(&line)));
        }
        if let Some((done, words)) = wanted {
            let bar = shown.get_or_insert_with(|| ProgressBar::new(BAR_STEPS).with_style(style.clone()));
            bar.set_position((done * BAR_STEPS as f64) as u64);
            bar.set_message(words);
        }
        let mut backlog = backlog();
        backlog.is_pending = !backlog.lines.is_empty() || shown.is_some() && backlog.bar.is_none();
        CHANGED.notify_all();
    }
}
