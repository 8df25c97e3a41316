//! What a kernel reads, and how its work is divided among threads.

mod chunks;
mod clouds;
mod geometry;
mod workers;

pub(crate) use chunks::{Chunk, Chunks, block_count, part_count};
pub(crate) use clouds::{Clouds, Projector, blocks, sharpness};
pub(crate) use geometry::{Geometry, unit_for};
pub(crate) use workers::{Job, Outputs, Totals, Worker, Workers};
