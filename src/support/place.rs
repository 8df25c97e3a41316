//! Placing support points where the barycenter is.

use super::FreeSupport;
use crate::error::{Name, Result, require_length};
use crate::measure::{Measure, check_weights};
use crate::problem::{Counts, Sizes};
use crate::random::Random;
use crate::real::Real;
use crate::rows::{copy, take};
use crate::solver::{Engine, Settings, Solver};
use crate::workspace::{ALIGNMENT, Arena, Output, WorkspaceSize};

fn settings<T: Real>(seed: u64) -> Settings<T> {
    let (accuracy, max_rounds) = (T::of(0.03), 20);
    Settings { accuracy, max_rounds, max_iterations: 300, seed, ..Settings::default() }
}

/// Larger measures are sampled down to this many points, if the workspace has the preferred size.
fn sample_size(sizes: &Sizes) -> usize {
    sizes.support.saturating_mul(8).max(4096)
}

/// The sizes after sampling, and room for the measures and the samples.
fn carve_samples<'w, T: Real>(
    arena: &mut Arena<'w>,
    sizes: &Sizes,
) -> (Sizes, &'w mut [Measure<'w, T>], &'w mut [T]) {
    let (Counts { measures, points, largest, .. }, size) = (sizes.counts, sample_size(sizes));
    let most = size.saturating_mul(2) | 1;
    let sampled = if largest > most { measures.min(points / most) } else { 0 };
    let counts = Counts {
        points: points.min(measures.saturating_mul(most)),
        largest: largest.min(most),
        ..sizes.counts
    };
    let samples = arena.grid(sampled.saturating_mul(size), sizes.dimension);
    (Sizes { counts, ..*sizes }, arena.take(if sampled > 0 { measures } else { 0 }), samples)
}

pub(crate) fn placing_size<T: Real>(sizes: &Sizes) -> Result<WorkspaceSize> {
    let size =
        |sizes: &Sizes| FreeSupport::workspace_size(&sizes.with_free_support(), &settings::<T>(0));
    if !cfg!(feature = "cache") {
        return size(sizes);
    }
    let (minimum, mut sampled) = (size(sizes)?.minimum, *sizes);
    let samples = Arena::measure(|arena| sampled = carve_samples::<T>(arena, sizes).0)?;
    let preferred =
        size(&sampled)?.plus(|arena| _ = arena.reserve(samples - (ALIGNMENT - 1)))?.preferred;
    Ok(WorkspaceSize { minimum, preferred: preferred.max(minimum) })
}

/// The bytes that [`place_support`] needs for `support_size` points.
pub fn place_support_workspace_size<T: Real>(
    measures: &[Measure<'_, T>],
    support_size: usize,
) -> Result<WorkspaceSize> {
    placing_size::<T>(&Sizes::pooled(&measures, support_size)?)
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
    place_support_in(
        measures,
        [measure_weights, support_weights],
        seed,
        support.into(),
        &mut Arena::new(workspace),
    )
}

#[inline(never)]
pub(crate) fn place_support_in<T: Real>(
    measures: &[Measure<'_, T>],
    [measure_weights, support_weights]: [Option<&[T]>; 2],
    seed: u64,
    support: Output<'_, T>,
    arena: &mut Arena<'_>,
) -> Result {
    let (pooled, sizes) = super::pool(measures, measure_weights, support.len())?;
    require_length(
        support_weights.map_or(sizes.support, <[T]>::len),
        sizes.support,
        Name::SupportWeights,
    )?;
    let cached = arena.admit(placing_size::<T>(&sizes)?)?;
    pooled.check_values(&measures)?;
    support_weights.map_or(Ok(()), |weights| check_weights(weights, Name::SupportWeights))?;

    let (support, mut problem, arena) = (support.zeroed(), pooled, &mut arena.rest());
    if cfg!(feature = "cache") && cached {
        let (_, views, mut samples) = carve_samples(arena, &sizes);
        let (size, d, mut random) = (sample_size(&sizes), sizes.dimension, Random::new(!seed));
        for (view, measure) in views.iter_mut().zip(measures) {
            *view = *measure;
            if measure.dwarfs(size) {
                let sample = take(&mut samples, size * d);
                measure.write_sample(&mut random, sample);
                *view = Measure::new(sample, d);
            }
        }
        problem.measures = if views.is_empty() { measures } else { views };
    }
    super::draw::draw_support(problem.measures, seed, support);
    let problem = problem.on(support);
    let problem = support_weights.map_or(problem, |weights| problem.with_support_weights(weights));
    let sizes = problem.sizes()?.with_free_support();
    arena.admit(FreeSupport::workspace_size(&sizes, &settings::<T>(seed))?)?;
    let rule = FreeSupport::carve(arena, &sizes).drawn();
    let mut solver =
        Solver::assemble(problem, rule, Engine::carve(arena, &sizes, &settings(seed)))?;
    solver.solve();
    copy(support, solver.suspend().into_rule().points());
    Ok(())
}
