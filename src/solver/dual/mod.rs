//! The function that every method maximises, and what one evaluation of it yields:
//!
//! ```text
//! h(g, U) = −η Σₗ ωₗ Σᵢ pˡᵢ logsumexpⱼ((gˡⱼ − cᵢⱼ) / η),   with Σₗ ωₗ gˡ = 0.
//! ```
//!
//! When the support's weights q are given, the constraint is replaced by the term `Σ ω gˡ · q`.

use crate::kernel::{Bounds, Cache, Compute, Geometry, Pass, Plans, Widths, Workers};
use crate::linalg::scale;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::{copy, head_mut, rows, rows_mut};
use crate::simd::{Simd, padded};
use crate::workspace::Arena;

mod iterates;
mod point;
mod stall;

pub(crate) use iterates::{Iterates, Verdict};
pub(crate) use point::Point;
pub(crate) use stall::StallDetector;

/// How far a point is from a maximum. See [`crate::solver::Report`].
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
    pub geometry: Geometry<'w, T>,
    pub workers: Workers<'w, T>,
    pub cache: Cache<'w, T>,
    /// The last evaluation.
    pub last: Evaluation<'w, T>,
    pub passes: usize,
    /// Whether the geometry's support is projected onto the basis in use.
    projected: bool,
    /// If a mesh stands in for the pairs, its bounds. It has then also written each evaluation
    /// before that is asked for.
    #[cfg(mesh)]
    pub supplied: Option<Bounds<T>>,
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
            geometry: Geometry::carve(arena, sizes, simd),
            workers: Workers::carve(arena, sizes, threads),
            cache: if cached { Cache::carve(arena, sizes) } else { Cache::default() },
            last: Evaluation {
                value: T::ZERO,
                magnitude: T::ZERO,
                residuals: Residuals::default(),
                columns: arena.grid(sizes.counts.measures, sizes.support),
                weights: arena.take(sizes.support),
                gradient: arena.grid(moving, padded::<T>(sizes.dimension)),
                moment: arena.grid(moving, moving),
            },
            passes: 0,
            projected: false,
            #[cfg(mesh)]
            supplied: None,
        }
    }

    pub fn load(&mut self, problem: &Problem<'_, T>) {
        let mut worker = self.workers.first(&self.geometry.sizes);
        self.geometry.load(problem, &mut worker);
        self.basis_moved();
    }

    /// `Σ q ‖b‖²` at the last evaluation: the size of the terms that costs are differences of.
    pub fn support_spread(&self) -> T {
        self.geometry.simd.dot(self.last.weights, self.geometry.norms)
    }

    /// To be called before evaluating at another basis than the last one.
    pub fn basis_moved(&mut self) {
        self.projected = false;
        self.cache.forget();
    }

    /// Projects the support onto `basis`, if it is not already.
    pub fn project(&mut self, problem: &Problem<'_, T>, basis: &[T]) {
        if !core::mem::replace(&mut self.projected, true) {
            let mut worker = self.workers.first(&self.geometry.sizes);
            self.geometry.project(&problem.support, basis, &mut worker);
        }
    }

    /// See [`Clouds::widths`](crate::kernel::Clouds::widths).
    pub fn widths(
        &mut self,
        problem: &Problem<'_, T>,
        basis: &[T],
        potentials: &mut [T],
    ) -> Widths<T> {
        let mut worker = self.workers.first(&self.geometry.sizes);
        self.geometry.clouds(problem, basis).widths(&mut worker, potentials)
    }

    /// One pass, from which [`Self::last`] is made.
    pub fn evaluate(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>, compute: Compute) {
        self.passes = self.passes.saturating_add(1);
        self.project(problem, point.basis());
        self.sweep_pairs(problem, point, compute, true);
    }

    /// Evaluates a point for a caller to read, without a trace in the course of the solve.
    pub fn evaluate_aside(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>) {
        self.projected = false;
        self.project(problem, point.basis());
        self.sweep_pairs(problem, point, Compute::Gradient, false);
        self.projected = false;
    }

    fn sweep_pairs(
        &mut self,
        problem: &Problem<'_, T>,
        point: &Point<'_, T>,
        compute: Compute,
        cached: bool,
    ) {
        #[cfg(mesh)]
        if self.supplied.is_some() {
            return;
        }
        let Self { geometry, workers, cache, last, .. } = self;
        let pass = pass_at(geometry, problem, point);
        last.gradient.fill(T::ZERO);
        let product = if compute == Compute::Gradient { &mut *last.gradient } else { &mut [] };
        let with_gradient = !product.is_empty();
        let from_cache =
            if cached && !with_gradient { cache.run(&pass, workers, last.columns) } else { None };
        last.value = from_cache.unwrap_or_else(|| pass.run(workers, last.columns, product));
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
        let pass = pass_at(&self.geometry, problem, point);
        pass.run_rescaled(&mut self.workers, self.last.columns, weights, self.last.gradient);
        self.digest_product(point);
    }

    fn digest_columns(&mut self, point: &Point<'_, T>) {
        let (geometry, last) = (&self.geometry, &mut self.last);
        let (simd, n) = (geometry.simd, geometry.sizes.support);
        if geometry.holds_weights {
            copy(last.weights, geometry.target);
        } else {
            geometry.mean(last.columns, last.weights);
        }
        let (mut marginal, mut potentials_size) = (T::ZERO, T::ZERO);
        let measures = rows(last.columns, n).zip(rows(point.potentials(), n));
        for ((columns, potentials), &share) in measures.zip(&*geometry.shares) {
            marginal += share * simd.absolute_distance(columns, last.weights);
            potentials_size += share * simd.absolute_dot(columns, potentials);
            last.value += share * simd.dot(geometry.target, potentials);
        }
        last.magnitude =
            simd.dot(last.weights, geometry.norms) + potentials_size + last.value.abs() + point.eta;
        let noise = T::EPSILON * (last.magnitude / point.eta);
        last.residuals = Residuals { marginal, noise, ..Residuals::default() };
    }

    /// Turns `V U` into the gradient and its residual.
    pub fn digest_product(&mut self, point: &Point<'_, T>) {
        let (spread, geometry, last) = (self.support_spread(), &self.geometry, &mut self.last);
        scale(last.gradient, T::of(2.0));
        // V U is a difference of terms as large as `spread`. Where it all but vanishes, the
        // direction of what is left is noise, and must not count.
        let size = geometry.simd.norm(last.gradient).at_least(T::of(65536.0) * T::EPSILON * spread)
            + T::TINY;
        geometry.bases().make_tangent(last.gradient, point.basis(), last.moment);
        let residuals = &mut last.residuals;
        residuals.gradient_norm = geometry.simd.norm(last.gradient);
        residuals.gradient = residuals.gradient_norm / size;
        residuals.noise += T::EPSILON * spread / size;
    }

    /// Restores `Σ ω gˡ = 0`. Every method keeps whatever that sum is, so without this a start
    /// that breaks it would converge to a wrong barycenter.
    pub fn balance(&mut self, potentials: &mut [T]) {
        let sizes = &self.geometry.sizes;
        if !self.geometry.holds_weights {
            let mean = head_mut(self.workers.first(sizes).into_spare(), sizes.support);
            self.geometry.mean(potentials, mean);
            for potentials in rows_mut(potentials, sizes.support) {
                self.geometry.simd.add_scaled(potentials, -T::ONE, mean);
            }
        }
    }

    /// The bounds at `point`, which must be the one evaluated last.
    pub fn certify(&mut self, problem: &Problem<'_, T>, point: &Point<'_, T>) -> Bounds<T> {
        #[cfg(mesh)]
        if let Some(bounds) = self.supplied {
            return bounds;
        }
        let (plans, workers) = self.plans(problem, point);
        plans.certify(workers)
    }

    /// The rounded plans at `point`, which must be the one evaluated last.
    pub fn plans<'a>(
        &'a mut self,
        problem: &Problem<'a, T>,
        point: &'a Point<'_, T>,
    ) -> (Plans<'a, T>, &'a mut Workers<'w, T>) {
        let pass = pass_at(&self.geometry, problem, point);
        #[cfg(feature = "cache")]
        let pass = Pass { products: Some(&self.cache.products), ..pass };
        (Plans { pass, columns: self.last.columns, weights: self.last.weights }, &mut self.workers)
    }
}

fn pass_at<'a, T: Real>(
    geometry: &'a Geometry<'_, T>,
    problem: &Problem<'a, T>,
    point: &'a Point<'_, T>,
) -> Pass<'a, T> {
    Pass {
        clouds: geometry.clouds(problem, point.basis()),
        potentials: point.potentials(),
        eta: point.eta,
        #[cfg(feature = "cache")]
        products: None,
    }
}
