//! The commands, and their arguments.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use super::{
    analyze,
    settings::{self, Settings},
    verify,
};
use crate::problem::{
    Components, EndToEnd, Ends, HalfPlane, Polygons, Request, Strip, Symmetric, View, Walks,
};

/// Exact counts of self-avoiding walks on the square lattice, with the state on disk
#[derive(Parser)]
#[command(
    version,
    max_term_width = 110,
    after_help = "Exit codes: 0 done, 1 failed, 2 wrong usage, 75 stopped and resumable."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub settings: Settings,
}

/// A command, with its own arguments.
#[derive(Subcommand)]
pub enum Command {
    /// Count the walks of 0 to N steps
    #[command(after_help = "Example: sawmill count 71 --max-memory 1G --output c71.txt")]
    Count {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y C_xy`, by horizontal and vertical steps
        #[arg(long)]
        anisotropic: bool,
    },
    /// Count the polygons of perimeter 4 to N
    #[command(after_help = "Example: sawmill polygons 110 --max-memory 1G")]
    Polygons {
        /// The longest perimeter, at most 190; an odd one means the even one below it
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y P_xy`, by horizontal and vertical bonds
        #[arg(long)]
        anisotropic: bool,
    },
    /// Sum the square distance from end to end over the walks of 1 to N steps, and divide by 4
    #[command(after_help = "Example: sawmill end-to-end 59 --mean")]
    EndToEnd {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y sum`, undivided, by horizontal and vertical steps
        #[arg(long)]
        anisotropic: bool,
        /// Give n, c_n, the undivided sum, and the mean square distance
        #[arg(long, conflicts_with = "anisotropic")]
        mean: bool,
    },
    /// Count the walks of 0 to N steps that start at a wall and stay on one side of it
    #[command(after_help = "Example: sawmill half-plane 40")]
    HalfPlane {
        /// The longest walk, at most 61
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y count`, by steps along the wall and across it
        #[arg(long)]
        anisotropic: bool,
    },
    /// Count the chains of odd length up to N that a mirror or the half turn fixes, as `verify --symmetry` does
    #[command(after_help = "Example: sawmill symmetric 59 --anisotropic")]
    Symmetric {
        /// The longest chain, at most 123
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y count`, by horizontal and vertical steps
        #[arg(long)]
        anisotropic: bool,
    },
    /// Count the chains in one strip: the paper's G
    #[command(after_help = "Example: sawmill strip --width 4 --ends=+-+ --steps 60 --total")]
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
    #[command(after_help = "Example: sawmill components 20 --format csv")]
    Components {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
    },
    /// Say what a count will take: jobs, memory, disk and time
    #[command(after_help = "Example: sawmill plan 83 --max-memory 2G")]
    Plan {
        /// The longest walk, at most 127
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// What is to be counted
        #[arg(long = "for", value_name = "COMMAND", default_value = "count")]
        series: SeriesName,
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
    Measure {
        steps: usize,
        #[arg(long = "for", default_value = "count")]
        series: SeriesName,
    },
    /// Fit the cost model to what `measure` printed
    #[cfg(feature = "fit")]
    Fit,
}

/// The commands that count up to a length N.
#[derive(Clone, Copy, ValueEnum)]
pub enum SeriesName {
    Count,
    Polygons,
    EndToEnd,
    HalfPlane,
    Symmetric,
}

impl SeriesName {
    pub fn request(self, steps: usize) -> Request {
        match self {
            Self::Count => Walks { steps }.into(),
            Self::Polygons => Polygons::up_to(steps).into(),
            Self::EndToEnd => EndToEnd { steps }.into(),
            Self::HalfPlane => HalfPlane { steps }.into(),
            Self::Symmetric => Symmetric { steps }.into(),
        }
    }
}

impl Command {
    /// What it counts, if it starts a count.
    pub fn request(&self) -> Option<(Request, View)> {
        let (request, by_direction) = match *self {
            Self::Count { steps, anisotropic } => (Walks { steps }.into(), anisotropic),
            Self::Strip { width, ends, steps, total } => (Strip { width, ends, steps }.into(), !total),
            Self::Polygons { steps, anisotropic } => (Polygons::up_to(steps).into(), anisotropic),
            Self::EndToEnd { steps, mean: true, .. } => {
                return Some((EndToEnd { steps }.into(), View::Means));
            }
            Self::EndToEnd { steps, anisotropic, .. } => (EndToEnd { steps }.into(), anisotropic),
            Self::HalfPlane { steps, anisotropic } => (HalfPlane { steps }.into(), anisotropic),
            Self::Symmetric { steps, anisotropic } => (Symmetric { steps }.into(), anisotropic),
            Self::Components { steps } => (Components { steps }.into(), true),
            _ => return None,
        };
        Some((request, View::new(by_direction)))
    }
}
