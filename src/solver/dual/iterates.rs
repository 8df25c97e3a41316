//! The two iterates of a line search: the last point accepted, and the one being tried.

use crate::kernel::Compute;
use crate::problem::Problem;
use crate::real::Real;
use crate::rows::{copy, rows};
use crate::solver::dual::{Dual, Point};

/// What a method makes of the trial point after a pass or two.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// It has changed the trial point, and wants another look.
    Pending,
    /// The trial point is the next iterate, and was evaluated last.
    Accept,
    /// The same, but the method can go no further, for this reason.
    End(crate::state::State),
}

pub(crate) struct Iterates<'w, T> {
    pub dual: Dual<'w, T>,
    pub accepted: Point<'w, T>,
    pub trial: Point<'w, T>,
    /// The dual's value at the accepted point.
    pub value: T,
    /// The trial point is a start, with nothing to be compared with.
    pub fresh: bool,
    /// Whether the basis may move.
    pub moves_basis: bool,
}

impl<T: Real> Iterates<'_, T> {
    pub fn evaluate(&mut self, problem: &Problem<'_, T>, compute: Compute) {
        let compute = if self.moves_basis { compute } else { Compute::Marginals };
        self.dual.evaluate(problem, &self.trial, compute);
    }

    pub fn accept(&mut self) {
        core::mem::swap(&mut self.accepted, &mut self.trial);
        (self.value, self.fresh) = (self.dual.last.value, false);
    }

    /// Starts afresh from the accepted point, whose basis may differ from the last one evaluated.
    pub fn reset_trial(&mut self) {
        self.trial.assign(&self.accepted);
        self.fresh = true;
        if self.moves_basis {
            self.dual.basis_moved();
        }
    }

    /// Moves the trial basis along the last gradient.
    pub fn turn(&mut self, step: T) {
        self.dual.geometry.simd.add_scaled(self.trial.basis_mut(), step, self.dual.last.gradient);
        self.retract();
    }

    /// Brings the trial basis back to orthonormal.
    pub fn retract(&mut self) {
        if self.moves_basis {
            self.dual.geometry.bases().orthonormalize(self.trial.basis_mut());
            self.dual.basis_moved();
        }
    }

    /// Keeps only `fraction` of the basis's move from the accepted point.
    pub fn shorten_turn(&mut self, fraction: T) {
        shorten(self.trial.basis_mut(), self.accepted.basis(), fraction);
        self.retract();
    }

    /// Keeps only `fraction` of the whole move.
    pub fn shorten(&mut self, fraction: T) {
        shorten(self.trial.potentials_mut(), self.accepted.potentials(), fraction);
        self.shorten_turn(fraction);
    }

    /// The last gradient in U, times the basis's move from the accepted point.
    pub fn turn_slope(&self) -> T {
        let moves = self.trial.basis().iter().zip(self.accepted.basis());
        let terms = moves.zip(&*self.dual.last.gradient);
        terms.fold(T::ZERO, |sum, ((&to, &from), &gradient)| sum + gradient * (to - from))
    }

    /// The last gradient times the whole move.
    pub fn slope(&self) -> T {
        let (last, n) = (&self.dual.last, self.dual.last.weights.len());
        let moves = rows(self.trial.potentials(), n).zip(rows(self.accepted.potentials(), n));
        let mut slope = self.turn_slope();
        for (((to, from), columns), &share) in
            moves.zip(rows(last.columns, n)).zip(&*self.dual.geometry.shares)
        {
            let terms = to.iter().zip(from).zip(last.weights.iter().zip(columns));
            slope += share
                * terms
                    .fold(T::ZERO, |sum, ((&to, &from), (&q, &ql))| sum + (q - ql) * (to - from));
        }
        slope
    }

    /// Gives both points this basis.
    pub fn set_basis(&mut self, basis: &[T]) {
        copy(self.accepted.basis_mut(), basis);
        copy(self.trial.basis_mut(), basis);
        self.dual.basis_moved();
    }
}

fn shorten<T: Real>(to: &mut [T], from: &[T], fraction: T) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = from + fraction * (*to - from);
    }
}
