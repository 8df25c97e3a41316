//! Choosing and moving the points that a barycenter lives on.

mod kmeans;

pub use kmeans::{choose_support, choose_support_workspace_size};
