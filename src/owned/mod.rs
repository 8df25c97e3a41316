//! One call for each task, which allocates its workspace and returns a result that borrows nothing.
//!
//! Wherever a call takes a measure, it takes a [`Measure`] or, with the `ndarray` feature, a view that
//! has a point in each row. Matrices in results are row-major. More than one thread needs the `rayon`
//! feature.
//!
//! ```
//! use prwb::{Measure, owned};
//!
//! let (x, y) = (Measure::new(&[0.0, 1.0, 0.0, -1.0], 2), Measure::new(&[4.0, 1.0, 4.0, -1.0], 2));
//! let found = owned::barycenter([x, y], 2, &owned::Options::with_k(1))?;
//! assert!((found.report.objective - 4.0f64).abs() < 0.05);
//! assert_eq!(owned::distance(x, y, &Default::default())?.report.objective, 16.0);
//! # Ok::<(), prwb::Error>(())
//! ```

mod barycenters;
mod clusters;
mod distances;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub use barycenters::*;
pub use clusters::*;
pub use distances::*;

use crate::error::{Cause, ErrorKind, Name, Result, require_possible};
use crate::{Measure, Parallel, Real, Settings, WorkspaceSize};

/// What to solve beside the measures, and what to keep of it. Each call reads the fields that apply.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a, T> {
    /// The dimension of the subspace. With `None`, the default, it is the whole space, where a distance
    /// is exact unless the settings have another η or accuracy than their default.
    pub k: Option<usize>,
    /// Each measure's share in a barycenter. Default: equal.
    pub measure_weights: Option<&'a [T]>,
    /// Whether a barycenter's points move too. Default: no.
    pub free_support: bool,
    /// Whether to keep plans, which have an entry for each pair of points. Default: no.
    pub plans: bool,
    /// Whether to keep the plans' entries that count, as [`crate::Solution::plan_entries`] gives them.
    /// Default: no.
    pub entries: bool,
    /// Whether to keep maps and contributions and, of a distance, the potentials and the gradient.
    /// Default: no.
    pub maps: bool,
    /// How many consecutive points stay together in a two-sample test. Default: 1.
    pub block: usize,
    /// How to solve.
    pub settings: Settings<T>,
}

impl<T: Real> Default for Options<'_, T> {
    fn default() -> Self {
        Self {
            k: None,
            measure_weights: None,
            free_support: false,
            plans: false,
            entries: false,
            maps: false,
            block: 1,
            settings: Settings::default(),
        }
    }
}

impl<T: Real> Options<'_, T> {
    /// The defaults, in a subspace of `k` dimensions.
    pub fn with_k(k: usize) -> Self {
        Self { k: Some(k), ..Self::default() }
    }
}

/// Running out of memory is an error, as far as that can be told beforehand.
fn zeros<V: Clone + Default>(rows: usize, width: usize) -> Result<Vec<V>> {
    let length = rows.saturating_mul(width);
    Vec::<V>::new()
        .try_reserve_exact(length)
        .map_err(|_| ErrorKind::SizeOverflow.of(Name::Workspace))?;
    // This leaves pages that are never used untouched.
    Ok(alloc::vec![V::default(); length])
}

fn workspace(size: Result<WorkspaceSize>) -> Result<Vec<u8>> {
    zeros(size?.preferred, 1)
}

fn written<T: Real>(
    rows: usize,
    width: usize,
    write: impl FnOnce(&mut [T]) -> Result,
) -> Result<Vec<T>> {
    let mut values = zeros(rows, width)?;
    write(&mut values).map(|()| values)
}

/// A row, a column and a mass.
pub type Entry<T> = (usize, usize, T);

fn collected<T>(
    read: impl FnOnce(&mut dyn FnMut(usize, usize, T)) -> Result,
) -> Result<Vec<Entry<T>>> {
    let mut entries = Vec::new();
    read(&mut |i, j, mass| entries.push((i, j, mass))).map(|()| entries)
}

/// A list of anything that makes a [`Measure`].
fn views<'a, T>(measures: impl IntoIterator<Item: Into<Measure<'a, T>>>) -> Vec<Measure<'a, T>> {
    measures.into_iter().map(Into::into).collect()
}

fn dimension<T: Real>(measures: &[Measure<'_, T>]) -> usize {
    measures.first().map_or(1, Measure::dimension)
}

/// Threads to run on, if there are to be several and there is a way to start them.
fn pool(threads: usize) -> Result<Option<Box<dyn Parallel>>> {
    #[cfg(feature = "rayon")]
    if threads > 1 {
        return Ok(Some(Box::new(crate::ThreadPool::new(threads)?)));
    }
    require_possible(threads <= 1, Name::Threads, Cause::NoThreads).map(|()| None)
}
