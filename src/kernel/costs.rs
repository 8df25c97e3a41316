//! Squared distances by plain differences, which stay accurate however close the points are.

use crate::kernel::tile::{ROWS, totals, zeros};
use crate::real::Real;
use crate::rows::{head, row, rows};
use crate::simd::{Kernel, Lanes, Simd};

/// Writes `‖(x − point) × unit‖²` for each row x of `points`.
pub(crate) fn costs_to<T: Real>(simd: Simd, point: &[T], points: &[T], unit: T, costs: &mut [T]) {
    simd.run(Costs { point, points, unit, costs });
}

/// A power of two that brings the largest coordinate of a difference between `points` near 1.
pub(crate) fn unit_among<'a, T: Real>(
    dimension: usize,
    points: impl Iterator<Item = &'a [T]>,
) -> T {
    let mut points = points.flat_map(|points| rows(points, dimension));
    let first = points.next().unwrap_or_default();
    // Non-negative floats sort as their bits do, and a maximum of integers vectorises.
    let reach = |point: &[T]| point.iter().zip(first).map(|(&x, &y)| (x - y).abs().rank()).max();
    crate::kernel::data::unit_for(T::from_rank(points.filter_map(reach).max().unwrap_or(0)))
}

struct Costs<'a, T> {
    point: &'a [T],
    points: &'a [T],
    unit: T,
    costs: &'a mut [T],
}

impl<T: Real> Kernel<T> for Costs<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) {
        let Self { point, points, unit, costs } = self;
        let (d, unit, whole) = (point.len(), V::splat(unit), V::view(point));
        let tail = V::partial(V::tail(point));
        for (index, costs) in costs.chunks_mut(ROWS).enumerate() {
            let (mut lines, mut sums) = ([point; ROWS], zeros::<V>());
            for (r, line) in lines.iter_mut().enumerate().take(costs.len()) {
                *line = row(points, d, index * ROWS + r);
            }
            for (j, &y) in whole.iter().enumerate() {
                for (sum, line) in sums.iter_mut().zip(lines) {
                    let difference =
                        (head(V::view(line), whole.len()).get(j).map_or(y, |&x| x) - y) * unit;
                    *sum = difference.mul_add(difference, *sum);
                }
            }
            if !V::tail(point).is_empty() {
                for (sum, line) in sums.iter_mut().zip(lines) {
                    let difference = (V::partial(V::tail(line)) - tail) * unit;
                    *sum = difference.mul_add(difference, *sum);
                }
            }
            costs.iter_mut().zip(totals(sums)).for_each(|(cost, total)| *cost = total);
        }
    }
}
