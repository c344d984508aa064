//! What the public functions need beyond the command line's parts.

mod analysis;
pub mod guest;
mod plan;
mod scan;
mod tables;

pub use analysis::{Analysis, Assumptions, analyze, analyze_file};
pub use plan::{Counted, Plan, plan};
pub use scan::{WeightScan, analyze_weights};
pub use tables::{BridgeTables, Component, Distances, LowerBound, SurfaceTable, Table};
