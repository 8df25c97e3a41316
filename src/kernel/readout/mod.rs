//! What is read off the data and the plans, beside the dual itself.

mod bounds;
mod means;
mod moments;
mod nearest;
mod plans;

pub(crate) use bounds::Bounds;
pub(crate) use plans::{PlanRow, Plans, deficit, shrink};
