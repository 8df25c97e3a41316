//! Which legs a problem takes, and in what order. All of it is pure.
//!
//! The sizes here decide the times of the study `traits` in `benches/peers`.

use super::leg::{By, Known, Leg, Role, Takes, View};
use super::meshes::{self, MOST_NODES, mesh_for};
use crate::lattice::{AXES, Capacity};
use crate::linked::HAS_ROUTES;
use crate::measure::dwarfs;
use crate::problem::{Counts, Sizes, Space};
use crate::real::Real;
use crate::solver::engine::walk::Duty;
use crate::solver::{Method, Settings};
use crate::state::State;

/// A larger support has no fallback, since a solve over its pairs would take hours.
const MOST_FOR_PAIRS: usize = 1 << 16;
/// With fewer pairs, even a solve that needs a tiny η takes only milliseconds.
const LEAST_FOR_CELLS: usize = 1 << 13;
/// Beside a mesh, the preferred workspace has cells for at most this many points. They take some 400 bytes
/// each, and are seldom needed.
const MOST_FOR_CELLS: usize = 1 << 18;
/// In so many dimensions, entropy is usually up to three times as fast as the cells. Its kernel is stored
/// for up to so many pairs.
const LEAST_DENSE_K: usize = 12;
const MOST_DENSE_PAIRS: usize = 1 << 24;

/// The size of a sample. A subspace overfits by about the dimension over that.
struct SampleSize {
    least: usize,
    per_dimension: usize,
    most: usize,
}

/// A smaller one saves little, since the nodes then take most of the time.
const MESH_SAMPLE: SampleSize = SampleSize { least: 1 << 14, per_dimension: 64, most: usize::MAX };
/// On the pairs, U is searched for on a small one, and then turned on a larger.
const SMALL_SAMPLE: SampleSize = SampleSize { least: 384, per_dimension: 16, most: 1 << 10 };
const SAMPLE: SampleSize = SampleSize { least: 1 << 11, per_dimension: 64, most: 1 << 12 };
/// Against a support that is not sampled, even a small sample can afford this many pairs.
const SMALL_PAIRS: usize = 1 << 19;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    /// Those that come before the last, in order. There is none where the problem takes none.
    early: [Option<Leg>; 3],
    /// The one that can always close the bounds. `None` only beside a mesh.
    closer: Option<Leg>,
    /// The most points in a measure that the cells have room for, or zero if the plan has no cells.
    room_in_cells: usize,
    /// The early legs leave out the clouds' remote twins, and so cannot close the bounds.
    cancels: bool,
    seeks_basis: bool,
    pub(super) capacity: Capacity,
    pub(super) samples_support: bool,
}

impl Plan {
    /// `None` if the pairs alone are best.
    pub fn new<T: Real>(sizes: &Sizes, settings: &Settings<T>) -> Option<Self> {
        Self::with_cells_for(MOST_FOR_CELLS, sizes, settings)
    }

    /// From the one for the preferred workspace to the best for any.
    pub(super) fn all<T: Real>(
        sizes: &Sizes,
        settings: &Settings<T>,
    ) -> impl Iterator<Item = Self> {
        let (usual, roomy) =
            (Self::new(sizes, settings), Self::with_cells_for(usize::MAX, sizes, settings));
        let closer = |plan: Option<Self>| plan.map(|plan| plan.closer);
        core::iter::successors(usual, Self::finer)
            .chain(roomy.filter(|_| closer(roomy) != closer(usual)))
    }

    fn with_cells_for<T: Real>(most: usize, sizes: &Sizes, settings: &Settings<T>) -> Option<Self> {
        if !HAS_ROUTES || sizes.free || settings.method != Method::Auto {
            return None;
        }
        let (n, each, is_sought) =
            (sizes.support, sizes.counts.largest, sizes.space == Space::Sought);
        let pairs = each.saturating_mul(n);
        // Only the pairs meet an exact η or a tolerance.
        let needs_pairs = !settings.asks_only_accuracy();
        let by = match sizes.is_distance() {
            _ if needs_pairs => By::Pairs,
            true if pairs >= LEAST_FOR_CELLS => By::Cells,
            true => By::Pairs,
            false => By::Lists,
        };
        let beside_mesh = match by {
            By::Cells if each + n <= most => Some(by),
            By::Cells => (n <= MOST_FOR_PAIRS).then_some(By::Lists),
            _ => (needs_pairs || n <= MOST_FOR_PAIRS).then_some(by),
        };
        let mesh = mesh_for(sizes, beside_mesh);
        let samples_support = mesh.map_or(sizes.is_distance(), |mesh| mesh.list.is_none());

        // A scout on a sample, if that is worth making. A relative η is that of the caller's own points.
        let largest = if samples_support { each.max(n) } else { each };
        let scout = |by, known, SampleSize { least, per_dimension, most }| {
            let afforded =
                if samples_support { 0 } else { SMALL_PAIRS / sizes.counts.measures / n };
            let size =
                sizes.dimension.saturating_mul(per_dimension).clamp(least, most).max(afforded);
            let leg = Leg { by, role: Role::Scout(known), view: View::of(Some(size)) };
            (dwarfs(largest, size) && !settings.has_relative_eta()).then_some(leg)
        };
        let whole = |role, by| Leg { by, role, view: View::ALL };

        // On a list in the plane, and in three dimensions, the mesh searches more slowly than the pairs do.
        let mesh_searches = mesh.is_some() && sizes.k < AXES && (samples_support || sizes.k == 1);
        let search = scout(By::SmallSample, Known::Nothing, SMALL_SAMPLE);
        let search = search.filter(|_| is_sought && !mesh_searches);
        let turn = match mesh {
            Some(_) => scout(By::Mesh, Known::Basis, MESH_SAMPLE),
            None if !is_sought => None,
            None if !by.holds() => scout(By::Sample, Known::Basis, SAMPLE),
            // What holds U needs a scout before it, however warm the solve.
            None => scout(By::Sample, Known::Everything, SAMPLE)
                .or((by == By::Cells || search.is_some())
                    .then_some(whole(Role::Scout(Known::Everything), By::Pairs))),
        };
        let is_dense =
            by == By::Cells && !is_sought && sizes.k >= LEAST_DENSE_K && pairs <= MOST_DENSE_PAIRS;
        let first_try = mesh.map(|_| By::Mesh).or(is_dense.then_some(By::Pairs));
        let early = [search, turn, first_try.map(|by| whole(Role::Main, by))];
        let role = if first_try.is_some() && !needs_pairs { Role::Fallback } else { Role::Main };
        let closer = if mesh.is_some() { beside_mesh } else { Some(by) }.map(|by| whole(role, by));
        let has_cells = closer.is_some_and(|leg| leg.by == By::Cells);
        (has_cells || early != [None; 3]).then_some(Self {
            early,
            closer,
            room_in_cells: if has_cells { each } else { 0 },
            cancels: false,
            seeks_basis: sizes.space == Space::Sought,
            capacity: mesh.unwrap_or_default(),
            samples_support,
        })
    }

    /// The measure of a later problem may have outgrown the cells. The pairs then take their place.
    pub(super) fn fit(&mut self, count: usize, has_twins: bool) {
        if let Some(closer) = self.closer.as_mut().filter(|_| self.room_in_cells > 0) {
            closer.by = if count <= self.room_in_cells { By::Cells } else { By::Pairs };
            self.cancels = has_twins && closer.by == By::Cells;
        }
    }

    pub(super) fn legs(&self) -> impl DoubleEndedIterator<Item = Leg> {
        let cancelled = |leg: Leg| Leg {
            role: if leg.closes() { Role::Scout(Known::Everything) } else { leg.role },
            view: View { cancels: true, ..leg.view },
            ..leg
        };
        let early = self.early.into_iter().flatten();
        early.map(move |leg| if self.cancels { cancelled(leg) } else { leg }).chain(self.closing())
    }

    fn closing(&self) -> Option<Leg> {
        self.closer.map(|leg| if self.cancels { Leg { role: Role::Main, ..leg } } else { leg })
    }

    /// What the cells try two subspaces on, if there are cells and U is sought.
    pub(super) fn trial(&self) -> Option<View> {
        (self.seeks_basis && self.last().by == By::Cells).then_some(View::of(Some(SAMPLE.least)))
    }

    /// For this problem or a later one.
    pub(super) fn may_use(&self, by: By) -> bool {
        let closes = self.room_in_cells > 0 && matches!(by, By::Cells | By::Pairs);
        closes || self.legs().any(|leg| leg.by == by)
    }

    /// See [`meshes::budget`]. `None` if nothing could finish the mesh's work.
    pub(super) fn mesh_budget(&self, sizes: &Sizes) -> Option<usize> {
        self.closer.map(|closer| meshes::budget(sizes, closer.by))
    }

    /// Not where the pairs only stand in for the cells, whose memory is linear.
    pub(super) fn stores_kernel(&self) -> bool {
        self.room_in_cells == 0 || self.early.iter().flatten().any(|leg| leg.by == By::Pairs)
    }

    /// Where a solve starts from the caller's potentials. To an accuracy, they are no better than the legs
    /// before.
    pub(super) fn taking_potentials(&self, finds_eta: bool) -> Option<Leg> {
        let leg = if finds_eta { self.opener(Known::Everything) } else { self.last() };
        (leg.by == By::Pairs && leg.closes()).then_some(leg)
    }

    /// What a leg's walk is to do.
    pub(super) fn duty(&self, leg: Leg) -> Duty {
        match leg.role {
            Role::Scout(_) => Duty::Scout,
            _ if leg.by == By::Pairs && self.last().by == By::Cells => Duty::Try,
            _ => Duty::Close,
        }
    }

    pub(super) fn sample_sizes(&self) -> impl Iterator<Item = usize> {
        self.legs().map(|leg| leg.view).chain(self.trial()).filter_map(|view| view.sample)
    }

    /// Those of the problems that an evaluator's walk is loaded with.
    pub(super) fn sizes_for(&self, by: By, sizes: &Sizes) -> Sizes {
        if by.holds() && sizes.space == Space::Sought {
            return Sizes { space: Space::Fixed, ..*sizes };
        }
        let own = self.legs().filter(|leg| leg.by == by).find_map(|leg| leg.loaded().sample);
        own.map_or(*sizes, |size| {
            let reduced = |count| if dwarfs(count, size) { size } else { count };
            let largest = reduced(sizes.counts.largest);
            let points = sizes.counts.points.min(largest.saturating_mul(sizes.counts.measures));
            let support = if self.samples_support { reduced(sizes.support) } else { sizes.support };
            Sizes { counts: Counts { points, largest, ..sizes.counts }, support, ..*sizes }
        })
    }

    /// Where a solve starts.
    pub(super) fn opener(&self, known: Known) -> Leg {
        self.legs().find(|leg| leg.serves(known)).unwrap_or(self.last())
    }

    /// The same for one that is to stay with this evaluator.
    pub(super) fn first(&self, by: By, known: Known) -> Option<Leg> {
        self.legs().find(|leg| leg.by == by && leg.serves(known))
    }

    pub(super) fn last(&self) -> Leg {
        self.closing().unwrap_or(Leg { by: By::Mesh, role: Role::Main, view: View::ALL })
    }

    /// The leg whose walk has what a warm solve needs, after one that has got as far as this.
    pub(super) fn resuming(&self, leg: Leg) -> Option<Leg> {
        let before = self.legs().rev().nth(1).filter(|_| leg.by.holds());
        before.or_else(|| {
            self.legs().find(|own| (own.by, own.view.sample) == (leg.by, leg.view.sample))
        })
    }

    /// The leg after one that has ended in `state`.
    pub(super) fn after(&self, ended: Leg, state: State) -> Option<(Leg, Takes)> {
        let later = || self.legs().skip_while(|&leg| leg != ended).skip(1);
        let other = later().find(|leg| leg.by != ended.by && state == State::PrecisionLimit);
        let next = other.or_else(|| later().find(|leg| leg.role != Role::Fallback))?;
        let is_alike = |leg: Leg| matches!(leg.by, By::Mesh | By::Pairs);
        // The lists are fast only at a small η, so they go on even from potentials that are rough.
        let is_warm =
            next.by == By::Lists || (other.is_none() && is_alike(ended) && is_alike(next));
        Some((next, if is_warm { Takes::Everything } else { Takes::Basis }))
    }

    /// The same with twice the nodes, if there is nothing to fall back on.
    fn finer(&self) -> Option<Self> {
        let capacity = Capacity { nodes: 2 * self.capacity.nodes, ..self.capacity };
        let is_useful =
            self.closer.is_none() && capacity.nodes <= MOST_NODES / capacity.measures.max(1);
        is_useful.then_some(Self { capacity, ..*self })
    }
}

#[cfg(test)]
mod tests;
