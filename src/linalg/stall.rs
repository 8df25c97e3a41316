//! Telling when rounding has put an end to an iteration's progress.

use crate::real::Real;

/// A residual has fallen once it is below this share of the best so far.
const FALL: f64 = 0.9;
/// The iterations without a fall that make a stall. L-BFGS has long plateaus: with 15, a third of the
/// distances from a cloud to itself, on a line and in `f32`, ended short of the accuracy.
const PATIENCE: usize = 150;
/// The noise is an estimate, so a stall may be at up to this many times it.
const NEAR_NOISE: f64 = 32.0;
/// Each so many iterations before the last fall add one, so that slow but steady convergence is never
/// taken for a stall.
const EARNS_PATIENCE: usize = 4;

/// Follows the residual of one run of iterations.
pub(crate) struct Stall<T> {
    best: T,
    best_age: usize,
    age: usize,
}

impl<T: Real> Stall<T> {
    pub fn new() -> Self {
        Self { best: T::MAX, best_age: 0, age: 0 }
    }

    /// Whether the residual is near its noise and has stopped falling.
    pub fn has_stalled(&mut self, residual: T, noise: T) -> bool {
        self.age = self.age.saturating_add(1);
        if residual < T::of(FALL) * self.best {
            (self.best, self.best_age) = (residual, self.age);
        }
        self.age - self.best_age > PATIENCE + self.best_age / EARNS_PATIENCE
            && residual <= T::of(NEAR_NOISE) * noise
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plateau_near_the_noise_is_a_stall() {
        // What each iteration multiplies the residual by, its noise, and the iteration that stalls.
        let cases =
            [(1.0, 2.0, Some(151)), (1.0, 0.1, Some(151)), (1.0, 0.01, None), (0.99, 2.0, None)];
        for (factor, noise, expected) in cases {
            let mut stall = Stall::new();
            let found = (0..1000).find(|&age| stall.has_stalled(f64::powi(factor, age), noise));
            assert_eq!(found, expected, "{factor}, {noise}");
        }
    }
}
