//! Bounds on the exact, unregularised value, from one pass over the pairs.

use super::block::{Column, ROWS, Tile, each, largest, splats, sum, tile, totals, zeros};
use super::crew::{Job, Outputs, Totals};
use super::scene::{blocks, sharpness};
use super::{Crew, Plans};
use crate::float::Sum;
use crate::real::Real;
use crate::rows::head_mut;
use crate::simd::{Kernel, Lanes};

#[derive(Clone, Copy, Default)]
pub(crate) struct Certificate<T> {
    /// The cost of the rounded plans, which are feasible.
    pub objective: T,
    /// The value of a feasible point of the linear program's dual.
    pub lower_bound: T,
}

impl<T: Real> Plans<'_, T> {
    pub fn certify(&self, crew: &mut Crew<'_, T>) -> Certificate<T> {
        let (scene, n) = (&self.pass.scene, self.weights.len());
        let work = |job: &mut Job<'_, T>| scene.frame.simd.run(Part { plans: self, job });
        let lead = crew.run(scene, Totals::Scalars, Outputs::default(), &work);
        let [floor, objective] = lead.sums();

        // The support's side of the dual. For a barycenter it is the least of `Σ ω gˡ`: zero, but
        // for rounding.
        let mean = head_mut(lead.bias, n);
        scene.frame.mean(self.pass.potentials, mean);
        let support_side = if scene.frame.sizes.pinned {
            scene.frame.simd.dot(mean, self.weights)
        } else {
            mean.iter().fold(T::MAX, |least, &value| value.at_most(least))
        };
        let objective = objective.at_least(T::ZERO);
        Certificate {
            objective,
            lower_bound: (floor + support_side).at_least(T::ZERO).at_most(objective),
        }
    }
}

struct Part<'a, 'b, T> {
    plans: &'a Plans<'a, T>,
    job: &'a mut Job<'b, T>,
}

impl<T: Real> Kernel<T> for Part<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { plans, job: Job { span, worker, .. } } = self;
        let (scene, sharpness) = (&plans.pass.scene, sharpness(plans.pass.eta));
        // Costs are recovered from the scores. At a large η the potentials would swamp them, and
        // are kept apart. At a small one the scores must be rounded just as the pass rounded them.
        let apart = plans.pass.eta > scene.frame.spreads[0] + scene.frame.spreads[1];
        let [outside, inside] = if apart { [T::ONE, T::ZERO] } else { [T::ZERO, T::ONE] };
        let (mut floor, mut objective) = (Sum::default(), Sum::default());
        while let Some((l, range)) = span.next_segment(scene.measures) {
            let Some((measure, masses, share)) = scene.frame.member(scene.measures, l) else {
                break;
            };
            plans.prepare(l, worker);
            let potentials = plans.pass.potentials_of(l);
            let scaled = head_mut(worker.columns, potentials.len());
            scaled.fill(T::ZERO);
            if apart {
                scene.write_bias(worker.bias, scaled, sharpness);
            }
            scene.frame.simd.add_scaled(scaled, sharpness, potentials);
            let scores = tile::<V>(worker.scores, plans.weights.len());
            for block in blocks(&measure, &masses, range) {
                let scratch = (&mut *worker.centred, &mut *worker.coordinates);
                let scored = scene.score(&block, (worker.bias, sharpness), scratch, scores);
                let highest = if apart { peaks_with(scores, worker.columns) } else { scored.peaks };
                let (peaks, nearest) = (splats::<V>(highest), splats::<V>(scored.peaks));
                let [mut all, mut kept, mut kept_cost, mut filled_cost] = [zeros::<V>(); 4];
                let columns = V::view(worker.columns)
                    .iter()
                    .zip(V::view(worker.keep))
                    .zip(V::view(worker.mass));
                for (scores, ((&potential, &keep), &fill)) in scores.iter().zip(columns) {
                    let (outside, inside) =
                        (potential * V::splat(outside), potential * V::splat(inside));
                    for r in 0..ROWS {
                        let power = (scores[r] + outside - peaks[r]).exp2();
                        let cost = nearest[r] - scores[r] + inside;
                        all[r] = all[r] + power;
                        kept[r] = kept[r] + power * keep;
                        kept_cost[r] = (power * keep).mul_add(cost, kept_cost[r]);
                        filled_cost[r] = fill.mul_add(cost, filled_cost[r]);
                    }
                }
                let (all, kept) = (totals(all), totals(kept));
                let (kept_cost, filled_cost) = (totals(kept_cost), totals(filled_cost));
                let costs = each(|r| (kept_cost[r] + (all[r] - kept[r]) * filled_cost[r]) / all[r]);
                let mean = |above: Column<T>| {
                    share
                        * sum(each(|r| block.masses[r] * (scored.floors[r] + above[r] / sharpness)))
                };
                floor.add(mean(each(|r| scored.peaks[r] - highest[r])));
                objective.add(mean(costs));
            }
        }
        worker.put_sums([floor.total(), objective.total()]);
    }
}

/// The maximum of each row of `scores + potentials`.
#[inline(always)]
fn peaks_with<T: Real, V: Lanes<Real = T>>(scores: &Tile<V>, potentials: &[T]) -> Column<T> {
    let mut peaks = [V::splat(-T::MAX); ROWS];
    for (scores, &potential) in scores.iter().zip(V::view(potentials)) {
        for (peak, &score) in peaks.iter_mut().zip(scores) {
            *peak = peak.max(score + potential);
        }
    }
    largest(peaks)
}
