//! Lowering η until the bounds agree.

use super::*;
use crate::kernel::Bounds;
use crate::kernel::gap::{self, Gap};
use crate::solver::Stopping;

/// From this relative blur down, the dual has the maxima of the exact problem, and U may turn.
const COARSE: f64 = 0.25;

impl<T: Real> Engine<'_, T> {
    /// Every η is the data's spread times a power of two, so a resumed solve finds the one it had.
    pub(super) fn first_eta(&self) -> T {
        let [measures, support] = self.geometry().spreads;
        let spread = if measures > T::TINY { measures } else { support + T::TINY };
        // A centre's loose accuracy is met at once. Moved at the usual η, it would shrink to a point.
        let share = T::of(if self.settings.finds_centre { 0.05 } else { 0.1 });
        let wanted = share * self.widths.mean_cost + T::TINY;
        wanted / (wanted / spread).split().0
    }

    /// What the accuracy is a fraction of.
    pub fn scale(&self, objective: T) -> T {
        let sizes = self.sizes();
        let is_distance = sizes.fixed_weights && !sizes.free && sizes.counts.measures == 1;
        gap::scale(objective, self.widths.spread, is_distance)
    }

    pub(super) fn gap(&self, bounds: &Bounds<T>) -> Gap<T> {
        let noise =
            T::of(4.0) * T::EPSILON * (self.iterates.dual.support_spread() + bounds.objective);
        Gap::new(bounds, self.schedule.accuracy * self.scale(bounds.objective), noise)
    }

    /// Goes on from a stage that has stopped for the reason `stop`, or returns how the ascent ends.
    pub(super) fn pursue_accuracy(
        &mut self,
        problem: &Problem<'_, T>,
        bounds: &Bounds<T>,
        stop: State,
    ) -> State {
        let Iterates { dual, accepted, moves_basis, .. } = &mut self.iterates;
        if *moves_basis {
            self.widths = dual.widths(problem, accepted.basis(), &mut []);
        }
        let (eta, residuals) = (accepted.eta, dual.last.residuals);
        let is_held = !*moves_basis && !dual.last.gradient.is_empty();
        let (gap, scale) = (self.gap(bounds), self.scale(bounds.objective));
        let (Gap { width, target, blur, noise, .. }, is_closed) = (gap, gap.is_closed());

        let is_stuck = stop != State::Converged && gap.rounding > blur;
        let falls = gap.is_blurred() && !is_stuck && eta > self.schedule.least;
        let factor = match falls {
            true if self.schedule.is_probing() => T::of(0.5),
            // A mesh's time grows fast as η falls, and no solve on one is resumed from potentials.
            #[cfg(mesh)]
            true if self.is_on_mesh() && blur < T::of(4.0) * target => {
                (T::of(0.75) * target / blur).at_most(T::of(0.8))
            }
            true => gap.fall(),
            false => T::ONE,
        };
        let mut tolerances = gap.tolerances(factor, residuals.marginal, self.widths.mean_cost);

        let is_stationary = residuals.gradient <= tolerances[1].at_least(residuals.noise);
        let is_strict = self.settings.sets_tolerance() && !self.search.is_on();
        let is_enough = is_closed || (self.search.is_on() && !falls);
        if is_enough && !is_held && is_stationary && (!is_strict || self.is_within_tolerance()) {
            // For a warm start, which needs no smaller residuals than were enough here.
            let enough = |tolerance: T, residual| tolerance.at_least(T::of(1.1) * residual);
            self.schedule.tolerances = [
                enough(tolerances[0], residuals.marginal),
                enough(tolerances[1], residuals.gradient),
            ];
            return State::Converged;
        }
        if stop == State::IterationLimit {
            return stop;
        }
        if !falls || factor * blur <= T::of(COARSE) * scale {
            self.schedule.turn_below = T::MAX;
        }
        if is_strict && !falls {
            tolerances = self.within_tolerance(tolerances);
        }
        let was_probing = self.schedule.is_probing();
        if !(was_probing && falls) {
            self.schedule.tolerances = tolerances;
        }
        if falls || is_held || was_probing {
            self.begin_stage((factor * eta).at_least(self.schedule.least), true);
        } else if stop != State::Converged {
            return stop;
        } else if self.stall.has_stalled(&residuals)
            || (!is_closed && width.at_least(target) <= noise + noise)
        {
            return State::PrecisionLimit;
        } else if !self.iterate() {
            return State::IterationLimit;
        }
        State::Running
    }

    /// Lowers a stage's tolerances to the one of the settings.
    fn within_tolerance(&self, [marginal, gradient]: [T; 2]) -> [T; 2] {
        let (Dual { geometry, last, .. }, tolerance) =
            (&self.iterates.dual, self.settings.tolerance);
        let norm = geometry.cost_out(last.residuals.gradient_norm) + T::TINY;
        let for_gradient = match self.settings.stopping {
            Stopping::Relative => tolerance,
            Stopping::Absolute => tolerance * (last.residuals.gradient / norm),
        };
        [marginal.at_most(tolerance), gradient.at_most(for_gradient)]
    }
}
