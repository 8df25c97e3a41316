//! A route's walks, one for each evaluator.

use super::leg::By;
use super::plan::Plan;
use crate::parallel::Parallel;
use crate::problem::Sizes;
use crate::real::Real;
use crate::solver::engine::Walk;
use crate::solver::evaluator::{OnCells, OnLists, OnMesh, OnPairs};
use crate::solver::{Settings, Stopping};
use crate::workspace::Arena;

/// At a given η the mesh and the samples only find a start for the pairs, and are too coarse for smaller
/// residuals.
const ROUGH_TOLERANCE: f64 = 0.004;

const PLANNED: &str = "a plan reserves a walk for each of its legs";

/// All the walks, with their evaluators' types hidden.
macro_rules! in_order {
    ($walks:expr, $borrow:ident, $each:ident) => {{
        let [pairs, sample, small] =
            $walks.pairs.$each().map(|walk| walk.$borrow().map(|w| w as _));
        let mesh = $walks.mesh.$borrow().map(|w| w as _);
        let cells = $walks.cells.$borrow().map(|w| w as _);
        [mesh, pairs, sample, small, cells, $walks.lists.$borrow().map(|w| w as _)]
    }};
}

/// Clearing a walk's arrays can take longer than a whole solve without it. So each is laid out when it
/// is first needed.
pub(super) struct Walks<'w, T> {
    /// In the order of [`By`], like all arrays here.
    reserved: [Option<Arena<'w>>; By::ALL.len()],
    mesh: Option<Walk<'w, T, OnMesh<'w, T>>>,
    pairs: [Option<Walk<'w, T, OnPairs<'w, T>>>; 3],
    cells: Option<Walk<'w, T, OnCells<'w, T>>>,
    lists: Option<Walk<'w, T, OnLists<'w, T>>>,
    /// As they were at first.
    pub sizes: Sizes,
    pub settings: Settings<T>,
    parallel: Option<&'w dyn Parallel>,
}

impl<'w, T: Real> Walks<'w, T> {
    pub fn carve(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
        plan: &Plan,
    ) -> Self {
        let mut reserve = |by: By| {
            let layout =
                |arena: &mut Arena<'_>| Walks::new(sizes, settings).lay_out(arena, by, plan);
            arena.split_off(Arena::measure(layout).unwrap_or(usize::MAX))
        };
        let reserved = By::ALL.map(|by| plan.may_use(by).then(|| reserve(by)));
        Self { reserved, ..Self::new(sizes, settings) }
    }

    fn new(&sizes: &Sizes, &settings: &Settings<T>) -> Self {
        let (reserved, pairs) = Default::default();
        Self {
            reserved,
            mesh: None,
            pairs,
            cells: None,
            lists: None,
            sizes,
            settings,
            parallel: None,
        }
    }

    fn lay_out(&mut self, arena: &mut Arena<'w>, by: By, plan: &Plan) {
        let (sizes, settings) = (&plan.sizes_for(by, &self.sizes), &self.settings);
        // Any tolerance of the caller's is left to the pairs.
        let unset = Settings::default().tolerance;
        let tolerance = if settings.finds_eta() { unset } else { T::of(ROUGH_TOLERANCE) };
        let rough = &Settings { tolerance, stopping: Stopping::Relative, ..*settings };
        match by {
            By::Mesh => {
                let mesh =
                    OnMesh::carve(arena, sizes, rough, &plan.capacity, plan.mesh_budget(sizes));
                self.mesh = Some(Walk::carve(arena, &sizes.without_potentials(), rough, mesh));
            }
            By::Pairs => {
                let stores = plan.stores_kernel() && Walk::gains_by_storing(sizes, settings);
                self.pairs[0] = Some(Walk::on_pairs(arena, sizes, settings, stores));
            }
            By::Sample => self.pairs[1] = Some(Walk::on_pairs(arena, sizes, rough, false)),
            By::SmallSample => self.pairs[2] = Some(Walk::on_pairs(arena, sizes, rough, false)),
            By::Cells => {
                let cells = OnCells::carve(arena, sizes, settings);
                self.cells = Some(Walk::carve(arena, &sizes.without_potentials(), settings, cells));
            }
            By::Lists => {
                let lists = OnLists::carve(arena, sizes);
                self.lists = Some(Walk::carve(arena, sizes, settings, lists));
            }
        }
    }

    /// Of a leg that has been entered.
    pub fn get(&self, by: By) -> &Walk<'w, T> {
        let all: [Option<&Walk<'w, T>>; By::ALL.len()] = in_order!(self, as_ref, each_ref);
        all[by as usize].expect(PLANNED)
    }

    /// Those of different evaluators of the plan.
    pub fn get_mut<const N: usize>(&mut self, by: [By; N], plan: &Plan) -> [&mut Walk<'w, T>; N] {
        for by in by {
            if let Some(mut arena) = self.reserved[by as usize].take() {
                self.lay_out(&mut arena, by, plan);
                self.set_parallel(self.parallel);
            }
        }
        let mut all = self.all();
        by.map(|by| all[by as usize].take().expect(PLANNED))
    }

    pub fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        self.parallel = parallel;
        self.all().into_iter().flatten().for_each(|walk| walk.set_parallel(parallel));
    }

    fn all(&mut self) -> [Option<&mut Walk<'w, T>>; By::ALL.len()] {
        in_order!(self, as_mut, each_mut)
    }
}
