//! The command line. It is public only so that the binary can reach it, and is no part of the library.

mod analyze;
mod config;
mod count;
mod exit;
#[cfg(feature = "fit")]
mod fit;
mod output;
mod plan;
mod progress;
mod ranks;
mod settings;
mod signals;
mod status;
mod verify;

use std::{path::PathBuf, process::ExitCode};

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use self::{exit::WRONG_USAGE, settings::Settings};
use crate::{
    engine::Team,
    error::Result,
    problem::{Components, Ends, Request, Strip, View, Walks},
};

/// Exact counts of self-avoiding walks on the square lattice, with the state on disk
#[derive(Parser)]
#[command(
    version,
    max_term_width = 110,
    after_help = "Exit codes: 0 done, 1 failed, 2 wrong usage, 75 stopped and resumable."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    /// Count the walks of 0 to N steps
    Count {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y C_xy`, by horizontal and vertical steps
        #[arg(long)]
        anisotropic: bool,
    },
    /// Count the chains in one strip: the paper's G
    Strip {
        /// The strip has one row more than this; at most 30
        #[arg(long, value_name = "K", value_parser = settings::whole_number)]
        width: usize,
        /// Where a chain may end: a sign each for the top row, the bottom row and the inner rows
        #[arg(long, value_name = "SIGNS", default_value = "+++", allow_hyphen_values = true)]
        ends: Ends,
        /// The longest chain, at most 255
        #[arg(long, value_name = "N", value_parser = settings::whole_number)]
        steps: usize,
        /// Give `n count`, by length, instead of `x y count`
        #[arg(long)]
        total: bool,
    },
    /// Give the irreducible components P, Q, R, S and T of the walks of up to N steps
    Components {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
    },
    /// Say what `count N` will take: jobs, memory, disk and time
    Plan {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Plan for this many MPI ranks, each with these settings
        #[arg(long, value_name = "R", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
        ranks: u16,
    },
    /// Go on with the run in a work directory, and print what it would have printed
    Resume {
        /// The work directory
        dir: PathBuf,
    },
    /// Say how the run in a work directory stands
    Status {
        /// The work directory
        dir: PathBuf,
    },
    /// Estimate the critical point, the exponent and the amplitudes of a series
    Analyze(Box<analyze::Arguments>),
    /// Check the terms of a series, and name the first bad one
    Verify(verify::Arguments),
    /// Print the script that completes sawmill's commands in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print what each sweep of a count costs on one thread
    #[cfg(feature = "fit")]
    Measure { steps: usize },
    /// Fit the cost model to what `measure` printed
    #[cfg(feature = "fit")]
    Fit,
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let team = match ranks::join() {
        Ok(team) => team,
        Err(code) => return code.into(),
    };
    let parsed = Cli::try_parse();
    // A variable may be wrong on one rank alone. The first rank with a mistake reports it.
    let mistakes = team.gather(parsed.as_ref().err().map(|mistake| mistake.exit_code() as u8));
    let code = match (parsed, mistakes.iter().enumerate().find_map(|(rank, code)| Some((rank, (*code)?)))) {
        (Err(mistake), Some((rank, code))) if rank == team.rank() => {
            let _ = mistake.print();
            code
        }
        (Ok(Cli { command, settings }), None) => {
            dispatch(command, settings, &*team).unwrap_or_else(|error| {
                if team.leads() {
                    progress::say(&format!("error: {error}"));
                }
                exit::code_for(error.kind())
            })
        }
        (_, first) => first.map_or(WRONG_USAGE, |(_, code)| code),
    };
    // No rank ends before rank 0 has printed, and all end with its code.
    team.gather(code)[0].into()
}

/// A process that resumes the checkpoint of many ranks holds all their files open.
fn allow_many_files() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let maximum = getrlimit(Resource::Nofile).maximum;
    // Most runs need few, and one that needs more will say so.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}

/// Returns the exit code.
fn dispatch(command: Command, settings: Settings, team: &dyn Team) -> Result<u8> {
    signals::survive_file_size_limit();
    allow_many_files();
    let count = |request: Request, by_direction, settings| {
        count::run(request, View::new(by_direction), settings, team)
    };
    match command {
        Command::Count { steps, anisotropic } => count(Walks { steps }.into(), anisotropic, settings),
        Command::Strip { width, ends, steps, total } => {
            count(Strip { width, ends, steps }.into(), !total, settings)
        }
        Command::Components { steps } => count(Components { steps }.into(), true, settings),
        Command::Resume { dir } => count::resume(dir, settings, team),
        _ if !team.leads() => Ok(0),
        Command::Analyze(arguments) => analyze::run(&arguments, &settings.for_report()?).map(|()| 0),
        Command::Verify(arguments) => verify::run(&arguments, &settings.for_report()?),
        Command::Plan { steps, ranks } => {
            plan::run(Walks { steps }.into(), ranks.into(), &settings.for_report()?).map(|()| 0)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sawmill", &mut script);
            output::Destination::new(settings.output.as_deref())
                .write(&|out| out.write_all(&script))
                .map(|()| 0)
        }
        #[cfg(feature = "fit")]
        Command::Measure { steps } => fit::measure(Walks { steps }.into(), &settings).map(|()| 0),
        #[cfg(feature = "fit")]
        Command::Fit => fit::fit().map(|()| 0),
        Command::Status { dir } => status::run(&dir, &settings.for_report()?).map(|()| 0),
    }
}
