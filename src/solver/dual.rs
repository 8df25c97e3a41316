//! The function that every method maximises, and what one evaluation of it yields:
//!
//! ```text
//! h(g, U) = −η Σₗ ωₗ Σᵢ pˡᵢ logsumexpⱼ((gˡⱼ − cᵢⱼ) / η),   with Σₗ ωₗ gˡ = 0.
//! ```
//!
//! When the support's weights q are given, the constraint is replaced by the term `Σ ω gˡ · q`.

use super::point::Point;
use crate::kernel::{Cache, Certificate, Crew, Depth, Frame, Pass, Plans};
use crate::linalg::scale;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::{copy, head_mut, rows, rows_mut};
use crate::simd::{Simd, padded};
use crate::workspace::Arena;

/// How far a point is from a maximum. See [`super::Report`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Residuals<T> {
    pub marginal: T,
    pub gradient: T,
    pub gradient_norm: T,
    /// The size that rounding alone gives to the first two.
    pub noise: T,
}

impl<T: Real> Residuals<T> {
    pub fn worst(&self) -> T {
        self.marginal.at_least(self.gradient)
    }
}

pub(crate) struct Evaluation<'w, T> {
    pub value: T,
    /// The size of the terms that were added to get the value.
    pub magnitude: T,
    pub residuals: Residuals<T>,
    /// qˡ, a row for each measure.
    pub columns: &'w mut [T],
    /// q̄ = Σ ω qˡ, or the given weights.
    pub weights: &'w mut [T],
    /// The Riemannian gradient in U. Empty unless the subspace is sought.
    pub gradient: &'w mut [T],
    /// `2 UᵀVU`.
    pub moment: &'w mut [T],
}

impl<T: Real> Evaluation<'_, T> {
    /// Differences of value below this mean nothing.
    pub fn value_noise(&self) -> T {
        T::of(16.0) * T::EPSILON * self.magnitude
    }

    /// Of the k × k moment.
    #[inline(never)]
    pub fn trace(&self, k: usize) -> T {
        let diagonal = rows(self.moment, k).enumerate().filter_map(|(c, row)| row.get(c));
        diagonal.fold(T::ZERO, |sum, &entry| sum + entry.abs())
    }
}

pub(crate) struct Dual<'w, T> {
    pub frame: Frame<'w, T>,
    pub crew: Crew<'w, T>,
    pub cache: Cache<'w, T>,
    /// The last evaluation.
    pub last: Evaluation<'w, T>,
    pub passes: usize,
    /// Whether the frame's support is projected onto the basis in use.
    projected: bool,
}

impl<'w, T: Real> Dual<'w, T> {
    pub fn carve(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        simd: Simd,
        threads: usize,
        cached: bool,
    ) -> Self {
        let moving = sizes.moving_rows();
        Self {
            frame: Frame::carve(arena, sizes, simd),
            crew: Crew::carve(arena, sizes, threads),
            cache: if cached { Cache::carve(arena, sizes) } else { Cache::default() },
            last: Evaluation {
                value: T::ZERO,
                magnitude: T::ZERO,
                residuals: Residuals::default(),
                columns: arena.grid(sizes.census.measures, sizes.support),
                weights: arena.take(sizes.support),
                gradient: arena.grid(moving, padded::<T>(sizes.dimension)),
                moment: arena.grid(moving, moving),
            },
            passes: 0,
            projected: false,
        }
    }

    pub fn load(&mut self, problem: &Problem<'_, T>) {
        let mut worker = self.crew.lead(&self.frame.sizes);
        self.frame.load(problem, &mut worker);
        self.basis_moved();
    }

    /// To be called before evaluating at another basis than the last one.
    pub fn basis_moved(&mut self) {
        self.projected = false;
        self.cache.forget();
    }

    /// Projects the support onto `basis`, if it is not already.
    pub fn project(&mut self, problem: &Problem<'_, T>, basis: &[T]) {
        if !core::mem::replace(&mut self.projected, true) {
            let mut worker = self.crew.lead(&self.frame.sizes);
            self.frame.project(&problem.support, basis, &mut worker);
        }
    }

    /// One pass, from which [`Self::last`] is made.
    pub fn evaluate(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>, depth: Depth) {
        self.passes = self.passes.saturating_add(1);
        self.project(problem, point.basis());
        self.sweep_pairs(problem, point, depth, true);
    }

    /// Evaluates a point for a caller to read, without a trace in the course of the solve.
    pub fn evaluate_aside(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>) {
        self.projected = false;
        self.project(problem, point.basis());
        self.sweep_pairs(problem, point, Depth::Gradient, false);
        self.projected = false;
    }

    fn sweep_pairs(
        &mut self,
        problem: &Problem<'_, T>,
        point: &Point<'_, T>,
        depth: Depth,
        cached: bool,
    ) {
        let Self { frame, crew, cache, last, .. } = self;
        let pass = pass_at(frame, problem, point);
        last.gradient.fill(T::ZERO);
        let product = if depth == Depth::Gradient { &mut *last.gradient } else { &mut [] };
        let with_gradient = !product.is_empty();
        let from_cache =
            if cached && !with_gradient { cache.run(&pass, crew, last.columns) } else { None };
        last.value = from_cache.unwrap_or_else(|| pass.run(crew, last.columns, product));
        self.digest_columns(point);
        if with_gradient {
            self.digest_product(point);
        }
    }

    /// Replaces the last gradient with that of the plans whose columns are scaled to `weights`.
    pub fn rescale_gradient(
        &mut self,
        problem: &Problem<'_, T>,
        point: &Point<'_, T>,
        weights: &[T],
    ) {
        self.passes = self.passes.saturating_add(1);
        let pass = pass_at(&self.frame, problem, point);
        pass.run_rescaled(&mut self.crew, self.last.columns, weights, self.last.gradient);
        self.digest_product(point);
    }

    fn digest_columns(&mut self, point: &Point<'_, T>) {
        let (frame, last) = (&self.frame, &mut self.last);
        let (simd, n) = (frame.simd, frame.sizes.support);
        if frame.sizes.pinned {
            copy(last.weights, frame.target);
        } else {
            frame.mean(last.columns, last.weights);
        }
        let (mut marginal, mut potentials_size) = (T::ZERO, T::ZERO);
        let measures = rows(last.columns, n).zip(rows(point.potentials(), n));
        for ((columns, potentials), &share) in measures.zip(&*frame.shares) {
            marginal += share * simd.absolute_distance(columns, last.weights);
            potentials_size += share * simd.absolute_dot(columns, potentials);
            last.value += share * simd.dot(frame.target, potentials);
        }
        last.magnitude =
            simd.dot(last.weights, frame.norms) + potentials_size + last.value.abs() + point.eta;
        let noise = T::EPSILON * (last.magnitude / point.eta);
        last.residuals = Residuals { marginal, noise, ..Residuals::default() };
    }

    /// Turns `V U` into the gradient and its residual.
    fn digest_product(&mut self, point: &Point<'_, T>) {
        let (frame, last) = (&self.frame, &mut self.last);
        scale(last.gradient, T::of(2.0));
        // V U is a difference of terms as large as `spread`. Where it all but vanishes, the
        // direction of what is left is noise, and must not count.
        let spread = frame.simd.dot(last.weights, frame.norms);
        let size =
            frame.simd.norm(last.gradient).at_least(T::of(65536.0) * T::EPSILON * spread) + T::TINY;
        frame.bases().make_tangent(last.gradient, point.basis(), last.moment);
        let residuals = &mut last.residuals;
        residuals.gradient_norm = frame.simd.norm(last.gradient);
        residuals.gradient = residuals.gradient_norm / size;
        residuals.noise += T::EPSILON * spread / size;
    }

    /// Restores `Σ ω gˡ = 0`. Every method keeps whatever that sum is, so without this a start
    /// that breaks it would converge to a wrong barycenter.
    pub fn balance(&mut self, potentials: &mut [T]) {
        let sizes = &self.frame.sizes;
        if !sizes.pinned {
            let mean = head_mut(self.crew.lead(sizes).into_spare(), sizes.support);
            self.frame.mean(potentials, mean);
            for potentials in rows_mut(potentials, sizes.support) {
                self.frame.simd.add_scaled(potentials, -T::ONE, mean);
            }
        }
    }

    /// The bounds at `point`, which must be the one evaluated last.
    pub fn certify(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>) -> Certificate<T> {
        let (plans, crew) = self.plans(problem, point);
        plans.certify(crew)
    }

    /// The rounded plans at `point`, which must be the one evaluated last.
    pub fn plans<'a>(
        &'a mut self,
        problem: &Problem<'a, T>,
        point: &'a Point<'_, T>,
    ) -> (Plans<'a, T>, &'a mut Crew<'w, T>) {
        let pass = pass_at(&self.frame, problem, point);
        (Plans { pass, columns: self.last.columns, weights: self.last.weights }, &mut self.crew)
    }
}

fn pass_at<'a, T: Real>(
    frame: &'a Frame<'_, T>,
    problem: &Problem<'a, T>,
    point: &'a Point<'_, T>,
) -> Pass<'a, T> {
    Pass {
        scene: frame.scene(problem, point.basis()),
        potentials: point.potentials(),
        eta: point.eta,
    }
}
