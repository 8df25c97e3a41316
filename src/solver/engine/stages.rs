//! An ascent, as stages of falling η that each start from the last.

use super::*;
use crate::kernel::gap::LOOSE;
use crate::rows::copy;
use crate::solver::Stopping;

/// Costs here are in scaled units.
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule<T> {
    /// The η of the settings, or the least that there is if they leave it open.
    pub given: T,
    /// The η that this ascent does not go below.
    pub least: T,
    /// The relative gap at which this ascent ends, or zero if it ends at the least η.
    pub accuracy: T,
    /// A large η has a single maximum, which would draw a chosen basis away from its own. So the
    /// basis is held above this.
    pub turn_below: T,
    /// The marginal and the gradient residual at which this stage ends.
    pub tolerances: [T; 2],
    /// How far above the given η a warm start resumes.
    pub resume_factor: T,
    /// The result only shows a free support where to go.
    pub is_rough: bool,
}

impl<T: Real> Schedule<T> {
    /// Whether stages end at once, to find the η that some potentials are for.
    pub fn is_probing(&self) -> bool {
        self.tolerances[0] == T::MAX
    }
}

impl<T: Real> Engine<'_, T> {
    /// Starts the ascent that gives the result, from the accepted point.
    pub(super) fn begin(&mut self, problem: &Problem<'_, T>) {
        self.begin_holding(problem, T::MAX);
    }

    pub(super) fn begin_holding(&mut self, problem: &Problem<'_, T>, turn_below: T) {
        let accuracy = match self.settings.finds_eta() {
            true if self.schedule.is_rough => self.settings.accuracy.at_least(T::of(0.05)),
            true => self.settings.accuracy,
            false => T::ZERO,
        };
        self.begin_ascent(problem, self.schedule.given, accuracy, turn_below);
    }

    /// See [`Schedule`] for the arguments.
    #[inline(never)]
    pub(super) fn begin_ascent(
        &mut self,
        problem: &Problem<'_, T>,
        least: T,
        accuracy: T,
        turn_below: T,
    ) {
        let (to_gap, staged) = (accuracy > T::ZERO, self.is_staged());
        let Iterates { dual, accepted, trial, .. } = &mut self.iterates;
        let (warmth, before) = (self.warmth, self.widths);
        dual.project(problem, accepted.basis());
        self.widths = dual.widths(problem, accepted.basis(), trial.potentials_mut());
        let mean_cost = self.widths.mean_cost;
        dual.cache.set_scale(mean_cost);
        // The last η says nothing about data of another size.
        if to_gap && warmth == Warmth::Warm && self.widths.differs_from(&before) {
            self.warmth = Warmth::Cold;
        }

        let first_eta = self.first_eta();
        let Self { iterates: Iterates { dual, accepted, trial, .. }, schedule, .. } = self;
        let mut first = if warmth == Warmth::Warm { least * schedule.resume_factor } else { least };
        if self.warmth == Warmth::Cold && staged {
            copy(accepted.potentials_mut(), trial.potentials());
            // It ends within the 400 thirds that lie between `TINY` and the largest cost.
            first = least;
            while !to_gap && first < T::of(0.1) * mean_cost {
                first *= T::of(3.0);
            }
        }
        if to_gap && self.warmth == Warmth::Warm {
            first = accepted.eta;
        } else if to_gap {
            first = first_eta.at_least(least);
        }
        match self.warmth {
            Warmth::Warm if to_gap => {}
            Warmth::Potentials if to_gap => schedule.tolerances = [T::MAX; 2],
            _ if !to_gap && self.settings.finds_eta() => {
                schedule.tolerances = [T::of(search::TOLERANCE), T::of(LOOSE)]
            }
            _ => schedule.tolerances = [T::of(LOOSE); 2],
        }
        (schedule.least, schedule.accuracy) = (least, accuracy);
        schedule.turn_below = match to_gap {
            true if self.warmth == Warmth::Cold => T::ZERO,
            true => T::MAX,
            false => turn_below.at_most(T::of(0.1) * mean_cost),
        };
        dual.balance(accepted.potentials_mut());
        accepted.eta = first;
        self.allowance = self.settings.max_iterations;
        if self.search.is_on() {
            self.allowance = self.allowance.min(search::MAX_ITERATIONS);
        }
        self.begin_stage(first, self.warmth != Warmth::Cold);
    }

    /// The paper's methods take no stages to a given η, and so follow the paper.
    fn is_staged(&self) -> bool {
        self.settings.method == Method::Auto || self.settings.finds_eta() || self.search.is_on()
    }

    /// With `remember`, the function is close to the last one.
    pub(super) fn begin_stage(&mut self, eta: T, remember: bool) {
        let held = eta > self.schedule.least && eta > self.schedule.turn_below;
        let moves_basis = !held && !self.iterates.dual.last.gradient.is_empty();
        let step = self.settings.step.filter(|_| !self.is_staged());
        self.optimizer.begin(step, remember && moves_basis == self.iterates.moves_basis);
        self.iterates.moves_basis = moves_basis;
        self.iterates.reset_trial();
        self.iterates.trial.eta = eta;
        (self.phase, self.stall, self.evaluated) = (Phase::Ascend, StallDetector::new(), false);
    }

    #[cfg_attr(not(vectors), inline(never))]
    pub(super) fn ascend(&mut self, problem: &Problem<'_, T>) {
        let [marginal, gradient] = self.schedule.tolerances;
        let (to_gap, eta) = (self.schedule.accuracy > T::ZERO, self.iterates.trial.eta);
        let is_last = !to_gap && eta <= self.schedule.least;
        let is_final = is_last && !self.search.is_on();
        let inner = if is_final { self.settings.tolerance } else { marginal };
        let verdict = self.optimizer.assess(&mut self.iterates, problem, inner);
        self.evaluated = false;
        if verdict == Verdict::Pending {
            return;
        }
        if self.is_misled() {
            self.warmth = Warmth::Cold;
            return self.begin(problem);
        }
        self.iterates.accept();
        self.record();
        self.evaluated = true;

        if self.drops_candidate(problem) {
            return;
        }

        let residuals = self.iterates.dual.last.residuals;
        let solved = match is_final {
            true => self.is_within_tolerance(),
            false => residuals.marginal <= marginal && residuals.gradient <= gradient,
        };
        if solved && (is_last || to_gap) {
            self.phase = Phase::Certify(State::Converged);
        } else if solved {
            let (next, least) = (eta / T::of(3.0), self.schedule.least);
            self.begin_stage(
                if next < T::of(1.01) * least { least } else { next },
                self.search.is_on(),
            );
        } else if let Verdict::End(state) = verdict {
            self.phase = Phase::Certify(state);
        } else if self.stall.has_stalled(&residuals) {
            self.phase = Phase::Certify(State::PrecisionLimit);
        } else if !self.iterate() {
            self.phase = Phase::Certify(State::IterationLimit);
        }
    }

    /// Proposes the next trial point, unless the iterations have run out.
    pub(super) fn iterate(&mut self) -> bool {
        let Some(allowance) = self.allowance.checked_sub(1) else { return false };
        (self.allowance, self.iterations) = (allowance, self.iterations.saturating_add(1));
        self.optimizer.propose(&mut self.iterates);
        self.phase = Phase::Ascend;
        true
    }

    /// Whether the potentials that the ascent was started from are worse than none.
    fn is_misled(&self) -> bool {
        let first_look = self.iterates.fresh && self.allowance == self.settings.max_iterations;
        let given = self.warmth != Warmth::Cold && self.is_staged();
        let limit = self.schedule.tolerances[0].at_least(T::of(0.5));
        first_look && given && self.iterates.dual.last.residuals.marginal > limit
    }

    pub(super) fn is_within_tolerance(&self) -> bool {
        let Dual { geometry, last, .. } = &self.iterates.dual;
        let gradient = match self.settings.stopping {
            Stopping::Relative => last.residuals.gradient,
            Stopping::Absolute => geometry.cost_out(last.residuals.gradient_norm),
        };
        last.residuals.marginal.at_least(gradient) <= self.settings.tolerance
    }
}
