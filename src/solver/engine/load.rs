//! Giving an engine its data and its start. All checks come before the first change.

use super::*;
use crate::error::{ErrorKind, Name, Result, require, require_length};
use crate::measure::{MeasureList, check_finite};
use crate::problem::{Sizes, Space};
use crate::rows::copy;
use crate::solver::start::LAST_ROUND;

impl<T: Real> Engine<'_, T> {
    pub fn sizes(&self) -> &Sizes {
        &self.iterates.dual.geometry.sizes
    }

    /// Loads a checked problem, to be solved from scratch.
    pub fn load(&mut self, problem: &Problem<'_, T>) -> Result {
        self.import_basis(problem.fixed_subspace, Name::FixedSubspace)?;
        self.iterates.dual.load(problem);
        self.restart(problem, false, false);
        Ok(())
    }

    /// Checks a problem, with these measures, against the last one. If it passes, its fixed
    /// subspace is taken, and [`Self::reload`] must follow.
    pub fn admit(&mut self, problem: &Problem<'_, T>, measures: &dyn MeasureList<T>) -> Result {
        problem.sizes_with(measures)?.check_replaces(self.sizes())?;
        problem.check_values(measures)?;
        self.import_basis(problem.fixed_subspace, Name::FixedSubspace)
    }

    /// Loads a problem, to be solved from where the last one got to.
    pub fn reload(&mut self, problem: &Problem<'_, T>) {
        let warm = !matches!(self.phase, Phase::Start(_) | Phase::Median(_));
        if self.is_showing_best() {
            self.iterates.accepted.assign(&self.restarts.best);
        }
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        if warm {
            self.resume_factor = accepted.eta / self.eta;
            (self.start.has_basis, self.start.has_potentials) = (true, true);
            self.restarts.left = 0;
        }
        let old_unit = dual.geometry.unit;
        dual.load(problem);
        let change = (dual.geometry.unit / old_unit).at_most(T::MAX);
        let limit = dual.geometry.largest_cost() + T::of(64.0) * accepted.eta;
        for potential in accepted.potentials_mut() {
            *potential = (*potential * change * change).within(limit);
        }
        accepted.eta =
            (accepted.eta * change * change).at_least(T::TINY).at_most(dual.geometry.largest_eta());
        self.optimizer.begin(&self.settings, change == T::ONE);

        self.phase = match (self.phase, self.settings.eta) {
            (Phase::Start(round), _) => Phase::Start(round),
            (_, Eta::MeanCost(_)) => Phase::Start(0),
            // Only the mean cost needs the principal subspace brought up to date.
            _ => Phase::Start(LAST_ROUND),
        };
        self.clear_run(problem);
    }

    /// Starts again from the caller's subspace, potentials, both or neither.
    pub fn start_from(
        &mut self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        let Sizes { dimension, k, space, .. } = *self.sizes();
        if let Some(subspace) = subspace {
            require(space != Space::Fixed, ErrorKind::Unsupported, Name::Subspace)?;
            require_length(subspace.len(), dimension.saturating_mul(k), Name::Subspace)?;
            check_finite(subspace, Name::Subspace)?;
        }
        if let Some(potentials) = potentials {
            require_length(
                potentials.len(),
                self.iterates.accepted.potentials().len(),
                Name::Potentials,
            )?;
            check_finite(potentials, Name::Potentials)?;
        }
        let subspace = subspace.filter(|_| space == Space::Sought);
        self.import_basis(subspace, Name::Subspace)?;

        let geometry = &self.iterates.dual.geometry;
        let limit = T::of(64.0) * geometry.largest_cost();
        for (own, &given) in
            self.iterates.accepted.potentials_mut().iter_mut().zip(potentials.unwrap_or_default())
        {
            *own = geometry.cost_in(given).within(limit);
        }
        self.restart(problem, subspace.is_some(), potentials.is_some());
        Ok(())
    }

    /// Makes a caller's finite matrix the accepted basis, if its rank is full.
    fn import_basis(&mut self, matrix: Option<&[T]>, name: Name) -> Result {
        let Some(matrix) = matrix else { return Ok(()) };
        let Dual { geometry, workers, .. } = &mut self.iterates.dual;
        let scratch = workers.first(&geometry.sizes).into_spare_basis();
        geometry.bases().import(scratch, matrix, name)?;
        copy(self.iterates.accepted.basis_mut(), scratch);
        Ok(())
    }

    fn restart(&mut self, problem: &Problem<'_, T>, has_basis: bool, has_potentials: bool) {
        self.start.reset(&mut self.iterates, has_basis, has_potentials, self.settings.seed);
        self.optimizer.begin(&self.settings, false);
        self.restarts.left =
            if self.restarts.best.values.is_empty() { 0 } else { self.settings.restarts };
        // A result that is read before η is known still needs one.
        let [measures, support] = self.iterates.dual.geometry.spreads;
        self.iterates.accepted.eta = (measures + support).at_least(T::TINY);
        (self.phase, self.resume_factor) = (Phase::Start(0), T::ONE);
        self.clear_run(problem);
    }

    fn clear_run(&mut self, problem: &Problem<'_, T>) {
        if self.settings.method == Method::Auto && self.start.is_blind(&mut self.iterates, problem)
        {
            self.start.reset(&mut self.iterates, false, false, self.settings.seed);
            (self.phase, self.resume_factor) = (Phase::Start(0), T::ONE);
        }
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        dual.balance(accepted.potentials_mut());
        dual.basis_moved();
        (dual.passes, self.iterations, self.rounds) = (0, 0, 0);
        (self.evaluated, self.shown, self.restarts.best_outcome) = (false, None, None);
        self.recent.clear();
    }
}
