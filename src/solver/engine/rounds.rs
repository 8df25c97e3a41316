//! What a rule that moves the support asks of an engine between solves.

use super::*;
use crate::kernel::Geometry;
use crate::rows::{head_mut, rows_mut};

impl<T: Real> Engine<'_, T> {
    pub fn settings(&self) -> &Settings<T> {
        &self.settings
    }

    pub fn geometry(&self) -> &Geometry<'_, T> {
        &self.iterates.dual.geometry
    }

    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The objective of the solve that has ended, in scaled units.
    pub fn objective(&self) -> T {
        self.shown.map_or(T::MAX, |outcome| outcome.bounds.objective)
    }

    /// Its η, and the dual's value.
    pub fn eta_and_value(&self) -> (T, T) {
        (self.iterates.accepted.eta, self.iterates.dual.last.value)
    }

    /// Its barycenter's weights.
    pub fn weights(&self) -> &[T] {
        self.iterates.dual.last.weights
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
        if self.settings.finds_eta() && !self.settings.finds_centre && !self.search.basis.is_empty()
        {
            self.confine_moves(problem, support);
        }
    }

    /// Keeps only the part of each point's move that lies in the subspace. The plans are blind to
    /// the other axes, so the means would shrink along those, and U would then turn to the loss.
    fn confine_moves(&mut self, problem: &Problem<'_, T>, support: &mut [T]) {
        let Iterates { dual: Dual { geometry, workers, .. }, accepted, .. } = &mut self.iterates;
        let (bases, basis) = (geometry.bases(), accepted.basis());
        let along = head_mut(workers.first(&geometry.sizes).into_spare_basis(), bases.k);
        for (j, point) in rows_mut(support, bases.dimension).enumerate() {
            problem.support.point(j).add_to(bases.simd, point, -T::ONE);
            bases.confine(basis, point, along);
            problem.support.point(j).add_to(bases.simd, point, T::ONE);
        }
    }

    /// Solves from scratch for a support that has little to do with the last.
    pub fn solve_anew(&mut self) {
        self.start_over(false, false);
        (self.phase, self.shown) = (Phase::Principal(0), None);
    }

    /// Makes the next solves rough, and holds the support's weights at the problem's own, which are
    /// equal unless they are given. Or undoes both.
    pub fn rough_out(&mut self, problem: &Problem<'_, T>, rough: bool) {
        self.iterates.dual.geometry.hold_weights(&problem.support, rough);
        self.schedule.is_rough = rough;
    }

    /// Solves again for a support that has moved, from `point` or from the last one.
    pub fn resume(&mut self, problem: &Problem<'_, T>, point: Option<&Point<'_, T>>) {
        if let Some(point) = point {
            self.iterates.accepted.assign(point);
        }
        self.schedule.resume_factor = self.iterates.accepted.eta / self.schedule.given;
        (self.warmth, self.shown) = (Warmth::Warm, None);
        self.iterates.dual.basis_moved();
        self.begin(problem);
    }

    /// Marks a solve that has converged as cut short.
    pub fn run_out(&mut self) {
        if self.phase == Phase::Done(State::Converged) {
            self.phase = Phase::Done(State::IterationLimit);
        }
    }
}
