//! Riemannian gradient ascent around IBP: Algorithm 1 of the paper.

use super::ibp;
use super::step_size::StepSize;
use crate::kernel::Compute;
use crate::problem::Problem;
use crate::real::Real;
use crate::solver::dual::{Iterates, Verdict};

/// An inner solve ends once this many sweeps have not halved its residual. Near a plan with zeros
/// in it, the residual falls only as the reciprocal of the sweeps.
const PATIENCE: u16 = 500;

pub(crate) struct Rga<T> {
    step: StepSize<T>,
    /// The inner solve's residual when it last halved, and the sweeps since.
    milestone: T,
    sweeps: u16,
}

impl<T: Real> Rga<T> {
    pub fn new(step: Option<T>) -> Self {
        Self { step: StepSize::new(step), milestone: T::MAX, sweeps: 0 }
    }

    /// One sweep of the inner solve; once that has ended, the gradient.
    pub fn assess(
        &mut self,
        iterates: &mut Iterates<'_, T>,
        problem: &Problem<'_, T>,
        tolerance: T,
    ) -> Verdict {
        iterates.evaluate(problem, Compute::Marginals);
        let residuals = iterates.dual.last.residuals;
        if residuals.marginal + residuals.marginal < self.milestone {
            (self.milestone, self.sweeps) = (residuals.marginal, 0);
        }
        if residuals.marginal > tolerance.at_least(residuals.noise) && self.sweeps < PATIENCE {
            self.sweeps += 1;
            ibp::sweep(iterates);
            return Verdict::Pending;
        }
        self.milestone = T::MAX;
        iterates.evaluate(problem, Compute::Gradient);
        self.step.judge(iterates)
    }

    /// The ascent step. The next inner solve starts from this one's potentials.
    pub fn propose(&self, iterates: &mut Iterates<'_, T>) {
        ibp::propose(iterates);
        self.step.take(iterates);
    }
}
