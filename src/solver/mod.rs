//! The fixed-support solver.
//!
//! [`Solver`] is the public face of the [`engine`], which finds a [`start`] and then has one of the
//! [`methods`] maximise the [`dual`].

mod api;
mod dual;
mod engine;
mod global_bound;
mod methods;
mod report;
mod settings;
mod solution;
mod start;
mod support_rule;
mod workspace_bound;

pub use api::{Solver, Suspended};
pub(crate) use dual::Point;
pub(crate) use engine::Engine;
pub use report::{Progress, Report, State};
pub use settings::{Eta, Method, Settings, Stopping};
pub use solution::Solution;
#[cfg(feature = "ffi")]
pub(crate) use solution::{Computed, Stored};
pub use support_rule::FixedSupport;
pub(crate) use support_rule::SupportRule;
pub use workspace_bound::workspace_bound;
