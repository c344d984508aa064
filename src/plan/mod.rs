//! What a request will cost, and how memory and jobs are divided.

mod budget;
mod calibration;
mod choice;
mod cost;
mod dense;
mod disk;
mod division;
#[cfg(feature = "fit")]
pub mod fit;
mod fitted;
mod forecast;
mod largest;
mod memory;
mod pass;
mod schedule;
#[cfg(test)]
mod tests;

pub use calibration::Pace;
pub use choice::Plan;
pub use cost::{PlannedJob, algebra_work};
pub use forecast::{CHEAP_SHARE, SPENT_SHARE};
pub use pass::Pass;
pub use schedule::Schedule;
