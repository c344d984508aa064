//! The paper's section 5: the singularities of a series, its amplitudes, and its next terms.

mod amplitudes;
mod approximant;
mod asymptotic;
mod fraction;
mod growth;
mod linear;
pub mod plot;
pub mod polynomial;
mod predict;
mod ratios;
mod roots;
mod singularities;
mod statistics;
mod summary;
mod survey;
pub mod verify;
pub mod verify_tables;

pub use approximant::{Choice, Shape, Singularity};
pub use asymptotic::{Power, Wave};
pub use fraction::written;
pub use predict::{Hindsight, Prediction};
pub use ratios::{RatioRow, ratios};
pub use singularities::{Other, Verdict, WINDOW};
pub use statistics::Estimate;
pub use summary::{Analysis, Assumptions, analyze, one_approximant};
pub use survey::SurveyRow;
