//! Chains in a strip, their signatures, the moves of table 2, and the bounds that prune them.
//!
//! Nothing here knows of files or threads. [`Rules`] is all that the engine sees.

mod boundary;
mod bounds;
pub mod census;
mod checked;
mod demands;
mod job;
mod lattice;
mod outlook;
mod rules;
mod seeds;
mod signature;
mod site;
mod stage;
mod sums;
mod table2;
mod tag;
mod tally;
mod terms;
mod tracks;
mod transfers;
mod words;

pub use boundary::{Exit, Finding};
pub use bounds::Place;
pub use job::{Caps, Job, Limits, Symmetry};
pub use lattice::{Grid, Lattice, Sites};
pub use outlook::Outlook;
pub use rules::Rules;
pub use seeds::Seed;
pub use site::{Outgoing, Spot};
pub use stage::{Feed, Stage, StageSet};
pub use sums::{Cells, Fed, Lookup, Moved, Sum, Transfer};
#[cfg(test)]
pub use table2::Move;
pub use tag::{Address, Gaps, Tag};
pub use tally::{Counts, Tallies, Tally};
pub use terms::{LIMB_BITS, Terms};
pub use words::{MAP_PADDING, Map, WordTables, Words};
