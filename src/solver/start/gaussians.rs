//! Turning a basis to where the measures' means and deviations differ most.
//!
//! It is gradient ascent with the steps of Barzilai and Borwein, which need no memory.

use crate::kernel::Contrast;
use crate::problem::Problem;
use crate::real::Real;
use crate::rows::{copy, row, rows, rows_mut};
use crate::solver::dual::{Dual, Iterates};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct GaussianAscent<T> {
    pub contrast: Contrast,
    steps_left: u8,
    step: T,
    /// The gain that the last gradient predicted for the trial basis.
    slope: T,
}

impl<T: Real> GaussianAscent<T> {
    /// From the accepted basis. The iterates' value becomes the highest that it has seen.
    pub fn new(iterates: &mut Iterates<'_, T>, contrast: Contrast, steps_left: u8) -> Self {
        (iterates.value, iterates.moves_basis) = (T::ZERO, true);
        iterates.reset_trial();
        Self { contrast, steps_left, step: T::ZERO, slope: T::ZERO }
    }

    /// Tries one basis. Returns whether the accepted one is final.
    pub fn advance(&mut self, iterates: &mut Iterates<'_, T>, problem: &Problem<'_, T>) -> bool {
        let value = self.evaluate(iterates, problem);
        self.steps_left = self.steps_left.saturating_sub(1);
        // These steps are quick because they may lose a little.
        if value < T::of(0.9) * iterates.value {
            iterates.shorten_turn(T::of(0.25));
            (self.step, self.slope) = (T::of(0.25) * self.step, T::of(0.25) * self.slope);
            return self.steps_left == 0;
        }
        let norm = iterates.dual.geometry.simd.norm(iterates.dual.last.gradient);
        let (longest, curvature) =
            (T::of(0.7) / (norm + T::TINY), self.slope - iterates.turn_slope());
        self.step = match self.slope > T::ZERO && curvature > T::ZERO {
            true => (self.step * (self.slope / curvature)).at_most(longest),
            false => longest,
        };
        iterates.value = value.at_least(iterates.value);
        copy(iterates.accepted.basis_mut(), iterates.trial.basis());
        iterates.turn(self.step);
        self.slope = iterates.turn_slope();
        self.steps_left == 0 || norm <= T::of(0.03) * value
    }

    /// The value at the trial basis. Half its gradient becomes the dual's last.
    fn evaluate(&self, iterates: &mut Iterates<'_, T>, problem: &Problem<'_, T>) -> T {
        let Dual { geometry, workers, last, .. } = &mut iterates.dual;
        let (bases, (basis, scratch)) = (geometry.bases(), iterates.trial.split_mut());
        let (clouds, worker) = (geometry.clouds(problem, basis), workers.first(&geometry.sizes));
        let value =
            clouds.gaussian_value(worker, self.contrast, [last.columns, scratch], last.gradient);
        // Unlike the dual, this value changes when the basis turns within its own span.
        bases.make_tangent(last.gradient, basis, last.moment);
        for (c, gradient) in rows_mut(last.gradient, bases.stride).enumerate() {
            let others = rows(basis, bases.stride).zip(rows(last.moment, bases.k));
            for ((along, theirs), &own) in others.zip(row(last.moment, bases.k, c)) {
                let turn = T::of(0.5) * (own - theirs.get(c).copied().unwrap_or_default());
                bases.simd.add_scaled(gradient, turn, along);
            }
        }
        value
    }
}
