//! Plans and analyses as text and JSON, for the command line, the library and Python alike.

mod analysis;
mod layout;
mod plan;
mod views;

pub use analysis::AnalysisReport;
pub use layout::aligned;
pub use plan::PlanReport;
pub use views::{Ratios, Roots};
