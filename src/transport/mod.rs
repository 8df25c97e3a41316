//! The exact distance between two measures. The entropic and the projection robust distances are
//! solves of [`crate::Problem::between`].

mod round;
mod simplex;
mod tree;
mod wide;

use crate::error::{Name, Result, require_length};
use crate::kernel::unit_among;
use crate::measure::{Measure, Names};
use crate::real::Real;
use crate::simd::Simd;
use crate::solver::Report;
use crate::workspace::{Arena, Output, WorkspaceSize};
pub use round::round_plan;
#[allow(unused_imports)] // The C interface uses it.
pub(crate) use round::round_plan_in;
pub(crate) use simplex::Simplex;

pub(crate) const X: Names = [Name::X, Name::XWeights];
pub(crate) const Y: Names = [Name::Y, Name::YWeights];

/// The bytes that [`exact_distance`] needs: about one float for each pair of points.
pub fn exact_distance_workspace_size<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
) -> Result<WorkspaceSize> {
    x.check_sizes(x.dimension(), X)?;
    y.check_sizes(x.dimension(), Y)?;
    WorkspaceSize::exactly(|arena| {
        _ = Simplex::<T>::carve(arena, x.count(), y.count(), Simd::best())
    })
}

/// The squared 2-Wasserstein distance between two measures, as the report's objective, by the
/// network simplex method. If there is a `plan`, it gets an optimal one: a row for each point of `x`.
///
/// A flow below the rounding of the weights counts as none, so far-apart groups of equal mass
/// exchange nothing.
///
/// ```
/// use prwb::{Measure, exact_distance, exact_distance_workspace_size};
///
/// let (x, y) = (Measure::new(&[0.0, 4.0], 1), Measure::new(&[5.0, 1.0], 1));
/// let mut workspace = vec![0; exact_distance_workspace_size(&x, &y)?.minimum];
/// assert_eq!(exact_distance(&x, &y, None, &mut workspace)?.objective, 1.0);
/// # Ok::<(), prwb::Error>(())
/// ```
pub fn exact_distance<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    plan: Option<&mut [T]>,
    workspace: &mut [u8],
) -> Result<Report<T>> {
    exact_distance_in(x, y, plan.map(Output::from), &mut Arena::new(workspace))
}

#[inline(never)]
pub(crate) fn exact_distance_in<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    plan: Option<Output<'_, T>>,
    arena: &mut Arena<'_>,
) -> Result<Report<T>> {
    let (size, simd) = (exact_distance_workspace_size(x, y)?, Simd::best());
    let pairs = x.count() * y.count();
    require_length(plan.as_ref().map_or(pairs, |plan| plan.len()), pairs, Name::Plan)?;
    arena.admit(size)?;
    x.check_values(X)?;
    y.check_values(Y)?;

    let unit = unit_among([*x, *y].into_iter());
    let mut simplex = Simplex::carve(arena, x.count(), y.count(), simd);
    simplex.load(x, y, unit);
    let (state, pivots) = simplex.solve();
    let objective = simplex.objective() / unit / unit;
    if let Some(plan) = plan.map(Output::zeroed) {
        simplex.flows().for_each(|(i, j, flow)| plan[i * y.count() + j] += flow);
    }
    Ok(Report::exact(state, objective, pivots, simd))
}
