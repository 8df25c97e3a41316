//! Distances, and the two-sample test.

use alloc::vec::Vec;

use super::{Entry, Options, collected, dimension, views, workspace, written, zeros};
use crate::error::Result;
use crate::{Measure, Pairs, Real, Report, Settings, State, TwoSampleReport, TwoSampleTest};

/// What [`crate::Distance`] gives. An array that the options did not ask for is empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance<T> {
    /// The objective, its lower bound, and why the solve stopped.
    pub report: Report<T>,
    /// d × k; or empty, for the whole space.
    pub subspace: Vec<T>,
    /// With [`Options::plans`].
    pub plan: Vec<T>,
    /// With [`Options::maps`].
    pub map: Vec<T>,
    /// Of x and of y, with [`Options::maps`].
    pub potentials: [Vec<T>; 2],
    /// Likewise.
    pub gradient: [Vec<T>; 2],
    /// Each dimension's part in the objective, likewise.
    pub contributions: Vec<T>,
    /// With [`Options::entries`].
    pub entries: Vec<Entry<T>>,
}

impl<T: Real> Options<'_, T> {
    fn k_of_distance(&self, dimension: usize) -> Option<usize> {
        let is_exact = self.settings.finds_eta()
            && self.settings.accuracy == Settings::<T>::default().accuracy;
        self.k.or((!is_exact).then_some(dimension))
    }
}

/// The squared 2-Wasserstein distance, as the report's objective.
pub fn distance<'a, T: Real>(
    x: impl Into<Measure<'a, T>>,
    y: impl Into<Measure<'a, T>>,
    options: &Options<'_, T>,
) -> Result<Distance<T>> {
    let (x, y, settings) = (x.into(), y.into(), &options.settings);
    let (d, k) = (x.dimension(), options.k_of_distance(x.dimension()));
    let workspace = &mut workspace(crate::distance_workspace_size(&x, &y, k, settings))?;
    let mut found = crate::distance(&x, &y, k, settings, workspace)?;
    let mut result = Distance {
        report: found.report(),
        subspace: k
            .filter(|&k| k < d)
            .map_or(Ok(Vec::new()), |k| written(d, k, |out| found.subspace(out)))?,
        plan: if options.plans {
            written(x.count(), y.count(), |out| found.plan(out))?
        } else {
            Vec::new()
        },
        map: Vec::new(),
        potentials: Default::default(),
        gradient: Default::default(),
        contributions: Vec::new(),
        entries: if options.entries {
            collected(|visit| found.plan_entries(visit))?
        } else {
            Vec::new()
        },
    };
    if options.maps {
        let both = |width| Result::Ok([zeros(x.count(), width)?, zeros(y.count(), width)?]);
        (result.map, result.potentials, result.gradient) =
            (written(x.count(), d, |out| found.map(out))?, both(1)?, both(d)?);
        let ([f, g], [of_x, of_y]) = (&mut result.potentials, &mut result.gradient);
        found.potentials(f, g)?;
        found.gradient(of_x, of_y)?;
        result.contributions = written(1, d, |out| found.contributions(out))?;
    }
    Ok(result)
}

/// The matrix of [`crate::pairwise_distances`], and its state.
pub fn pairwise_distances<'a, T: Real>(
    measures: impl IntoIterator<Item: Into<Measure<'a, T>>>,
    others: Option<&[Measure<'a, T>]>,
    options: &Options<'_, T>,
) -> Result<(Vec<T>, State)> {
    let (measures, settings) = (views(measures), &options.settings);
    let pool = super::pool(settings.threads)?;
    let pairs = Pairs {
        others,
        k: options.k_of_distance(dimension(&measures)),
        parallel: pool.as_deref(),
        ..Pairs::new(&measures)
    };
    let workspace = &mut workspace(crate::pairwise_distances_workspace_size(&pairs, settings))?;
    let mut distances = zeros(measures.len(), others.unwrap_or(&measures).len())?;
    crate::pairwise_distances(pairs, settings, &mut distances, workspace)
        .map(|state| (distances, state))
}

/// The subspace of [`TwoSampleTest::run`], and its report. k is 2 by default.
pub fn two_sample_test<'a, T: Real>(
    x: impl Into<Measure<'a, T>>,
    y: impl Into<Measure<'a, T>>,
    permutations: usize,
    options: &Options<'_, T>,
) -> Result<(Vec<T>, TwoSampleReport<T>)> {
    // Without threads to be had, it runs on one.
    let (pool, settings) =
        (super::pool(options.settings.threads).unwrap_or(None), &options.settings);
    let mut test = TwoSampleTest::new(x.into(), y.into());
    (test.k, test.block) = (options.k.unwrap_or(test.k), options.block);
    (test.permutations, test.parallel) = (permutations, pool.as_deref());
    let workspace = &mut workspace(test.workspace_size(settings))?;
    let mut subspace = zeros(test.samples[0].dimension(), test.k)?;
    test.run(settings, &mut subspace, None, workspace).map(|report| (subspace, report))
}
