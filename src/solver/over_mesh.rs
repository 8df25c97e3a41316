//! Reading a result whose plans go over a mesh.

use core::ops::Range;

use super::Solution;
use super::solution::Computed;
use crate::kernel::Projected;
use crate::real::Real;

impl<T: Real> Solution<'_, T> {
    pub(super) fn read_over_mesh(
        &mut self,
        array: Computed,
        l: usize,
        range: Range<usize>,
        out: &mut [T],
    ) {
        let (clouds, Some(mesh)) = (self.plans.pass.clouds, &mut self.mesh) else { return };
        let (support, source) =
            (clouds.support, &mut Projected::new(clouds, &mut self.worker, &mut []));
        let (n, d, first) = (support.count(), support.dimension(), range.start);
        match array {
            Computed::Potentials => mesh.point_potentials(source, l, &mut |i, f| {
                out[i] = clouds.geometry.cost_out(T::of(f))
            }),
            Computed::Plan | Computed::Row(_) => {
                let masses = clouds.measures[l].masses();
                mesh.shares(source, l, range, &mut |[i, j], share| {
                    out[(i - first) * n + j] = masses.get(i) * T::of(share)
                });
            }
            Computed::Map => {
                self.map_over_mesh(l, d, &|j, c| support.point(j).get(c), &mut |[i, c], mean| {
                    out[i * d + c] = mean
                })
            }
        }
    }

    /// Writes feasible potentials of a distance's two measures. Returns whether there is a mesh.
    pub(super) fn write_dual_over_mesh(&mut self, outputs: [&mut [T]; 2]) -> bool {
        let (clouds, Some(mesh)) = (self.plans.pass.clouds, &mut self.mesh) else { return false };
        let source = &mut Projected::new(clouds, &mut self.worker, &mut []);
        mesh.feasible_potentials(source, &mut |[side, at], potential| {
            outputs[side][at] = clouds.geometry.cost_out(T::of(potential))
        });
        true
    }

    /// Writes `2 Σⱼ πᵢⱼ (xᵢ − yⱼ)` for a distance, and likewise for y. Returns whether there is a mesh.
    pub(crate) fn write_steps_over_mesh(&mut self, [of_x, of_y]: [&mut [T]; 2]) -> bool {
        let (clouds, Some(mesh)) = (self.plans.pass.clouds, &mut self.mesh) else { return false };
        let (source, d) =
            (&mut Projected::new(clouds, &mut self.worker, &mut []), clouds.support.dimension());
        let (pair, masses) = (
            [clouds.measures[0], clouds.support],
            [clouds.measures[0].masses(), clouds.support.masses()],
        );
        let value = |side: usize, at, c| pair[side].point(at).get(c).widen();
        let step = |side: usize, [at, c]: [usize; 2], mean: f64| {
            masses[side].get(at) * T::of(2.0 * (value(side, at, c) - mean))
        };
        mesh.map(source, (0, d), &|j, c| value(1, j, c), &mut |[i, c], mean| {
            of_x[i * d + c] = step(0, [i, c], mean)
        });
        mesh.map_back(source, d, &|i, c| value(0, i, c), &mut |[j, c], mean| {
            of_y[j * d + c] = step(1, [j, c], mean)
        });
        true
    }

    /// See [`Readout::map`](crate::lattice::mesh::Readout::map). Without a mesh it does nothing.
    pub(super) fn map_over_mesh(
        &mut self,
        l: usize,
        channels: usize,
        value: &dyn Fn(usize, usize) -> T,
        sink: &mut dyn FnMut([usize; 2], T),
    ) {
        let source = &mut Projected::new(self.plans.pass.clouds, &mut self.worker, &mut []);
        if let Some(mesh) = &mut self.mesh {
            mesh.map(source, (l, channels), &|j, c| value(j, c).widen(), &mut |at, mean| {
                sink(at, T::of(mean))
            });
        }
    }
}
