//! Where the plans pull each support point, in the whole space.

use super::block::{ROWS, add_rows, each, exponentiate, subtract, tile};
use super::crew::{Job, Outputs, Totals};
use super::scene::{blocks, sharpness};
use super::{Crew, Pass};
use crate::real::Real;
use crate::rows::{rows, rows_mut};
use crate::simd::{Kernel, Lanes};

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
                let mut lines = rows_mut(worker.moments, frame.centre.len());
                for vectors in plan.iter_mut() {
                    let entries = V::flatten_mut(vectors);
                    for (lane, line) in (0..V::WIDTH).zip(&mut lines) {
                        add_rows(
                            line,
                            each(|r| scales[r] * entries[r % ROWS * V::WIDTH + lane]),
                            centred,
                        );
                    }
                }
            }
        }
    }
}
