//! Distances, many of them, and the two-sample test, as C lays them out.

use core::ffi::c_void;
use core::ops::ControlFlow;
use core::ptr::null_mut;

use super::pointers::{Growable, Slot, Versioned, arena, optional_output, output};
use super::problem::{Views, prwb_measure};
use super::report::prwb_report;
use super::settings::prwb_settings;
use super::tasks::{Buffer, List, measure, read_settings, reporting, split, with_views};
use super::threads::prwb_parallel;
use crate::error::{ErrorKind, Name, Result, require};
use crate::measure::Measure;
use crate::real::Real;
use crate::transport::{
    Pairs, Part, TwoSampleReport, X, Y, distance_in, pairwise_distances_in, pairwise_size,
    two_sample_test_in,
};
use crate::workspace::WorkspaceSize;

/// As the `k` of a distance: the exact one, in the whole space.
pub const PRWB_EXACT: usize = 0;

/// What to write of a distance, beside its report. Zero it, and then set `struct_size` and the arrays
/// that you want. Give both of a pair, or neither.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct prwb_distance_outputs<T> {
    /// `sizeof` this struct.
    pub struct_size: usize,
    /// U, a row-major d x k matrix with orthonormal columns; d x d for the exact distance.
    pub subspace: *mut T,
    /// The plan, with a row for each point of x.
    pub plan: *mut T,
    /// Where each point of x goes, as d coordinates: the mean of y under its row.
    pub map: *mut T,
    /// f and g, with equal means. `f[i] + g[j]` is at most the cost, and their means add up to the
    /// lower bound. At a given eta, the plan is instead `p[i] q[j] exp((f[i] + g[j] - cost) / eta)`.
    pub x_potentials: *mut T,
    /// See above.
    pub y_potentials: *mut T,
    /// The gradient in the points, a row for each: that of the squared distance or, at a given eta,
    /// of the regularised value.
    pub x_gradient: *mut T,
    /// See above.
    pub y_gradient: *mut T,
}

/// What a two-sample test finds. Set `struct_size` before asking for one.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct prwb_two_sample_report<T> {
    /// `sizeof` this struct. Nothing beyond it is written.
    pub struct_size: usize,
    /// If the samples have one distribution, it is at most any level with at most that probability.
    pub pvalue: T,
    /// The squared distance between the held-out halves in the subspace.
    pub statistic: T,
    /// The `prwb_state` of the solve for the subspace. The test is exact in any state.
    pub state: i32,
}

// SAFETY: `repr(C)`, with a leading size, and only raw pointers.
unsafe impl<T: Real> Growable for prwb_distance_outputs<T> {
    const GRAIN: usize = size_of::<usize>();
}
// SAFETY: likewise, with only numbers.
unsafe impl<T: Real> Growable for prwb_two_sample_report<T> {}

type Pair<T> = [*const prwb_measure<T>; 2];

pub(super) unsafe fn pair<'a, T: Real>([x, y]: Pair<T>) -> Result<[Measure<'a, T>; 2]> {
    // SAFETY: the caller's contract.
    unsafe { Ok([measure(x, X)?, measure(y, Y)?]) }
}

fn decode_k(k: usize) -> Option<usize> {
    (k != PRWB_EXACT).then_some(k)
}

/// The outputs that the caller wants.
pub(super) unsafe fn parts<'a, T: Real>(
    outputs: *const prwb_distance_outputs<T>,
    [x, y]: &[Measure<'_, T>; 2],
    k: usize,
) -> Result<[Option<Part<'a, T>>; 5]> {
    let [subspace, plan, map, x_potentials, y_potentials, x_gradient, y_gradient] = [null_mut(); 7];
    let none = prwb_distance_outputs {
        struct_size: 0,
        subspace,
        plan,
        map,
        x_potentials,
        y_potentials,
        x_gradient,
        y_gradient,
    };
    let d = x.dimension();
    // SAFETY: the caller's contract, for the struct and for each array that it names.
    unsafe {
        let given =
            Versioned::optional(outputs, Name::Outputs)?.map_or(none, |given| given.read(none));
        let one = |start, rows: usize, width, name| {
            optional_output(start, rows.saturating_mul(width), name)
        };
        let both = |of_x, of_y, width, name| {
            let (of_x, of_y) =
                (one(of_x, x.count(), width, name)?, one(of_y, y.count(), width, name)?);
            require(of_x.is_some() == of_y.is_some(), ErrorKind::NullPointer, name)
                .map(|()| of_x.zip(of_y).map(<[_; 2]>::from))
        };
        Ok([
            one(given.subspace, d, decode_k(k).unwrap_or(d), Name::Subspace)?.map(Part::Subspace),
            one(given.plan, x.count(), y.count(), Name::Plan)?.map(Part::Plan),
            one(given.map, x.count(), d, Name::Mapped)?.map(Part::Map),
            both(given.x_potentials, given.y_potentials, 1, Name::Potentials)?
                .map(Part::Potentials),
            both(given.x_gradient, given.y_gradient, d, Name::Gradient)?.map(Part::Gradient),
        ])
    }
}

pub(super) unsafe fn size<T: Real>(
    given: Pair<T>,
    k: usize,
    settings: *const prwb_settings<T>,
) -> Result<WorkspaceSize> {
    // SAFETY: the caller's contract.
    let ([x, y], settings) = unsafe { (pair(given)?, read_settings(settings)?) };
    crate::distance_workspace_size(&x, &y, decode_k(k), &settings)
}

pub(super) unsafe fn distance<T: Real>(
    (given, k): (Pair<T>, usize),
    settings: *const prwb_settings<T>,
    outputs: *const prwb_distance_outputs<T>,
    (workspace, bytes): Buffer,
    report: *mut prwb_report<T>,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        size(given, k, settings)?;
        let (pair, settings, arena) =
            (pair(given)?, read_settings(settings)?, arena(workspace, bytes)?);
        let parts = parts(outputs, &pair, k)?;
        reporting(report, || {
            let mut found = distance_in(&pair[0], &pair[1], decode_k(k), &settings, arena)?;
            parts
                .into_iter()
                .flatten()
                .try_for_each(|part| found.read(part))
                .map(|()| found.report())
        })
    }
}

/// The measures and the others, which are the same if they are null; and their task's own size.
unsafe fn lists<'a, T: Real>(
    [measures, others]: [List<T>; 2],
    k: usize,
    settings: *const prwb_settings<T>,
) -> Result<([Views<'a, T>; 2], WorkspaceSize)> {
    let others = if others.0.is_null() { measures } else { others };
    // SAFETY: the caller's contract.
    unsafe {
        let views = [
            Views::new(measures.0, measures.1)?,
            Views::new(others.0, others.1).map_err(|error| error.about(Name::Others))?,
        ];
        pairwise_size(&views[0], &views[1], decode_k(k), &read_settings(settings)?)
            .map(|size| (views, size))
    }
}

fn view_count<T>([measures, others]: [List<T>; 2]) -> usize {
    measures.1 + if others.0.is_null() { 0 } else { others.1 }
}

pub(super) unsafe fn pairwise_workspace_size<T: Real>(
    given: [List<T>; 2],
    k: usize,
    settings: *const prwb_settings<T>,
) -> Result<WorkspaceSize> {
    // SAFETY: the caller's contract.
    let (_, size) = unsafe { lists(given, k, settings)? };
    with_views::<T>(view_count(given), size)
}

type Watcher = Option<unsafe extern "C" fn(usize, usize, *mut c_void) -> i32>;

pub(super) unsafe fn pairwise<T: Real>(
    (given, k): ([List<T>; 2], usize),
    settings: *const prwb_settings<T>,
    parallel: *const prwb_parallel,
    (watcher, context): (Watcher, *mut c_void),
    workspace: Buffer,
    (distances, state): (*mut T, *mut i32),
) -> Result {
    // SAFETY: the caller's contract, for every pointer here.
    unsafe {
        let ((views, size), parallel) =
            (lists(given, k, settings)?, prwb_parallel::read(parallel)?);
        let (stored, mut arena) = split(workspace, view_count(given), size)?;
        let (measures, others) = stored.split_at_mut_checked(given[0].1).unwrap_or_default();
        views[0].store(measures);
        views[1].store(others);
        let (measures, others) = (&*measures, Some(&*others).filter(|others| !others.is_empty()));
        let entries = measures.len().saturating_mul(others.unwrap_or(measures).len());
        let (distances, out) =
            (output(distances, entries, Name::Distances)?, Slot::optional(state, Name::State)?);
        let mut watch =
            |done, total| match watcher.is_some_and(|watch| watch(done, total, context) != 0) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
        let parallel = parallel.as_ref().map(|parallel| parallel as _);
        let pairs = Pairs { measures, others, k: decode_k(k), parallel, watcher: Some(&mut watch) };
        pairwise_distances_in(pairs, &read_settings(settings)?, distances, &mut arena)
            .map(|state| out.put(state as i32))
    }
}

pub(super) unsafe fn two_sample_size<T: Real>(
    given: Pair<T>,
    k: usize,
    settings: *const prwb_settings<T>,
) -> Result<WorkspaceSize> {
    // SAFETY: the caller's contract.
    let ([x, y], settings) = unsafe { (pair(given)?, read_settings(settings)?) };
    crate::two_sample_test_workspace_size(&x, &y, k, &settings)
}

pub(super) unsafe fn two_sample_test<T: Real>(
    (given, k, permutations): (Pair<T>, usize, usize),
    settings: *const prwb_settings<T>,
    subspace: *mut T,
    (workspace, bytes): Buffer,
    report: *mut prwb_two_sample_report<T>,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        two_sample_size(given, k, settings)?;
        let ([x, y], out) = (pair(given)?, Versioned::new(report, Name::Report)?);
        let (subspace, arena) = (
            output(subspace, x.dimension().saturating_mul(k), Name::Subspace)?,
            &mut arena(workspace, bytes)?,
        );
        let TwoSampleReport { pvalue, statistic, state } = two_sample_test_in(
            [&x, &y],
            k,
            permutations,
            &read_settings(settings)?,
            subspace,
            arena,
        )?;
        out.write(prwb_two_sample_report {
            struct_size: 0,
            pvalue,
            statistic,
            state: state as i32,
        });
        Ok(())
    }
}
