//! Dense linear algebra on slices.

mod basis;
mod cholesky;
mod vector;

pub(crate) use basis::Bases;
pub(crate) use cholesky::{factor, solve_rows};
pub(crate) use vector::scale;
