//! Dense linear algebra on slices.

mod basis;
mod eigenvalues;
mod inverse;
mod jacobi;
#[cfg(feature = "ffi")]
mod rank;
mod vector;

pub(crate) use basis::Bases;
pub(crate) use eigenvalues::sum_of_largest;
pub(crate) use inverse::{invert, multiply};
pub(crate) use jacobi::orthogonalize_rows;
#[cfg(feature = "ffi")]
pub(crate) use rank::check_rank;
pub(crate) use vector::scale;
