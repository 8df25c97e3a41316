//! The loops over points and pairs, written once over [`crate::simd::Lanes`].
//!
//! Letters follow the paper, as tabled in `docs/algorithms.md`: a and b are the projected points
//! of a measure and of the support, p and q their masses, g = η v the support's potentials.

#[macro_use]
mod block;
#[cfg_attr(not(feature = "cache"), path = "no_cache.rs")]
mod cache;
mod certificate;
mod costs;
mod crew;
mod frame;
mod moments;
mod nearest;
mod pass;
mod plan;
mod products;
mod pull;
mod scene;
mod scores;
#[cfg(feature = "cache")]
mod shared;
mod span;

pub(crate) use cache::Cache;
pub(crate) use certificate::Certificate;
pub(crate) use costs::{costs_to, unit_among};
pub(crate) use crew::{Crew, Worker};
pub(crate) use frame::Frame;
pub(crate) use pass::{Depth, Pass};
pub(crate) use plan::{PlanRow, Plans, deficit, shrink};
pub(crate) use scene::Scene;
