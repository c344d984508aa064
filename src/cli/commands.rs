//! The commands, and their arguments.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use clap_complete::Shell;

use super::{analyze, settings::Settings, verify};
use crate::problem::{Asked, LatticeName, Planned};

/// Exact counts of self-avoiding walks and polygons, with the state on disk
#[derive(Parser)]
#[command(
    version,
    max_term_width = 110,
    after_help = "Exit codes: 0 done, 1 failed, 2 wrong usage, 75 stopped and resumable."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// The lattice
    #[arg(long, global = true, default_value = "square", ignore_case = true)]
    pub lattice: LatticeName,
    #[command(flatten)]
    pub settings: Settings,
}

/// A command, with its own arguments.
#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Count(Asked),
    /// Say what a count will take: jobs, memory, disk and time
    #[command(after_help = "Example: sawmill plan 83 --max-memory 2G")]
    Plan {
        #[command(flatten)]
        planned: Planned,
        /// Plan for this many MPI ranks, each with these settings
        #[arg(long, value_name = "R", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
        ranks: u16,
    },
    /// Go on with the run in a work directory, and print what it would have printed
    #[command(after_help = "Example: sawmill resume sawmill-83 --max-time 11h")]
    Resume {
        /// The work directory [default: the work-dir of the settings]
        dir: Option<PathBuf>,
    },
    /// Say how the run in a work directory stands
    #[command(after_help = "Example: sawmill status sawmill-83")]
    Status {
        /// The work directory [default: the work-dir of the settings]
        dir: Option<PathBuf>,
    },
    /// Estimate the critical point, the exponent and the amplitudes of a series
    #[command(after_help = "Example: sawmill analyze c71.txt --plot c71.svg")]
    Analyze(Box<analyze::Arguments>),
    /// Check the terms of a series, and name the first bad one
    #[command(after_help = "Example: sawmill verify c71.txt")]
    Verify(Box<verify::Arguments>),
    /// Print the script that completes sawmill's commands in a shell
    #[command(
        after_help = "Example: sawmill completions bash > ~/.local/share/bash-completion/completions/sawmill"
    )]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print what each sweep of a count costs on one thread
    #[cfg(feature = "fit")]
    Measure(Planned),
    /// Fit the cost model to what `measure` printed
    #[cfg(feature = "fit")]
    Fit,
}

impl Command {
    /// Whether it names something to count, and so judges `--lattice` for itself.
    pub fn names_count(&self) -> bool {
        match self {
            Self::Count(_) | Self::Plan { .. } => true,
            #[cfg(feature = "fit")]
            Self::Measure(_) => true,
            _ => false,
        }
    }
}
