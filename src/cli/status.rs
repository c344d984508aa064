//! `status`.

use std::path::Path;

use serde_json::json;

use super::{count::shell_word, notes::Notes, settings::Settings};
use crate::{
    error::Result,
    report::{aligned, with_split},
    run::{State, Status},
    series::Format,
    units,
};

const UNRECORDED: &str = "the process could not say why: a kill, a crash or a power cut, or see the log";

pub fn run(dir: &Path, settings: &Settings) -> Result<()> {
    let status = Status::of(dir)?;
    let state = match status.state {
        State::Running => "running",
        State::Stopped => "stopped",
        State::Done => "done",
    };
    let (request, split) = (status.manifest.request, status.manifest.split);
    let output = Notes(status.manifest.notes.clone()).output();
    let activity = status.activity.as_ref().filter(|_| status.state != State::Done);
    let doing = activity.map(|activity| &activity.doing).filter(|doing| !doing.is_empty());
    let recorded = activity.and_then(|activity| activity.stopped.as_deref());
    let last_stop = (status.state == State::Stopped).then(|| recorded.unwrap_or(UNRECORDED));
    let age = status.checkpoint_age.map(|age| age.as_secs_f64());
    let destination = settings.destination();
    if settings.format() == Format::Json {
        let fields = json!({
            "command": format!("sawmill {request}"),
            "state": state,
            "progress": status.done,
            "jobs_finished": status.jobs_done,
            "jobs": status.jobs,
            "seconds_left": status.seconds_left,
            "disk_bytes": status.disk_bytes,
            "checkpoint_age_seconds": age,
            "double_check": status.manifest.double_checks(),
            "process": activity.map(|activity| activity.process),
            "host": activity.map(|activity| &activity.host),
            "current_job": doing.and_then(|doing| doing.split(',').next()),
            "output": output.as_deref().map(Path::to_string_lossy),
            "last_stop": last_stop,
        });
        return destination.write_json(&with_split(fields, split));
    }
    let flag = if status.manifest.double_checks() { " --double-check" } else { "" };
    let mut lines = vec![
        ("state", state.to_owned()),
        ("run", format!("sawmill {request}{flag}, {split}")),
        (
            "progress",
            format!("{:.1}% of the work, {} of {} jobs", 100.0 * status.done, status.jobs_done, status.jobs),
        ),
        ("time left", status.seconds_left.map_or("unknown".into(), units::duration)),
        ("disk in use", units::size(status.disk_bytes)),
        ("last checkpoint", age.map_or("none yet".into(), |age| format!("{} ago", units::duration(age)))),
    ];
    lines.push(("output", output.as_deref().map_or("standard output".into(), shell_word)));
    lines.extend(activity.map(|activity| ("process", format!("{} on {}", activity.process, activity.host))));
    lines.extend(doing.map(|doing| ("job", doing.clone())));
    if let Some(why) = last_stop {
        lines.push(("last stop", why.to_owned()));
        lines.push(("to go on", format!("sawmill resume {}", shell_word(dir))));
    }
    destination.write_text(&aligned(&lines))
}
