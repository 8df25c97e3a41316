//! What a rule that moves the support asks of an engine between solves.

use super::*;
use crate::rows::copy;

impl<T: Real> Engine<'_, T> {
    pub fn settings(&self) -> &Settings<T> {
        &self.settings
    }

    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The objective of the solve that has ended, in scaled units.
    pub fn objective(&self) -> T {
        self.shown.map_or(T::MAX, |outcome| outcome.bounds.objective)
    }

    pub fn save(&self, point: &mut Point<'_, T>) {
        point.assign(&self.iterates.accepted);
    }

    /// Writes the support that suits the plans of the solve that has ended best. It takes a pass.
    pub fn write_better_support(&mut self, problem: &Problem<'_, T>, support: &mut [T]) {
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        dual.passes = dual.passes.saturating_add(1);
        let (plans, workers) = dual.plans(problem, accepted);
        plans.pass.write_means(workers, support);
        self.rounds += 1;
    }

    /// Solves again at the same η for a support that has moved, from `point` or from the last one.
    pub fn resume(&mut self, problem: &Problem<'_, T>, point: Option<&Point<'_, T>>) {
        if let Some(point) = point {
            copy(self.iterates.accepted.values, point.values);
            self.iterates.accepted.eta = point.eta;
        }
        (self.start.has_basis, self.start.has_potentials) = (true, true);
        (self.resume_factor, self.shown) = (self.iterates.accepted.eta / self.eta, None);
        self.iterates.dual.basis_moved();
        self.begin(problem, self.eta);
    }

    /// Marks a solve that has converged as cut short.
    pub fn run_out(&mut self) {
        if self.phase == Phase::Done(State::Converged) {
            self.phase = Phase::Done(State::IterationLimit);
        }
    }
}
