//! The paper's section 5: the singularities of a series, its amplitudes, and its next terms.

mod amplitudes;
mod approximant;
mod asymptotic;
mod choice;
mod confluent;
mod elimination;
mod fitting;
mod fraction;
mod growth;
mod linear;
mod multiple_roots;
pub mod plot;
pub mod polynomial;
mod predict;
mod ratios;
mod roots;
mod shape;
mod singularities;
mod statistics;
mod summary;
mod survey;
mod verdict;
pub mod verify;
pub mod verify_tables;

pub use approximant::Singularity;
pub use asymptotic::{Power, Wave};
pub use choice::{WINDOW, Wishes};
pub use fraction::written;
pub use predict::{Hindsight, Prediction};
pub use ratios::{RatioRow, ratios};
pub use shape::Shape;
pub use singularities::Other;
pub use statistics::Estimate;
pub use summary::{Analysis, Assumptions, Exponents, PREDICTIONS, analyze, one_approximant};
pub use verdict::{Row, Verdict};
