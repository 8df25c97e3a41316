//! First guesses: groups of measures by their means, and centres made from single measures.

use super::Assigner;
use super::centers::CenterMut;
use super::whiten::Whitener;
use crate::error::Result;
use crate::measure::Measure;
use crate::problem::{Census, Problem, Sizes};
use crate::random::Random;
use crate::real::Real;
use crate::rows::{copy, row_mut, rows, rows_mut};
use crate::simd::Simd;
use crate::support::{KMeans, Merger};
use crate::workspace::Arena;

/// Finds groups among the measures' means by k-means.
pub(super) struct Grouper<'a, T> {
    kmeans: KMeans<'a, T>,
    whitener: Whitener<'a, T>,
    /// The assigner's summaries, whitened.
    whitened: &'a mut [T],
    candidate: &'a mut [u32],
    centres: &'a mut [T],
    best_centres: &'a mut [T],
    counts: &'a mut [T],
}

/// The bytes for either kind of guess.
pub(super) fn arena_size<T: Real>(sizes: &Sizes, clusters: usize, simd: Simd) -> Result<usize> {
    let merging = Arena::measure(|arena| {
        _ = Merger::<T>::carve(arena, sizes.census.largest, sizes.dimension)
    })?;
    Ok(Arena::measure(|arena| _ = Grouper::<T>::carve(arena, sizes, clusters, simd))?.max(merging))
}

impl<'a, T: Real> Grouper<'a, T> {
    pub fn carve(arena: &mut Arena<'a>, sizes: &Sizes, clusters: usize, simd: Simd) -> Self {
        let (count, width) = (sizes.census.measures, sizes.dimension + 1);
        let census = Census { measures: 1, points: count, largest: count, same_points: false };
        let of_means =
            Sizes { census, support: clusters, dimension: width, k: width, ..Sizes::default() };
        let [whitened, centres, best_centres] =
            [count, clusters, clusters].map(|count| arena.grid(count, width));
        let (kmeans, whitener) =
            (KMeans::carve(arena, &of_means, simd), Whitener::carve(arena, sizes.dimension));
        Self {
            kmeans,
            whitener,
            whitened,
            candidate: arena.take(count),
            centres,
            best_centres,
            counts: arena.take(clusters),
        }
    }

    /// The `first` start takes pains over its groups. Later ones are meant to differ, and do not.
    pub fn group(
        &mut self,
        measures: &[Measure<'_, T>],
        assigner: &Assigner<'_, T>,
        first: bool,
        random: &mut Random,
        labels: &mut [u32],
    ) {
        let (simd, summaries) = (assigner.simd, &*assigner.summaries);
        self.label(simd, summaries, if first { 10 } else { 1 }, random, labels);
        if !first {
            return;
        }
        let (whitened, candidate) =
            (core::mem::take(&mut self.whitened), core::mem::take(&mut self.candidate));
        copy(whitened, summaries);
        self.whitener.apply(simd, measures, assigner.unit, whitened);
        self.label(simd, whitened, 20, random, candidate);
        // Whitening pays where groups overlap, and there it costs little scatter. Where it costs
        // much, it has torn up groups that were plain to see.
        if self.scatter(simd, summaries, candidate)
            <= T::of(1.1) * self.scatter(simd, summaries, labels)
        {
            copy(labels, candidate);
        }
    }

    /// Labels `points` by the best of several runs of k-means.
    fn label(
        &mut self,
        simd: Simd,
        points: &[T],
        runs: usize,
        random: &mut Random,
        labels: &mut [u32],
    ) {
        let (width, mut least) = (points.len() / labels.len(), T::MAX);
        let pooled = [Measure::new(points, width)];
        self.kmeans.load(&Problem::new(&pooled, &[], width));
        for _ in 0..runs {
            let cost = self.kmeans.fit(&pooled, random, self.centres, T::of(1e-5));
            if cost < least {
                least = cost;
                copy(self.best_centres, self.centres);
            }
        }
        for (label, point) in labels.iter_mut().zip(rows(points, width)) {
            let costs = rows(self.best_centres, width)
                .map(|centre| simd.squared_distance(point, centre, T::ONE).rank());
            *label = costs.zip(0..).min().map_or(0, |(_, cluster)| cluster);
        }
    }

    /// The sum of the squared distances from `points` to the means of their groups.
    fn scatter(&mut self, simd: Simd, points: &[T], labels: &[u32]) -> T {
        let (width, mut scatter) = (points.len() / labels.len(), T::ZERO);
        self.counts.fill(T::ZERO);
        for (point, &label) in rows(points, width).zip(labels) {
            // Welford's update.
            let (mean, count) =
                (row_mut(self.centres, width, label as usize), &mut self.counts[label as usize]);
            let share = T::ONE / (*count + T::ONE);
            scatter += *count * share * simd.squared_distance(point, mean, T::ONE);
            mean.iter_mut()
                .zip(point)
                .for_each(|(mean, &x)| *mean = (T::ONE - share) * *mean + share * x);
            *count += T::ONE;
        }
        scatter
    }
}

/// Makes `center` a copy of `measure`, merged down to its size. Spare points repeat the first, with
/// no weight.
pub(super) fn copy_measure<T: Real>(
    arena: &mut Arena<'_>,
    simd: Simd,
    measure: &Measure<'_, T>,
    center: CenterMut<'_, T>,
) {
    rows_mut(center.points, measure.dimension).for_each(|point| copy(point, measure.point(0)));
    center.weights.fill(T::ZERO);
    center.subspace.fill(T::ZERO);
    Merger::carve(arena, measure.count(), measure.dimension).reduce(
        simd,
        measure,
        center.points,
        center.weights,
    );
}
