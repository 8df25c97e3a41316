//! Riemannian gradient ascent around IBP: Algorithm 1 of the paper.

use super::step_size::StepSize;
use super::stopping::Watch;
use super::walk::{Verdict, Walk};
use super::{State, ibp};
use crate::kernel::Depth;
use crate::problem::Problem;
use crate::real::Real;

/// An inner solve that needs more than this ends the whole solve.
const MAX_SWEEPS: usize = 100_000;

pub(super) struct Rga<T> {
    step: StepSize<T>,
    tolerance: T,
    inner: Watch<T>,
}

impl<T: Real> Rga<T> {
    pub fn new(step: Option<T>, tolerance: T) -> Self {
        Self { step: StepSize::new(step), tolerance, inner: Watch::new() }
    }

    /// One sweep of the inner solve; once that has ended, the gradient.
    pub fn assess(&mut self, walk: &mut Walk<'_, T>, problem: &Problem<'_, T>) -> Verdict {
        walk.evaluate(problem, Depth::Marginals);
        let residuals = walk.dual.last.residuals;
        let solved = residuals.marginal <= self.tolerance.at_least(residuals.noise)
            || self.inner.has_stalled(&residuals);
        if !solved && self.inner.age() < MAX_SWEEPS {
            ibp::sweep(walk);
            return Verdict::Pending;
        }
        self.inner = Watch::new();
        walk.evaluate(problem, Depth::Gradient);
        if solved { self.step.judge(walk) } else { Verdict::End(State::IterationLimit) }
    }

    /// The ascent step. The next inner solve starts from this one's potentials.
    pub fn propose(&self, walk: &mut Walk<'_, T>) {
        ibp::propose(walk);
        self.step.take(walk);
    }
}
