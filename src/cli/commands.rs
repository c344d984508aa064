//! The commands, and their arguments.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use super::{
    analyze,
    settings::{self, Settings},
    verify,
};
use crate::{
    algebra::By,
    problem::{
        Bridges, Components, EndToEnd, Ends, HalfPlane, Honeycomb, Polygons, Request, Strip, Surface,
        Symmetric, View, Walks,
    },
};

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
    /// Count the walks of 0 to N steps
    #[command(after_help = "Example: sawmill count 71 --max-memory 1G --output c71.txt")]
    Count {
        /// The longest walk, at most 127, or 151 on the honeycomb
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y C_xy`, by horizontal and vertical steps; on the honeycomb, y is those in one direction of three
        #[arg(long)]
        anisotropic: bool,
    },
    /// Count the polygons of perimeter 4 to N
    #[command(after_help = "Example: sawmill polygons 110 --max-memory 1G")]
    Polygons {
        /// The longest perimeter, at most 190, or 230 on the honeycomb; an odd one means the even one below it
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y P_xy`, by horizontal and vertical bonds; on the honeycomb, y is those in one direction of three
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
    #[command(after_help = "Example: sawmill half-plane 40 --by contacts")]
    HalfPlane {
        /// The longest walk, at most 86
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `x y count`, by steps along the wall and across it
        #[arg(long, conflicts_with = "by")]
        anisotropic: bool,
        /// Give `n v count` by contacts with the wall, `n h count` by the height of the end, or `n v h count`
        #[arg(long, value_name = "WHAT", value_delimiter = ',', ignore_case = true)]
        by: Vec<Variable>,
    },
    /// Count the bridges of 1 to N steps: walks that stay above their start, and end at their highest
    #[command(after_help = "Example: sawmill bridges 50 --irreducible")]
    Bridges {
        /// The longest bridge, at most 93
        #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
        steps: usize,
        /// Give `n h count`
        #[arg(long, value_name = "WHAT", value_parser = ["height"], ignore_case = true)]
        by: Option<String>,
        /// Only those that are not two bridges joined
        #[arg(long)]
        irreducible: bool,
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
        #[command(flatten)]
        series: Series,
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
    Measure(Series),
    /// Fit the cost model to what `measure` printed
    #[cfg(feature = "fit")]
    Fit,
}

/// The lattices that can be asked for.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LatticeName {
    Square,
    Honeycomb,
}

/// What walks beside a wall can be told apart by.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Variable {
    Contacts,
    Height,
}

/// The commands that count up to a length N.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SeriesName {
    Count,
    Polygons,
    EndToEnd,
    HalfPlane,
    Bridges,
    Symmetric,
}

/// A count up to a length, as `plan` names it.
#[derive(Args, Clone)]
pub struct Series {
    /// The longest walk, within the limit of the command
    #[arg(value_name = "N", allow_negative_numbers = true, value_parser = settings::whole_number)]
    steps: usize,
    /// What is to be counted
    #[arg(long = "for", value_name = "COMMAND", default_value = "count")]
    name: SeriesName,
    /// For half-plane: what the walks are told apart by
    #[arg(long, value_name = "WHAT", value_delimiter = ',', ignore_case = true)]
    by: Vec<Variable>,
}

impl Series {
    pub fn request(&self, lattice: LatticeName) -> Request {
        let (steps, is_honeycomb) = (self.steps, lattice == LatticeName::Honeycomb);
        let by = By {
            contacts: self.by.contains(&Variable::Contacts),
            height: self.by.contains(&Variable::Height),
        };
        match self.name {
            SeriesName::Count if is_honeycomb => Honeycomb::walks(steps).into(),
            SeriesName::Count => Walks { steps }.into(),
            SeriesName::Polygons if is_honeycomb => Honeycomb::polygons(steps).into(),
            SeriesName::Polygons => Polygons::up_to(steps).into(),
            SeriesName::EndToEnd => EndToEnd { steps }.into(),
            SeriesName::HalfPlane if self.by.is_empty() => HalfPlane { steps }.into(),
            SeriesName::HalfPlane => Surface { steps, by }.into(),
            SeriesName::Bridges => Bridges { steps }.into(),
            SeriesName::Symmetric => Symmetric { steps }.into(),
        }
    }
}

impl Cli {
    /// The count up to a length that the command starts or plans, and how its result is shown.
    fn series(&self) -> Option<(Series, View)> {
        let (name, steps, view) = match self.command {
            Command::Count { steps, anisotropic } => (SeriesName::Count, steps, View::new(anisotropic)),
            Command::Polygons { steps, anisotropic } => (SeriesName::Polygons, steps, View::new(anisotropic)),
            Command::EndToEnd { steps, mean: true, .. } => (SeriesName::EndToEnd, steps, View::Means),
            Command::EndToEnd { steps, anisotropic, .. } => {
                (SeriesName::EndToEnd, steps, View::new(anisotropic))
            }
            Command::Symmetric { steps, anisotropic } => {
                (SeriesName::Symmetric, steps, View::new(anisotropic))
            }
            Command::Bridges { steps, ref by, irreducible } => {
                let views =
                    [[View::ByLength, View::ByHeight], [View::Irreducible, View::IrreducibleByHeight]];
                (SeriesName::Bridges, steps, views[usize::from(irreducible)][usize::from(by.is_some())])
            }
            Command::HalfPlane { steps, anisotropic, ref by } => {
                return Some((
                    Series { steps, name: SeriesName::HalfPlane, by: by.clone() },
                    View::new(anisotropic),
                ));
            }
            Command::Plan { ref series, .. } => return Some((series.clone(), View::ByLength)),
            #[cfg(feature = "fit")]
            Command::Measure(ref series) => return Some((series.clone(), View::ByLength)),
            _ => return None,
        };
        Some((Series { steps, name, by: Vec::new() }, view))
    }

    /// What it counts, if it starts a count.
    pub fn request(&self) -> Option<(Request, View)> {
        match self.command {
            Command::Strip { width, ends, steps, total } => {
                Some((Strip { width, ends, steps }.into(), View::new(!total)))
            }
            Command::Components { steps } => Some((Components { steps }.into(), View::ByDirection)),
            Command::Plan { .. } => None,
            #[cfg(feature = "fit")]
            Command::Measure(_) => None,
            _ => self.series().map(|(series, view)| (series.request(self.lattice), view)),
        }
    }

    /// Fails if the arguments do not go together.
    pub fn check(&self) -> settings::Parsed<()> {
        let series = self.series().map(|(series, _)| series);
        let is_among =
            |names: &[SeriesName]| series.as_ref().is_some_and(|series| names.contains(&series.name));
        if self.lattice == LatticeName::Honeycomb && !is_among(&[SeriesName::Count, SeriesName::Polygons]) {
            return Err(
                "--lattice honeycomb is not supported here: only count and polygons take it, and their plans"
                    .into(),
            );
        }
        match &series {
            Some(Series { name: SeriesName::Bridges, by, .. }) if !by.contains(&Variable::Contacts) => Ok(()),
            Some(Series { name, by, .. }) if *name != SeriesName::HalfPlane && !by.is_empty() => {
                Err("this --by goes with --for half-plane".into())
            }
            _ => Ok(()),
        }
    }
}
