//! The calls that run to their end in one go: supports, merging, distances, Gaussians and AMI.

use core::ffi::c_void;

use super::pointers::{Slot, Versioned, arena, input, optional, output};
use super::problem::{Views, prwb_measure};
use super::report::prwb_report;
use crate::error::{ErrorKind, Name, Result};
use crate::measure::{Measure, Names, POINTS};
use crate::problem::Sizes;
use crate::real::Real;
use crate::solver::Report;
use crate::support::{KMeans, place};
use crate::transport::{X, Y};
use crate::workspace::{Arena, WorkspaceSize};

/// A caller's workspace, which must hold Rust's views of its measures before a task's own bytes.
pub(super) struct Buffer {
    pub start: *mut c_void,
    pub size: usize,
}

/// The size of a workspace for `views` measures and then a task's `own` size.
pub(super) fn with_views<T: Real>(views: usize, own: WorkspaceSize) -> Result<WorkspaceSize> {
    let size = |own| Arena::measure(|arena| _ = carve::<T>(arena, views, own));
    Ok(WorkspaceSize { minimum: size(own.minimum)?, preferred: size(own.preferred)? })
}

fn carve<'a, T: Real>(
    arena: &mut Arena<'a>,
    views: usize,
    own: usize,
) -> (&'a mut [Measure<'a, T>], Option<*mut u8>) {
    (arena.take(views), arena.reserve(own).map(|start| start.as_ptr()))
}

impl Buffer {
    pub unsafe fn bytes<'a>(self) -> Result<&'a mut [u8]> {
        // SAFETY: the caller's contract.
        unsafe { output(self.start.cast(), self.size, Name::Workspace) }
    }

    /// Divides it as [`with_views`] sized it.
    pub unsafe fn split<T: Real>(
        self,
        views: usize,
        own: WorkspaceSize,
    ) -> Result<(&'static mut [Measure<'static, T>], &'static mut [u8])> {
        // SAFETY: the caller's contract, and then a part of the same buffer that nothing else has.
        unsafe {
            let mut arena = arena(self.start, self.size)?;
            let is_preferred = arena.admit(with_views::<T>(views, own)?)?;
            let own = if is_preferred { own.preferred } else { own.minimum };
            let (views, bytes) = carve(&mut arena, views, own);
            let bytes = bytes.ok_or(ErrorKind::WorkspaceTooSmall.of(Name::Workspace))?;
            Ok((views, output(bytes, own, Name::Workspace)?))
        }
    }
}

pub(super) unsafe fn measure<'a, T: Real>(
    measure: *const prwb_measure<T>,
    names: Names,
) -> Result<Measure<'a, T>> {
    // SAFETY: the caller's contract.
    unsafe { input(measure, 1, names[0])?[0].view(names) }
}

/// Runs `task`, and writes its report if the caller wants one.
unsafe fn reporting<T: Real>(
    report: *mut prwb_report<T>,
    task: impl FnOnce() -> Result<Report<T>>,
) -> Result {
    // SAFETY: the caller's contract.
    let out = unsafe { Versioned::optional(report, Name::Report)? };
    task().map(|report| out.map_or((), |out| out.write(report.into())))
}

pub(super) unsafe fn place_support_size<T: Real>(
    measures: *const prwb_measure<T>,
    count: usize,
    support_size: usize,
) -> Result<WorkspaceSize> {
    // SAFETY: the caller's contract.
    let views = unsafe { Views::new(measures, count)? };
    with_views::<T>(count, place::size_for::<T>(&Sizes::pooled(&views, support_size)?)?)
}

pub(super) unsafe fn place_support<T: Real>(
    (measures, count): (*const prwb_measure<T>, usize),
    [shares, weights]: [*const T; 2],
    seed: u64,
    (support, support_size): (*mut T, usize),
    workspace: Buffer,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let views = Views::new(measures, count)?;
        let sizes = Sizes::pooled(&views, support_size)?;
        let support = output(support, support_size.saturating_mul(sizes.dimension), Name::Support)?;
        let shares = optional(shares, count, Name::MeasureWeights)?;
        let weights = optional(weights, support_size, Name::SupportWeights)?;
        let (stored, bytes) = workspace.split(count, place::size_for::<T>(&sizes)?)?;
        views.store(stored);
        crate::place_support(stored, shares, weights, seed, support, bytes)
    }
}

pub(super) unsafe fn choose_support_size<T: Real>(
    measures: *const prwb_measure<T>,
    count: usize,
    support_size: usize,
) -> Result<WorkspaceSize> {
    // SAFETY: the caller's contract.
    let views = unsafe { Views::new(measures, count)? };
    with_views::<T>(count, KMeans::<T>::workspace_size(&Sizes::pooled(&views, support_size)?)?)
}

pub(super) unsafe fn choose_support<T: Real>(
    (measures, count): (*const prwb_measure<T>, usize),
    measure_weights: *const T,
    seed: u64,
    (support, support_size): (*mut T, usize),
    workspace: Buffer,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let views = Views::new(measures, count)?;
        let sizes = Sizes::pooled(&views, support_size)?;
        let support = output(support, support_size.saturating_mul(sizes.dimension), Name::Support)?;
        let (stored, bytes) = workspace.split(count, KMeans::<T>::workspace_size(&sizes)?)?;
        views.store(stored);
        crate::choose_support(
            stored,
            optional(measure_weights, count, Name::MeasureWeights)?,
            seed,
            support,
            bytes,
        )
    }
}

pub(super) unsafe fn merge_points<T: Real>(
    given: *const prwb_measure<T>,
    (points, weights, size): (*mut T, *mut T, usize),
    written: *mut usize,
    workspace: Buffer,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let (measure, out) = (measure(given, POINTS)?, Slot::optional(written, Name::Result)?);
        let points = output(points, size.saturating_mul(measure.dimension), Name::MergedPoints)?;
        let weights = output(weights, size, Name::MergedWeights)?;
        crate::merge_points(&measure, points, weights, workspace.bytes()?)
            .map(|count| out.put(count))
    }
}

pub(super) unsafe fn exact_distance<T: Real>(
    x: *const prwb_measure<T>,
    y: *const prwb_measure<T>,
    plan: *mut T,
    workspace: Buffer,
    report: *mut prwb_report<T>,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let (x, y) = (measure(x, X)?, measure(y, Y)?);
        let plan = (!plan.is_null())
            .then(|| output(plan, x.count().saturating_mul(y.count()), Name::Plan))
            .transpose()?;
        reporting(report, || crate::exact_distance(&x, &y, plan, workspace.bytes()?))
    }
}

pub(super) unsafe fn gaussian_barycenter<T: Real>(
    (covariances, count, dimension): (*const T, usize, usize),
    measure_weights: *const T,
    covariance: *mut T,
    workspace: Buffer,
    report: *mut prwb_report<T>,
) -> Result {
    crate::gaussian_barycenter_workspace_size::<T>(count, dimension)?;
    // SAFETY: the caller's contract.
    unsafe {
        let covariances = input(covariances, count * dimension * dimension, Name::Covariances)?;
        let weights = optional(measure_weights, count, Name::MeasureWeights)?;
        let covariance = output(covariance, dimension * dimension, Name::Covariance)?;
        reporting(report, || {
            crate::gaussian_barycenter(
                covariances,
                weights,
                dimension,
                covariance,
                workspace.bytes()?,
            )
        })
    }
}

pub(super) unsafe fn adjusted_mutual_information<T: Real>(
    labels: *const u32,
    other_labels: *const u32,
    count: usize,
    workspace: Buffer,
    result: *mut T,
) -> Result {
    crate::adjusted_mutual_information_workspace_size(count)?;
    // SAFETY: the caller's contract.
    unsafe {
        let (labels, other_labels) =
            (input(labels, count, Name::Labels)?, input(other_labels, count, Name::OtherLabels)?);
        let out = Slot::required(result, Name::Result)?;
        crate::adjusted_mutual_information(labels, other_labels, workspace.bytes()?)
            .map(|score| out.put(score))
    }
}
