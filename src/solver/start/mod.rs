//! Where a solve starts, and the cost that a relative η is a multiple of.

mod gaussians;
pub(super) mod median;
mod principal;

pub(super) use gaussians::GaussianAscent;
pub(super) use principal::refine_principal;
