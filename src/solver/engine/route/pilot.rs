//! Samples of very large clouds, on which a first solve finds the subspace and η.

use crate::measure::Measure;
use crate::problem::{Problem, Sizes};
use crate::random::Random;
use crate::real::Real;
use crate::rows::{row, rows_mut};
use crate::workspace::Arena;

/// The samples' views live on the stack.
pub(super) type Views<'a, T> = heapless::Vec<Measure<'a, T>, 16>;

pub(super) struct Pilot<'w, T> {
    /// For each measure and, if it goes on a lattice, for the support. Or empty.
    samples: &'w mut [T],
    size: usize,
    pub is_on: bool,
}

impl<'w, T: Real> Pilot<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, with_support: bool) -> Self {
        // A subspace overfits a sample by about the dimension over its size.
        let size = sizes.dimension.saturating_mul(64).max(1 << 14);
        let (m, support) = (sizes.counts.measures, if with_support { sizes.support } else { 0 });
        let is_useful =
            m <= Views::<T>::new().capacity() && sizes.counts.largest.max(support) / 2 > size;
        let count = if is_useful { m + usize::from(with_support) } else { 0 };
        Self {
            samples: arena.grid(count.saturating_mul(size), sizes.dimension),
            size,
            is_on: false,
        }
    }

    pub fn draw(&mut self, problem: &Problem<'_, T>, seed: u64) {
        let (length, mut random) = (self.size * problem.support.dimension(), Random::new(!seed));
        let clouds = problem.measures.iter().chain([&problem.support]);
        for (cloud, sample) in
            clouds.zip(rows_mut(self.samples, length)).filter(|(cloud, _)| cloud.dwarfs(self.size))
        {
            cloud.write_sample(&mut random, sample);
            self.is_on = true;
        }
    }

    /// The problem, with samples for its large clouds while the pilot is on.
    pub fn reduce<'a, 'v>(
        &'a self,
        problem: &Problem<'a, T>,
        views: &'v mut Views<'a, T>,
    ) -> Problem<'v, T> {
        let (m, d) = (problem.measures.len(), problem.support.dimension());
        if !self.is_on {
            return *problem;
        }
        let reduce = |l: usize, cloud: &Measure<'a, T>| match row(self.samples, self.size * d, l) {
            sample if cloud.dwarfs(self.size) && !sample.is_empty() => Measure::new(sample, d),
            _ => *cloud,
        };
        views.extend(problem.measures.iter().enumerate().map(|(l, measure)| reduce(l, measure)));
        Problem { measures: views, support: reduce(m, &problem.support), ..*problem }
    }
}
