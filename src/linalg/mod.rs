//! Dense linear algebra on slices.

mod basis;
mod eigenvalues;
mod inverse;
mod jacobi;
mod vector;

pub(crate) use basis::Bases;
pub(crate) use eigenvalues::sum_of_largest;
pub(crate) use inverse::{invert, multiply};
pub(crate) use jacobi::orthogonalize_rows;
pub(crate) use vector::scale;
