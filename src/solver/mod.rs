//! The fixed-support solver.
//!
//! [`Solver`] is the public face of the [`engine`], which finds a [`start`] and then has one of the
//! [`methods`] maximise the [`dual`].

mod api;
mod dual;
mod engine;
mod global_bound;
mod methods;
#[cfg(mesh)]
mod over_mesh;
mod report;
mod settings;
mod solution;
mod start;
mod support_rule;

pub use api::{Solver, Suspended};
pub(crate) use dual::Point;
pub(crate) use engine::Engine;
#[cfg(all(any(feature = "ffi", debug_profile), mesh))]
pub(crate) use engine::Route;
#[cfg(feature = "ffi")]
pub(crate) use engine::{Driver, Layout};
pub use report::{Progress, Report};
pub(crate) use settings::is_positive;
pub use settings::{Eta, Method, Settings, Stopping};
pub use solution::Solution;
pub(crate) use solution::{Computed, Stored};
pub use support_rule::FixedSupport;
pub(crate) use support_rule::SupportRule;
