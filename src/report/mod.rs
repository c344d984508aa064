//! Results, plans and analyses as text and JSON, for the command line, the library and Python alike.

mod analysis;
mod answer;
mod layout;
mod origin;
mod plan;
mod scan;
mod views;

pub use analysis::AnalysisReport;
pub use answer::printed;
pub use layout::{aligned, with_split};
pub use origin::with_origin;
pub use plan::PlanReport;
pub use scan::ScanReport;
pub use views::{Ratios, Roots};
