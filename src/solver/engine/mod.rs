//! The driver: a state machine that takes a solve forward a pass or two at a time.
//!
//! It borrows no data. Each call is given the problem that was last loaded, which lets the layers
//! above move a support or swap measures between solves.

use heapless::Deque;

use crate::problem::Problem;
use crate::real::Real;
use crate::solver::dual::{Dual, Iterates, Point, StallDetector, Verdict};
use crate::solver::methods::Optimizer;
use crate::solver::start::Start;
use crate::solver::start::median::{self, Candidates, Median};
use crate::solver::{Eta, Method, Progress, Settings, State, Stopping};
use restarts::{Outcome, Restarts};

mod load;
mod memory;
mod restarts;
mod result;
mod rounds;

/// How many iterations [`crate::solver::Solver::recent`] looks back.
const RECENT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Finding the starting subspace and the mean cost; with the rounds made so far.
    Start(u8),
    Median(Candidates),
    Ascend,
    /// The ascent has ended for this reason, and its bounds are next.
    Certify(State),
    Done(State),
}

pub(crate) struct Engine<'w, T> {
    settings: Settings<T>,
    iterates: Iterates<'w, T>,
    optimizer: Optimizer<'w, T>,
    start: Start<'w, T>,
    median: Median<'w>,
    restarts: Restarts<'w, T>,
    phase: Phase,
    /// The η to end at, in scaled units.
    eta: T,
    /// How far above it a warm start resumes.
    resume_factor: T,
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

    pub fn step(&mut self, problem: &Problem<'_, T>) -> State {
        if self.state() == State::Running {
            self.shown = None;
        }
        match self.phase {
            Phase::Start(round) => self.find_start(problem, round),
            Phase::Median(candidates) => self.find_median(problem, candidates),
            Phase::Ascend => self.ascend(problem),
            Phase::Certify(state) => self.certify(problem, state),
            Phase::Done(_) => {}
        }
        self.state()
    }

    fn find_start(&mut self, problem: &Problem<'_, T>, round: u8) {
        self.evaluated = false;
        if !self.start.refine(&mut self.iterates, problem, round) {
            self.phase = Phase::Start(round + 1);
            return;
        }
        match self.settings.eta {
            Eta::MeanCost(factor) => self.begin(problem, factor * self.start.mean_cost),
            Eta::MedianCost(_) => self.phase = Phase::Median(median::ALL),
            Eta::Absolute(eta) => self.begin(problem, self.iterates.dual.geometry.cost_in(eta)),
        }
    }

    fn find_median(&mut self, problem: &Problem<'_, T>, candidates: Candidates) {
        self.iterates.dual.passes += 1;
        match self.median.narrow(&self.iterates.dual.geometry, problem, candidates) {
            Err(fewer) => self.phase = Phase::Median(fewer),
            // Mostly equal points have a median of zero, which is no scale.
            Ok(median) if median == T::ZERO => {
                self.begin(problem, self.settings.eta.value() * self.start.mean_cost)
            }
            Ok(median) => self.begin(problem, self.settings.eta.value() * median),
        }
    }

    /// Starts the ascent from the accepted point, toward `eta`.
    fn begin(&mut self, problem: &Problem<'_, T>, eta: T) {
        let Self { iterates, start, .. } = self;
        self.eta = eta.at_least(T::TINY).at_most(iterates.dual.geometry.largest_eta());
        iterates.dual.cache.set_scale(start.mean_cost);
        let mut first = self.eta * self.resume_factor;
        if self.settings.method == Method::Auto && !start.has_potentials {
            iterates.dual.project(problem, iterates.accepted.basis());
            let Dual { geometry, workers, .. } = &mut iterates.dual;
            geometry
                .clouds(problem, iterates.accepted.basis())
                .aligning_potentials(workers, iterates.trial.potentials_mut());
            crate::rows::copy(iterates.accepted.potentials_mut(), iterates.trial.potentials());
            // It ends within the 400 thirds that lie between `TINY` and the largest cost.
            while first < T::of(0.1) * start.mean_cost {
                first *= T::of(3.0);
            }
        }
        iterates.dual.balance(iterates.accepted.potentials_mut());
        iterates.accepted.eta = first;
        self.allowance = self.settings.max_iterations;
        self.begin_stage(first, self.start.has_potentials);
    }

    fn begin_stage(&mut self, eta: T, remember: bool) {
        let iterates = &mut self.iterates;
        // A large η has a single maximum, which would draw a chosen basis away from its own.
        let held =
            self.start.has_basis && eta > self.eta && eta > T::of(0.1) * self.start.mean_cost;
        let moves_basis = !held && !iterates.dual.last.gradient.is_empty();
        self.optimizer.begin(&self.settings, remember && moves_basis == iterates.moves_basis);
        iterates.moves_basis = moves_basis;
        iterates.reset_trial();
        iterates.trial.eta = eta;
        (self.phase, self.stall, self.evaluated) = (Phase::Ascend, StallDetector::new(), false);
    }

    #[cfg_attr(not(vectors), inline(never))]
    fn ascend(&mut self, problem: &Problem<'_, T>) {
        let verdict = self.optimizer.assess(&mut self.iterates, problem);
        self.evaluated = false;
        if verdict == Verdict::Pending {
            return;
        }
        if self.is_misled() {
            self.start.has_potentials = false;
            self.resume_factor = T::ONE;
            return self.begin(problem, self.eta);
        }
        self.iterates.accept();
        self.record();
        self.evaluated = true;

        let (eta, residuals) = (self.iterates.accepted.eta, self.iterates.dual.last.residuals);
        let last_stage = eta <= self.eta;
        if last_stage && self.is_converged() {
            self.phase = Phase::Certify(State::Converged);
        } else if !last_stage && residuals.worst() <= T::of(0.03) {
            let next = eta / T::of(3.0);
            self.begin_stage(if next < T::of(1.01) * self.eta { self.eta } else { next }, false);
        } else if let Verdict::End(state) = verdict {
            self.phase = Phase::Certify(state);
        } else if self.stall.has_stalled(&residuals) {
            self.phase = Phase::Certify(State::PrecisionLimit);
        } else if self.allowance == 0 {
            self.phase = Phase::Certify(State::IterationLimit);
        } else {
            self.allowance -= 1;
            self.iterations = self.iterations.saturating_add(1);
            self.optimizer.propose(&mut self.iterates);
        }
    }

    /// Whether the potentials that Auto was started from are worse than none.
    fn is_misled(&self) -> bool {
        let first_look = self.iterates.fresh && self.allowance == self.settings.max_iterations;
        let given = self.start.has_potentials && self.settings.method == Method::Auto;
        first_look && given && self.iterates.dual.last.residuals.marginal > T::of(0.5)
    }

    fn is_converged(&self) -> bool {
        let Dual { geometry, last, .. } = &self.iterates.dual;
        let gradient = match self.settings.stopping {
            Stopping::Relative => last.residuals.gradient,
            Stopping::Absolute => geometry.cost_out(last.residuals.gradient_norm),
        };
        last.residuals.marginal.at_least(gradient) <= self.settings.tolerance
    }
}
