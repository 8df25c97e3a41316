//! The outermost loop: a large problem's legs, each of which starts where the last one ended.
//!
//! A new evaluator gets a name in [`leg::By`], and a rule in `plan.rs` that says when it
//! is taken. The compiler then asks for its walk's place in [`Walks`].

mod axes;
mod bulk;
mod leg;
mod meshes;
mod plan;
mod samples;
mod starts;
mod twins;
mod walks;

pub(super) use plan::Plan;

use super::Walk;
use crate::error::Name;
use crate::parallel::Parallel;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::solver::Settings;
use crate::state::State;
use crate::workspace::Arena;
use axes::Axes;
use leg::{By, Known, Leg, Takes, View};
use samples::Samples;
use walks::Walks;

pub(crate) struct Route<'w, T> {
    plan: Plan,
    /// The one that is under way.
    leg: Leg,
    /// The caller has said where U is to start, and it is to stay near there.
    is_led: bool,
    /// The iterations ran out before U had settled.
    is_cut_short: bool,
    /// The last leg's walk has the basis of this one, to show a result for all the points.
    has_stand_in: bool,
    samples: Samples<'w, T>,
    axes: Option<Axes<'w, T>>,
    walks: Walks<'w, T>,
}

impl<'w, T: Real> Route<'w, T> {
    fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>, plan: Plan) -> Self {
        Self {
            plan,
            leg: plan.opener(Known::Nothing),
            is_led: false,
            is_cut_short: false,
            has_stand_in: false,
            samples: Samples::carve(arena, sizes, settings, &plan),
            axes: plan.trial().map(|view| Axes::carve(arena, sizes, view)),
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

    /// The best route that fits, if the problem takes one.
    pub(super) fn carve_largest(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Option<Self> {
        let fits =
            |&plan: &Plan| Self::bytes(sizes, settings, plan).is_some_and(|n| arena.holds(n));
        let plan = Plan::all(sizes, settings).filter(fits).last()?;
        Some(Self::carve(arena, sizes, settings, plan))
    }

    pub(super) fn step(&mut self, problem: &Problem<'_, T>) -> State {
        let ([walk], view) = (self.walks.get_mut([self.leg.by], &self.plan), self.leg.view);
        if walk.state() != State::Running {
            return walk.state();
        }
        self.has_stand_in = false;
        self.samples.reduce(problem, view, |seen| {
            if view != View::ALL {
                walk.weigh(seen);
            }
            walk.step(seen);
            // A caller who reads a result now must not be shown the samples' evaluation.
            if view != View::ALL && walk.awaits_bounds() {
                walk.step(seen);
            }
        });
        match walk.state() {
            State::Running => {}
            state => self.go_on(state, problem),
        }
        self.walk().state()
    }

    /// Decides what follows a leg that has ended in `state`.
    fn go_on(&mut self, state: State, problem: &Problem<'_, T>) {
        let next = self.plan.after(self.leg, state);
        let has_turned = !self.leg.by.holds() && next.is_none_or(|(next, _)| next.by.holds());
        if has_turned && state != State::IterationLimit && !self.is_led && self.axes_win(problem) {
            self.hand_over(self.plan.last(), Takes::Basis, problem);
            let [walk] = self.walks.get_mut([By::Cells], &self.plan);
            _ = walk.take_basis(self.axes.as_ref().map(Axes::subspace), Name::Subspace);
        } else if let Some((next, takes)) = next {
            self.is_cut_short = has_turned && state == State::IterationLimit;
            self.hand_over(next, takes, problem);
        } else if self.is_cut_short {
            self.walk_mut().run_out();
        }
    }

    /// Whether the best columns have a higher exact value than the basis that was found, on samples.
    fn axes_win(&mut self, problem: &Problem<'_, T>) -> bool {
        let trial = self.plan.trial().filter(|_| axes::has_any_ties(problem));
        let (Some(view), Some(axes)) = (trial, &mut self.axes) else { return false };
        let [turned, cells] = self.walks.get_mut([self.leg.by, By::Cells], &self.plan);
        let found = turned.lower_bound().unwrap_or_default();
        self.samples.reduce(problem, view, |samples| {
            let mut value = |subspace| {
                cells.take_over(samples, turned.hand_on(problem, false));
                _ = cells.take_basis(subspace, Name::Subspace);
                while cells.step(samples) == State::Running {}
                cells.objective()
            };
            axes.choose(samples, found) && value(Some(axes.subspace())) > value(None)
        })
    }

    /// Has the next leg go on from where this one has ended.
    fn hand_over(&mut self, next: Leg, takes: Takes, problem: &Problem<'_, T>) {
        let from = self.leg.by;
        self.enter(next, problem);
        if from == next.by {
            return self.walk_mut().carry_on();
        }
        let [from, to] = self.walks.get_mut([from, next.by], &self.plan);
        let start = from.hand_on(problem, takes == Takes::Everything);
        self.samples.reduce(problem, next.loaded(), |own| to.take_over(own, start));
    }

    fn enter(&mut self, leg: Leg, problem: &Problem<'_, T>) {
        (self.leg, self.has_stand_in) = (leg, false);
        let duty = self.plan.duty(leg);
        self.with_own(problem, |walk, own| {
            walk.assign(duty);
            // It may have been on samples.
            walk.weigh(own);
        });
    }

    /// Does `work` with the present walk, and the problem that this is loaded with.
    fn with_own<R>(
        &mut self,
        problem: &Problem<'_, T>,
        work: impl FnOnce(&mut Walk<'w, T>, &Problem<'_, T>) -> R,
    ) -> R {
        let [walk] = self.walks.get_mut([self.leg.by], &self.plan);
        self.samples.reduce(problem, self.leg.loaded(), |own| work(walk, own))
    }

    pub(super) fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        self.walks.set_parallel(parallel);
    }

    pub(super) fn sizes(&self) -> &Sizes {
        &self.walks.sizes
    }

    /// That of the leg that is under way.
    pub(super) fn walk(&self) -> &Walk<'w, T> {
        self.walks.get(self.leg.by)
    }

    pub(super) fn walk_mut(&mut self) -> &mut Walk<'w, T> {
        let [walk] = self.walks.get_mut([self.leg.by], &self.plan);
        walk
    }

    /// Whether [`Self::showing`] has a result, and would read none of the problem's arrays for it.
    pub(super) fn has_result(&self) -> bool {
        self.leg.view == View::ALL && self.walk().objective().is_some()
    }

    /// The walk whose result is that of all the points.
    pub(super) fn showing(&mut self, problem: &Problem<'_, T>) -> &mut Walk<'w, T> {
        if self.leg.loaded() == View::ALL {
            if self.leg.view != View::ALL {
                self.walk_mut().weigh(problem);
            }
            return self.walk_mut();
        }
        let [own, last] = self.walks.get_mut([self.leg.by, self.plan.last().by], &self.plan);
        if !core::mem::replace(&mut self.has_stand_in, true) {
            last.take_over(problem, own.hand_on(problem, false));
        }
        last
    }
}
