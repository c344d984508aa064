//! The things that are counted. Each has a module here, and is a [`Problem`] to the rest.

mod components;
mod contract;
mod outcome;
mod request;
mod strip;
mod walks;

pub use components::Components;
pub use contract::View;
pub use outcome::{Component, Outcome, Table};
pub use request::Request;
pub use strip::{Ends, Strip};
pub use walks::Walks;
