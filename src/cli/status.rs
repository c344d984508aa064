//! `status`.

use std::path::Path;

use serde_json::json;

use super::{count::shell_word, output::Destination, settings::Settings};
use crate::{
    error::Result,
    run::{State, Status},
    series::Format,
    units,
};

pub fn run(dir: &Path, settings: &Settings) -> Result<()> {
    let status = Status::of(dir)?;
    let state = match status.state {
        State::Running => "running",
        State::Stopped => "stopped",
        State::Done => "done",
    };
    let age = status.checkpoint_age.map(|age| age.as_secs_f64());
    let destination = Destination::new(settings.output.as_deref());
    if settings.format() == Format::Json {
        return destination.write_json(&json!({
            "command": format!("sawmill {}", status.request),
            "strip_width": status.width,
            "state": state,
            "progress": status.done,
            "jobs_finished": status.jobs_done,
            "jobs": status.jobs,
            "seconds_left": status.seconds_left,
            "disk_bytes": status.disk_bytes,
            "checkpoint_age_seconds": age,
        }));
    }
    let mut lines = vec![
        ("state", state.to_owned()),
        ("run", format!("sawmill {}, widest strip {}", status.request, status.width)),
        (
            "progress",
            format!("{:.1}% of the work, {} of {} jobs", 100.0 * status.done, status.jobs_done, status.jobs),
        ),
        ("time left", status.seconds_left.map_or("unknown".into(), units::duration)),
        ("disk in use", units::size(status.disk_bytes)),
        ("last checkpoint", age.map_or("none yet".into(), |age| format!("{} ago", units::duration(age)))),
    ];
    if status.state == State::Stopped {
        lines.push(("to go on", format!("sawmill resume {}", shell_word(dir))));
    }
    destination.write_text(&super::output::aligned(&lines))
}
