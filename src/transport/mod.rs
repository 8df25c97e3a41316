//! Distances between measures: the exact one, and what all kinds have in common.

mod distance;
mod exact;
mod pairwise;
mod readout;
mod round;
mod simplex;
mod tree;
mod way;

pub use distance::{Distance, distance, distance_workspace_size};
pub use exact::{exact_distance, exact_distance_workspace_size};
pub use pairwise::{Pairs, pairwise_distances, pairwise_distances_workspace_size};
pub use round::round_plan;
pub(crate) use simplex::Simplex;
pub(crate) use way::{lopsided_size, solve_on_cells};
#[allow(unused_imports)] // The C interface and `owned` use these.
pub(crate) use {
    distance::distance_in,
    exact::exact_distance_in,
    pairwise::{pairwise_distances_in, pairwise_size},
    readout::{Part, Readout},
    round::round_plan_in,
};

use crate::error::Name;
use crate::measure::Names;

pub(crate) const X: Names = [Name::X, Name::XWeights];
pub(crate) const Y: Names = [Name::Y, Name::YWeights];
