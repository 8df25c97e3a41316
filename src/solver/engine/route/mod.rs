//! The route for large problems: the engine's passes are solves on a mesh.
//!
//! Such an engine has a token support of k points, so it climbs in U alone, with its usual search and
//! stages. Before each of its steps, the route solves on the mesh at the trial point, and leaves the
//! evaluation for it. What the mesh cannot finish, such as a given η, goes to an engine for the pairs.

mod pilot;
mod plan;
mod supply;

pub(crate) use plan::Plan;

use super::*;
use crate::error::{Name, Result, require_length};
use crate::kernel::Bounds;
use crate::lattice::mesh::Mesh;
use crate::measure::check_finite;
use crate::problem::Sizes;
use crate::rows::copy;
use crate::solver::Stopping;
use crate::workspace::Arena;
use pilot::{Pilot, Views};
use supply::Supply;

pub(crate) struct Route<'w, T> {
    pub sizes: Sizes,
    pilot: Pilot<'w, T>,
    supply: Supply<'w, T>,
    /// Whichever of the two engines the solver does not hold.
    other: Option<Engine<'w, T>>,
    /// For the engine for the pairs, which is laid out when it is first needed.
    reserved: Option<(Arena<'w>, Settings<T>)>,
    /// The caller has asked for more than the accuracy.
    needs_pairs: bool,
    /// The best start may not be the last, so a further solve must end there.
    may_restart: bool,
}

impl<T: Real> Engine<'_, T> {
    pub(super) fn is_on_mesh(&self) -> bool {
        self.iterates.dual.supplied.is_some()
    }

    /// Goes on from where an ascent has ended, with the iterations that it has left.
    fn carry_on(&mut self, problem: &Problem<'_, T>) {
        let allowance = self.allowance;
        self.resume(problem, None);
        self.allowance = allowance;
    }
}

impl<'w, T: Real> Route<'w, T> {
    /// The engine that goes over the mesh.
    pub fn carve_engine(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Engine<'w, T> {
        // At a given η, the pairs take the residuals the rest of the way.
        let tolerance =
            if settings.finds_eta() { Settings::<T>::default().tolerance } else { T::of(0.005) };
        let settings = Settings { tolerance, stopping: Stopping::Relative, ..*settings };
        let mut engine =
            Engine::carve(arena, &Sizes { support: sizes.k, ..*sizes }, &settings, false);
        engine.iterates.dual.supplied = Some(Bounds::default());
        engine
    }

    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>, plan: Plan) -> Self {
        let Plan { capacity, keeps_pairs } = plan;
        let for_pairs =
            Engine::workspace_size(sizes, settings).map_or(usize::MAX, |size| size.preferred);
        let points = sizes.counts.points.saturating_add(sizes.support);
        let mesh = Mesh::carve(arena, &capacity, (sizes.k, points), settings.simd());
        Self {
            sizes: *sizes,
            pilot: Pilot::carve(arena, sizes, capacity.list.is_none()),
            supply: Supply::carve(arena, sizes, mesh, keeps_pairs),
            other: None,
            reserved: keeps_pairs.then(|| (arena.split_off(for_pairs), *settings)),
            needs_pairs: !settings.finds_eta() || settings.sets_tolerance(),
            may_restart: false,
        }
    }

    /// The engine that the solver does not hold, loaded and with the threads of the one that it does.
    fn other(
        &mut self,
        engine: &Engine<'w, T>,
        problem: &Problem<'_, T>,
    ) -> Option<&mut Engine<'w, T>> {
        if let Some((mut arena, settings)) = self.reserved.take() {
            let cached =
                Engine::workspace_size(&self.sizes, &settings).and_then(|size| arena.admit(size));
            self.other =
                Some(Engine::carve(&mut arena, &self.sizes, &settings, cached == Ok(true)));
        }
        let other = self.other.as_mut()?;
        other.set_parallel(engine.iterates.dual.workers.parallel);
        other.load(problem).ok().map(|()| other)
    }

    #[inline(never)]
    pub fn load(&mut self, engine: &mut Engine<'w, T>, problem: &Problem<'_, T>) -> Result {
        engine.load(problem).map(|()| self.begin(engine, problem))
    }

    #[inline(never)]
    pub fn reload(&mut self, engine: &mut Engine<'w, T>, problem: &Problem<'_, T>) {
        engine.reload(problem);
        self.begin(engine, problem);
    }

    /// Potentials are of use only at the η that they are for, and then there is no need of the mesh.
    #[inline(never)]
    pub fn start_from(
        &mut self,
        engine: &mut Engine<'w, T>,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        if let Some(potentials) = potentials {
            require_length(potentials.len(), self.supply.potentials.len(), Name::Potentials)?;
            check_finite(potentials, Name::Potentials)?;
        }
        let potentials = potentials.filter(|_| !engine.settings.finds_eta());
        let changes = engine.is_on_mesh() == potentials.is_some();
        match changes.then(|| self.other(engine, problem)).flatten() {
            Some(other) => {
                other.start_from(problem, subspace, potentials)?;
                core::mem::swap(engine, other);
            }
            None => engine.start_from(problem, subspace, potentials)?,
        }
        self.begin(engine, problem);
        Ok(())
    }

    fn begin(&mut self, engine: &mut Engine<'w, T>, problem: &Problem<'_, T>) {
        let (is_cold, geometry) =
            (engine.warmth == Warmth::Cold, &mut engine.iterates.dual.geometry);
        let shares = geometry.shares.iter().map(|share| share.widen());
        self.supply.mesh.load(shares, self.sizes.fixed_weights, is_cold);
        (self.pilot.is_on, self.may_restart) = (false, engine.restarts.left > 0);
        // A relative η is that of the caller's own points.
        if is_cold
            && engine.iterates.dual.supplied.is_some()
            && matches!(engine.settings.eta, Eta::Auto | Eta::Absolute(_))
        {
            self.pilot.draw(problem, engine.settings.seed);
        }
        engine.iterates.dual.geometry.weigh(self.pilot.reduce(problem, &mut Views::new()).measures);
    }

    #[inline(never)]
    pub fn step(&mut self, engine: &mut Engine<'w, T>, problem: &Problem<'_, T>) -> State {
        if !engine.is_on_mesh() || engine.state() != State::Running {
            return engine.step(problem);
        }
        self.supply.step(engine, &self.pilot.reduce(problem, &mut Views::new()));
        if engine.state() == State::Running {
            return State::Running;
        }
        let is_cut_short = engine.state() == State::PrecisionLimit && self.supply.keeps_pairs;
        let goes_on =
            core::mem::take(&mut self.pilot.is_on) | core::mem::take(&mut self.may_restart);
        if goes_on && !is_cut_short {
            engine.iterates.dual.geometry.weigh(problem.measures);
            engine.carry_on(problem);
        } else if is_cut_short {
            self.hand_over(engine, problem, false);
        } else {
            self.supply.read_support(engine, problem);
            if self.needs_pairs {
                self.hand_over(engine, problem, true);
            }
        }
        engine.state()
    }

    /// Has the engine for the pairs go on from the mesh's subspace, if it has found one, and with
    /// `is_warm` from its potentials too.
    fn hand_over(&mut self, engine: &mut Engine<'w, T>, problem: &Problem<'_, T>, is_warm: bool) {
        self.other(engine, problem);
        let Some(other) = &mut self.other else { return };
        let Iterates { dual, accepted, .. } = &engine.iterates;
        (other.iterates.dual.passes, other.iterations) = (dual.passes, engine.iterations);
        if !engine.search.is_on() {
            other.iterates.set_basis(accepted.basis());
            (other.search.candidate, other.restarts.left) = (0, 0);
            (other.schedule, other.widths, other.allowance) =
                (engine.schedule, engine.widths, engine.allowance);
            if is_warm {
                copy(other.iterates.accepted.potentials_mut(), self.supply.potentials);
                other.iterates.accepted.eta = accepted.eta;
                other.carry_on(problem);
            } else {
                other.begin_holding(problem, engine.search.eta);
            }
        }
        core::mem::swap(engine, other);
    }

    #[inline(never)]
    pub fn solution<'s>(
        &'s mut self,
        engine: &'s mut Engine<'w, T>,
        problem: &Problem<'s, T>,
        unfinished: State,
    ) -> crate::Solution<'s, T> {
        match engine.is_on_mesh() {
            true => self.supply.solution(engine, problem, unfinished),
            false => engine.solution(problem, unfinished),
        }
    }
}
