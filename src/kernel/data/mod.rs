//! What a kernel reads, and how its work is divided among threads.

mod chunks;
mod clouds;
mod geometry;
mod workers;

#[cfg(feature = "cache")]
pub(crate) use chunks::block_count;
pub(crate) use chunks::{Chunk, Chunks, part_count};
pub(crate) use clouds::{Block, Clouds, Projector, Scored, blocks, sharpness};
pub(crate) use geometry::{Geometry, Weighted, unit_for};
pub(crate) use workers::{Job, Outputs, Totals, Worker, Workers};
