//! Drawing a support from the measures.

use crate::float::Sum;
use crate::measure::Measure;
use crate::random::Random;
use crate::real::Real;
use crate::rows::{rows, rows_mut};

/// Support point j is the point at about the quantile j / n of the largest measure, so that none is
/// drawn twice before it must be. Each then goes a little toward any other, to part twins.
pub(super) fn draw_support<T: Real>(measures: &[Measure<'_, T>], seed: u64, support: &mut [T]) {
    let Some(source) = measures.iter().max_by_key(|measure| measure.count()) else { return };
    let (d, masses, mut random) = (source.dimension(), source.masses(), Random::new(seed));
    let n = T::from_count(rows_mut(support, d).count());
    let (mut index, mut reached) = (0, Sum::default());
    for (j, point) in rows_mut(support, d).enumerate() {
        let quantile = (T::from_count(j) + T::of(0.1) + T::of(0.8) * random.uniform()) / n;
        while index + 1 < source.count() && reached.total() + masses.get(index) <= quantile {
            reached.add(masses.get(index));
            index += 1;
        }
        source.point(index).write(point);
        let other = measures.get(random.below(measures.len())).unwrap_or(source);
        let share = T::of(0.002) * random.uniform();
        for (x, toward) in point.iter_mut().zip(other.point(random.below(other.count())).iter()) {
            *x += share * (toward - *x);
        }
    }
}

/// Shifts the points so that their mean is `centre`.
pub(super) fn move_mean<T: Real>(points: &mut [T], dimension: usize, centre: &[T]) {
    let count = T::from_count(rows(points, dimension).count());
    for (axis, &centre) in centre.iter().enumerate().take(dimension) {
        let offsets = rows(points, dimension).filter_map(|point| point.get(axis));
        let shift = Sum::of(offsets.map(|&x| x - centre)) / count;
        rows_mut(points, dimension)
            .filter_map(|point| point.get_mut(axis))
            .for_each(|x| *x -= shift);
    }
}
