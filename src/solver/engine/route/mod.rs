//! The outermost loop: a large problem's legs, each of which starts where the last one ended.
//!
//! A new evaluator gets a name in [`plan::By`], and a row in the table of [`Plan::new`] that says when it
//! is taken. The compiler then asks for its walk's place in [`Walks`].

mod plan;
mod samples;
mod walks;

pub(super) use plan::Plan;

use super::Walk;
use crate::error::Result;
use crate::parallel::Parallel;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::solver::Settings;
use crate::state::State;
use crate::workspace::Arena;
use plan::{Leg, Role};
use samples::{Samples, Views};
use walks::Walks;

pub(crate) struct Route<'w, T> {
    sizes: Sizes,
    plan: Plan,
    /// The one that is under way.
    leg: Leg,
    samples: Samples<'w, T>,
    walks: Walks<'w, T>,
}

impl<'w, T: Real> Route<'w, T> {
    fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>, plan: Plan) -> Self {
        Self {
            sizes: *sizes,
            plan,
            leg: Leg { by: plan.opener(false), role: Role::Main },
            samples: Samples::carve(arena, sizes, &plan),
            walks: Walks::carve(arena, sizes, settings, &plan),
        }
    }

    /// With room for the route itself, which C keeps in the workspace.
    pub(super) fn bytes(sizes: &Sizes, settings: &Settings<T>, plan: Plan) -> Option<usize> {
        let layout = |arena: &mut Arena<'_>| {
            arena.reserve(size_of::<Self>());
            Route::carve(arena, sizes, settings, plan);
        };
        Arena::measure(layout).ok()
    }

    /// The route with the finest mesh that fits, if the problem takes one.
    pub(super) fn carve_largest(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Option<Self> {
        let fits =
            |&plan: &Plan| Self::bytes(sizes, settings, plan).is_some_and(|n| arena.holds(n));
        let plans = core::iter::successors(Plan::new(sizes, settings), Plan::finer);
        let plan = plans.take_while(fits).last()?;
        Some(Self::carve(arena, sizes, settings, plan))
    }

    pub(super) fn step(&mut self, problem: &Problem<'_, T>) -> State {
        let walk = self.walks.get_mut(self.leg.by);
        if walk.state() != State::Running {
            return walk.state();
        }
        if self.leg.role == Role::Scout {
            let views = &mut Views::new();
            let samples = self.samples.reduce(problem, views);
            walk.step(&samples);
            // A caller who reads a result now must not be shown the samples' evaluation.
            if walk.awaits_bounds() {
                walk.step(&samples);
            }
        } else {
            walk.step(problem);
        }
        if walk.state() != State::Running
            && let Some((next, takes)) = self.plan.after(self.leg, walk.state())
        {
            self.walks.hand_over([self.leg.by, next.by], takes, problem);
            self.leg = next;
        }
        self.walk().state()
    }

    /// Chooses the first leg for the present walk, which has just been given a start.
    pub(super) fn choose_leg(&mut self, problem: &Problem<'_, T>) {
        let (by, walk) = (self.leg.by, self.walks.get_mut(self.leg.by));
        let could_scout = self.plan.first(by, true).is_some_and(|leg| leg.role == Role::Scout);
        let seed = walk.context().settings.seed;
        let scouts = could_scout && walk.is_cold() && self.samples.draw(problem, seed);
        self.leg = self.plan.first(by, scouts).unwrap_or(self.leg);
        if scouts {
            walk.weigh(&self.samples.reduce(problem, &mut Views::new()));
        }
    }

    /// A warm solve stays with the evaluator that has its state. Any other takes the whole route.
    pub(super) fn reload(&mut self, problem: &Problem<'_, T>) {
        self.walk_mut().reload(problem);
        if self.walk().is_from_scratch() {
            // With no matrix, there is nothing to refuse.
            _ = self.start_from(problem, None, None);
        } else {
            self.choose_leg(problem);
        }
    }

    pub(super) fn start_from(
        &mut self,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        // To an accuracy, even the pairs would gain less from them than from the legs before.
        let potentials = potentials.filter(|_| !self.walk().context().settings.finds_eta());
        let by = self.plan.opener(potentials.is_some());
        let walk = self.walks.get_mut(by);
        if by != self.leg.by {
            walk.load(problem)?;
        }
        walk.start_from(problem, subspace, potentials)?;
        // It may have been scouting.
        walk.weigh(problem);
        self.leg.by = by;
        self.choose_leg(problem);
        Ok(())
    }

    pub(super) fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        self.walks.set_parallel(parallel);
    }

    pub(super) fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    /// That of the leg that is under way.
    pub(super) fn walk(&self) -> &Walk<'w, T> {
        self.walks.get(self.leg.by)
    }

    pub(super) fn walk_mut(&mut self) -> &mut Walk<'w, T> {
        self.walks.get_mut(self.leg.by)
    }
}
