//! Choosing and moving the points that a barycenter lives on, and the Gaussian barycenter, which
//! needs none.

mod draw;
mod free;
mod gaussian;
mod kmeans;
mod merge;
pub(crate) mod place;

pub use free::FreeSupport;
pub use gaussian::{gaussian_barycenter, gaussian_barycenter_workspace_size};
pub(crate) use kmeans::KMeans;
pub use kmeans::{choose_support, choose_support_workspace_size};
pub(crate) use merge::Merger;
pub use merge::{merge_points, merge_points_workspace_size};
pub use place::{place_support, place_support_workspace_size};
