//! What a user can ask for. The commands, their help, `plan --for` and Python are all made from these.

use clap::{Arg, ArgMatches, ValueEnum};

use super::view::View;

/// The lattices that can be asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum LatticeName {
    #[default]
    Square,
    Honeycomb,
}

impl LatticeName {
    pub fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Honeycomb => "honeycomb",
        }
    }
}

/// A command that counts. Several offers may share one, and differ in their lattice or their own flags.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// Its arguments in an example.
    pub example: &'static str,
    /// What its N is. The help adds the limits.
    pub length: &'static str,
    /// The flag that gives N, unless N stands alone.
    pub length_flag: Option<&'static str>,
}

/// One thing that can be counted, up to any length within a limit.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub command: Command,
    pub lattice: LatticeName,
    /// Such as `walks on the square lattice`.
    pub subject: &'static str,
    /// The largest N.
    pub limit: usize,
    /// The flags that change what is counted, and not just what is shown. Each has its long name as its id.
    pub own_flags: fn() -> Vec<Arg>,
    /// The settings that choose among its splits.
    pub split_settings: &'static [&'static str],
    /// A run whose directory names no view has the first.
    pub views: &'static [View],
}

/// An offer, and how its N and its own flags become a problem.
pub type Offered<P> = (&'static Offer, fn(usize, &ArgMatches) -> P);
