//! Giving a route its data, and choosing the leg that it starts on.

use super::Route;
use super::leg::{Known, Leg};
use crate::error::{Name, Result};
use crate::problem::Problem;
use crate::real::Real;

impl<T: Real> Route<'_, T> {
    pub(in crate::solver::engine) fn load(&mut self, problem: &Problem<'_, T>) -> Result {
        self.fit(problem);
        self.enter(self.plan.opener(Known::Nothing), problem);
        self.with_own(problem, |walk, own| walk.load(own))
    }

    /// A warm solve stays with the evaluator that has its state. Any other takes the whole route.
    pub(in crate::solver::engine) fn reload(&mut self, problem: &Problem<'_, T>) {
        self.fit(problem);
        if let Some(leg) = self.plan.resuming(self.leg) {
            self.enter(leg, problem);
            self.with_own(problem, |walk, own| {
                // The last leg's walk has accepted it.
                _ = walk.take_basis(own.fixed_subspace, Name::FixedSubspace);
                walk.reload(own)
            });
            if !self.walk().is_from_scratch() {
                let known = if self.walk().is_cold() { Known::Basis } else { Known::Everything };
                return self.enter(self.plan.first(leg.by, known).unwrap_or(leg), problem);
            }
        }
        self.begin(self.plan.opener(Known::Nothing), problem, None, None);
    }

    pub(in crate::solver::engine) fn start_from(
        &mut self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        self.walk_mut().take_basis(subspace, Name::Subspace)?;
        let resumed = potentials.and(self.plan.taking_potentials(self.walks.settings.finds_eta()));
        let known = if subspace.is_some() { Known::Basis } else { Known::Nothing };
        let (leg, potentials) =
            (resumed.unwrap_or(self.plan.opener(known)), resumed.and(potentials));
        self.begin(leg, problem, subspace, potentials);
        Ok(())
    }

    /// Fits the plan to a problem's own points.
    fn fit(&mut self, problem: &Problem<'_, T>) {
        let has_twins = self.samples.load(problem);
        self.plan.fit(problem.measures[0].count(), has_twins);
        self.is_cut_short = false;
    }

    /// From matrices that a walk has accepted.
    fn begin(
        &mut self,
        leg: Leg,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) {
        let is_loaded = (leg.by, leg.loaded()) == (self.leg.by, self.leg.loaded());
        (self.is_led, self.is_cut_short) = (subspace.is_some(), false);
        self.enter(leg, problem);
        _ = self.with_own(problem, |walk, own| {
            if !is_loaded {
                walk.load(own)?;
            }
            walk.start_from(own, subspace, potentials)
        });
    }
}
