//! What every part of a solve is lent for its step: the points, and the means to evaluate them.

use super::dual::Iterates;
use super::evaluator::{Evaluator, Request, Resolution};
use super::log::Log;
use super::{Progress, Settings};
use crate::kernel::{Bounds, Compute};
use crate::problem::Problem;
use crate::real::Real;

/// It is stored with its own evaluator as `E`, and lent with that type hidden. Its methods count
/// the passes.
pub(crate) struct Context<'w, T, E: ?Sized = dyn Evaluator<T> + 'w> {
    pub settings: Settings<T>,
    pub log: Log<T>,
    pub iterates: Iterates<'w, T>,
    pub evaluator: E,
}

impl<T: Real> Context<'_, T> {
    /// Evaluates the trial point. See [`Request`] for the arguments.
    pub fn evaluate(
        &mut self,
        problem: &Problem<'_, T>,
        compute: Compute,
        tolerance: T,
    ) -> Resolution<T> {
        let iterates = &mut self.iterates;
        let request = Request {
            compute: if iterates.moves_basis { compute } else { Compute::Marginals },
            tolerance,
            is_start: iterates.fresh,
            has_moved: iterates.take_moved(),
        };
        self.log.count_pass();
        self.evaluator.evaluate(&mut iterates.dual, problem, &iterates.trial, &request)
    }

    /// See [`Evaluator::rescale_gradient`].
    pub fn rescale_gradient(&mut self, problem: &Problem<'_, T>, weights: &[T]) {
        let Iterates { dual, trial, .. } = &mut self.iterates;
        self.log.count_pass();
        self.evaluator.rescale_gradient(dual, problem, trial, weights);
    }

    /// Makes the trial point, which was evaluated last, the accepted one.
    pub fn accept(&mut self) {
        self.iterates.accept();
        let Iterates { dual, accepted, value, .. } = &self.iterates;
        self.log.record(Progress {
            eta: dual.geometry.cost_out(accepted.eta),
            dual_value: dual.geometry.cost_out(*value),
            marginal_residual: dual.last.residuals.marginal,
            gradient_residual: dual.last.residuals.gradient,
            ..Progress::default()
        });
    }

    /// At the accepted point, which was evaluated last.
    pub fn bounds(&mut self, problem: &Problem<'_, T>) -> Bounds<T> {
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        self.log.count_pass();
        self.evaluator.bounds(dual, problem, accepted)
    }
}
