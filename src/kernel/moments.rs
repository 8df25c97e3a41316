//! First and second moments of the projected data, from which a solve starts.

use super::block::{each, sum, tile};
use super::crew::{Job, Outputs, Totals};
use super::scene::blocks;
use super::{Crew, Scene, Worker};
use crate::measure::{Masses, Measure};
use crate::real::Real;
use crate::rows::{copy, rows};
use crate::simd::{Kernel, Lanes};

impl<T: Real> Scene<'_, T> {
    /// Writes `C U` if `product` has room, where C is the second moment of the measures plus
    /// `support_share` times the support's. Returns the mean projected cost. It does not read the
    /// projected support.
    pub fn second_moment(&self, crew: &mut Crew<'_, T>, support_share: T, product: &mut [T]) -> T {
        let simd = self.frame.simd;
        let add = |worker: &mut Worker<'_, T>, measure: &_, masses: &_, range, share| {
            simd.run(Second { scene: self, worker, measure, masses, range, share })
        };
        let mut lead = crew.run(self, Totals::All, Outputs::default(), &|job: &mut Job<'_, T>| {
            let mut energy = T::ZERO;
            while let Some((l, range)) = job.span.next_segment(self.measures) {
                let Some((measure, masses, share)) = self.frame.member(self.measures, l) else {
                    break;
                };
                energy += share * add(&mut job.worker, &measure, &masses, range, share);
            }
            job.worker.put_sums([energy, T::ZERO]);
        });
        let all = 0..self.support.count();
        let energy = add(&mut lead, &self.support, &self.support.masses(), all, support_share);
        copy(product, lead.product);
        lead.sums()[0] + energy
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
    measure: &'a Measure<'a, T>,
    masses: &'a Masses<'a, T>,
    range: core::ops::Range<usize>,
    share: T,
}

impl<T: Real> Kernel<T> for Second<'_, '_, T> {
    /// `Σ p ‖a‖²`.
    type Output = T;

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> T {
        let Self { scene, worker, measure, masses, range, share } = self;
        let centred = tile::<V>(worker.centred, scene.frame.sizes.dimension);
        let (projector, mut energy) = (scene.projector(), T::ZERO);
        for block in blocks(measure, masses, range) {
            let norms = projector.project(block.points, centred, worker.coordinates);
            energy += sum(each(|r| block.masses[r] * norms[r]));
            for a in worker.coordinates.iter_mut() {
                *a = each(|r| share * block.masses[r] * a[r]);
            }
            projector.lift(worker.product, worker.coordinates, centred);
        }
        energy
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
            worker.offset.fill(T::ZERO);
            for block in blocks(&measure, &masses, range) {
                super::block::subtract(centred, block.points, frame.centre);
                super::block::add_rows(worker.offset, block.masses, centred);
            }
            let mean = crate::rows::head_mut(worker.coordinates.as_flattened_mut(), frame.sizes.k);
            frame.bases().coordinates(scene.basis, worker.offset, mean);
            worker.columns.fill(T::ZERO);
            for (&a, b) in mean.iter().zip(rows(frame.projected, frame.stride)) {
                frame.simd.add_scaled(worker.columns, T::of(-2.0) * (a * frame.unit), b);
            }
            job.deliver_columns(l, frame.sizes.support);
        }
    }
}
