#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(test)]
extern crate std;

#[macro_use]
mod unrolled;

mod error;
#[cfg(feature = "ffi")]
mod ffi;
mod float;
mod kernel;
mod linalg;
mod measure;
mod parallel;
mod problem;
mod random;
mod real;
mod rows;
mod simd;
mod solver;
mod support;
mod workspace;

pub use error::{Error, ErrorKind};
pub use measure::{MAX_COUNT, Measure};
pub use parallel::{Parallel, Task};
pub use problem::Problem;
pub use real::Real;
pub use simd::SimdLevel;
pub use solver::{
    Eta, FixedSupport, Method, Progress, Report, Settings, Solution, Solver, State, Stopping,
    Suspended, round_plan, workspace_bound,
};
pub use support::{choose_support, choose_support_workspace_size};
pub use workspace::WorkspaceSize;
