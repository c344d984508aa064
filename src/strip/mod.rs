//! Chains in a strip, their signatures, the moves of table 2, and the bounds that prune them.
//!
//! Nothing here knows of files or threads. [`Rules`] is all that the engine and the cells see.

mod boundary;
mod bounds;
mod caps;
pub mod census;
mod checked;
mod demands;
mod dense;
mod job;
mod kin;
mod lattice;
mod outlook;
mod rules;
mod seeds;
mod signature;
mod site;
mod stage;
mod stub;
mod sums;
mod table2;
mod tag;
mod tracks;
mod transfers;
mod words;

pub use boundary::Exit;
pub use bounds::{Ceilings, Place};
pub use caps::Caps;
pub use demands::CEILING_CHUNK;
pub use dense::{Arithmetic, Dense, Figure};
pub use job::{Job, Limits, Mark};
pub use kin::Kin;
pub use lattice::{Grid, Lattice, Sites};
pub use outlook::Outlook;
pub use rules::Rules;
pub use seeds::Seed;
pub use site::{Outgoing, Spot};
pub use stage::{Feed, Stage, StageSet, WEIGHT_BITS, stages_of};
pub use stub::Stub;
pub use sums::{Cell, Cells, Fault, Sum, Transfers};
pub use tag::{Address, Gaps, Tag};
pub use words::{Map, WordTables};
