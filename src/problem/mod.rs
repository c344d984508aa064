//! The things that are counted. Each has a module here, and is a [`Problem`] to the rest.

mod components;
mod contract;
mod half_plane;
mod outcome;
mod polygons;
mod request;
mod strip;
mod symmetric;
mod walks;

pub use components::Components;
pub use half_plane::HalfPlane;
pub use outcome::{Component, Outcome, Table, View};
pub use polygons::Polygons;
pub use request::Request;
pub use strip::{Ends, Strip};
pub use symmetric::Symmetric;
pub use walks::Walks;
