//! The fixed-support solver.
//!
//! [`Solver`] is the public face of the [`engine`], which drives one of the methods ([`auto`],
//! [`ibp`], [`rbcd`], [`rga`]). A method moves a [`walk`] over the [`dual`].

mod api;
mod auto;
mod bound;
mod dual;
mod engine;
mod history;
mod ibp;
mod median;
mod method;
mod metric;
mod point;
mod rbcd;
mod report;
mod restarts;
mod rga;
mod round;
mod rule;
mod settings;
mod solution;
mod start;
mod step_size;
mod stopping;
mod walk;

pub use api::{Solver, Suspended};
pub use bound::workspace_bound;
pub(crate) use engine::Engine;
pub(crate) use point::Point;
pub use report::{Progress, Report, State};
pub use round::round_plan;
pub use rule::FixedSupport;
pub(crate) use rule::SupportRule;
pub use settings::{Eta, Method, Settings, Stopping};
pub use solution::Solution;
