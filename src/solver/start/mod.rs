//! Where a solve starts, and the cost that a relative η is a multiple of.

use crate::problem::{Problem, Sizes, Space};
use crate::random::Random;
use crate::real::Real;
use crate::rows::copy;
use crate::simd::padded;
use crate::solver::dual::{Dual, Iterates};
use crate::workspace::Arena;

pub(crate) mod median;

/// The most rounds of power iteration.
pub(crate) const LAST_ROUND: u8 = 30;

pub(crate) struct Start<'w, T> {
    /// The basis at which the mean cost is taken, when the subspace is sought.
    reference: &'w mut [T],
    /// The reference is to be the data's principal subspace, and not the caller's.
    spectral: bool,
    /// The accepted point's basis is to be started from.
    pub has_basis: bool,
    /// Its potentials are.
    pub has_potentials: bool,
    /// The mean projected cost at the reference.
    pub mean_cost: T,
}

impl<'w, T: Real> Start<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        let reference = arena.grid(sizes.moving_rows(), padded::<T>(sizes.dimension));
        Self {
            reference,
            spectral: true,
            has_basis: false,
            has_potentials: false,
            mean_cost: T::ZERO,
        }
    }

    /// Records which parts of the accepted point are the caller's, and fills in the others.
    pub fn reset(
        &mut self,
        iterates: &mut Iterates<'_, T>,
        has_basis: bool,
        has_potentials: bool,
        seed: u64,
    ) {
        (self.has_basis, self.has_potentials) = (has_basis, has_potentials);
        // A caller who brings both resumes a solve, and should get that solve's η again.
        self.spectral = !has_basis || has_potentials;
        if !self.spectral {
            copy(self.reference, iterates.accepted.basis());
        } else if !self.reference.is_empty() {
            iterates.dual.geometry.bases().randomize(self.reference, &mut Random::new(seed));
        }
        if !has_basis {
            iterates.set_basis(self.reference);
        }
        if !has_potentials {
            iterates.accepted.potentials_mut().fill(T::ZERO);
        }
    }

    /// Whether the basis to be started from sees none of the data. The gradient vanishes there,
    /// although it is a minimum.
    pub fn is_blind(&self, iterates: &mut Iterates<'_, T>, problem: &Problem<'_, T>) -> bool {
        let Dual { geometry, workers, .. } = &mut iterates.dual;
        let whole =
            (geometry.spreads[0] + geometry.spreads[1]) / T::from_count(geometry.sizes.dimension);
        let clouds = geometry.clouds(problem, iterates.accepted.basis());
        self.has_basis
            && !self.reference.is_empty()
            && clouds.second_moment(workers, T::ZERO, &mut []) < T::of(1e-6) * whole
    }

    /// One round of block power iteration. Returns whether the mean cost is now known.
    pub fn refine(
        &mut self,
        iterates: &mut Iterates<'_, T>,
        problem: &Problem<'_, T>,
        round: u8,
    ) -> bool {
        let Dual { geometry, workers, last, .. } = &mut iterates.dual;
        let [measures, support] = geometry.spreads;
        if geometry.sizes.space == Space::Whole {
            self.mean_cost = measures + support;
            return true;
        }
        // A stray support point gets no mass in the end, so the support must not outweigh the data.
        let support_share =
            if support > measures && measures > T::ZERO { measures / support } else { T::ONE };
        let basis =
            if self.reference.is_empty() { iterates.accepted.basis() } else { &*self.reference };
        self.mean_cost =
            geometry.clouds(problem, basis).second_moment(workers, support_share, last.gradient);
        if !self.spectral || self.reference.is_empty() {
            return true;
        }

        let (bases, product) =
            (geometry.bases(), workers.first(&geometry.sizes).into_spare_basis());
        let size = bases.simd.norm(product);
        bases.make_tangent(last.gradient, self.reference, &mut []);
        let settled = bases.simd.norm(last.gradient) <= T::of(0.02) * size || round == LAST_ROUND;
        if !settled {
            copy(self.reference, product);
            bases.orthonormalize(self.reference);
        } else if !self.has_basis {
            iterates.set_basis(self.reference);
        }
        settled
    }
}
