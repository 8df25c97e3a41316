//! The fixed-support solver.
//!
//! [`Solver`] is the public face of the [`engine`]. That has one of the [`methods`] maximise the
//! [`dual`], which an [`evaluator`] computes.

mod api;
mod context;
mod contributions;
mod dual;
mod engine;
mod entries;
mod evaluator;
mod global_bound;
mod indirect;
mod log;
mod methods;
mod report;
mod settings;
mod solution;

pub use api::{Solver, Suspended};
pub(crate) use dual::{Dual, Iterates, Point};
pub use engine::FixedSupport;
#[cfg(feature = "ffi")]
pub(crate) use engine::Route;
pub(crate) use engine::{Engine, SupportRule, Walk};
pub(crate) use indirect::Computed;
pub use report::{Progress, Report};
pub(crate) use settings::is_positive;
pub use settings::{Eta, Method, Settings, Stopping};
pub use solution::Solution;
pub(crate) use solution::Stored;
