//! Ending a solve, and showing its result at any time.

use super::*;
use crate::random::Random;
use crate::solver::{Report, Solution};

impl<T: Real> Engine<'_, T> {
    /// Goes on from an ascent that has ended to the next restart, or to the end.
    pub(super) fn end_start(&mut self, problem: &Problem<'_, T>, outcome: Outcome<T>) {
        let Self { iterates, restarts, .. } = self;
        let is_best = restarts.offer(&iterates.accepted, outcome);
        if let Some(left) = restarts.left.checked_sub(1) {
            restarts.left = left;
            let index = (self.settings.restarts - left) as u64;
            let mut random = Random::new(Random::new(self.settings.seed).bits() ^ index);
            iterates.dual.geometry.bases().randomize(iterates.accepted.basis_mut(), &mut random);
            iterates.accepted.potentials_mut().fill(T::ZERO);
            iterates.dual.basis_moved();
            self.warmth = Warmth::Cold;
            return self.begin(problem);
        }
        if !is_best {
            iterates.accepted.assign(&restarts.best);
            iterates.dual.evaluate_aside(problem, &iterates.accepted);
            iterates.dual.passes = iterates.dual.passes.saturating_add(1);
        }
        self.shown = restarts.best_outcome.take();
        self.phase = Phase::Done(self.shown.map_or(outcome.state, |best| best.state));
    }

    /// While a restart is under way, the best finished one is the result.
    pub(super) fn is_showing_best(&self) -> bool {
        self.restarts.best_outcome.is_some() && self.phase == Phase::Ascend
    }

    /// Whether a result can be shown without reading the problem's arrays.
    #[cfg(feature = "ffi")]
    pub fn has_result(&self) -> bool {
        self.shown.is_some()
    }

    /// The result so far, with `unfinished` as its state if the solve has not ended.
    #[inline(never)]
    pub fn solution<'s>(
        &'s mut self,
        problem: &Problem<'s, T>,
        unfinished: State,
    ) -> Solution<'s, T> {
        let report = self.report(problem, unfinished);
        let point =
            if self.is_showing_best() { &self.restarts.best } else { &self.iterates.accepted };
        let (plans, workers) = self.iterates.dual.plans(problem, point);
        Solution::new(report, plans, workers.first(&plans.pass.clouds.geometry.sizes))
    }

    /// Evaluates the point to be shown, unless that is done.
    #[inline(never)]
    pub fn report(&mut self, problem: &Problem<'_, T>, unfinished: State) -> Report<T> {
        let state = if let Phase::Done(state) = self.phase { state } else { unfinished };
        let showing_best = self.is_showing_best();
        let point = if showing_best { &self.restarts.best } else { &self.iterates.accepted };
        let dual = &mut self.iterates.dual;
        let Outcome { bounds, residuals, .. } = *self.shown.get_or_insert_with(|| {
            if showing_best || !self.evaluated {
                dual.evaluate_aside(problem, point);
            }
            Outcome { state, bounds: dual.certify(problem, point), residuals: dual.last.residuals }
        });
        let geometry = &dual.geometry;
        Report {
            state,
            objective: geometry.cost_out(bounds.objective),
            lower_bound: geometry.cost_out(bounds.lower_bound),
            marginal_residual: residuals.marginal,
            gradient_residual: residuals.gradient,
            gradient_norm: geometry.cost_out(residuals.gradient_norm),
            eta: geometry.cost_out(point.eta),
            iterations: self.iterations,
            passes: dual.passes,
            rounds: self.rounds,
            nodes: 0,
            simd: geometry.simd.level(),
        }
    }

    pub(super) fn record(&mut self) {
        let Iterates { dual, accepted, value, .. } = &self.iterates;
        if self.recent.is_full() {
            self.recent.pop_front();
        }
        _ = self.recent.push_back(Progress {
            iterations: self.iterations,
            passes: dual.passes,
            rounds: self.rounds,
            eta: dual.geometry.cost_out(accepted.eta),
            dual_value: dual.geometry.cost_out(*value),
            marginal_residual: dual.last.residuals.marginal,
            gradient_residual: dual.last.residuals.gradient,
        });
    }

    /// The last iteration's record, with the passes brought up to date.
    pub fn progress(&self) -> Progress<T> {
        Progress {
            passes: self.iterates.dual.passes,
            ..self.recent.back().copied().unwrap_or_default()
        }
    }

    pub fn recent(&self) -> impl DoubleEndedIterator<Item = Progress<T>> {
        self.recent.iter().copied()
    }
}
