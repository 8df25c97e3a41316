//! Iterative Bregman projections, in the log domain.
//!
//! The row update is part of every pass. What is left is the column update.

use super::walk::{Verdict, Walk};
use crate::kernel::Depth;
use crate::problem::Problem;
use crate::real::Real;
use crate::rows::{rows, rows_mut};

pub(super) fn assess<T: Real>(walk: &mut Walk<'_, T>, problem: &Problem<'_, T>) -> Verdict {
    walk.evaluate(problem, Depth::Marginals);
    Verdict::Accept
}

pub(super) fn propose<T: Real>(walk: &mut Walk<'_, T>) {
    walk.trial.assign(&walk.accepted);
    sweep(walk);
}

/// Changes the trial potentials so that every plan's column sums become their geometric mean.
pub(super) fn sweep<T: Real>(walk: &mut Walk<'_, T>) {
    let (last, eta) = (&walk.dual.last, walk.trial.eta);
    let n = last.weights.len();
    for (potentials, columns) in rows_mut(walk.trial.potentials_mut(), n).zip(rows(last.columns, n))
    {
        for ((potential, &have), &want) in potentials.iter_mut().zip(columns).zip(&*last.weights) {
            *potential += eta * log_ratio(want, have);
        }
    }
    // Balancing turns the arithmetic mean, which was aimed at, into the geometric one.
    walk.dual.balance(walk.trial.potentials_mut());
}

/// `ln(want / have)` for column sums that may have underflowed.
///
/// A pass drops at most `TINY` from a column. Adding it back never understates the sum, so the
/// update stays an ascent, and its fixed points are the true ones to within `TINY`.
#[cfg_attr(vectors, inline(always))]
pub(super) fn log_ratio<T: Real>(want: T, have: T) -> T {
    ((want + T::TINY) / (have + T::TINY)).ln()
}
