//! A solver's verbs, which go to its engine directly or by the route over a mesh.

#[cfg(mesh)]
use super::route::Plan;
use super::{Engine, Route};
use crate::error::Result;
use crate::measure::MeasureList;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::solver::{Report, Settings, Solution, SupportRule};
use crate::state::State;
use crate::workspace::{Arena, WorkspaceSize};

/// What a workspace has room for.
#[derive(Clone, Copy)]
pub(crate) enum Layout {
    /// With a stored kernel or without.
    Pairs(bool),
    #[cfg(mesh)]
    Mesh(Plan),
}

impl Layout {
    /// Checks the settings against the problem, and returns what a solver for them takes.
    pub fn workspace_size<T: Real>(sizes: &Sizes, settings: &Settings<T>) -> Result<WorkspaceSize> {
        let size = Engine::workspace_size(sizes, settings)?;
        #[cfg(mesh)]
        if let Some(preferred) =
            Plan::new(sizes, settings).and_then(|plan| plan.bytes(sizes, settings))
        {
            return Ok(WorkspaceSize { minimum: size.minimum.min(preferred), preferred });
        }
        Ok(size)
    }

    /// For what is left of an arena that has the minimum.
    #[inline(never)]
    pub fn choose<T: Real>(arena: &Arena<'_>, sizes: &Sizes, settings: &Settings<T>) -> Self {
        #[cfg(mesh)]
        if let Some(plan) =
            Plan::new(sizes, settings).and_then(|plan| plan.within(arena, sizes, settings))
        {
            return Self::Mesh(plan);
        }
        let admit = |size| arena.admit(size);
        Self::Pairs(
            cfg!(feature = "cache")
                && Engine::workspace_size(sizes, settings).and_then(admit) == Ok(true),
        )
    }

    #[inline(always)]
    pub fn carve_engine<'w, T: Real>(
        self,
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Engine<'w, T> {
        match self {
            Self::Pairs(cached) => Engine::carve(arena, sizes, settings, cached),
            #[cfg(mesh)]
            Self::Mesh(_) => Route::carve_engine(arena, sizes, settings),
        }
    }

    #[cfg_attr(not(mesh), allow(unused_variables))]
    pub fn carve_route<'w, T: Real>(
        self,
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Option<Route<'w, T>> {
        match self {
            Self::Pairs(_) => None,
            #[cfg(mesh)]
            Self::Mesh(plan) => Some(Route::carve(arena, sizes, settings, plan)),
        }
    }
}

pub(crate) struct Driver<'a, 'w, T> {
    pub engine: &'a mut Engine<'w, T>,
    #[cfg_attr(not(mesh), allow(dead_code))]
    pub route: Option<&'a mut Route<'w, T>>,
}

/// Returns `$body` if there is a route.
macro_rules! by_route {
    ($driver:ident, $route:ident => $body:expr) => {
        #[cfg(mesh)]
        if let Some($route) = $driver.route {
            return $body;
        }
    };
}

impl<'a, 'w, T: Real> Driver<'a, 'w, T> {
    /// Loads a checked problem, to be solved from scratch.
    pub fn load(self, problem: &Problem<'_, T>) -> Result {
        by_route!(self, route => route.load(self.engine, problem));
        self.engine.load(problem)
    }

    /// Checks a problem, with these measures, against the last. If it passes, [`Self::reload`] must
    /// follow.
    pub fn admit(self, problem: &Problem<'_, T>, measures: &dyn MeasureList<T>) -> Result {
        let sizes = self.engine.sizes();
        #[cfg(mesh)]
        let sizes = self.route.as_ref().map_or(sizes, |route| &route.sizes);
        problem.sizes_with(measures)?.check_replaces(sizes)?;
        self.engine.admit(problem, measures)
    }

    pub fn reload(self, problem: &Problem<'_, T>) {
        by_route!(self, route => route.reload(self.engine, problem));
        self.engine.reload(problem);
    }

    pub fn start_from(
        self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        by_route!(self, route => route.start_from(self.engine, problem, subspace, potentials));
        self.engine.start_from(problem, subspace, potentials)
    }

    pub fn step<S: SupportRule<T> + ?Sized>(self, rule: &mut S, problem: &Problem<'_, T>) -> State {
        by_route!(self, route => route.step(self.engine, problem));
        rule.step(self.engine, problem)
    }

    #[cfg_attr(not(feature = "ffi"), allow(dead_code))]
    pub fn report(self, problem: &Problem<'_, T>, unfinished: State) -> Report<T> {
        by_route!(self, route => route.solution(self.engine, problem, unfinished).report);
        self.engine.report(problem, unfinished)
    }

    pub fn solution(self, problem: &Problem<'a, T>, unfinished: State) -> Solution<'a, T> {
        by_route!(self, route => route.solution(self.engine, problem, unfinished));
        self.engine.solution(problem, unfinished)
    }
}
