//! The functions that C sees, each declared once for both precisions.
//!
//! `build.rs` reads the declarations below as text, and hands cbindgen the same functions as the
//! macro makes of them.

use core::ffi::c_void;

use super::handle::{self, open_for_result, open_with_data, prwb_solver};
use super::pointers::{input, output};
use super::problem::prwb_problem;
use super::report::{prwb_progress, prwb_report};
use super::settings::{self, prwb_settings};
use super::solver;
use super::status::{finish, prwb_error, prwb_status};
use super::threads::prwb_parallel;
use crate::error::{Name, Result, require_length};
use crate::solver::{FixedSupport, State};

/// Exports `name_f32` and `name_f64`, with a last argument for the error, and a status.
macro_rules! exports {
    ($($(#[doc = $doc:literal])* fn $name:ident($($argument:ident: $type:ty),* $(,)?) => $body:expr;)*) => {$(
        exports!(@one f32, $name($($argument: $type),*) $body);
        exports!(@one f64, $name($($argument: $type),*) $body);
    )*};
    (@one $real:ident, $name:ident($($argument:ident: $type:ty),*) $body:expr) => {
        const _: () = {
            type T = $real;

            #[unsafe(export_name = concat!(stringify!($name), "_", stringify!($real)))]
            unsafe extern "C" fn export($($argument: $type,)* error: *mut prwb_error) -> prwb_status {
                // SAFETY: the caller's contract.
                let call = || -> Result { unsafe { $body } };
                // SAFETY: likewise.
                unsafe { finish(call(), error) }
            }
        };
    };
}

fn write_all<T: Copy>(out: &mut [T], values: &[T], name: Name) -> Result {
    require_length(out.len(), values.len(), name).map(|()| crate::rows::copy(out, values))
}

exports! {
    /// Fills `settings` with the defaults. `struct_size` is `sizeof *settings`.
    fn prwb_default_settings(settings: *mut prwb_settings<T>, struct_size: usize)
        => settings::write_defaults(settings, struct_size);

    /// The bytes of workspace that a solver needs: the least that works, and the size from which
    /// it runs fastest. Either may be NULL. No coordinate or weight is read.
    fn prwb_workspace_size(
        problem: *const prwb_problem<T>, settings: *const prwb_settings<T>,
        minimum: *mut usize, preferred: *mut usize,
    ) => handle::workspace_size::<T, FixedSupport>(problem, settings, minimum, preferred);

    /// Checks the problem, and sets up a solver inside `workspace`, which may have any alignment
    /// and content.
    fn prwb_create(
        problem: *const prwb_problem<T>, settings: *const prwb_settings<T>,
        workspace: *mut c_void, workspace_size: usize, solver: *mut *mut prwb_solver<T>,
    ) => handle::create::<T, FixedSupport>(problem, settings, workspace, workspace_size, solver);

    /// Runs to the end. Running out of iterations is a result, not an error: see the report's
    /// `state`. If there is a `watcher`, it is called between steps, and cancels by returning
    /// non-zero. `watcher` and `report` may be NULL.
    fn prwb_solve(
        solver: *mut prwb_solver<T>,
        watcher: Option<unsafe extern "C" fn(progress: *const prwb_progress<T>, context: *mut c_void) -> i32>,
        context: *mut c_void, report: *mut prwb_report<T>,
    ) => solver::solve(solver, watcher, context, report);

    /// Makes at most two passes over the pairs, and writes a `prwb_state`. Stepping until it is
    /// not `PRWB_STATE_RUNNING` gives the same bits as solving.
    fn prwb_step(solver: *mut prwb_solver<T>, state: *mut i32) => solver::step(solver, state);

    /// Replaces the points, the weights or the support, and keeps the state: the next solve starts
    /// warm. Call it also after changing arrays in place. The measures' sizes may change, but not
    /// their number, `support_size`, `dimension` or `k`.
    ///
    /// If arrays that were changed in place are refused, every call that would read them is refused
    /// too, until an update succeeds. The last report, weights and subspace can still be read.
    fn prwb_update(solver: *mut prwb_solver<T>, problem: *const prwb_problem<T>)
        => solver::update(solver, problem);

    /// Starts again from a row-major d x k subspace, from m x n potentials that were read earlier,
    /// from both, or, if both are NULL, from scratch.
    fn prwb_start_from(
        solver: *mut prwb_solver<T>, subspace: *const T, subspace_length: usize,
        potentials: *const T, potentials_length: usize,
    ) => solver::start_from(solver, subspace, subspace_length, potentials, potentials_length);

    /// Spreads each pass over threads, up to the `threads` setting. The struct is copied. NULL
    /// goes back to one thread.
    fn prwb_set_parallel(solver: *mut prwb_solver<T>, parallel: *const prwb_parallel)
        => solver::set_parallel(solver, parallel);

    /// The record of one of the last 8 iterations, at no cost. An `age` of 0 is the latest.
    fn prwb_get_recent(solver: *mut prwb_solver<T>, age: usize, progress: *mut prwb_progress<T>)
        => solver::recent(solver, age, progress);

    /// The report on the result so far. A result is finite and feasible at any time. Before the
    /// end, the first reading after a step costs up to two passes, and does not change the solve.
    fn prwb_get_report(solver: *mut prwb_solver<T>, report: *mut prwb_report<T>)
        => solver::report(solver, report, State::Running);

    /// The barycenter's n weights, which sum to 1. Here and below, `length` counts values.
    fn prwb_get_weights(solver: *mut prwb_solver<T>, weights: *mut T, length: usize)
        => write_all(output(weights, length, Name::Weights)?, open_for_result(solver)?.solution().weights(), Name::Weights);

    /// The barycenter's n x d points.
    fn prwb_get_support(solver: *mut prwb_solver<T>, support: *mut T, length: usize)
        => write_all(output(support, length, Name::Support)?, open_with_data(solver)?.solution().support(), Name::Support);

    /// U, a row-major d x k matrix with orthonormal columns.
    fn prwb_get_subspace(solver: *mut prwb_solver<T>, subspace: *mut T, length: usize)
        => open_for_result(solver)?.solution().subspace(output(subspace, length, Name::Subspace)?);

    /// The support's m x n potentials g, in units of cost.
    fn prwb_get_potentials(solver: *mut prwb_solver<T>, potentials: *mut T, length: usize)
        => open_for_result(solver)?.solution().potentials(output(potentials, length, Name::Potentials)?);

    /// A potential f for each point of a measure. Before rounding, its plan is
    /// `p[i] exp((f[i] + g[j] - cost[i][j]) / eta)`.
    fn prwb_get_point_potentials(solver: *mut prwb_solver<T>, measure: usize, potentials: *mut T, length: usize)
        => open_with_data(solver)?.solution().point_potentials(measure, output(potentials, length, Name::Potentials)?);

    /// A measure's rounded plan: a row of n for each of its points.
    fn prwb_get_plan(solver: *mut prwb_solver<T>, measure: usize, plan: *mut T, length: usize)
        => open_with_data(solver)?.solution().plan(measure, output(plan, length, Name::Plan)?);

    /// The row of that plan for the point at `index`.
    fn prwb_get_plan_row(solver: *mut prwb_solver<T>, measure: usize, index: usize, row: *mut T, length: usize)
        => open_with_data(solver)?.solution().plan_row(measure, index, output(row, length, Name::Row)?);

    /// Where each point of a measure goes, as d coordinates: the barycentric projection.
    fn prwb_map(solver: *mut prwb_solver<T>, measure: usize, mapped: *mut T, length: usize)
        => open_with_data(solver)?.solution().map(measure, output(mapped, length, Name::Mapped)?);

    /// The k coordinates in U of each of any number of points.
    fn prwb_project(
        solver: *mut prwb_solver<T>, points: *const T, points_length: usize,
        projected: *mut T, projected_length: usize,
    ) => open_for_result(solver)?.solution().project(
        input(points, points_length, Name::Points)?, output(projected, projected_length, Name::Projected)?,
    );

    /// Moves a non-negative `rows` x `columns` plan to a nearby one with the given sums, which must
    /// have the same total. `scratch` has room for `columns` values.
    fn prwb_round_plan(
        plan: *mut T, row_sums: *const T, rows: usize, column_sums: *const T, columns: usize, scratch: *mut T,
    ) => crate::round_plan(
        output(plan, rows.saturating_mul(columns), Name::Plan)?, input(row_sums, rows, Name::RowSums)?,
        input(column_sums, columns, Name::ColumnSums)?, output(scratch, columns, Name::Scratch)?,
    );
}
