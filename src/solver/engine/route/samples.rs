//! Samples of very large clouds, for a scouting leg.

use super::plan::{MOST_SAMPLED, Plan, Role};
use crate::measure::Measure;
use crate::problem::{Problem, Sizes};
use crate::random::Random;
use crate::real::Real;
use crate::rows::{row, rows_mut};
use crate::workspace::Arena;

pub(super) type Views<'a, T> = heapless::Vec<Measure<'a, T>, MOST_SAMPLED>;

pub(super) struct Samples<'w, T> {
    /// For each measure and, if it goes on a lattice, for the support. Empty if no leg scouts.
    points: &'w mut [T],
    size: usize,
}

impl<'w, T: Real> Samples<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, plan: &Plan) -> Self {
        let clouds = sizes.counts.measures + usize::from(plan.capacity.list.is_none());
        let count = if plan.legs().any(|leg| leg.role == Role::Scout) { clouds } else { 0 };
        let size = plan.sample_size;
        Self { points: arena.grid(count.saturating_mul(size), sizes.dimension), size }
    }

    /// Returns whether any cloud is large enough to be sampled.
    pub fn draw(&mut self, problem: &Problem<'_, T>, seed: u64) -> bool {
        let (length, mut random) = (self.size * problem.support.dimension(), Random::new(!seed));
        let clouds = problem.measures.iter().chain([&problem.support]);
        let mut has_drawn = false;
        for (cloud, sample) in clouds.zip(rows_mut(self.points, length)) {
            if cloud.dwarfs(self.size) {
                cloud.write_sample(&mut random, sample);
                has_drawn = true;
            }
        }
        has_drawn
    }

    /// The problem, with the samples that were drawn for its large clouds.
    pub fn reduce<'a, 'v>(
        &'a self,
        problem: &Problem<'a, T>,
        views: &'v mut Views<'a, T>,
    ) -> Problem<'v, T> {
        let (m, d) = (problem.measures.len(), problem.support.dimension());
        let reduce = |l: usize, cloud: &Measure<'a, T>| match row(self.points, self.size * d, l) {
            sample if cloud.dwarfs(self.size) && !sample.is_empty() => Measure::new(sample, d),
            _ => *cloud,
        };
        views.extend(problem.measures.iter().enumerate().map(|(l, measure)| reduce(l, measure)));
        Problem { measures: views, support: reduce(m, &problem.support), ..*problem }
    }
}
