//! The exact distance from a measure to a centre, by the faster method that there is room for.

use crate::cells::Cells;
use crate::error::Result;
use crate::float::Sum;
use crate::interrupt::is_interrupted;
use crate::kernel::costs_to;
use crate::linked::HAS_ROUTES;
use crate::measure::Measure;
use crate::problem::Sizes;
use crate::random::Random;
use crate::real::Real;
use crate::simd::Simd;
use crate::state::State;
use crate::transport::{Simplex, load_cells};
use crate::workspace::{Arena, WorkspaceSize};

/// Against 16 to 200 points, the cells overtake the dense simplex at about this many for each dimension,
/// and at [`MOST_POINTS`] in any. That is on normal samples, in 1 to 300 dimensions.
const POINTS_IN_A_DIMENSION: usize = 500;
const MOST_POINTS: usize = 1 << 15;
/// A sample of this many points, or of twice the centre's, bounds a distance to within a few percent.
const SAMPLE: usize = 512;

/// The bytes for cells, if they are the faster method.
fn cells_size(counts: [usize; 2], dimension: usize) -> Option<usize> {
    let most = POINTS_IN_A_DIMENSION.saturating_mul(dimension).min(MOST_POINTS);
    let is_many = HAS_ROUTES && counts[0].max(counts[1]) > most;
    let layout = |arena: &mut Arena<'_>| _ = Cells::carve(arena, counts, dimension, Simd::best());
    is_many.then(|| Arena::measure(layout).ok())?
}

#[derive(Clone, Copy)]
pub(super) struct Ruler<T> {
    pub simd: Simd,
    /// What lengths are multiplied by.
    pub unit: T,
}

impl<T: Real> Ruler<T> {
    /// The bytes for any measure and centre of these sizes. The preferred ones have room for cells.
    pub fn size(sizes: &Sizes) -> Result<WorkspaceSize> {
        let (counts, d, simd) =
            ([sizes.counts.largest, sizes.support], sizes.dimension, Simd::best());
        let minimum =
            Arena::measure(|arena| _ = Simplex::<T>::carve(arena, counts[0], counts[1], simd))?;
        Ok(WorkspaceSize { minimum, preferred: cells_size(counts, d).unwrap_or(0).max(minimum) })
    }

    /// `None` if a cheap bound shows it to be above `rival`.
    pub fn distance(self, pair: [Measure<'_, T>; 2], rival: T, arena: &mut Arena<'_>) -> Option<T> {
        let (Self { simd, unit }, [x, y]) = (self, &pair);
        let (counts, d) = ([x.count(), y.count()], x.dimension());
        if HAS_ROUTES && cells_size(counts, d).is_some_and(|size| arena.holds(size)) {
            let size = SAMPLE.max(2 * y.count());
            if rival < T::MAX
                && x.dwarfs(2 * size)
                && is_ruled_out(self.bound(&pair, size, &mut arena.rest()), rival)
            {
                return None;
            }
            let mut cells = Cells::carve(arena, counts, d, simd);
            load_cells(&mut cells, &pair, unit);
            (cells.solve().0 != State::Cancelled).then(|| cells.settle(T::EPSILON.widen()))?;
            let cost = |i, j| x.point(i).squared_distance(simd, y.point(j), unit);
            return Some(Sum::of(cells.flows().map(|(i, j, flow)| T::of(flow) * cost(i, j))));
        }
        let mut simplex = Simplex::carve(arena, counts[0], counts[1], simd);
        simplex.load(x, y, unit);
        (rival == T::MAX || !is_ruled_out(simplex.lower_bound(), rival)).then(|| {
            simplex.solve();
            simplex.objective()
        })
    }

    /// Any potentials of the centre give a lower bound. These are the best for a sample of the measure.
    fn bound(self, [x, y]: &[Measure<'_, T>; 2], size: usize, arena: &mut Arena<'_>) -> T {
        let (Self { simd, unit }, d) = (self, x.dimension());
        let [sample, g, costs] = [size * d, y.count(), y.count()].map(|count| arena.take(count));
        let mut simplex = Simplex::carve(arena, size, y.count(), simd);
        x.write_sample(&mut Random::new(0), sample);
        simplex.load(&Measure::new(sample, d), y, unit);
        simplex.solve();
        simplex.write_potentials(&mut [], g);
        // With a mean of zero, the centre adds nothing to the bound, and the costs keep their digits.
        y.masses().write(costs);
        let mean = simd.dot(costs, g);
        g.iter_mut().for_each(|g| *g -= mean);
        let masses = x.masses();
        let points = x.each_point().take_while(|_| !is_interrupted()).enumerate();
        Sum::of(points.map(|(i, point)| {
            costs_to(simd, point, y, unit, costs);
            masses.get(i) * simd.least_difference(costs, g)
        }))
    }
}

/// Whether a lower bound is above `distance` by more than its rounding, so that there is no tie.
pub(super) fn is_ruled_out<T: Real>(bound: T, distance: T) -> bool {
    bound - T::EPSILON.sqrt() * (bound + T::of(100.0) * T::EPSILON) > distance
}
