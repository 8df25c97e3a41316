//! Giving an engine the mesh's evaluations and bounds, and a caller its result.

use super::*;
use crate::kernel::Projected;
use crate::kernel::gap::LOOSE;
use crate::lattice::mesh::Request;
use crate::rows::rows_mut;
use crate::solver::Solution;

pub(super) struct Supply<'w, T> {
    pub mesh: Mesh<'w>,
    /// Of the support's own points, in the result that is shown.
    weights: &'w mut [T],
    pub potentials: &'w mut [T],
    pub keeps_pairs: bool,
    /// The last value that was a real gain, and how many evaluations have followed it.
    milestone: (T, u8),
}

impl<'w, T: Real> Supply<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, mesh: Mesh<'w>, keeps_pairs: bool) -> Self {
        let (weights, potentials) =
            (arena.take(sizes.support), arena.grid(sizes.counts.measures, sizes.support));
        Self { mesh, weights, potentials, keeps_pairs, milestone: (T::ZERO, 0) }
    }

    /// A step of the engine, and its bounds if they are next.
    pub fn step(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) {
        let is_fine = engine.phase != Phase::Ascend || self.evaluate(engine, problem);
        if is_fine {
            engine.step(problem);
        } else if self.keeps_pairs && engine.search.is_on() {
            engine.phase = Phase::Done(State::PrecisionLimit);
        } else {
            engine.shown = None;
            engine.iterates.trial.eta = T::of(self.mesh.eta());
            engine.iterates.accept();
            engine.record();
            (engine.phase, engine.schedule.least) =
                (Phase::Certify(State::PrecisionLimit), engine.iterates.accepted.eta);
            (engine.iterates.moves_basis, engine.restarts.left) =
                (!engine.iterates.dual.last.gradient.is_empty(), 0);
        }
        let Phase::Certify(stop) = engine.phase else { return };
        let mut bounds = self.bounds();
        // The first candidate sets the η of all. A flat one has far less blur than the usual 4 η.
        if engine.search.is_on() {
            let lack = (T::of(4.0) * engine.iterates.accepted.eta - bounds.blur).at_least(T::ZERO);
            (bounds.blur, bounds.lower_bound) = (bounds.blur + lack, bounds.lower_bound - lack);
        }
        engine.iterates.dual.supplied = Some(bounds);
        // A line search that fails, or a mesh that could be no finer, does not spoil good bounds.
        if stop == State::PrecisionLimit && (is_fine || engine.gap(&bounds).is_closed()) {
            let residuals = &mut engine.iterates.dual.last.residuals;
            (engine.phase, residuals.noise) =
                (Phase::Certify(State::Converged), residuals.gradient);
        }
        engine.step(problem);
    }

    fn request(&self, engine: &Engine<'_, T>, eta: T, is_aside: bool) -> Request {
        let (geometry, mean_cost) =
            (&engine.iterates.dual.geometry, engine.widths.mean_cost.widen());
        let mut tolerance = engine.schedule.tolerances[0].widen().min(LOOSE);
        // The gradient in U is a small difference of terms as large as the mean cost.
        if engine.iterates.moves_basis || !engine.settings.finds_eta() {
            tolerance = tolerance.min(2.0 * eta.widen() / mean_cost).min(0.004);
        }
        Request {
            eta: eta.widen(),
            tolerance: if is_aside { 1e-3 } else { (0.8 * tolerance).max(1e-10) },
            first_eta: 0.1 * mean_cost,
            reach: libm::sqrt(geometry.largest_cost().widen()),
            is_fresh: is_aside || engine.iterates.fresh,
            is_aside,
            may_give_up: self.keeps_pairs,
        }
    }

    /// Returns whether the mesh could solve at the trial point.
    fn evaluate(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) -> bool {
        let request = self.request(engine, engine.iterates.trial.eta, false);
        let Iterates { dual, trial, moves_basis, .. } = &mut engine.iterates;
        let (Dual { geometry, workers, last, .. }, turns) = (&mut *dual, *moves_basis);
        let worker = &mut workers.first(&geometry.sizes);
        last.gradient.fill(T::ZERO);
        last.columns.fill(T::ZERO);
        let source =
            &mut Projected::new(geometry.clouds(problem, trial.basis()), worker, last.gradient);
        let is_fine = self.mesh.solve(source, &request);
        if turns {
            self.mesh.readout().lift_gradient(source);
        }
        let [value, marginal] = self.mesh.outcome().map(T::of);
        last.residuals = Residuals { marginal, ..Residuals::default() };
        // Differences within the inner solve's error mean nothing.
        let noise = marginal * marginal * engine.widths.mean_cost;
        (last.value, last.magnitude) =
            (value, engine.widths.mean_cost + noise / (T::of(16.0) * T::EPSILON));
        if turns {
            dual.digest_product(trial);
            // The plans answer a turn, which makes the value more curved than their moment.
            crate::linalg::scale(dual.last.moment, T::of(2.0));
            self.allow_for_kinks(engine);
        }
        is_fine
    }

    /// The value has a kink wherever a point changes cells, so its gradient never vanishes. U is taken
    /// to be stationary once that is small, or once turns have stopped gaining.
    fn allow_for_kinks(&mut self, engine: &mut Engine<'_, T>) {
        let (accuracy, Iterates { dual, fresh, value: accepted, .. }) =
            (engine.settings.accuracy.at_most(T::of(0.01)), &mut engine.iterates);
        let (value, (milestone, idle)) = (dual.last.value, self.milestone);
        let slight = T::of(0.1) * accuracy * value.abs();
        self.milestone = if *fresh || value > milestone + slight {
            (value, 0)
        } else {
            (milestone, idle.saturating_add(1))
        };
        let residuals = &mut dual.last.residuals;
        residuals.noise = T::of(0.25) * accuracy.sqrt();
        if self.milestone.1 >= 3 && value > *accepted - slight {
            (*fresh, residuals.noise) = (true, residuals.gradient);
        }
        engine.schedule.tolerances[1] = engine.schedule.tolerances[1].at_least(residuals.noise);
    }

    fn bounds(&mut self) -> Bounds<T> {
        let Bounds { objective, lower_bound, blur } = self.mesh.bounds();
        Bounds { objective: T::of(objective), lower_bound: T::of(lower_bound), blur: T::of(blur) }
    }

    /// Does `work` on the clouds in the subspace that is shown.
    fn with_source(
        engine: &mut Engine<'_, T>,
        problem: &Problem<'_, T>,
        work: impl FnOnce(&mut Projected<'_, '_, T>),
    ) {
        let point = if engine.is_showing_best() {
            &engine.restarts.best
        } else {
            &engine.iterates.accepted
        };
        let Dual { geometry, workers, .. } = &mut engine.iterates.dual;
        work(&mut Projected::new(
            geometry.clouds(problem, point.basis()),
            &mut workers.first(&geometry.sizes),
            &mut [],
        ));
    }

    pub fn read_support(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) {
        Self::with_source(engine, problem, |source| {
            let readout = self.mesh.readout();
            readout.weights(source, &mut |j, weight| self.weights[j] = T::of(weight));
            for (l, own) in rows_mut(self.potentials, self.weights.len()).enumerate() {
                readout.potentials(source, l, &mut |j, potential| own[j] = T::of(potential));
            }
        });
    }

    pub fn solution<'s>(
        &'s mut self,
        engine: &'s mut Engine<'_, T>,
        problem: &Problem<'s, T>,
        unfinished: State,
    ) -> Solution<'s, T> {
        if engine.shown.is_none() {
            let point = if engine.is_showing_best() {
                &engine.restarts.best
            } else {
                &engine.iterates.accepted
            };
            let request = self.request(engine, point.eta, true);
            Self::with_source(engine, problem, |source| _ = self.mesh.solve(source, &request));
            let residuals = Residuals {
                marginal: T::of(self.mesh.outcome()[1]),
                ..engine.iterates.dual.last.residuals
            };
            engine.shown = Some(Outcome { state: unfinished, bounds: self.bounds(), residuals });
            self.read_support(engine, problem);
        }
        let mut solution = engine.solution(problem, unfinished);
        (solution.plans.weights, solution.plans.pass.potentials) =
            (&*self.weights, &*self.potentials);
        (solution.report.nodes, solution.mesh) = (self.mesh.nodes(), Some(self.mesh.readout()));
        solution
    }
}
