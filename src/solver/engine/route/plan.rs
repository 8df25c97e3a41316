//! Whether a problem goes over a mesh, and in how much memory.

use super::Route;
use crate::lattice::{AXES, Capacity};
use crate::problem::Sizes;
use crate::real::Real;
use crate::solver::{Method, Settings};
use crate::workspace::Arena;

/// A larger support has no fallback, since a solve over its pairs would take hours.
const MOST_FOR_PAIRS: usize = 1 << 16;
const MOST_NODES: usize = 1 << 24;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(super) capacity: Capacity,
    /// There is an engine for the pairs too, to finish what the mesh cannot.
    pub(super) keeps_pairs: bool,
}

impl Plan {
    pub fn new<T: Real>(sizes: &Sizes, settings: &Settings<T>) -> Option<Self> {
        let Sizes { counts, support: n, k, .. } = *sizes;
        let (m, each) = (counts.measures, counts.points / counts.measures);
        // Where the mesh overtakes the pairs, as measured. A support that is a list saves less.
        let is_lattice = sizes.fixed_weights && n >= 256;
        let is_large = match is_lattice {
            true => each.saturating_mul(n) >= [500_000, 9_000_000][k / 3 % 2],
            false => n >= 32 && each >= [2000, 16_000, 100_000][(k - 1).min(2)],
        };
        if k > AXES || sizes.free || settings.method != Method::Auto || !is_large {
            return None;
        }
        let keeps_pairs = n <= MOST_FOR_PAIRS || !settings.finds_eta() || settings.sets_tolerance();
        let most = match k {
            1 => 1 << 14,
            2 if !keeps_pairs => 150_000,
            2 => 1 << 20,
            _ => 1 << 21,
        };
        // Beyond this, the pairs are faster.
        let nodes = if is_lattice {
            each.saturating_mul(n) / if k < 3 { 64 } else { 24 }
        } else {
            each.saturating_mul(4)
        };
        let nodes = nodes.min(most).min(MOST_NODES / m).max(1 << 10);
        let capacity = Capacity {
            measures: m,
            nodes,
            longest: nodes.min(1 << 14),
            list: (!is_lattice).then_some(n),
        };
        Some(Self { capacity, keeps_pairs })
    }

    /// With room for the route itself, which C keeps in the workspace.
    pub fn bytes<T: Real>(self, sizes: &Sizes, settings: &Settings<T>) -> Option<usize> {
        let layout = |arena: &mut Arena<'_>| {
            arena.reserve(size_of::<Route<'_, T>>());
            Route::carve_engine(arena, sizes, settings);
            Route::carve(arena, sizes, settings, self);
        };
        Arena::measure(layout).ok()
    }

    /// With no pairs to fall back on, a larger workspace allows a finer mesh.
    pub fn within<T: Real>(
        self,
        arena: &Arena<'_>,
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> Option<Self> {
        let doubled = |plan: &Self| {
            let capacity = Capacity { nodes: 2 * plan.capacity.nodes, ..plan.capacity };
            (!plan.keeps_pairs && capacity.nodes <= MOST_NODES).then_some(Self { capacity, ..self })
        };
        let fits =
            |plan: &Self| plan.bytes(sizes, settings).is_some_and(|bytes| arena.holds(bytes));
        core::iter::successors(Some(self), doubled).take_while(fits).last()
    }
}
