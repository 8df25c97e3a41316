//! Lowering η until the bounds agree.
//!
//! The gap between them has two parts. The blur falls with η. The rest comes from rounding the
//! plans, and falls with the marginal residual.

use super::stages::LOOSE;
use super::*;
use crate::kernel::{Bounds, Geometry};
use crate::solver::Stopping;

/// From this relative blur down, the dual has the maxima of the exact problem, and U may turn.
const COARSE: f64 = 0.25;
/// The share of the gap that the blur may take.
const BLUR_SHARE: f64 = 0.85;

/// Every η is the data's spread times a power of two, so a resumed solve finds the one it had.
pub(super) fn first_eta<T: Real>(geometry: &Geometry<'_, T>, mean_cost: T) -> T {
    let [measures, support] = geometry.spreads;
    let spread = if measures > T::TINY { measures } else { support + T::TINY };
    let wanted = T::of(0.1) * mean_cost + T::TINY;
    wanted / (wanted / spread).split().0
}

/// Where the bounds stand against the accuracy. All are costs in scaled units.
struct Gap<T> {
    objective: T,
    target: T,
    blur: T,
    rounding: T,
    /// What the floats' own rounding may add.
    noise: T,
}

impl<T: Real> Gap<T> {
    /// The residuals at which the gap should close, or be mostly blur, once η is times `factor`.
    fn tolerances(&self, factor: T, marginal: T, mean_cost: T) -> [T; 2] {
        let blur = factor * self.blur;
        let room = (self.target - blur).at_least(if factor < T::ONE {
            T::of(1.5) * blur
        } else {
            T::ZERO
        });
        let cost_of_residual = match self.rounding > self.noise {
            true => self.rounding / (marginal + T::TINY),
            false => mean_cost,
        };
        let gap = self.target.at_least(blur).at_least(self.noise) + T::TINY;
        [
            (T::of(0.8) * room / (cost_of_residual + T::TINY)).at_most(T::of(LOOSE)),
            // The value that a turn of U could add is about the square of its residual.
            T::of(0.2) * (gap / (self.objective + T::TINY)).sqrt(),
        ]
    }
}

impl<T: Real> Engine<'_, T> {
    /// What the accuracy is a fraction of.
    pub fn scale(&self, objective: T) -> T {
        let (sizes, spread) = (self.sizes(), self.widths.spread);
        // A shift between measures raises a barycenter's objective, and says nothing of its shape.
        let is_distance = sizes.fixed_weights && !sizes.free && sizes.counts.measures == 1;
        let scale = if is_distance { objective } else { objective.at_most(spread) };
        // Equal measures have no objective, and single points no spread.
        scale.at_least(T::of(0.01) * objective.at_least(spread))
    }

    /// Goes on from a stage that has stopped for the reason `stop`, or returns how the ascent ends.
    pub(super) fn pursue_accuracy(
        &mut self,
        problem: &Problem<'_, T>,
        &Bounds { objective, lower_bound, blur }: &Bounds<T>,
        stop: State,
    ) -> State {
        let Iterates { dual, accepted, moves_basis, .. } = &mut self.iterates;
        if *moves_basis {
            self.widths = dual.widths(problem, accepted.basis(), &mut []);
        }
        let (eta, residuals) = (accepted.eta, dual.last.residuals);
        let is_held = !*moves_basis && !dual.last.gradient.is_empty();
        let noise = T::of(4.0) * T::EPSILON * (dual.support_spread() + objective);
        let (scale, width) = (self.scale(objective), objective - lower_bound);
        let target = self.schedule.accuracy * scale + T::TINY;
        let gap = Gap { objective, target, blur, rounding: width - blur, noise };

        let is_closed = width + noise <= target;
        let is_stuck = stop != State::Converged && gap.rounding > blur;
        let is_blurred = !is_closed && blur > noise.at_least(T::of(BLUR_SHARE) * target);
        let falls = is_blurred && !is_stuck && eta > self.schedule.least;
        let factor = match falls {
            // The blur is about proportional to η, so this stage would not be the last either.
            true if blur > T::of(2.4) * target && !self.schedule.is_probing() => T::of(0.25),
            true => T::of(0.5),
            false => T::ONE,
        };
        let mut tolerances = gap.tolerances(factor, residuals.marginal, self.widths.mean_cost);

        let is_stationary = residuals.gradient <= tolerances[1].at_least(residuals.noise);
        let is_strict = self.settings.sets_tolerance() && !self.search.is_on();
        let is_enough = is_closed || (self.search.is_on() && !falls);
        if is_enough && !is_held && is_stationary && (!is_strict || self.is_within_tolerance()) {
            // For a warm start, which needs no smaller residuals than were enough here.
            let enough = [residuals.marginal, residuals.gradient].map(|x| T::of(1.1) * x);
            self.schedule.tolerances = [0, 1].map(|at| tolerances[at].at_least(enough[at]));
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
