//! Riemannian gradient ascent around IBP: Algorithm 1 of the paper.

use super::ibp;
use super::step_size::StepSize;
use crate::kernel::Compute;
use crate::problem::Problem;
use crate::real::Real;
use crate::solver::State;
use crate::solver::dual::{Iterates, StallDetector, Verdict};

/// An inner solve that needs more than this ends the whole solve.
const MAX_SWEEPS: usize = 100_000;

pub(crate) struct Rga<T> {
    step: StepSize<T>,
    tolerance: T,
    inner: StallDetector<T>,
}

impl<T: Real> Rga<T> {
    pub fn new(step: Option<T>, tolerance: T) -> Self {
        Self { step: StepSize::new(step), tolerance, inner: StallDetector::new() }
    }

    /// One sweep of the inner solve; once that has ended, the gradient.
    pub fn assess(&mut self, iterates: &mut Iterates<'_, T>, problem: &Problem<'_, T>) -> Verdict {
        iterates.evaluate(problem, Compute::Marginals);
        let residuals = iterates.dual.last.residuals;
        let solved = residuals.marginal <= self.tolerance.at_least(residuals.noise)
            || self.inner.has_stalled(&residuals);
        if !solved && self.inner.age() < MAX_SWEEPS {
            ibp::sweep(iterates);
            return Verdict::Pending;
        }
        self.inner = StallDetector::new();
        iterates.evaluate(problem, Compute::Gradient);
        if solved { self.step.judge(iterates) } else { Verdict::End(State::IterationLimit) }
    }

    /// The ascent step. The next inner solve starts from this one's potentials.
    pub fn propose(&self, iterates: &mut Iterates<'_, T>) {
        ibp::propose(iterates);
        self.step.take(iterates);
    }
}
