//! Reading plans that go over a mesh.

use core::ops::Range;

use crate::lattice::mesh::Binned;
use crate::real::Real;
use crate::solver::indirect::{Access, Computed, IndirectPlans};

impl<T: Real> IndirectPlans<T> for Binned<'_> {
    fn read(
        &self,
        access: &mut Access<'_, '_, T>,
        (array, l): (Computed, usize),
        range: Range<usize>,
        out: &mut [T],
    ) {
        let clouds = access.source.clouds;
        let (n, d, first) = (clouds.support.count(), clouds.support.dimension(), range.start);
        match array {
            Computed::Potentials => {
                self.readout(access.scratch).point_potentials(&mut access.source, l, &mut |i, f| {
                    out[i] = clouds.geometry.cost_out(T::of(f))
                })
            }
            Computed::Plan | Computed::Row(_) => {
                let (masses, mut mesh) =
                    (clouds.measures[l].masses(), self.readout(access.scratch));
                mesh.shares(&mut access.source, l, range, &mut |[i, j], share| {
                    out[(i - first) * n + j] = masses.get(i) * T::of(share)
                });
            }
            Computed::Map => {
                let value = |j, c| clouds.support.point(j).get(c);
                self.map(access, (l, d), &value, &mut |[i, c], mean| out[i * d + c] = mean)
            }
        }
    }

    fn write_dual(&self, Access { source, scratch }: &mut Access<'_, '_, T>, out: [&mut [T]; 2]) {
        let geometry = source.clouds.geometry;
        self.readout(scratch).feasible_potentials(source, &mut |[side, at], potential| {
            out[side][at] = geometry.cost_out(T::of(potential))
        });
    }

    fn write_steps(
        &self,
        Access { source, scratch }: &mut Access<'_, '_, T>,
        [of_x, of_y]: [&mut [T]; 2],
    ) {
        let pair = [source.clouds.measures[0], source.clouds.support];
        let (masses, d) = (pair.map(|measure| measure.masses()), pair[1].dimension());
        let value = |side: usize, at, c| pair[side].point(at).get(c).widen();
        let step = |side: usize, [at, c]: [usize; 2], mean: f64| {
            masses[side].get(at) * T::of(2.0 * (value(side, at, c) - mean))
        };
        let mut mesh = self.readout(scratch);
        mesh.map(source, (0, d), &|j, c| value(1, j, c), &mut |[i, c], mean| {
            of_x[i * d + c] = step(0, [i, c], mean)
        });
        mesh.map_back(source, d, &|i, c| value(0, i, c), &mut |[j, c], mean| {
            of_y[j * d + c] = step(1, [j, c], mean)
        });
    }

    fn map(
        &self,
        Access { source, scratch }: &mut Access<'_, '_, T>,
        of: (usize, usize),
        value: &dyn Fn(usize, usize) -> T,
        sink: &mut dyn FnMut([usize; 2], T),
    ) {
        let value = |j, c| value(j, c).widen();
        self.readout(scratch).map(source, of, &value, &mut |at, mean| sink(at, T::of(mean)));
    }
}
