//! A route's walks, one for each evaluator.

use super::plan::{By, Plan, Takes};
use crate::parallel::Parallel;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::solver::engine::Walk;
use crate::solver::evaluator::{OnMesh, OnPairs};
use crate::solver::{Settings, Stopping};
use crate::workspace::Arena;

/// At a given η the mesh only finds a start for the pairs, and is too coarse for smaller residuals.
const MESH_TOLERANCE: f64 = 0.004;

pub(super) struct Walks<'w, T> {
    mesh: Walk<'w, T, OnMesh<'w, T>>,
    pairs: Option<Walk<'w, T, OnPairs<'w, T>>>,
    /// Clearing the arrays of the pairs can take longer than a whole solve without them. So they are
    /// laid out here, when they are first needed.
    reserved: Option<(Arena<'w>, Sizes, Settings<T>)>,
    parallel: Option<&'w dyn Parallel>,
}

impl<'w, T: Real> Walks<'w, T> {
    pub fn carve(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
        plan: &Plan,
    ) -> Self {
        // Any tolerance of the caller's is left to the pairs.
        let unset = Settings::default().tolerance;
        let tolerance = if settings.finds_eta() { unset } else { T::of(MESH_TOLERANCE) };
        let on_mesh = Settings { tolerance, stopping: Stopping::Relative, ..*settings };
        let has_pairs = plan.uses(By::Pairs);
        let mesh = OnMesh::carve(arena, sizes, &on_mesh, &plan.capacity, has_pairs);
        let for_pairs = || Walk::size_on_pairs(sizes, settings).map_or(usize::MAX, |n| n.preferred);
        Self {
            mesh: Walk::carve(arena, &sizes.without_potentials(), &on_mesh, mesh),
            pairs: None,
            reserved: has_pairs.then(|| (arena.split_off(for_pairs()), *sizes, *settings)),
            parallel: None,
        }
    }

    /// Of a leg that has been entered.
    pub fn get(&self, by: By) -> &Walk<'w, T> {
        match (by, &self.pairs) {
            (By::Pairs, Some(pairs)) => pairs,
            (By::Mesh, _) | (By::Pairs, None) => &self.mesh,
        }
    }

    /// Of any leg of the plan.
    pub fn get_mut(&mut self, by: By) -> &mut Walk<'w, T> {
        self.lay_out(by);
        match (by, &mut self.pairs) {
            (By::Pairs, Some(pairs)) => pairs,
            (By::Mesh, _) | (By::Pairs, None) => &mut self.mesh,
        }
    }

    /// Has the second walk go on, on all the points, from where the first has ended.
    pub fn hand_over(&mut self, [from, to]: [By; 2], takes: Takes, problem: &Problem<'_, T>) {
        self.lay_out(to);
        if from == to {
            let walk = self.get_mut(to);
            walk.weigh(problem);
            walk.carry_on();
        } else if let Ok([Some(from), Some(to)]) =
            self.all().get_disjoint_mut([from as usize, to as usize])
            && let Some(start) = from.hand_on(problem)
        {
            to.take_over(problem, start, takes == Takes::Everything);
        }
    }

    pub fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        self.parallel = parallel;
        self.all().into_iter().flatten().for_each(|walk| walk.set_parallel(parallel));
    }

    /// In the order of [`By`].
    fn all(&mut self) -> [Option<&mut Walk<'w, T>>; 2] {
        [Some(&mut self.mesh), self.pairs.as_mut().map(|pairs| pairs as _)]
    }

    fn lay_out(&mut self, by: By) {
        if let Some((mut arena, sizes, settings)) = self.reserved.take_if(|_| by == By::Pairs) {
            self.pairs = Some(Walk::carve_on_pairs(&mut arena, &sizes, &settings));
            self.set_parallel(self.parallel);
        }
    }
}
