//! First and second moments of the projected data, from which a solve starts.

use super::block::{each, sum, tile};
use super::crew::{Job, Outputs, Totals};
use super::scene::blocks;
use super::{Crew, Scene, Worker};
use crate::measure::{Masses, Measure};
use crate::real::Real;
use crate::rows::{copy, head_mut, rows};
use crate::simd::{Kernel, Lanes};

impl<T: Real> Scene<'_, T> {
    /// Writes `C U` if `product` has room, where C is the second moment of the measures plus
    /// `support_share` times the support's. Returns the mean projected cost. It does not read the
    /// projected support.
    pub fn second_moment(&self, crew: &mut Crew<'_, T>, support_share: T, product: &mut [T]) -> T {
        let simd = self.frame.simd;
        let mut lead = crew.run(self, Totals::Gradient, Outputs::default(), &|job: &mut Job<
            '_,
            T,
        >| {
            while let Some((l, range)) = job.span.next_segment(self.measures) {
                let Some(member) = &self.frame.member(self.measures, l) else { break };
                simd.run(Second { scene: self, worker: &mut job.worker, member, range, sum: 0 });
            }
        });
        let member = &(self.support, self.support.masses(), support_share);
        let range = 0..self.frame.sizes.support;
        simd.run(Second { scene: self, worker: &mut lead, member, range, sum: 1 });
        copy(product, lead.product);
        lead.sums()[0] + lead.sums()[1]
    }

    /// Writes the potentials that undo the offsets between the measures: `gˡⱼ = −2 āˡ · bⱼ`. They
    /// are exact for measures that differ by translations alone.
    pub fn aligning_potentials(&self, crew: &mut Crew<'_, T>, potentials: &mut [T]) {
        let outputs = Outputs { columns: potentials, ..Outputs::default() };
        let work = |job: &mut Job<'_, T>| self.frame.simd.run(First { scene: self, job });
        crew.run(self, Totals::Scalars, outputs, &work);
    }
}

struct Second<'a, 'b, T> {
    scene: &'a Scene<'a, T>,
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
        let Self { scene, worker, member: (measure, masses, share), range, sum: position } = self;
        let centred = tile::<V>(worker.centred, scene.frame.sizes.dimension);
        let (projector, mut energy) = (scene.projector(), T::ZERO);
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
    scene: &'a Scene<'a, T>,
    job: &'a mut Job<'b, T>,
}

impl<T: Real> Kernel<T> for First<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { scene, job } = self;
        let (frame, mut span) = (scene.frame, job.span);
        while let Some((l, range)) = span.next_segment(scene.measures) {
            let Some((measure, masses, _)) = frame.member(scene.measures, l) else { break };
            let worker = &mut job.worker;
            let centred = tile::<V>(worker.centred, frame.sizes.dimension);
            let mean = head_mut(worker.offset, frame.sizes.k);
            mean.fill(T::ZERO);
            for block in blocks(&measure, &masses, range) {
                scene.projector().project(block.points, centred, worker.coordinates);
                for (mean, a) in mean.iter_mut().zip(&*worker.coordinates) {
                    *mean += sum(each(|r| block.masses[r] * a[r]));
                }
            }
            worker.columns.fill(T::ZERO);
            for (&a, b) in mean.iter().zip(rows(frame.projected, frame.stride)) {
                frame.simd.add_scaled(worker.columns, -(a + a), b);
            }
            job.deliver_columns(l, frame.sizes.support);
        }
    }
}
