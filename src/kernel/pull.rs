//! Where the plans pull each support point, in the whole space.

use super::block::{each, exponentiate, subtract, tile};
use super::crew::{Job, Outputs, Totals};
use super::products::{add_all_rows, add_rows};
use super::scene::{blocks, sharpness};
use super::{Crew, Pass};
use crate::real::Real;
use crate::rows::{head_mut, pieces_mut, rows, rows_mut};
use crate::simd::{Kernel, Lanes};

/// The most lanes of any level.
const MAX_WIDTH: usize = 16;

impl<T: Real> Pass<'_, T> {
    /// Writes `Σₗ ωₗ Σᵢ πˡᵢⱼ xᵢ / qⱼ` for each support point. One without mass stays where it is.
    pub fn write_means(&self, crew: &mut Crew<'_, T>, means: &mut [T]) {
        let (frame, d) = (self.scene.frame, self.scene.frame.sizes.dimension);
        let work = |job: &mut Job<'_, T>| frame.simd.run(Part { pass: self, job });
        let lead = crew.run(&self.scene, Totals::Support, Outputs::default(), &work);
        let pulls = rows(lead.moments, frame.centre.len()).zip(&*lead.mass);
        for ((mean, old), (pull, &mass)) in
            rows_mut(means, d).zip(rows(self.scene.support.points, d)).zip(pulls)
        {
            for (((mean, &old), &pull), &centre) in
                mean.iter_mut().zip(old).zip(pull).zip(&*frame.centre)
            {
                *mean = if mass > T::TINY { centre + pull / mass / frame.unit } else { old };
            }
        }
    }
}

struct Part<'a, 'b, T> {
    pass: &'a Pass<'a, T>,
    job: &'a mut Job<'b, T>,
}

impl<T: Real> Kernel<T> for Part<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { pass, job: Job { span, worker, .. } } = self;
        let (scene, frame, sharpness) = (&pass.scene, pass.scene.frame, sharpness(pass.eta));
        while let Some((l, range)) = span.next_segment(scene.measures) {
            let Some((measure, masses, share)) = frame.member(scene.measures, l) else { break };
            scene.write_bias(worker.bias, pass.potentials_of(l), sharpness);
            let plan = tile::<V>(worker.scores, frame.sizes.support);
            for block in blocks(&measure, &masses, range) {
                let scratch = (&mut *worker.centred, &mut *worker.coordinates);
                let scored = scene.score(&block, (worker.bias, sharpness), scratch, plan);
                let sums = exponentiate(plan, scored.peaks);
                let scales = each(|r| share * block.masses[r] / sums[r]);
                add_rows(worker.mass, scales, plan);

                let centred = tile::<V>(worker.centred, frame.sizes.dimension);
                subtract(centred, block.points, frame.centre);
                centred.as_flattened_mut().iter_mut().for_each(|x| *x = *x * V::splat(frame.unit));
                let stride = frame.centre.len();
                for (vectors, lines) in
                    plan.iter_mut().zip(pieces_mut(worker.moments, V::WIDTH * stride))
                {
                    let (entries, mut factors) = (V::flatten_mut(vectors), [scales; MAX_WIDTH]);
                    let factors = head_mut(&mut factors, V::WIDTH);
                    for (lane, factors) in factors.iter_mut().enumerate() {
                        *factors = each(|r| factors[r] * entries[r * V::WIDTH + lane]);
                    }
                    add_all_rows((lines, stride), (factors, T::ONE), centred);
                }
            }
        }
    }
}
