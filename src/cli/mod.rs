//! The command line. It is public only so that the binary can reach it, and is no part of the library.
//!
//! The Python module reads its arguments with the same parser, so both accept and refuse the same.

mod analyze;
pub(crate) mod commands;
mod config;
mod console;
mod count;
mod exit;
#[cfg(feature = "fit")]
mod fit;
mod limits;
pub(crate) mod notes;
mod output;
pub(crate) mod parse;
pub(crate) mod plan;
mod progress;
mod ranks;
pub(crate) mod settings;
mod signals;
mod status;
pub(crate) mod verify;

use std::{ffi::OsString, path::Path, process::ExitCode};

use clap::CommandFactory;

use self::{
    commands::{Cli, Command},
    parse::Variables,
    settings::Settings,
};
use crate::{
    engine::Team,
    error::{Error, Result},
    store,
};

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect(), 0).into()
}

/// Runs a command in a process of which an interpreter takes `host_memory` bytes, and returns the exit code.
pub(crate) fn run(arguments: Vec<OsString>, host_memory: u64) -> u8 {
    limits::adapt();
    signals::survive_file_size_limit();
    let hosted = |cli: Cli| Cli { settings: Settings { host_memory, ..cli.settings }, ..cli };
    let code = match parse::arguments(arguments.clone(), Variables::Heeded).map(hosted) {
        Ok(cli) if matches!(cli.command, Command::Count(_) | Command::Resume { .. }) => {
            // A mistake in the configuration is reported once there is a team.
            let alone =
                cli.settings.clone().with_config().map_or(cli.settings.alone, |settings| settings.alone);
            ranks::join(alone == Some(true))
                .map_or_else(|error| fail(&error), |team| count_on(&*team, Ok(cli)))
        }
        Ok(cli) if ranks::is_follower() && cli.settings.alone != Some(true) => 0,
        Ok(cli) => report(cli).unwrap_or_else(|error| fail(&error)),
        // A variable may be wrong on one rank alone, while the others wait for it to count.
        Err(mistake) => match (mistake.use_stderr() && cfg!(feature = "mpi")).then(|| ranks::join(false)) {
            Some(Ok(team)) => count_on(&*team, Err(mistake)),
            _ => explain(&mistake),
        },
    };
    if code != 0 {
        keep_named_directories(&arguments);
    }
    console::flush();
    code
}

/// Whoever names a killed run's temporary directory wants its work, even in a command that cannot be read.
fn keep_named_directories(arguments: &[OsString]) {
    for word in arguments {
        let value = word.to_str().and_then(|word| word.strip_prefix("--work-dir="));
        store::keep_temporary(value.map_or(Path::new(word), Path::new));
    }
}

fn fail(error: &Error) -> u8 {
    console::say(&format!("error: {error}"));
    exit::code_for(error.kind())
}

fn explain(mistake: &clap::Error) -> u8 {
    let _ = mistake.print();
    mistake.exit_code() as u8
}

/// Counts or resumes on all ranks, and returns the exit code.
fn count_on(team: &dyn Team, parsed: std::result::Result<Cli, clap::Error>) -> u8 {
    let first_mistaken = team.gather(parsed.is_err()).into_iter().position(|is_mistaken| is_mistaken);
    let code = match (parsed, first_mistaken) {
        (Err(mistake), Some(rank)) if rank == team.rank() => explain(&mistake),
        (Ok(cli), None) => {
            let counted = match cli.command {
                Command::Count(asked) => count::run(asked, cli.settings, team),
                Command::Resume { dir } => count::resume(dir, cli.settings, team),
                _ => unreachable!("no other command has a team"),
            };
            counted.unwrap_or_else(|error| if team.leads() { fail(&error) } else { 0 })
        }
        _ => exit::WRONG_USAGE,
    };
    // No rank ends before rank 0 has printed, and all end with its code.
    console::flush();
    team.gather(code)[0]
}

/// Runs a command that one process does alone, and returns the exit code.
fn report(Cli { command, settings, .. }: Cli) -> Result<u8> {
    match command {
        Command::Verify(arguments) => {
            // The directory in the configuration is that of a count.
            return verify::run(
                &arguments,
                &Settings { work_dir: settings.work_dir.clone(), ..settings.for_report()? },
            );
        }
        Command::Analyze(arguments) => analyze::run(&arguments, &settings.for_report()?),
        Command::Plan { planned, ranks } => plan::run(planned.0, ranks, &settings.for_report()?),
        Command::Status { dir } => status::run(&settings.directory(dir)?, &settings.for_report()?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sawmill", &mut script);
            settings.destination().write(&|out| out.write_all(&script))
        }
        #[cfg(feature = "fit")]
        Command::Measure(planned) => fit::measure(planned.0, &settings),
        #[cfg(feature = "fit")]
        Command::Fit => fit::fit(),
        _ => unreachable!("a count has a team"),
    }
    .map(|()| 0)
}
