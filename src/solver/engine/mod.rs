//! The driver: a state machine that takes a solve forward a pass or two at a time.
//!
//! A solve finds a start ([`search`]), and then descends in η ([`stages`]) until its bounds agree
//! ([`accuracy`]) or η is the one that was asked for.
//!
//! It borrows no data. Each call is given the problem that was last loaded, which lets the layers
//! above move a support or swap measures between solves.

use heapless::Deque;

use crate::kernel::Widths;
use crate::problem::Problem;
use crate::real::Real;
use crate::solver::dual::{Dual, Iterates, Point, Residuals, StallDetector, Verdict};
use crate::solver::methods::Optimizer;
use crate::solver::start::median::{self, Candidates, Median};
use crate::solver::start::{GaussianAscent, refine_principal};
use crate::solver::{Eta, Method, Progress, Settings};
use crate::state::State;
pub(crate) use driver::{Driver, Layout};
use restarts::{Outcome, Restarts};
pub(crate) use route::Route;
use search::Search;
use stages::Schedule;

mod accuracy;
mod driver;
mod load;
mod memory;
mod restarts;
mod result;
mod rounds;
#[cfg_attr(not(mesh), path = "no_route.rs")]
mod route;
mod search;
mod stages;

/// How many iterations [`crate::solver::Solver::recent`] looks back.
const RECENT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Phase<T> {
    /// Finding the principal subspace, with the rounds made so far.
    Principal(u8),
    Median(Candidates),
    Gaussians(GaussianAscent<T>),
    Ascend,
    /// The bounds are next. The ascent has stopped for this reason, which may be a stage's own.
    Certify(State),
    Done(State),
}

/// What the accepted point brings to the next ascent.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Warmth {
    /// No potentials.
    Cold,
    /// Potentials for an η that is not known.
    Potentials,
    /// Potentials, and the η that they are for.
    Warm,
}

pub(crate) struct Engine<'w, T> {
    settings: Settings<T>,
    iterates: Iterates<'w, T>,
    optimizer: Optimizer<'w, T>,
    median: Median<'w>,
    search: Search<'w, T>,
    restarts: Restarts<'w, T>,
    schedule: Schedule<T>,
    phase: Phase<T>,
    warmth: Warmth,
    /// At the basis of the last cold start, or of the last bounds.
    widths: Widths<T>,
    stall: StallDetector<T>,
    iterations: usize,
    /// How many times the support was moved.
    rounds: usize,
    /// The iterations that this start may still make.
    allowance: usize,
    recent: Deque<Progress<T>, RECENT>,
    /// Whether the dual's last evaluation is of the accepted point.
    evaluated: bool,
    /// The result that a caller is shown, while the dual's last evaluation is of its point.
    shown: Option<Outcome<T>>,
}

impl<T: Real> Engine<'_, T> {
    pub fn state(&self) -> State {
        if let Phase::Done(state) = self.phase { state } else { State::Running }
    }

    #[inline(never)]
    pub fn step(&mut self, problem: &Problem<'_, T>) -> State {
        if self.state() == State::Running {
            self.shown = None;
        }
        match self.phase {
            Phase::Principal(round) => self.find_principal(problem, round),
            Phase::Median(candidates) => self.find_median(problem, candidates),
            Phase::Gaussians(ascent) => self.follow_gaussians(problem, ascent),
            Phase::Ascend => self.ascend(problem),
            Phase::Certify(state) => self.certify(problem, state),
            Phase::Done(_) => {}
        }
        self.state()
    }

    /// Finds the principal subspace if the search or a relative η needs it, and then η.
    fn find_principal(&mut self, problem: &Problem<'_, T>, round: u8) {
        let Self { iterates: Iterates { dual, accepted, .. }, search, .. } = self;
        self.evaluated = false;
        let mut basis = accepted.basis();
        if search.wants_principal {
            if !refine_principal(dual, problem, search.basis, round) {
                self.phase = Phase::Principal(round + 1);
                return;
            }
            basis = search.basis;
        }
        self.schedule.given = match self.settings.eta {
            Eta::Auto => T::ZERO,
            Eta::Absolute(eta) => dual.geometry.cost_in(eta),
            Eta::MeanCost(factor) | Eta::MedianCost(factor) => {
                factor * dual.widths(problem, basis, &mut []).mean_cost
            }
        };
        match self.settings.eta {
            Eta::MedianCost(_) => self.phase = Phase::Median(median::ALL),
            _ => self.set_out(problem),
        }
    }

    fn find_median(&mut self, problem: &Problem<'_, T>, candidates: Candidates) {
        self.iterates.dual.passes += 1;
        match self.median.narrow(&self.iterates.dual.geometry, problem, candidates) {
            Err(fewer) => self.phase = Phase::Median(fewer),
            Ok(median) => {
                // Mostly equal points have a median of zero, which is no scale: the mean stays.
                if let (Eta::MedianCost(factor), true) = (self.settings.eta, median > T::ZERO) {
                    self.schedule.given = factor * median;
                }
                self.set_out(problem);
            }
        }
    }

    /// With η known, goes on to the search or to the ascent.
    fn set_out(&mut self, problem: &Problem<'_, T>) {
        let largest = self.iterates.dual.geometry.largest_eta();
        self.schedule.given = self.schedule.given.at_least(T::TINY).at_most(largest);
        if self.search.is_on() { self.begin_search(problem) } else { self.begin(problem) }
    }

    /// Bounds the accepted point, and decides what follows.
    #[cfg_attr(not(vectors), inline(never))]
    fn certify(&mut self, problem: &Problem<'_, T>, mut state: State) {
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        dual.passes = dual.passes.saturating_add(1);
        let (bounds, residuals) = (dual.certify(problem, accepted), dual.last.residuals);
        if self.schedule.accuracy > T::ZERO {
            state = self.pursue_accuracy(problem, &bounds, state);
        }
        match state {
            State::Running => {}
            _ if self.search.is_on() => self.end_candidate(problem, &bounds),
            _ => self.end_start(problem, Outcome { state, bounds, residuals }),
        }
    }
}
