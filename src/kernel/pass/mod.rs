//! The ways to evaluate the dual: over all pairs, or from a stored kernel.

mod dense;
#[cfg(feature = "cache")]
mod layout;
#[cfg(feature = "cache")]
mod products;
#[cfg_attr(not(feature = "cache"), path = "not_stored.rs")]
mod stored;

pub(crate) use dense::{Compute, Pass};
pub(crate) use stored::Cache;
