//! Which legs a problem takes, and in what order. All of it is pure.
//!
//! The sizes are where one way overtakes another, in the study `growth` of `benches/peers`.

use crate::lattice::{AXES, Capacity};
use crate::linked::HAS_ROUTES;
use crate::measure::dwarfs;
use crate::problem::Sizes;
use crate::real::Real;
use crate::solver::{Method, Settings};
use crate::state::State;

/// What decides the mesh, for one k.
struct Limits {
    /// A support that goes on a lattice too needs this many pairs.
    least_pairs: usize,
    /// One that stays a list saves less, and needs this many points in a measure.
    least_points: usize,
    /// A node takes as long as this many pairs, so with more nodes the pairs are faster.
    pairs_per_node: usize,
    most_nodes: usize,
    /// With no pairs beside it, the mesh is most of the memory, which must stay below the inputs'.
    most_nodes_alone: usize,
}

/// For k = 1, 2 and 3.
const LIMITS: [Limits; AXES] = [
    Limits {
        least_pairs: 500_000,
        least_points: 2000,
        pairs_per_node: 64,
        most_nodes: 1 << 14,
        most_nodes_alone: 1 << 14,
    },
    Limits {
        least_pairs: 500_000,
        least_points: 16_000,
        pairs_per_node: 64,
        most_nodes: 1 << 20,
        most_nodes_alone: 150_000,
    },
    Limits {
        least_pairs: 9_000_000,
        least_points: 100_000,
        pairs_per_node: 24,
        most_nodes: 1 << 21,
        most_nodes_alone: 1 << 21,
    },
];

/// A support of given weights goes on a lattice from this size on. Any other stays a list.
const LEAST_LATTICE: usize = 256;
/// With a shorter list, binning the points takes as long as a pass over the pairs.
const LEAST_LIST: usize = 32;
/// Only nodes with mass meet a list, so its lattice may have this many for each point.
const NODES_PER_POINT: usize = 4;
/// So few nodes cost nothing, whatever the problem.
const LEAST_NODES: usize = 1 << 10;
/// Over all measures: some gigabytes.
const MOST_NODES: usize = 1 << 24;
/// No axis needs more coordinates than a line does.
const LONGEST_AXIS: usize = LIMITS[0].most_nodes;
/// A larger support has no fallback, since a solve over its pairs would take hours.
const MOST_FOR_PAIRS: usize = 1 << 16;

/// A subspace overfits a sample by about the dimension over its size, which this keeps small.
const SAMPLE_PER_DIMENSION: usize = 64;
/// A smaller sample saves little, since the nodes then take most of the time.
const LEAST_SAMPLE: usize = 1 << 14;
/// The samples' views live on the stack.
pub(super) const MOST_SAMPLED: usize = 16;

/// The evaluator of a leg. Legs with the same one share a walk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum By {
    Mesh,
    Pairs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// It finds U and η on samples of the large clouds, if the solve starts cold.
    Scout,
    /// It is on all the points, and is skipped only if its evaluator has failed as a scout.
    Main,
    /// It is taken only if another evaluator meets its precision limit.
    Fallback,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leg {
    pub by: By,
    pub role: Role,
}

/// What a leg takes from the one before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Takes {
    /// That one has failed, and only its basis is of use.
    Basis,
    Everything,
}

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    /// In order. Those that the problem does not take are `None`.
    legs: [Option<Leg>; 3],
    pub(super) capacity: Capacity,
    pub(super) sample_size: usize,
}

impl Plan {
    /// `None` if the pairs alone are best.
    pub fn new<T: Real>(sizes: &Sizes, settings: &Settings<T>) -> Option<Self> {
        if !HAS_ROUTES || sizes.free || settings.method != Method::Auto {
            return None;
        }
        // The mesh meets an accuracy, but not an exact η or a tolerance.
        let needs_pairs = !settings.finds_eta() || settings.sets_tolerance();
        let has_pairs = needs_pairs || sizes.support <= MOST_FOR_PAIRS;
        let capacity = mesh_for(sizes, has_pairs)?;

        let sample_size = sizes.dimension.saturating_mul(SAMPLE_PER_DIMENSION).max(LEAST_SAMPLE);
        let largest = sizes.counts.largest.max(capacity.list.map_or(sizes.support, |_| 0));
        // A relative η is that of the caller's own points.
        let scouts = dwarfs(largest, sample_size)
            && sizes.counts.measures <= MOST_SAMPLED
            && !settings.has_relative_eta();

        let leg = |is_taken: bool, by, role| is_taken.then_some(Leg { by, role });
        let legs = [
            leg(scouts, By::Mesh, Role::Scout),
            leg(true, By::Mesh, Role::Main),
            leg(has_pairs, By::Pairs, if needs_pairs { Role::Main } else { Role::Fallback }),
        ];
        Some(Self { legs, capacity, sample_size })
    }

    pub(super) fn legs(&self) -> impl Iterator<Item = Leg> {
        self.legs.into_iter().flatten()
    }

    pub(super) fn uses(&self, by: By) -> bool {
        self.legs().any(|leg| leg.by == by)
    }

    /// The evaluator that a solve starts with. Potentials are of use only to the pairs, at the η that
    /// they are for, and then there is no need of another.
    pub(super) fn opener(&self, has_potentials: bool) -> By {
        self.legs().next().filter(|_| !has_potentials).map_or(By::Pairs, |leg| leg.by)
    }

    /// Where a solve with this evaluator starts.
    pub(super) fn first(&self, by: By, may_scout: bool) -> Option<Leg> {
        self.legs().find(|leg| leg.by == by && (may_scout || leg.role != Role::Scout))
    }

    /// The leg after one that has ended in `state`.
    pub(super) fn after(&self, ended: Leg, state: State) -> Option<(Leg, Takes)> {
        let later = || self.legs().skip_while(|&leg| leg != ended).skip(1);
        let other = later().find(|leg| leg.by != ended.by && state == State::PrecisionLimit);
        let next = || later().find(|leg| leg.role == Role::Main);
        other.map(|leg| (leg, Takes::Basis)).or_else(|| next().map(|leg| (leg, Takes::Everything)))
    }

    /// The same with twice the nodes, if there are no pairs to fall back on.
    pub(super) fn finer(&self) -> Option<Self> {
        let capacity = Capacity { nodes: 2 * self.capacity.nodes, ..self.capacity };
        let is_useful = !self.uses(By::Pairs) && capacity.nodes <= MOST_NODES;
        is_useful.then_some(Self { capacity, ..*self })
    }
}

/// `None` if no mesh would be faster than the pairs.
fn mesh_for(sizes: &Sizes, has_pairs: bool) -> Option<Capacity> {
    let (limits, n) = (LIMITS.get(sizes.k.checked_sub(1)?)?, sizes.support);
    let (measures, each) = (sizes.counts.measures, sizes.counts.points / sizes.counts.measures);
    let (is_lattice, pairs) = (sizes.fixed_weights && n >= LEAST_LATTICE, each.saturating_mul(n));
    let (is_large, worthwhile) = match is_lattice {
        true => (pairs >= limits.least_pairs, pairs / limits.pairs_per_node),
        false => {
            (n >= LEAST_LIST && each >= limits.least_points, each.saturating_mul(NODES_PER_POINT))
        }
    };
    let most = if has_pairs { limits.most_nodes } else { limits.most_nodes_alone };
    let nodes = worthwhile.min(most).min(MOST_NODES / measures).max(LEAST_NODES);
    let list = (!is_lattice).then_some(n);
    is_large.then_some(Capacity { measures, nodes, longest: nodes.min(LONGEST_AXIS), list })
}

#[cfg(test)]
mod tests;
