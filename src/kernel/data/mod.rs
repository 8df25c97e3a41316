//! What a kernel reads, and how its work is divided among threads.

mod blocks;
mod chunks;
mod clouds;
mod geometry;
mod projector;
mod worker;
mod workers;

pub(crate) use blocks::{Block, blocks};
#[cfg(feature = "cache")]
pub(crate) use chunks::block_count;
pub(crate) use chunks::{Chunk, Chunks, part_count};
pub(crate) use clouds::{Clouds, Scored, sharpness};
pub(crate) use geometry::{Geometry, Weighted, unit_for};
pub(crate) use projector::Projector;
pub(crate) use worker::{Totals, Worker};
pub(crate) use workers::{Job, Outputs, Workers};
