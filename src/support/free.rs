//! Free-support barycenters: solve, move each support point to the mean of what it receives, repeat.

use crate::error::Result;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::copy;
use crate::solver::{Engine, Point, Settings, Solver, State, SupportRule};
use crate::workspace::{Arena, WorkspaceSize};

/// The objective need not fall in every round, least of all when U turns. So one idle round is
/// let pass.
const PATIENCE: u8 = 2;

/// Marks a [`Solver`] that moves its support. See [`Solver::with_free_support`].
pub struct FreeSupport<'w, T> {
    points: &'w mut [T],
    /// The means of what each point received, in the last round and in the one before.
    means: [&'w mut [T]; 2],
    best_points: &'w mut [T],
    best: Point<'w, T>,
    best_objective: T,
    /// Rounds in a row that have gained too little.
    idle: u8,
    /// Rounds in a row that have gained enough.
    streak: usize,
    /// The moves are over, and this is whether they settled.
    settled: Option<bool>,
}

impl<'w, T: Real> FreeSupport<'w, T> {
    pub(crate) fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        let [points, last, before, best_points] =
            [(); 4].map(|()| arena.grid(sizes.support, sizes.dimension));
        let best = Point::carve(arena, sizes);
        let (means, best_objective) = ([last, before], T::MAX);
        Self { points, means, best_points, best, best_objective, idle: 0, streak: 0, settled: None }
    }

    pub(crate) fn workspace_size(sizes: &Sizes, settings: &Settings<T>) -> Result<WorkspaceSize> {
        Engine::workspace_size(sizes, settings)?
            .plus(|arena| _ = FreeSupport::<T>::carve(arena, sizes))
    }

    /// Nesterov's, once the moves have proved to be many.
    fn momentum(&self) -> T {
        let count = T::from_count(self.streak.saturating_sub(2));
        count / (count + T::of(1.5))
    }

    /// Moves each point to its mean, and on in the direction that the mean has taken.
    fn advance(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) {
        let (momentum, [last, before]) = (self.momentum(), &mut self.means);
        core::mem::swap(last, before);
        engine.write_better_support(&problem.on(self.points), last);
        for (point, (&last, &before)) in self.points.iter_mut().zip(last.iter().zip(&**before)) {
            *point = last + momentum * (last - before);
        }
    }

    /// Takes stock of a solve that has ended, and starts the next if there is to be one.
    fn end_round(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) {
        let (objective, settings) = (engine.objective(), *engine.settings());
        let gained = self.best_objective - objective > settings.round_tolerance * objective;
        // An overshoot says nothing of whether the plain move has settled.
        self.idle = if gained { 0 } else { self.idle + u8::from(self.momentum() == T::ZERO) };
        self.streak = if gained { self.streak + 1 } else { 0 };
        let is_best = objective <= self.best_objective;
        if is_best {
            self.best_objective = objective;
            copy(self.best_points, self.points);
            engine.save(&mut self.best);
        }
        if self.idle < PATIENCE && engine.rounds() < settings.max_rounds {
            self.advance(engine, problem);
            return engine.resume(&problem.on(self.points), None);
        }
        self.settled = Some(self.idle != 0);
        if !is_best {
            copy(self.points, self.best_points);
            engine.resume(&problem.on(self.points), Some(&self.best));
        }
    }
}

impl<T: Real> SupportRule<T> for FreeSupport<'_, T> {
    fn reset(&mut self, problem: &Problem<'_, T>) {
        copy(self.points, problem.support.points);
        (self.best_objective, self.idle, self.streak, self.settled) = (T::MAX, 0, 0, None);
    }

    fn step(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) -> State {
        if engine.step(&self.locate(problem)) != State::Running && self.settled.is_none() {
            self.end_round(engine, problem);
        }
        if self.settled == Some(false) {
            engine.run_out();
        }
        engine.state()
    }

    fn locate<'a>(&'a self, problem: &Problem<'a, T>) -> Problem<'a, T> {
        problem.on(self.points)
    }
}

impl<'w, 'p, T: Real> Solver<'w, 'p, T, FreeSupport<'w, T>> {
    /// The bytes that [`Self::with_free_support`] needs.
    pub fn free_support_workspace_size(
        problem: &Problem<'_, T>,
        settings: &Settings<T>,
    ) -> Result<WorkspaceSize> {
        FreeSupport::workspace_size(&problem.sizes()?.with_free_support(), settings)
    }

    /// Sets up a solver that also moves the support, starting from the problem's, which it never
    /// writes. [`crate::Solution::support`] gives the points found.
    ///
    /// Each round is a warm solve at the first round's η. The result is the round with the least
    /// objective. It has converged if that solve has, and if the moves have settled within
    /// [`Settings::max_rounds`]. A step may take one more pass, to move the support. An update or a
    /// new start goes back to the problem's support.
    ///
    /// ```
    /// use prwb::{Measure, Problem, Settings, Solver};
    ///
    /// let measures = [Measure::new(&[0.0, 10.0], 1), Measure::new(&[2.0, 12.0], 1)];
    /// let (problem, settings) = (Problem::new(&measures, &[4.0, 7.0], 1), Settings::default());
    /// let mut workspace = vec![0; Solver::free_support_workspace_size(&problem, &settings)?.preferred];
    /// let mut solver = Solver::with_free_support(problem, &settings, &mut workspace)?;
    /// let support: &[f64] = solver.solve().support();
    /// assert!((support[0] - 1.0).abs() < 1e-3 && (support[1] - 11.0).abs() < 1e-3);
    /// # Ok::<(), prwb::Error>(())
    /// ```
    pub fn with_free_support(
        problem: Problem<'p, T>,
        settings: &Settings<T>,
        workspace: &'w mut [u8],
    ) -> Result<Self> {
        let (sizes, mut arena) = (problem.sizes()?.with_free_support(), Arena::new(workspace));
        let cached = arena.admit(FreeSupport::workspace_size(&sizes, settings)?)?;
        problem.check_values(&problem.measures)?;
        Self::assemble(
            problem,
            FreeSupport::carve(&mut arena, &sizes),
            Engine::carve(&mut arena, &sizes, settings, cached),
        )
    }
}

impl<T> core::fmt::Debug for FreeSupport<'_, T> {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.debug_struct("FreeSupport").finish_non_exhaustive()
    }
}
