//! Going on from a walk's end: to the next leg of a route, or with a support that has moved.

use super::{Duty, Intent, Phase, Walk};
use crate::linalg::scale;
use crate::problem::Problem;
use crate::real::Real;
use crate::rows::{copy, head_mut, rows, rows_mut};
use crate::solver::context::Context;
use crate::solver::dual::{Iterates, Point};
use crate::solver::engine::descent::Warmth;
use crate::solver::log::Log;
use crate::state::State;

/// What a walk hands on to the next.
pub(crate) struct Start<'a, T> {
    basis: &'a [T],
    /// If the next is to go on from the rest of its point too.
    warmth: Option<(&'a [T], Warmth<T>)>,
    /// That of its geometry, which its costs are in.
    unit: T,
    eta: T,
    given_eta: Option<T>,
    log: Log<T>,
}

impl<'w, T: Real> Walk<'w, T> {
    /// Whether it has yet to set out, and has no earlier solve to go by.
    pub fn is_cold(&self) -> bool {
        matches!(self.phase, Phase::Opening(Intent { warmth: Warmth::Cold, .. }))
    }

    /// Whether it has yet to set out, and has not even a basis to go by.
    pub fn is_from_scratch(&self) -> bool {
        matches!(self.phase, Phase::Opening(Intent { searches: true, .. }))
    }

    /// The measures of the next steps stand for the loaded ones, or are those again.
    pub fn weigh(&mut self, problem: &Problem<'_, T>) {
        self.context.iterates.dual.geometry.weigh(problem.measures);
    }

    pub fn assign(&mut self, duty: Duty) {
        self.duty = duty;
    }

    /// Its basis and, if it has ended and the next `is_warm`, the rest of its point.
    pub fn hand_on<'a>(&'a mut self, problem: &Problem<'a, T>, is_warm: bool) -> Start<'a, T> {
        let Context { iterates, log, .. } = &self.context;
        let (unit, eta) = (iterates.dual.geometry.unit, iterates.accepted.eta);
        let (given_eta, log) = (self.given_eta, log.clone());
        let (basis, warmth) = match self.phase {
            Phase::Done(state, outset) if is_warm => {
                let pass = self.solution(problem, state).plans.pass;
                (pass.clouds.basis, Some((pass.potentials, outset.warmth)))
            }
            _ => (self.restarts.best().unwrap_or(&self.context.iterates.accepted).basis(), None),
        };
        Start { basis, warmth, unit, eta, given_eta, log }
    }

    /// Loads a problem, and goes on from where another walk has got to.
    pub fn take_over(&mut self, problem: &Problem<'_, T>, start: Start<'_, T>) {
        // The other walk has accepted the same fixed subspace.
        _ = self.load(problem);
        let iterates = &mut self.context.iterates;
        let geometry = &iterates.dual.geometry;
        let change = (geometry.unit / start.unit).at_most(T::MAX);
        let convert = |eta| geometry.usable_eta(eta * change * change);
        let eta = convert(start.eta);
        (self.given_eta, self.context.log) = (start.given_eta.map(convert), start.log);
        self.restarts.end(iterates);
        iterates.set_basis(start.basis);
        if let Some((potentials, mut warmth)) = start.warmth {
            copy(iterates.accepted.potentials_mut(), potentials);
            scale(iterates.accepted.potentials_mut(), change * change);
            warmth.rescale(change);
            iterates.accepted.eta = eta;
            self.descend(self.afresh(warmth), None);
        } else {
            self.descend(self.afresh(Warmth::Cold), Some(eta));
        }
    }

    /// Goes on from its own end.
    pub fn carry_on(&mut self) {
        if let Phase::Done(_, outset) = self.phase {
            self.descend(self.afresh(outset.warmth), None);
        }
    }

    /// Solves again for a support that has moved, from `point` or from the last one.
    pub fn solve_moved(&mut self, point: Option<&Point<'_, T>>) {
        let Context { iterates, evaluator, .. } = &mut self.context;
        if let Some(point) = point {
            iterates.accepted.assign(point);
        }
        evaluator.reset(&iterates.dual.geometry, true);
        if let Phase::Done(_, outset) = self.phase {
            self.descend(self.afresh(outset.warmth), None);
        }
    }

    /// Makes the next solves rough, and holds the support's weights at the problem's own, which are
    /// equal unless they are given. Or undoes both.
    pub fn rough_out(&mut self, problem: &Problem<'_, T>, is_rough: bool) {
        self.context.iterates.dual.geometry.hold_weights(&problem.support, is_rough);
        self.is_rough = is_rough;
    }

    /// Marks a solve that has converged as cut short, since the rounds or an earlier leg have run out.
    pub fn run_out(&mut self) {
        if let Phase::Done(state @ State::Converged, _) = &mut self.phase {
            *state = State::IterationLimit;
        }
    }

    /// Writes the mean of what each support point receives in the result. It takes a pass, and
    /// counts as a round.
    pub fn write_means(&mut self, problem: &Problem<'_, T>, means: &mut [T]) {
        let Context { iterates: Iterates { dual, accepted, .. }, evaluator, log, .. } =
            &mut self.context;
        log.count_pass();
        log.rounds += 1;
        let (plans, _) = evaluator.plans(accepted.pass(&dual.geometry, problem), &dual.last);
        plans.pass.write_means(&mut dual.workers, means);
    }

    /// Keeps only the part of each point's move that lies in the subspace. The plans are blind to the
    /// other axes, so the means would shrink along those, and U would then turn to the loss.
    pub fn confine_moves(&mut self, from: &[T], to: &mut [T]) {
        let Iterates { dual, accepted, .. } = &mut self.context.iterates;
        let (bases, spare) = (dual.geometry.bases(), dual.workers.first(&dual.geometry.sizes));
        let along = head_mut(spare.into_spare_basis(), bases.k);
        for (from, to) in rows(from, bases.dimension).zip(rows_mut(to, bases.dimension)) {
            bases.simd.add_scaled(to, -T::ONE, from);
            bases.confine(accepted.basis(), to, along);
            bases.simd.add_scaled(to, T::ONE, from);
        }
    }
}
