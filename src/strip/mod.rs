//! The problem: chains in a strip, their signatures, the moves of table 2, and the bounds that prune them.
//!
//! Nothing here knows of files or threads. [`Rules`] is all that the engine sees.

mod bounds;
pub mod census;
mod checked;
mod demands;
mod job;
mod rules;
mod seeds;
mod signature;
mod table2;
mod tally;
mod terms;
mod words;

pub use bounds::Place;
pub use job::{Caps, Gaps, Job, Limits, MAX_WIDTH, Rows, Stage, Symmetry, rows};
pub use rules::{Exit, Rules, Share, Transfer};
pub use seeds::Seed;
pub use table2::Move;
pub use tally::{Counts, Tallies, Tally};
pub use terms::{LIMB_BITS, Term, Terms};
pub use words::{MAP_PADDING, Map, WordTables, Words};
