//! What a solver can be told to do: the checks, and then a walk or a route of them.

use core::borrow::BorrowMut;

use super::route::{Plan, Route};
use super::{SupportRule, Walk};
use crate::error::{Cause, Name, Result, require_length, require_possible};
use crate::linked::Linked;
use crate::measure::{MeasureList, check_finite};
use crate::parallel::Parallel;
use crate::problem::{Problem, Sizes, Space};
use crate::real::Real;
use crate::rows::area;
use crate::solver::context::Context;
use crate::solver::evaluator::OnPairs;
use crate::solver::{Method, Report, Settings, Solution};
use crate::state::State;
use crate::workspace::{Arena, WorkspaceSize};

/// `H` holds the route. Rust keeps it in place. C keeps a pointer, since its solver lives in a
/// workspace, whose bound has no room for a route that is not used.
// There is no heap to box a variant in.
#[allow(clippy::large_enum_variant)]
pub(crate) enum Engine<'w, T, H = Route<'w, T>> {
    Direct(Walk<'w, T, OnPairs<'w, T>>),
    Routed(Linked<H>),
}

impl<'w, T: Real> Engine<'w, T> {
    /// Checks the settings against the problem, and returns what an engine for them takes.
    pub fn workspace_size(sizes: &Sizes, settings: &Settings<T>) -> Result<WorkspaceSize> {
        settings.check()?;
        let possible = settings.method != Method::Ibp || sizes.space != Space::Sought;
        require_possible(possible, Name::Method, Cause::IbpCannotSearch)?;
        let direct = Walk::size_on_pairs(sizes, settings)?;
        let routed =
            Plan::new(sizes, settings).and_then(|plan| Route::bytes(sizes, settings, plan));
        Ok(routed.map_or(direct, |preferred| WorkspaceSize {
            minimum: direct.minimum.min(preferred),
            preferred,
        }))
    }

    /// The fastest engine that fits an arena which has the minimum. It has yet to be loaded.
    #[inline(always)]
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>) -> Self {
        Self::carve_holding(arena, sizes, settings, |_, route| Some(route))
    }
}

impl<'w, T: Real, H: BorrowMut<Route<'w, T>>> Engine<'w, T, H> {
    /// [`Engine::carve`], with a place for the route that `hold` may take from the arena.
    #[inline(never)]
    pub fn carve_holding(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
        hold: fn(&mut Arena<'w>, Route<'w, T>) -> Option<H>,
    ) -> Self {
        let routed = Linked::new(|| {
            let route = Route::carve_largest(arena, sizes, settings)?;
            hold(arena, route)
        });
        match routed {
            Some(route) => Self::Routed(route),
            None => Self::Direct(Walk::carve_on_pairs(arena, sizes, settings)),
        }
    }

    /// Loads a checked problem, to be solved from scratch.
    #[inline(never)]
    pub fn load(&mut self, problem: &Problem<'_, T>) -> Result {
        match self.route() {
            Some(route) => route.load(problem),
            None => self.walk().load(problem),
        }
    }

    /// Checks a problem, with these measures, against the last. If it passes, [`Self::reload`] must
    /// follow.
    #[inline(never)]
    pub fn admit(&mut self, problem: &Problem<'_, T>, measures: &dyn MeasureList<T>) -> Result {
        problem.sizes_with(measures)?.check_replaces(self.sizes())?;
        problem.check_values(measures)?;
        self.walk().take_basis(problem.fixed_subspace, Name::FixedSubspace)
    }

    /// Loads a problem, to be solved from where the last one got to.
    #[inline(never)]
    pub fn reload(&mut self, problem: &Problem<'_, T>) {
        match self.route() {
            Some(route) => route.reload(problem),
            None => self.walk().reload(problem),
        }
    }

    /// Starts again from the caller's subspace, potentials, both or neither.
    #[inline(never)]
    pub fn start_from(
        &mut self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        let Sizes { counts, support, dimension, k, space, .. } = *self.sizes();
        if let Some(subspace) = subspace {
            require_possible(space != Space::Fixed, Name::Subspace, Cause::SubspaceIsFixed)?;
            require_length(subspace.len(), area(dimension, k), Name::Subspace)?;
            check_finite(subspace, Name::Subspace)?;
        }
        if let Some(potentials) = potentials {
            let length = area(counts.measures, support);
            require_length(potentials.len(), length, Name::Potentials)?;
            check_finite(potentials, Name::Potentials)?;
        }
        let subspace = subspace.filter(|_| space == Space::Sought);
        match self.route() {
            Some(route) => route.start_from(problem, subspace, potentials),
            None => self.walk().start_from(problem, subspace, potentials),
        }
    }

    /// Only a support that stays where it is has a route, so there the rule has nothing to do.
    #[inline(never)]
    pub fn step(&mut self, rule: &mut dyn SupportRule<T>, problem: &Problem<'_, T>) -> State {
        match self.route() {
            Some(route) => route.step(problem),
            None => rule.step(self.walk(), problem),
        }
    }

    /// The result so far, with `unfinished` as its state if the solve has not ended.
    #[inline(never)]
    pub fn solution<'s>(
        &'s mut self,
        problem: &Problem<'s, T>,
        unfinished: State,
    ) -> Solution<'s, T> {
        self.showing(problem).solution(problem, unfinished)
    }

    /// The same, without the arrays.
    #[cfg_attr(not(feature = "ffi"), allow(dead_code))]
    pub fn report(&mut self, problem: &Problem<'_, T>, unfinished: State) -> Report<T> {
        self.showing(problem).report(problem, unfinished)
    }

    /// Whether a result can be shown without reading the problem's arrays.
    #[cfg_attr(not(feature = "ffi"), allow(dead_code))]
    pub fn has_result(&mut self) -> bool {
        match self.route() {
            Some(route) => route.has_result(),
            None => self.walk().objective().is_some(),
        }
    }

    pub fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        match self.route() {
            Some(route) => route.set_parallel(parallel),
            None => self.walk().set_parallel(parallel),
        }
    }

    /// That of the walk that is under way.
    pub fn context(&self) -> &Context<'w, T> {
        match self {
            Self::Direct(walk) => Walk::context(walk),
            Self::Routed(route) => route.get().borrow().walk().context(),
        }
    }

    fn sizes(&self) -> &Sizes {
        match self {
            Self::Direct(_) => &self.context().iterates.dual.geometry.sizes,
            Self::Routed(route) => route.get().borrow().sizes(),
        }
    }

    /// The one that is under way.
    fn walk(&mut self) -> &mut Walk<'w, T> {
        match self {
            Self::Direct(walk) => walk,
            Self::Routed(route) => route.get_mut().borrow_mut().walk_mut(),
        }
    }

    fn showing(&mut self, problem: &Problem<'_, T>) -> &mut Walk<'w, T> {
        match self {
            Self::Direct(walk) => walk,
            Self::Routed(route) => route.get_mut().borrow_mut().showing(problem),
        }
    }

    fn route(&mut self) -> Option<&mut Route<'w, T>> {
        match self {
            Self::Direct(_) => None,
            Self::Routed(route) => Some(route.get_mut().borrow_mut()),
        }
    }
}
