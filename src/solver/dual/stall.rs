//! Telling when rounding has put an end to progress.

use crate::real::Real;
use crate::solver::dual::Residuals;

/// Follows the residuals of one run of iterations.
pub(crate) struct StallDetector<T> {
    best: T,
    best_age: usize,
    age: usize,
}

impl<T: Real> StallDetector<T> {
    pub fn new() -> Self {
        Self { best: T::MAX, best_age: 0, age: 0 }
    }

    /// Whether the residuals are near their noise and have stopped falling. The patience grows
    /// with the run, so that slow but steady convergence is never taken for a stall.
    pub fn has_stalled(&mut self, residuals: &Residuals<T>) -> bool {
        self.age = self.age.saturating_add(1);
        if residuals.worst() < T::of(0.9) * self.best {
            (self.best, self.best_age) = (residuals.worst(), self.age);
        }
        // The noise is an estimate. Well above it, a plateau is the likelier cause: wait longer.
        let patience = if residuals.worst() <= residuals.noise { 15 } else { 150 };
        self.age - self.best_age > patience + self.best_age / 4
            && residuals.worst() <= T::of(32.0) * residuals.noise
    }
}
