//! The things that are counted. Each has a module here, and is a [`Problem`] to the rest.

mod components;
mod contract;
mod earlier;
mod end_to_end;
mod half_plane;
mod outcome;
mod polygons;
mod request;
mod strip;
mod symmetric;
mod walks;

pub use components::Components;
pub use end_to_end::EndToEnd;
pub use half_plane::HalfPlane;
pub use outcome::{Component, Distances, Outcome, Table, View};
pub use polygons::Polygons;
pub use request::Request;
pub use strip::{Ends, Strip};
pub use symmetric::Symmetric;
pub use walks::Walks;
