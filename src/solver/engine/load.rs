//! Giving an engine its data and its start. All checks come before the first change.

use super::*;
use crate::error::{Cause, Name, Result, require_length, require_possible};
use crate::measure::{MeasureList, check_finite};
use crate::problem::{Sizes, Space};
use crate::random::Random;
use crate::rows::copy;

impl<T: Real> Engine<'_, T> {
    pub fn sizes(&self) -> &Sizes {
        &self.iterates.dual.geometry.sizes
    }

    /// Loads a checked problem, to be solved from scratch.
    #[inline(never)]
    pub fn load(&mut self, problem: &Problem<'_, T>) -> Result {
        self.import_basis(problem.fixed_subspace, Name::FixedSubspace)?;
        self.iterates.dual.load(problem);
        self.restart(problem, false, false);
        Ok(())
    }

    /// Checks the values of a problem of the right sizes, with these measures. If it passes, its
    /// fixed subspace is taken, and [`Self::reload`] must follow.
    #[inline(never)]
    pub fn admit(&mut self, problem: &Problem<'_, T>, measures: &dyn MeasureList<T>) -> Result {
        problem.check_values(measures)?;
        self.import_basis(problem.fixed_subspace, Name::FixedSubspace)
    }

    /// Loads a problem, to be solved from where the last one got to.
    #[inline(never)]
    pub fn reload(&mut self, problem: &Problem<'_, T>) {
        if self.is_showing_best() {
            self.iterates.accepted.assign(&self.restarts.best);
        }
        if !matches!(self.phase, Phase::Principal(_) | Phase::Median(_)) {
            self.schedule.resume_factor = self.iterates.accepted.eta / self.schedule.given;
            self.restarts.left = 0;
            if self.search.is_on() {
                self.take_best();
            } else {
                self.warmth = Warmth::Warm;
            }
            self.want_principal(matches!(self.settings.eta, Eta::MeanCost(_) | Eta::MedianCost(_)));
        }
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        let old_unit = dual.geometry.unit;
        dual.load(problem);
        let change = (dual.geometry.unit / old_unit).at_most(T::MAX);
        let limit = dual.geometry.largest_cost() + T::of(64.0) * accepted.eta;
        for potential in accepted.potentials_mut() {
            *potential = (*potential * change * change).within(limit);
        }
        accepted.eta =
            (accepted.eta * change * change).at_least(T::TINY).at_most(dual.geometry.largest_eta());
        self.widths.mean_cost *= change * change;
        self.optimizer.begin(None, change == T::ONE);
        self.clear_run(problem);
    }

    /// Starts again from the caller's subspace, potentials, both or neither.
    #[inline(never)]
    pub fn start_from(
        &mut self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        let Sizes { dimension, k, space, .. } = *self.sizes();
        if let Some(subspace) = subspace {
            require_possible(space != Space::Fixed, Name::Subspace, Cause::SubspaceIsFixed)?;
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

    /// Readies the search's basis to become the principal subspace, if that is `wanted`.
    fn want_principal(&mut self, wanted: bool) {
        let search = &mut self.search;
        search.wants_principal = wanted && !search.basis.is_empty();
        if search.wants_principal && core::mem::take(&mut search.is_stale) {
            let mut random = Random::new(self.settings.seed);
            self.iterates.dual.geometry.bases().randomize(search.basis, &mut random);
        }
    }

    fn restart(&mut self, problem: &Problem<'_, T>, has_basis: bool, has_potentials: bool) {
        self.start_over(has_basis, has_potentials);
        self.restarts.left =
            if self.restarts.best.values.is_empty() { 0 } else { self.settings.restarts };
        self.clear_run(problem);
    }

    /// Takes these parts of the accepted point as the caller's, and fills in the others.
    pub(super) fn start_over(&mut self, has_basis: bool, has_potentials: bool) {
        // A caller who brings both resumes a solve, and should get that solve's η again.
        let relative = matches!(self.settings.eta, Eta::MeanCost(_) | Eta::MedianCost(_));
        self.search.is_stale = true;
        self.want_principal(!has_basis || (has_potentials && relative));
        self.search.candidate = u8::from(!has_basis && !self.search.basis.is_empty());
        if !has_basis {
            self.iterates.set_basis(self.search.basis);
        }
        if !has_potentials {
            self.iterates.accepted.potentials_mut().fill(T::ZERO);
        }
        self.warmth = if has_potentials { Warmth::Potentials } else { Warmth::Cold };
        self.optimizer.begin(None, false);
        // A result that is read before η is known still needs one.
        let [measures, support] = self.iterates.dual.geometry.spreads;
        self.iterates.accepted.eta = (measures + support).at_least(T::TINY);
    }

    /// Whether the accepted basis is no start for this data. If it sees none of it, the gradient
    /// vanishes there, although it is a minimum. If the data's size in it has changed by half, this
    /// is another problem.
    fn is_lost(&mut self, problem: &Problem<'_, T>) -> bool {
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        let (finds_eta, [measures, support]) = (self.settings.finds_eta(), dual.geometry.spreads);
        let has_basis = !self.search.is_on() && !self.search.basis.is_empty();
        if !has_basis || !(finds_eta || self.settings.method == Method::Auto) {
            return false;
        }
        let whole = (measures + support) / T::from_count(dual.geometry.sizes.dimension);
        let widths = dual.widths(problem, accepted.basis(), &mut []);
        widths.mean_cost < T::of(1e-6) * whole
            || (finds_eta && self.warmth == Warmth::Warm && widths.differs_from(&self.widths))
    }

    fn clear_run(&mut self, problem: &Problem<'_, T>) {
        self.iterates.dual.geometry.hold_weights(&problem.support, false);
        if self.is_lost(problem) {
            self.start_over(false, false);
        }
        (self.phase, self.schedule.is_rough) = (Phase::Principal(0), false);
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        dual.balance(accepted.potentials_mut());
        dual.basis_moved();
        (dual.passes, self.iterations, self.rounds) = (0, 0, 0);
        (self.evaluated, self.shown, self.restarts.best_outcome) = (false, None, None);
        self.recent.clear();
    }
}
