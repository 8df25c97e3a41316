//! A solve, as loops within loops. Each is a type that owns its state, takes one step at a time, and
//! returns an outcome to the one around it.
//!
//! ```text
//! for each leg of the route                  route/     samples, the mesh, what closes the bounds
//!     walk it with that leg's evaluator      walk/
//!         find the principal subspace and η  opening/   in the first leg alone
//!         for each candidate for U           search/    unless there is a basis to start from
//!             descend to a coarse η
//!         descend to the caller's goal       descent/   and again for each of the restarts
//!             for each stage of falling η
//!                 ascend to its tolerances   ascent.rs  a pass for each step
//!                 bound the exact value
//! ```
//!
//! Small problems have one leg, over the pairs, and so need no route. All the loops see the data through
//! an [`Evaluator`](super::evaluator::Evaluator), in the [`Context`](super::context::Context) that each
//! step is lent.

mod ascent;
mod descent;
mod opening;
mod restarts;
mod route;
mod search;
mod stage;
mod support_rule;
mod verbs;
mod walk;

#[cfg(feature = "ffi")]
pub(crate) use route::Route;
pub use support_rule::FixedSupport;
pub(crate) use support_rule::SupportRule;
pub(crate) use verbs::Engine;
pub(crate) use walk::Walk;
