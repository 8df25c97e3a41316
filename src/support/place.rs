//! Placing support points where the barycenter is.

use super::FreeSupport;
use crate::error::Result;
use crate::measure::Measure;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::copy;
use crate::solver::{Engine, Settings, Solver};
use crate::workspace::{Arena, WorkspaceSize};

fn settings<T: Real>(seed: u64) -> Settings<T> {
    let (accuracy, max_rounds) = (T::of(0.03), 20);
    Settings { accuracy, max_rounds, max_iterations: 300, seed, ..Settings::default() }
}

pub(crate) fn size_for<T: Real>(sizes: &Sizes) -> Result<WorkspaceSize> {
    FreeSupport::workspace_size(&sizes.with_free_support(), &settings::<T>(0))
}

/// The bytes that [`place_support`] needs for `support_size` points.
pub fn place_support_workspace_size<T: Real>(
    measures: &[Measure<'_, T>],
    support_size: usize,
) -> Result<WorkspaceSize> {
    size_for::<T>(&Sizes::pooled(&measures, support_size)?)
}

/// Fills `support` with points where the barycenter of `measures` is: those of a rough solve with a
/// free support, from a start drawn with `seed`. The length of `support` gives their number.
///
/// Give `support_weights` if the barycenter is to keep those.
///
/// ```
/// use prwb::{Measure, place_support, place_support_workspace_size};
///
/// let measures = [Measure::new(&[0.0, 1.0], 1), Measure::new(&[10.0, 11.0], 1)];
/// let mut workspace = vec![0; place_support_workspace_size(&measures, 2)?.preferred];
/// let mut support = [0.0f64; 2];
/// place_support(&measures, None, None, 0, &mut support, &mut workspace)?;
/// assert!((support[0] - 5.0).abs() < 0.01 && (support[1] - 6.0).abs() < 0.01);
/// # Ok::<(), prwb::Error>(())
/// ```
pub fn place_support<T: Real>(
    measures: &[Measure<'_, T>],
    measure_weights: Option<&[T]>,
    support_weights: Option<&[T]>,
    seed: u64,
    support: &mut [T],
    workspace: &mut [u8],
) -> Result {
    let dimension = measures.first().map_or(1, |measure| measure.dimension.max(1));
    let pooled = Problem { measure_weights, ..Problem::new(measures, &[], dimension) };
    let problem = support_weights.map_or(pooled, |weights| pooled.with_support_weights(weights));
    let (sizes, mut arena) =
        (problem.on(support).sizes()?.with_free_support(), Arena::new(workspace));
    let cached = arena.admit(size_for::<T>(&sizes)?)?;
    problem.check_values(&measures)?;

    super::draw::draw_support(measures, seed, support);
    let rule = FreeSupport::carve(&mut arena, &sizes).drawn();
    let engine = Engine::carve(&mut arena, &sizes, &settings(seed), cached);
    let mut solver = Solver::assemble(problem.on(support), rule, engine)?;
    solver.solve();
    copy(support, solver.suspend().into_rule().points());
    Ok(())
}
