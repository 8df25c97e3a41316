//! Reducing a measure by merging its closest points, as the paper does.
//!
//! The paper merges the pair of least `pᵢ pⱼ ‖xᵢ − xⱼ‖² / (pᵢ + pⱼ)` again and again. That is
//! Ward's rule, under which a merge never brings a third point closer. So following chains of
//! nearest neighbours finds the same merges in quadratic time, and the cheapest are then kept.

use crate::error::{ErrorKind, Name, Result, require, require_length};
use crate::interrupt::is_interrupted;
use crate::kernel::{costs_to, unit_among};
use crate::measure::{Measure, POINTS};
use crate::real::Real;
use crate::rows::{Slots, copy, row, row_mut};
use crate::simd::Simd;
use crate::sort::sort_by_key;
use crate::workspace::{Arena, Output, WorkspaceSize};

/// The bytes that [`merge_points`] needs.
pub fn merge_points_workspace_size<T: Real>(measure: &Measure<'_, T>) -> Result<WorkspaceSize> {
    measure.check_sizes(measure.dimension(), POINTS)?;
    WorkspaceSize::exactly(|arena| {
        _ = Merger::<T>::carve(arena, measure.count(), measure.dimension())
    })
}

/// Reduces `measure` to as many points as `weights` has room for, keeping its mean. Two points
/// become one at their weighted mean, those that add the least variance first.
///
/// It writes the `points` and their `weights`, which sum to 1, and returns how many there are:
/// fewer than there is room for if the measure has fewer.
///
/// ```
/// let measure = prwb::Measure::new(&[0.0, 1.0, 10.0, 0.5], 1);
/// let mut workspace = vec![0; prwb::merge_points_workspace_size(&measure)?.minimum];
/// let (mut points, mut weights) = ([0.0; 2], [0.0; 2]);
/// prwb::merge_points(&measure, &mut points, &mut weights, &mut workspace)?;
/// assert_eq!((points, weights), ([0.5, 10.0], [0.75, 0.25]));
/// # Ok::<(), prwb::Error>(())
/// ```
pub fn merge_points<T: Real>(
    measure: &Measure<'_, T>,
    points: &mut [T],
    weights: &mut [T],
    workspace: &mut [u8],
) -> Result<usize> {
    merge_points_in(measure, points.into(), weights.into(), &mut Arena::new(workspace))
}

#[inline(never)]
pub(crate) fn merge_points_in<T: Real>(
    measure: &Measure<'_, T>,
    mut points: Output<'_, T>,
    mut weights: Output<'_, T>,
    arena: &mut Arena<'_>,
) -> Result<usize> {
    let size = merge_points_workspace_size(measure)?;
    require(weights.len() != 0, ErrorKind::Empty, Name::MergedWeights)?;
    require_length(
        points.len(),
        weights.len().saturating_mul(measure.dimension()),
        Name::MergedPoints,
    )?;
    arena.admit(size)?;
    measure.check_values(POINTS)?;
    let count = weights.len().min(measure.count());
    let (points, weights) =
        (points.take(count * measure.dimension()).zeroed(), weights.take(count).zeroed());
    Ok(Merger::carve(arena, measure.count(), measure.dimension()).reduce(
        Simd::best(),
        measure,
        points,
        weights,
    ))
}

pub(crate) struct Merger<'w, T> {
    /// The mean and the mass of the group that each point leads.
    means: &'w mut [T],
    masses: Slots<'w, T>,
    costs: Slots<'w, T>,
    /// The point that each was merged into, which is always an earlier one; or itself.
    leaders: Slots<'w, usize>,
    /// The cost of that merge.
    heights: Slots<'w, T>,
    /// The chain of nearest neighbours, and later the order of the merges.
    list: Slots<'w, usize>,
}

impl<'w, T: Real> Merger<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, count: usize, dimension: usize) -> Self {
        let [masses, costs, heights] = [(); 3].map(|()| arena.slots(count));
        Self {
            means: arena.grid(count, dimension),
            masses,
            costs,
            heights,
            leaders: arena.slots(count),
            list: arena.slots(count),
        }
    }

    /// [`merge_points`], for a checked measure of the size that was carved for.
    pub fn reduce(
        &mut self,
        simd: Simd,
        measure: &Measure<'_, T>,
        points: &mut [T],
        weights: &mut [T],
    ) -> usize {
        let (count, d) = (measure.count(), measure.dimension());
        self.restore(measure);
        self.leaders.iter_mut().enumerate().for_each(|(i, leader)| *leader = i);
        if count > weights.len() {
            self.merge_all(simd, d, unit_among(core::iter::once(*measure)));
            // The first point leads all. The others that go back to leading are the dearest.
            self.list.iter_mut().enumerate().for_each(|(i, entry)| *entry = i);
            sort_by_key(self.list.part_mut(1..count), |&i| {
                (core::cmp::Reverse(self.heights[i].rank()), i)
            });
            self.list.part(0..weights.len()).iter().for_each(|&i| self.leaders[i] = i);
            self.restore(measure);
            for i in (0..count).rev() {
                self.absorb(self.leaders[i], i, d);
            }
        }
        let groups = (0..count).filter(|&i| self.leaders[i] == i);
        for ((position, weight), i) in weights.iter_mut().enumerate().zip(groups) {
            copy(row_mut(points, d, position), row(self.means, d, i));
            *weight = self.masses[i];
        }
        count.min(weights.len())
    }

    fn restore(&mut self, measure: &Measure<'_, T>) {
        measure.write_points(self.means);
        measure.masses().write(&mut self.masses);
    }

    /// Merges until one group is left, and records each merge.
    fn merge_all(&mut self, simd: Simd, d: usize, unit: T) {
        let (mut length, mut groups) = (0, self.leaders.len());
        // Each turn lengthens the chain or merges its last two, so there are under 3n.
        while groups > 1 && !is_interrupted() {
            if length == 0 {
                (self.list[0], length) = (0, 1);
            }
            let (last, previous) =
                (self.list[length - 1], length.checked_sub(2).map(|at| self.list[at]));
            costs_to(
                simd,
                row(self.means, d, last).into(),
                &Measure::new(self.means, d),
                unit,
                &mut self.costs,
            );
            let cost = |other: usize| {
                let (p, q) = (self.masses[last], self.masses[other]);
                p * q / (p + q).at_least(T::TINY) * self.costs[other]
            };
            // A tie goes to the previous link. Rounding must not lead back into the chain either.
            let mut nearest = previous.map(|previous| (cost(previous), previous));
            for other in (0..self.leaders.len()).filter(|&other| self.leaders[other] == other) {
                if nearest.is_none_or(|(least, _)| cost(other) < least)
                    && !self.list.part(0..length).contains(&other)
                {
                    nearest = Some((cost(other), other));
                }
            }
            let Some((height, nearest)) = nearest else { return };
            if Some(nearest) == previous {
                let (leader, follower) = (last.min(nearest), last.max(nearest));
                (self.leaders[follower], self.heights[follower]) = (leader, height);
                self.absorb(leader, follower, d);
                (length, groups) = (length - 2, groups - 1);
            } else {
                (self.list[length], length) = (nearest, length + 1);
            }
        }
    }

    /// Moves `leader` to the weighted mean of the two, and gives it both masses.
    fn absorb(&mut self, leader: usize, follower: usize, d: usize) {
        let mass = self.masses[leader] + self.masses[follower];
        if leader < follower && mass > T::ZERO {
            let (share, (earlier, later)) = (
                self.masses[follower] / mass,
                self.means.split_at_mut_checked(follower * d).unwrap_or_default(),
            );
            for (mean, &other) in row_mut(earlier, d, leader).iter_mut().zip(&*later) {
                *mean += share * (other - *mean);
            }
            self.masses[leader] = mass;
        }
    }
}
