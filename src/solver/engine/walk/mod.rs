//! A solve over one evaluator, from its start to its result. [`Walk::step`] shows it in order.

mod duty;
mod memory;
mod onward;
mod result;
mod starts;

pub(super) use duty::Duty;

use core::ops::ControlFlow::Break;

use super::ascent::Ascent;
use super::descent::{Descent, Event, Goal, Outcome, Outset, Warmth};
use super::opening::Opening;
use super::restarts::Restarts;
use super::search::Search;
use super::stage::Tolerances;
use crate::kernel::gap::LOOSE;
use crate::linked::HAS_ROUTES;
use crate::problem::Problem;
use crate::real::Real;
use crate::solver::Method;
use crate::solver::context::Context;
use crate::solver::evaluator::Evaluator;
use crate::state::State;

/// A rough solve only shows a free support where to go, and needs no finer accuracy than this.
const ROUGH_ACCURACY: f64 = 0.05;

enum Phase<T> {
    Opening(Intent<T>),
    Search(Search<T>),
    Descent(Descent<T>),
    /// With the way to take the last descent up again.
    Done(State, Outset<T>),
}

/// What is to follow the opening.
#[derive(Clone, Copy)]
struct Intent<T> {
    /// There is no basis to start from, so one must be searched for.
    searches: bool,
    /// A relative η is measured at the principal subspace, and not at the accepted basis.
    wants_principal: bool,
    warmth: Warmth<T>,
}

/// It borrows no data. Each call is given the problem that was last loaded, which lets the layers
/// above move a support or swap measures between solves.
///
/// It is stored with its own evaluator as `E`, and used with that type hidden.
pub(crate) struct Walk<'w, T, E: ?Sized = dyn Evaluator<T> + 'w> {
    phase: Phase<T>,
    opening: Opening<'w, T>,
    ascent: Ascent<'w, T>,
    restarts: Restarts<'w, T>,
    /// The caller's η, as the opening found it.
    given_eta: Option<T>,
    /// See [`Self::rough_out`].
    is_rough: bool,
    duty: Duty,
    /// The result, if it has been made since the last step.
    shown: Option<Outcome<T>>,
    context: Context<'w, T, E>,
}

impl<T: Real> Walk<'_, T> {
    /// Takes the solve forward by at most two passes.
    #[inline(never)]
    pub fn step(&mut self, problem: &Problem<'_, T>) -> State {
        let Self { opening, ascent, context, .. } = self;
        if !matches!(self.phase, Phase::Done(..)) {
            self.shown = None;
        }
        match &mut self.phase {
            // 1. Find the principal subspace, and the caller's η if there is one.
            &mut Phase::Opening(intent) => {
                if let Break(eta) = opening.step(context, problem) {
                    self.given_eta = eta;
                    self.set_out(intent);
                }
            }
            // 2. Unless there is a basis to start from, try candidates, each in a coarse descent.
            Phase::Search(search) => {
                if let Break(eta) = search.step(opening.principal.lend(), ascent, context, problem)
                {
                    self.descend(self.afresh(Warmth::Cold), Some(eta));
                }
            }
            // 3. Lower η in stages, each an ascent, until the goal is met.
            Phase::Descent(descent) => {
                if let Event::Ended(mut outcome) = descent.step(ascent, context, problem) {
                    let outset = descent.outset(&context.iterates);
                    outcome.state = self.duty().excuse(outcome.state, &self.context);
                    // 4. Do that again for each restart, and end at the best.
                    self.restart_or_end(&outcome, &outset, problem);
                }
            }
            Phase::Done(..) => {}
        }
        self.state()
    }

    pub fn state(&self) -> State {
        if let Phase::Done(state, _) = self.phase { state } else { State::Running }
    }

    #[cfg_attr(not(vectors), inline(never))]
    fn enter(&mut self, phase: Phase<T>) {
        (self.phase, self.shown) = (phase, None);
    }

    #[inline(never)]
    fn set_out(&mut self, intent: Intent<T>) {
        let Context { settings, iterates, .. } = &mut self.context;
        if intent.searches && settings.max_iterations != 0 && !settings.finds_centre {
            let measures = iterates.dual.geometry.sizes.counts.measures;
            return self.enter(Phase::Search(Search::new(measures, self.given_eta)));
        }
        if intent.searches {
            iterates.set_basis(self.opening.principal.basis());
        }
        self.descend(self.afresh(intent.warmth), None);
    }

    /// With all the iterations that a start may make.
    fn afresh(&self, warmth: Warmth<T>) -> Outset<T> {
        Outset { warmth, allowance: self.duty().allowance(&self.context) }
    }

    /// A build without routes knows this when it is compiled.
    fn duty(&self) -> Duty {
        if HAS_ROUTES { self.duty } else { Duty::Close }
    }

    /// Starts a descent to the caller's goal, from a basis that may have been `found_at` some η.
    #[inline(never)]
    fn descend(&mut self, outset: Outset<T>, found_at: Option<T>) {
        let Context { settings, iterates, .. } = &self.context;
        let tolerances = Tolerances::of(settings, &iterates.dual.geometry);
        let least_accuracy = if self.is_rough { T::of(ROUGH_ACCURACY) } else { T::ZERO };
        let goal = match self.given_eta {
            None if self.duty() == Duty::Scout => {
                Goal::Blur { accuracy: settings.accuracy, least: None, ranks: false }
            }
            None => Goal::Accuracy {
                accuracy: settings.accuracy.at_least(least_accuracy),
                tolerances: settings.sets_tolerance().then_some(tolerances),
            },
            Some(eta) if settings.method == Method::Auto => {
                let early = Tolerances::relative([T::of(LOOSE); 2]);
                Goal::Eta { eta, early, last: tolerances, found_at }
            }
            Some(eta) => Goal::Paper { eta, tolerances, step: settings.step },
        };
        self.enter(Phase::Descent(Descent::new(goal, outset)));
    }

    /// After a descent that `outset` would resume.
    #[inline(never)]
    fn restart_or_end(
        &mut self,
        outcome: &Outcome<T>,
        outset: &Outset<T>,
        problem: &Problem<'_, T>,
    ) {
        let Context { iterates, evaluator, settings, .. } = &mut self.context;
        if let Some(next) = self.restarts.follow(outcome, *outset, iterates, settings) {
            return self.descend(next, None);
        }
        evaluator.keep_result(&mut iterates.dual, problem, &iterates.accepted);
        (self.phase, self.shown) = (Phase::Done(outcome.state, *outset), Some(*outcome));
    }
}
