//! What is read off the data and the plans, beside the dual itself.

mod bounds;
mod far;
pub(crate) mod gap;
mod gaussians;
mod means;
mod moments;
mod nearest;
mod plans;
mod projected;
mod widths;

pub(crate) use bounds::Bounds;
pub(crate) use gaussians::Contrast;
pub(crate) use plans::{PlanRow, Plans, deficit, shrink};
pub(crate) use projected::{Point, Projected, Source};
pub(crate) use widths::Widths;
