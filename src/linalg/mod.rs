//! Dense linear algebra on slices.

mod basis;
mod inverse;
mod vector;

pub(crate) use basis::Bases;
pub(crate) use inverse::{invert, multiply};
pub(crate) use vector::scale;
