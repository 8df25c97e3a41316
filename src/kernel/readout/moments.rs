//! First and second moments of the projected data, from which a solve starts.

use crate::kernel::data::{Job, Outputs, Totals, blocks};
use crate::kernel::tile::{each, sum, tile};
use crate::kernel::{Clouds, Worker, Workers};
use crate::measure::{Masses, Measure};
use crate::real::Real;
use crate::rows::{copy, head_mut, rows};
use crate::simd::{Kernel, Lanes};

impl<T: Real> Clouds<'_, T> {
    /// Writes `C U` if `product` has room, where C is the second moment of the measures plus
    /// `support_share` times the support's. Returns the mean projected cost. It does not read the
    /// projected support.
    pub fn second_moment(
        &self,
        workers: &mut Workers<'_, T>,
        support_share: T,
        product: &mut [T],
    ) -> T {
        let simd = self.geometry.simd;
        let mut first =
            workers.run(self, Totals::Gradient, Outputs::default(), &|job: &mut Job<'_, T>| {
                while let Some((l, range)) = job.chunk.next_segment(self.measures) {
                    let Some(member) = &self.geometry.member(self.measures, l) else { break };
                    simd.run(Second {
                        clouds: self,
                        worker: &mut job.worker,
                        member,
                        range,
                        sum: 0,
                    });
                }
            });
        let member = &(self.support, self.support.masses(), support_share);
        let range = 0..self.geometry.sizes.support;
        simd.run(Second { clouds: self, worker: &mut first, member, range, sum: 1 });
        copy(product, first.product);
        first.sums()[0] + first.sums()[1]
    }

    /// Writes the potentials that undo the offsets between the measures: `gˡⱼ = −2 āˡ · bⱼ`. They
    /// are exact for measures that differ by translations alone.
    pub fn aligning_potentials(&self, workers: &mut Workers<'_, T>, potentials: &mut [T]) {
        let outputs = Outputs { columns: potentials, ..Outputs::default() };
        let work = |job: &mut Job<'_, T>| self.geometry.simd.run(First { clouds: self, job });
        workers.run(self, Totals::Scalars, outputs, &work);
    }
}

struct Second<'a, 'b, T> {
    clouds: &'a Clouds<'a, T>,
    worker: &'a mut Worker<'b, T>,
    member: &'a (Measure<'a, T>, Masses<'a, T>, T),
    range: core::ops::Range<usize>,
    /// Which of the worker's sums gets `Σ p ‖a‖²`: 0 with the share, and 1 without.
    sum: usize,
}

impl<T: Real> Kernel<T> for Second<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { clouds, worker, member: (measure, masses, share), range, sum: position } = self;
        let centred = tile::<V>(worker.centred, clouds.geometry.sizes.dimension);
        let (projector, mut energy) = (clouds.projector(), T::ZERO);
        for block in blocks(measure, masses, range) {
            let norms = projector.project(block.points, centred, worker.coordinates);
            energy += sum(each(|r| block.masses[r] * norms[r]));
            for a in worker.coordinates.iter_mut() {
                *a = each(|r| *share * block.masses[r] * a[r]);
            }
            projector.lift(worker.product, worker.coordinates, centred);
        }
        if let Some(total) = worker.sums.get_mut(position) {
            *total += if position == 0 { *share * energy } else { energy };
        }
    }
}

struct First<'a, 'b, T> {
    clouds: &'a Clouds<'a, T>,
    job: &'a mut Job<'b, T>,
}

impl<T: Real> Kernel<T> for First<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { clouds, job } = self;
        let (geometry, mut chunk) = (clouds.geometry, job.chunk);
        while let Some((l, range)) = chunk.next_segment(clouds.measures) {
            let Some((measure, masses, _)) = geometry.member(clouds.measures, l) else { break };
            let worker = &mut job.worker;
            let centred = tile::<V>(worker.centred, geometry.sizes.dimension);
            let mean = head_mut(worker.offset, geometry.sizes.k);
            mean.fill(T::ZERO);
            for block in blocks(&measure, &masses, range) {
                clouds.projector().project(block.points, centred, worker.coordinates);
                for (mean, a) in mean.iter_mut().zip(&*worker.coordinates) {
                    *mean += sum(each(|r| block.masses[r] * a[r]));
                }
            }
            worker.columns.fill(T::ZERO);
            for (&a, b) in mean.iter().zip(rows(geometry.projected, geometry.stride)) {
                geometry.simd.add_scaled(worker.columns, -(a + a), b);
            }
            job.deliver_columns(l, geometry.sizes.support);
        }
    }
}
