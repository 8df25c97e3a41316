#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(test, feature = "rayon"))]
extern crate std;

#[macro_use]
mod unrolled;

mod cells;
mod cluster;
#[cfg(debug_profile)]
mod compiled;
mod error;
#[cfg(feature = "ffi")]
mod ffi;
mod float;
mod gaussian;
mod grid;
mod interrupt;
mod kernel;
mod lattice;
mod linalg;
mod line;
mod linked;
mod measure;
#[cfg(feature = "alloc")]
pub mod owned;
mod parallel;
#[cfg(feature = "rayon")]
mod pool;
mod problem;
mod random;
mod real;
mod rows;
mod simd;
mod solver;
mod sort;
mod state;
mod support;
mod transport;
mod two_sample;
mod wide;
mod workspace;
mod workspace_bounds;

pub use cluster::{
    ClusterProgress, ClusterReport, ClusterSettings, ClusterStart, Clusterer, Clustering,
    adjusted_mutual_information, adjusted_mutual_information_workspace_size, assign,
    assign_workspace_size,
};
pub use error::{Error, ErrorKind};
pub use gaussian::{gaussian_barycenter, gaussian_barycenter_workspace_size};
pub use grid::{Grid, grid_barycenter, grid_barycenter_workspace_size};
pub use measure::{MAX_COUNT, Measure};
pub use parallel::{Parallel, Task};
#[cfg(feature = "rayon")]
pub use pool::ThreadPool;
pub use problem::Problem;
pub use real::Real;
pub use simd::SimdLevel;
pub use solver::{
    Eta, FixedSupport, Method, Progress, Report, Settings, Solution, Solver, Stopping, Suspended,
};
pub use state::State;
pub use support::{
    FreeSupport, choose_support, choose_support_workspace_size, merge_points,
    merge_points_workspace_size, place_support, place_support_workspace_size,
};
pub use transport::{
    Distance, Pairs, distance, distance_workspace_size, exact_distance,
    exact_distance_workspace_size, pairwise_distances, pairwise_distances_workspace_size,
    round_plan,
};
pub use two_sample::{
    TwoSampleReport, TwoSampleTest, two_sample_test, two_sample_test_workspace_size,
};
pub use workspace::WorkspaceSize;
pub use workspace_bounds::*;
