//! Coordinates in which the measures' means show their groups best.
//!
//! A mean of a few points is noisiest along the directions in which measures spread most. So the
//! means are divided by the root of the pooled covariance within measures, as in discriminant
//! analysis. Means far out are then drawn in, so that the noisiest do not become groups.

use crate::linalg::scale;
use crate::measure::Measure;
use crate::real::Real;
use crate::rows::{head_mut, rows, rows_mut};
use crate::simd::Simd;
use crate::workspace::Arena;

/// In more dimensions than this, the covariance is too dear, and the means are left as they are.
const MAX_DIMENSION: usize = 1024;

pub(super) struct Whitener<'a, T> {
    /// The lower triangle of the covariance, and then of its Cholesky factor.
    matrix: &'a mut [T],
    line: &'a mut [T],
}

impl<'a, T: Real> Whitener<'a, T> {
    pub fn carve(arena: &mut Arena<'a>, dimension: usize) -> Self {
        let d = if dimension <= MAX_DIMENSION { dimension } else { 0 };
        Self { matrix: arena.grid(d, d), line: arena.take(d) }
    }

    /// Transforms the assigner's summaries: means from the first point of all, times `unit`, each
    /// followed by a radius, which is dropped.
    pub fn apply(&mut self, simd: Simd, measures: &[Measure<'_, T>], unit: T, means: &mut [T]) {
        let d = self.line.len();
        if d == 0 {
            return;
        }
        self.pool(simd, measures, unit, means);
        self.factor(simd);
        self.line.fill(T::ZERO);
        for mean in rows_mut(means, d + 1) {
            for (i, line) in rows(self.matrix, d).enumerate() {
                mean[i] = (mean[i] - simd.dot(&line[..i], mean)) / line[i];
            }
            mean[d] = T::ZERO;
            simd.add_scaled(self.line, T::ONE / T::from_count(measures.len()), mean);
        }
        rows_mut(means, d + 1).for_each(|mean| simd.add_scaled(mean, -T::ONE, self.line));
        let typical = simd.norm(means) / T::from_count(measures.len()).sqrt() + T::TINY;
        for mean in rows_mut(means, d + 1) {
            scale(mean, T::ONE / (simd.norm(mean) + T::of(0.3) * typical));
        }
    }

    fn pool(&mut self, simd: Simd, measures: &[Measure<'_, T>], unit: T, means: &[T]) {
        let (d, origin) = (self.line.len(), measures[0].point(0));
        for (measure, mean) in measures.iter().zip(rows(means, d + 1)) {
            let masses = measure.masses();
            for (i, point) in rows(measure.points, d).enumerate() {
                for (((offset, &x), &origin), &mean) in
                    self.line.iter_mut().zip(point).zip(origin).zip(mean)
                {
                    *offset = (x - origin) * unit - mean;
                }
                for (c, (sums, &offset)) in rows_mut(self.matrix, d).zip(&*self.line).enumerate() {
                    simd.add_scaled(head_mut(sums, c + 1), masses.get(i) * offset, self.line);
                }
            }
        }
    }

    /// Factors the covariance, with a ridge, in units of its mean eigenvalue.
    fn factor(&mut self, simd: Simd) {
        let (d, ridge) = (self.line.len(), T::of(0.05));
        let trace = self.matrix.iter().step_by(d + 1).fold(T::ZERO, |sum, &entry| sum + entry);
        scale(self.matrix, T::from_count(d) / (trace + T::TINY));
        for i in 0..d {
            let (above, line) = self.matrix.split_at_mut(i * d);
            for (j, other) in rows(above, d).enumerate() {
                line[j] = (line[j] - simd.dot(&line[..j], other)) / other[j];
            }
            line[i] = ((line[i] - simd.dot(&line[..i], line)).at_least(T::ZERO) + ridge).sqrt();
        }
    }
}
