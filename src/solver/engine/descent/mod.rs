//! The loop over stages of falling η, each of which starts from the last. Its [`Goal`] decides them.
//!
//! It is η that descends. Within a stage, the dual's value ascends.

mod goal;

pub(super) use goal::{Goal, Warmth};

use super::ascent::{Ascent, Iterate};
use super::stage::{Basis, Stage, Stop};
use crate::kernel::Bounds;
use crate::kernel::gap::EASY_ETA;
use crate::linked::HAS_ROUTES;
use crate::problem::Problem;
use crate::real::Real;
use crate::rows::copy;
use crate::solver::context::Context;
use crate::solver::dual::{Iterates, Residuals};
use crate::state::State;
use goal::{Facts, Findings, Next, Trail};

/// Potentials that start at a larger marginal residual than this are worse than none.
const MISLEADING: f64 = 0.5;
/// A cluster's centre starts at this share of the mean cost. Its loose accuracy is met at once, and
/// moved at the usual η it would shrink to a point, which `benches/clustering.rs` shows.
const CENTRE_ETA: f64 = 0.05;
/// From this share of the usual cost on, η hides all but the far points, unless those make the value.
/// It is above any first η of data that has none.
const BLIND_ETA: f64 = 0.4;
/// Below this share of the reach without far points, U would mostly follow the noise of the samples. An evaluator with much to
/// do raises it. With k = 1, the points lie so much closer that their noise is far less.
const FLOOR: f64 = 0.0015;
const LINE_FLOOR: f64 = FLOOR / 8.0;

/// How a descent has ended.
#[derive(Clone, Copy)]
pub(super) struct Outcome<T> {
    pub state: State,
    pub bounds: Bounds<T>,
    pub residuals: Residuals<T>,
}

/// How a descent starts, or could be taken up again.
#[derive(Clone, Copy)]
pub(super) struct Outset<T> {
    pub warmth: Warmth<T>,
    /// The iterations that it may make.
    pub allowance: usize,
}

/// What a step has come to.
pub(super) enum Event<T> {
    Nothing,
    Accepted(Iterate<T>),
    Ended(Outcome<T>),
}

/// What the next step does.
#[derive(Clone, Copy)]
enum Task<T> {
    Begin(Warmth<T>),
    Ascend(Stage<T>),
    Bound(Stage<T>, Stop),
    /// Nothing: the goal is met. A warm start would begin with this stage.
    Rest(Stage<T>),
}

pub(super) struct Descent<T> {
    goal: Goal<T>,
    task: Task<T>,
    allowance: usize,
    /// The potentials are those that it was given, and may yet prove worse than none.
    is_on_trust: bool,
    /// The η at which U last turned, or zero.
    turned_at: T,
}

impl<T: Real> Descent<T> {
    /// From the accepted point.
    pub fn new(goal: Goal<T>, Outset { warmth, allowance }: Outset<T>) -> Self {
        Self { goal, task: Task::Begin(warmth), allowance, is_on_trust: false, turned_at: T::ZERO }
    }

    #[inline(never)]
    pub fn step(
        &mut self,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
        problem: &Problem<'_, T>,
    ) -> Event<T> {
        match self.task {
            Task::Begin(warmth) => {
                let stage = self.begin(warmth, ascent, context, problem);
                self.enter(&stage, ascent, context);
                Event::Nothing
            }
            Task::Ascend(stage) => match ascent.step(context, problem, &stage) {
                None => Event::Nothing,
                Some((iterate, stop)) => {
                    self.follow_iterate(&stage, stop, ascent, context);
                    Event::Accepted(iterate)
                }
            },
            Task::Bound(stage, stop) => {
                let bounds = context.bounds(problem);
                let residuals = context.iterates.dual.last.residuals;
                let state = self.follow_bounds((&stage, stop), bounds, ascent, context, problem);
                state.map_or(Event::Nothing, |state| {
                    Event::Ended(Outcome { state, bounds, residuals })
                })
            }
            Task::Rest(_) => Event::Nothing,
        }
    }

    /// Whether the accepted point was evaluated last, and the next step needs that evaluation.
    pub fn awaits_bounds(&self) -> bool {
        matches!(self.task, Task::Bound(..))
    }

    /// How to go on from where it has got to.
    pub fn outset(&self, iterates: &Iterates<'_, T>) -> Outset<T> {
        let warmth = match self.task {
            Task::Begin(warmth) => warmth,
            Task::Ascend(stage) | Task::Bound(stage, _) | Task::Rest(stage) => {
                let eta = iterates.accepted.eta;
                let (resumed, last) = match self.goal.reads_bounds() {
                    true => (self.turned_at.at_least(eta), eta),
                    false => (eta, self.goal.least_eta()),
                };
                Warmth::Warm(Trail {
                    tolerances: stage.tolerances,
                    above: resumed / last,
                    mean_cost: iterates.dual.widths.mean_cost,
                })
            }
        };
        Outset { warmth, allowance: self.allowance }
    }

    /// Readies the accepted point, and returns the first stage.
    #[inline(never)]
    fn begin(
        &mut self,
        warmth: Warmth<T>,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
        problem: &Problem<'_, T>,
    ) -> Stage<T> {
        context.iterates.mark_moved();
        let Iterates { dual, accepted, .. } = &mut context.iterates;
        dual.project(problem, accepted.basis());
        context.measure(problem, true);
        let facts = facts(context);
        let Iterates { dual, accepted, trial, .. } = &mut context.iterates;
        let warmth = match (self.goal, warmth) {
            // The last η says nothing about data of another size.
            (Goal::Accuracy { .. }, Warmth::Warm(trail))
                if dual.widths.differs_from(trail.mean_cost) =>
            {
                Warmth::Cold
            }
            _ => warmth,
        };
        let is_cold = matches!(warmth, Warmth::Cold);
        let is_staged = !matches!(self.goal, Goal::Paper { .. });
        if is_cold {
            ascent.forget();
        }
        if is_cold && is_staged {
            copy(accepted.potentials_mut(), trial.potentials());
        }
        dual.balance(accepted.potentials_mut());
        self.is_on_trust = is_staged && !is_cold;
        self.goal.raise_to(facts.floor);
        let stage = self.goal.first_stage(&warmth, accepted.eta, &facts);
        accepted.eta = stage.eta;
        stage
    }

    fn enter(
        &mut self,
        stage: &Stage<T>,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
    ) {
        let step = if let Goal::Paper { step, .. } = self.goal { step } else { None };
        ascent.begin(&mut context.iterates, stage, step);
        self.task = Task::Ascend(*stage);
        if stage.basis == Basis::Turning {
            self.turned_at = stage.eta;
        }
    }

    /// Decides what follows a point that the ascent has accepted.
    #[inline(never)]
    fn follow_iterate(
        &mut self,
        stage: &Stage<T>,
        stop: Option<Stop>,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
    ) {
        let limit = stage.marginal_tolerance().at_least(T::of(MISLEADING));
        if self.is_on_trust && context.iterates.dual.last.residuals.marginal > limit {
            self.task = Task::Begin(Warmth::Cold);
        } else if let Some(stop) = stop {
            match self.goal.after_ascent(stage.eta, stop, &facts(context)) {
                Some(next) => self.enter(&next, ascent, context),
                None => self.task = Task::Bound(*stage, stop),
            }
        } else if !self.iterate(stage, ascent, context) {
            self.task = Task::Bound(*stage, Stop::OutOfIterations);
        }
    }

    /// Decides what follows the bounds. Returns the state if that is the end.
    #[inline(never)]
    fn follow_bounds(
        &mut self,
        (stage, stop): (&Stage<T>, Stop),
        bounds: Bounds<T>,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
        problem: &Problem<'_, T>,
    ) -> Option<State> {
        if stage.basis == Basis::Turning && self.goal.reads_bounds() {
            context.measure(problem, false);
        }
        let dual = &context.iterates.dual;
        let usual_cost = || dual.widths.usual_cost().at_least(bounds.lower_bound);
        let found = Findings {
            stop,
            residuals: dual.last.residuals,
            bounds,
            scale: dual.scale(bounds.objective),
            turning_scale: dual.turning_scale(&bounds),
            at_stake: dual.stake() * bounds.objective,
            blind_eta: HAS_ROUTES.then(|| T::of(BLIND_ETA) * dual.stake() * usual_cost()),
            noise: dual.noise(bounds.objective),
        };
        match self.goal.after_bounds(stage, &found, &facts(context)) {
            Next::Stage(next) => {
                self.enter(&next, ascent, context);
                None
            }
            Next::GoOn(_) if ascent.has_stalled(&found.residuals) => Some(State::PrecisionLimit),
            Next::GoOn(tolerances) => {
                let stage = Stage { tolerances: Some(tolerances), ..*stage };
                (!self.iterate(&stage, ascent, context)).then_some(State::IterationLimit)
            }
            Next::Met(enough) => {
                self.task = Task::Rest(Stage { tolerances: Some(enough), ..*stage });
                Some(State::Converged)
            }
            Next::End(state) => Some(state),
        }
    }

    /// Has the ascent go on, unless the iterations have run out.
    fn iterate(
        &mut self,
        stage: &Stage<T>,
        ascent: &mut Ascent<'_, T>,
        context: &mut Context<'_, T>,
    ) -> bool {
        let Some(allowance) = self.allowance.checked_sub(1) else { return false };
        (self.allowance, self.task, self.is_on_trust) = (allowance, Task::Ascend(*stage), false);
        ascent.go_on(context);
        true
    }
}

#[inline(never)]
pub(super) fn facts<T: Real>(context: &Context<'_, T>) -> Facts<T> {
    let dual = &context.iterates.dual;
    let (manner, [measures, support]) = (context.manner(), dual.geometry.spreads);
    let mean_cost = dual.stake() * dual.widths.mean_cost;
    let has_floor = !dual.geometry.sizes.free && context.settings.asks_only_accuracy();
    let floor = if dual.geometry.sizes.k == 1 { T::of(LINE_FLOOR) } else { T::of(FLOOR) };
    let floor = if has_floor { floor * (T::ONE + manner.floor_raise) } else { T::ZERO };
    let share = if context.settings.finds_centre { T::of(CENTRE_ETA) } else { T::of(EASY_ETA) };
    // It is the data's spread times a power of two, and on the pairs so is every later η. So probes
    // from there meet the η that a caller's potentials are for.
    let spread = if measures > T::TINY { measures } else { support + T::TINY };
    let wanted = share * mean_cost + T::TINY;
    Facts {
        seeks_basis: dual.seeks_basis(),
        mean_cost,
        first_eta: wanted / (wanted / spread).split().0,
        floor: floor * dual.reach(dual.widths.spreads),
        manner,
    }
}
