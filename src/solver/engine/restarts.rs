//! Solving again from random subspaces, and keeping the highest maximum.

use crate::kernel::Bounds;
use crate::real::Real;
use crate::solver::dual::{Point, Residuals};
use crate::state::State;

/// How one start ended.
#[derive(Clone, Copy)]
pub(crate) struct Outcome<T> {
    pub state: State,
    pub bounds: Bounds<T>,
    pub residuals: Residuals<T>,
}

#[derive(Default)]
pub(crate) struct Restarts<'w, T> {
    /// How many are still to be made.
    pub left: usize,
    /// Empty when the settings ask for none.
    pub best: Point<'w, T>,
    pub best_outcome: Option<Outcome<T>>,
}

impl<T: Real> Restarts<'_, T> {
    /// Keeps `point` if it is the best so far, and returns whether it is. The objective of a solve
    /// that has not converged can be too high, so convergence counts first.
    pub fn offer(&mut self, point: &Point<'_, T>, outcome: Outcome<T>) -> bool {
        let merit =
            |outcome: &Outcome<T>| (outcome.state == State::Converged, outcome.bounds.objective);
        let better = self.best_outcome.is_none_or(|best| merit(&outcome) > merit(&best));
        if better {
            self.best.assign(point);
            self.best_outcome = Some(outcome);
        }
        better
    }
}
