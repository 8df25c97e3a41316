//! The subspace in which the data is widest.

use crate::problem::Problem;
use crate::real::Real;
use crate::rows::copy;
use crate::solver::dual::Dual;

const LAST_ROUND: u8 = 30;

/// One round of block power iteration on `basis`. Returns whether it has settled.
pub(crate) fn refine_principal<T: Real>(
    dual: &mut Dual<'_, T>,
    problem: &Problem<'_, T>,
    basis: &mut [T],
    round: u8,
) -> bool {
    let Dual { geometry, workers, last, .. } = dual;
    let [measures, support] = geometry.spreads;
    // A stray support point gets no mass in the end, so the support must not outweigh the data.
    let support_share =
        if support > measures && measures > T::ZERO { measures / support } else { T::ONE };
    geometry.clouds(problem, basis).second_moment(workers, support_share, last.gradient);

    let (bases, product) = (geometry.bases(), workers.first(&geometry.sizes).into_spare_basis());
    let size = bases.simd.norm(product);
    bases.make_tangent(last.gradient, basis, &mut []);
    let settled = bases.simd.norm(last.gradient) <= T::of(0.02) * size || round == LAST_ROUND;
    if !settled {
        copy(basis, product);
        bases.orthonormalize(basis);
    }
    settled
}
