//! The command line. It is public only so that the binary can reach it, and is no part of the library.

mod analyze;
mod config;
mod count;
mod output;
mod plan;
mod progress;
mod settings;
mod signals;
mod status;
mod verify;

use std::{path::PathBuf, process::ExitCode};

use clap::{Parser, Subcommand};

use self::{count::Order, settings::Settings};
use crate::{
    error::{ErrorKind, Result},
    run::{Ends, Request},
};

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
/// `EX_TEMPFAIL` of sysexits.h.
const RESUMABLE: u8 = 75;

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
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let Cli { command, settings } = Cli::parse();
    ExitCode::from(dispatch(command, settings).unwrap_or_else(|error| {
        progress::say(&format!("error: {error}"));
        match error.kind() {
            ErrorKind::Usage => WRONG_USAGE,
            ErrorKind::Stopped | ErrorKind::NoRoom => RESUMABLE,
            _ => FAILED,
        }
    }))
}

/// Returns the exit code.
fn dispatch(command: Command, settings: Settings) -> Result<u8> {
    signals::survive_file_size_limit();
    let order = |request, by_direction| Order { request, by_direction };
    match command {
        Command::Count { steps, anisotropic } => {
            count::run(order(Request::Count { steps }, anisotropic), settings)
        }
        Command::Strip { width, ends, steps, total } => {
            count::run(order(Request::Strip { width, ends, steps }, !total), settings)
        }
        Command::Components { steps } => count::run(order(Request::Components { steps }, true), settings),
        Command::Resume { dir } => count::resume(dir, settings),
        Command::Analyze(arguments) => analyze::run(&arguments, &settings.with_config()?).map(|()| 0),
        Command::Verify(arguments) => verify::run(&arguments, &settings.with_config()?),
        Command::Plan { steps } => plan::run(steps, &settings.with_config()?).map(|()| 0),
        Command::Status { dir } => status::run(&dir, &settings.with_config()?).map(|()| 0),
    }
}
