//! H₀, the guess at the inverse curvature that L-BFGS improves on.
//!
//! Applied to the gradient, it gives IBP's step in the potentials and the power method's in U.

use crate::linalg::{invert, multiply, scale};
use crate::problem::Sizes;
use crate::real::Real;
use crate::rows::{copy, head_mut, rows, rows_mut};
use crate::solver::dual::Dual;
use crate::solver::methods::ibp::log_ratio;
use crate::workspace::Arena;

#[derive(Default)]
pub(crate) struct Preconditioner<'w, T> {
    /// How far each potential moves for a unit of missing mass.
    diagonal: &'w mut [T],
    /// Their mean over the measures.
    mean: &'w mut [T],
}

/// A measure's weight in the gradient. The dual is blind to a measure without a share, but its
/// plan should converge with the others.
pub(crate) fn counted<T: Real>(share: T) -> T {
    share + T::EPSILON * T::EPSILON
}

/// Replaces the last moment with the inverse of the dual's guessed curvature in U.
pub(crate) fn invert_moment<T: Real>(dual: &mut Dual<'_, T>, eta: T) {
    let (k, spread) = (dual.geometry.sizes.k, dual.support_spread());
    let (geometry, last) = (&dual.geometry, &mut dual.last);
    // The sharper the plans, the sooner a turn of U upsets them. The power 3/4 is measured: it
    // takes a quarter of the passes that the power method's own step does at small η.
    let root = (T::of(6.0) * spread / (T::from_count(k) * eta)).at_least(T::ONE).sqrt();
    scale(last.moment, root * root.sqrt());
    let noise = T::of(1024.0) * T::EPSILON * spread + T::TINY;
    let ridge = T::of(1e-3) * last.trace(k) / T::from_count(k) + noise;
    let line = head_mut(dual.workers.first(&geometry.sizes).into_spare_basis(), k);
    invert(geometry.simd, last.moment, ridge, line);
}

/// Multiplies by the inverted moment.
pub(crate) fn divide_by_moment<T: Real>(dual: &mut Dual<'_, T>, basis: &mut [T]) {
    let (bases, product) =
        (dual.geometry.bases(), dual.workers.first(&dual.geometry.sizes).into_spare_basis());
    multiply(bases.simd, dual.last.moment, bases.k, basis, bases.stride, product);
    copy(basis, product);
}

impl<'w, T: Real> Preconditioner<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        Self {
            diagonal: arena.grid(sizes.counts.measures, sizes.support),
            mean: arena.take(sizes.support),
        }
    }

    /// Fits the potentials' part to the last evaluation.
    pub fn fit(&mut self, dual: &Dual<'_, T>, eta: T) {
        let (last, n) = (&dual.last, self.mean.len());
        // Columns with next to no mass would magnify what old pairs say about them.
        let floor = (T::of(0.3) * last.residuals.worst() + T::EPSILON) / T::from_count(n);
        for (diagonal, columns) in rows_mut(self.diagonal, n).zip(rows(last.columns, n)) {
            for ((entry, &have), &want) in diagonal.iter_mut().zip(columns).zip(&*last.weights) {
                let (have, want) = (have + floor, want + floor);
                // The logarithmic mean of the two, or the plain one where that would cancel.
                let close = (want - have).abs() < T::of(0.01) * want;
                let (rise, run) = if close {
                    (T::of(2.0), want + have)
                } else {
                    (log_ratio(want, have), want - have)
                };
                *entry = eta * rise / run;
            }
        }
        dual.geometry.mean(self.diagonal, self.mean);
    }

    /// Multiplies the potentials' part of a gradient by `stretch × H₀`. The result is balanced.
    pub fn apply(&self, dual: &mut Dual<'_, T>, potentials: &mut [T], stretch: T) {
        let (geometry, n) = (&dual.geometry, self.mean.len());
        let measures = rows_mut(potentials, n).zip(rows(self.diagonal, n));
        for ((potentials, diagonal), &share) in measures.zip(&*geometry.shares) {
            scale(potentials, stretch / counted(share));
            for (potential, &entry) in potentials.iter_mut().zip(diagonal) {
                *potential *= entry;
            }
        }
        if geometry.holds_weights {
            return;
        }
        let multipliers = head_mut(dual.workers.first(&geometry.sizes).into_spare(), n);
        geometry.mean(potentials, multipliers);
        for (multiplier, &mean) in multipliers.iter_mut().zip(&*self.mean) {
            *multiplier = *multiplier / mean;
        }
        for (potentials, diagonal) in rows_mut(potentials, n).zip(rows(self.diagonal, n)) {
            for ((potential, &entry), &multiplier) in
                potentials.iter_mut().zip(diagonal).zip(&*multipliers)
            {
                *potential -= multiplier * entry;
            }
        }
    }
}
