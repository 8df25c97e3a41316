//! The exact distance: by sorting, or by the network simplex method on all pairs or on cells.

use super::line::Line;
use super::{Simplex, X, Y};
use crate::cells::Cells;
use crate::error::{Name, Result, require_length};
use crate::float::{Float, Sum};
use crate::kernel::unit_among;
use crate::linked::{HAS_ROUTES, Linked};
use crate::measure::Measure;
use crate::real::Real;
use crate::rows::{put, rows_mut};
use crate::simd::Simd;
use crate::solver::Report;
use crate::state::State;
use crate::workspace::{Arena, Output, WorkspaceSize};

/// All costs are kept for up to this many pairs, times the square of the dimension. The cells gain less
/// the more dimensions there are, and the study `exact_traits` of `benches/peers` shows where they overtake.
const PAIRS_IN_A_DIMENSION: usize = 1 << 14;
/// And never for more than this, so that memory is linear in the points.
const MOST_PAIRS: usize = 1 << 25;
/// In the units of the distance, all points share any coordinate that is larger than this.
const LARGEST_COORDINATE: f64 = 1e18;

/// The bytes that [`exact_distance`] needs. They are linear in the points, but for small clouds and in
/// builds without the mesh, which take about one float for each pair.
pub fn exact_distance_workspace_size<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
) -> Result<WorkspaceSize> {
    x.check_sizes(x.dimension(), X)?;
    y.check_sizes(x.dimension(), Y)?;
    Exact::<T>::workspace_size([x.count(), y.count()], x.dimension())
}

/// The squared 2-Wasserstein distance between two measures, as the report's objective, by the
/// network simplex method or, on a line, by sorting. If there is a `plan`, it gets an optimal one: a row for each point of `x`.
///
/// A flow below the rounding of the weights counts as none, so far-apart groups of equal mass
/// exchange nothing.
///
/// ```
/// use prwb::{Measure, exact_distance, exact_distance_workspace_size};
///
/// let (x, y) = (Measure::new(&[0.0, 4.0], 1), Measure::new(&[5.0, 1.0], 1));
/// let mut workspace = vec![0; exact_distance_workspace_size(&x, &y)?.minimum];
/// assert_eq!(exact_distance(&x, &y, None, &mut workspace)?.objective, 1.0);
/// # Ok::<(), prwb::Error>(())
/// ```
pub fn exact_distance<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    plan: Option<&mut [T]>,
    workspace: &mut [u8],
) -> Result<Report<T>> {
    exact_distance_in(x, y, plan.map(Output::from), &mut Arena::new(workspace))
}

#[inline(never)]
pub(crate) fn exact_distance_in<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    plan: Option<Output<'_, T>>,
    arena: &mut Arena<'_>,
) -> Result<Report<T>> {
    let (size, pairs) = (exact_distance_workspace_size(x, y)?, x.count().saturating_mul(y.count()));
    require_length(plan.as_ref().map_or(pairs, |plan| plan.len()), pairs, Name::Plan)?;
    arena.admit(size)?;
    x.check_values(X)?;
    y.check_values(Y)?;
    let exact = Exact::solve([*x, *y], arena);
    plan.into_iter().for_each(|plan| exact.write_plan(plan.zeroed()));
    Ok(exact.report)
}

// There is no heap to box a variant in.
#[allow(clippy::large_enum_variant)]
enum Way<'w, T> {
    Simplex(Simplex<'w, T>),
    Line(Line<'w>),
    Cells(Linked<Cells<'w>>),
}

/// A [`Way`] before it is laid out.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Simplex,
    Line,
    Cells,
}

impl Choice {
    /// By the sizes alone.
    fn new<T: Real>(counts: [usize; 2], dimension: usize) -> Self {
        let is_large = counts[0].saturating_mul(counts[1]) > most_pairs(dimension);
        match dimension {
            1 => Self::Line,
            _ if is_large && Self::cells_fit::<T>(counts, dimension) => Self::Cells,
            _ => Self::Simplex,
        }
    }

    /// Ties make the dense simplex slow, and the cells, which merge them, fast.
    fn for_points<T: Real>(pair: &[Measure<'_, T>; 2], unit: T, arena: &mut Arena<'_>) -> Self {
        let (counts, dimension) = (pair.map(|measure| measure.count()), pair[0].dimension());
        let choice = Self::new::<T>(counts, dimension);
        if choice != Self::Simplex || !Self::cells_fit::<T>(counts, dimension) {
            return choice;
        }
        let mut cells = Cells::carve(&mut arena.rest(), counts, dimension, Simd::best());
        load(&mut cells, pair, unit);
        let is_halved = cells.distinct_pairs() <= counts[0] * counts[1] / 2;
        if is_halved { Self::Cells } else { choice }
    }

    /// In the dense simplex's workspace, which is what the compile-time bound allows.
    fn cells_fit<T: Real>(counts: [usize; 2], dimension: usize) -> bool {
        let bytes =
            |choice: Self| choice.size::<T>(counts, dimension).map_or(usize::MAX, |n| n.minimum);
        HAS_ROUTES && bytes(Self::Cells) <= bytes(Self::Simplex)
    }

    fn size<T: Real>(self, counts: [usize; 2], dimension: usize) -> Result<WorkspaceSize> {
        WorkspaceSize::exactly(|arena| _ = self.carve::<T>(arena, counts, dimension))
    }

    fn carve<'w, T: Real>(self, arena: &mut Arena<'w>, counts: [usize; 2], d: usize) -> Way<'w, T> {
        let cells = || (self == Self::Cells).then(|| Cells::carve(arena, counts, d, Simd::best()));
        match (Linked::new(cells), self) {
            (Some(cells), _) => Way::Cells(cells),
            (None, Self::Line) => Way::Line(Line::carve(arena, counts)),
            (None, _) => Way::Simplex(Simplex::carve(arena, counts[0], counts[1], Simd::best())),
        }
    }
}

fn most_pairs(dimension: usize) -> usize {
    PAIRS_IN_A_DIMENSION.saturating_mul(dimension).saturating_mul(dimension).min(MOST_PAIRS)
}

pub(crate) struct Exact<'w, T> {
    pub pair: [Measure<'w, T>; 2],
    unit: T,
    way: Way<'w, T>,
    pub report: Report<T>,
}

impl<'w, T: Real> Exact<'w, T> {
    pub fn workspace_size(counts: [usize; 2], dimension: usize) -> Result<WorkspaceSize> {
        Choice::new::<T>(counts, dimension).size::<T>(counts, dimension)
    }

    /// The bytes for any pair of at most these counts. A smaller one may keep all its costs.
    pub fn bytes_up_to(counts: [usize; 2], dimension: usize) -> Result<usize> {
        let has_cells = Choice::new::<T>(counts, dimension) == Choice::Cells;
        let costs = if has_cells { most_pairs(dimension) * size_of::<T>() } else { 0 };
        Ok(Self::workspace_size(counts, dimension)?.minimum.saturating_add(costs))
    }

    /// For checked measures, in an arena that is large enough.
    #[inline(never)]
    pub fn solve<'a: 'w>(pair: [Measure<'w, T>; 2], arena: &mut Arena<'a>) -> Self {
        let (unit, [x, y]) = (unit_among(pair.into_iter()), &pair);
        let mut way = Choice::for_points(&pair, unit, arena).carve(
            arena,
            [x.count(), y.count()],
            x.dimension(),
        );
        let ((state, pivots), objective) = match &mut way {
            Way::Simplex(simplex) => {
                simplex.load(x, y, unit);
                (simplex.solve(), simplex.objective())
            }
            Way::Cells(cells) => {
                let cells = cells.get_mut();
                load(cells, &pair, unit);
                let (state, pivots) = cells.solve();
                if state != State::Cancelled {
                    cells.settle(T::EPSILON.widen());
                }
                let cost = |i, j| x.point(i).squared_distance(Simd::best(), y.point(j), unit);
                (
                    (state, pivots),
                    Sum::of(cells.flows().map(|(i, j, flow)| T::of(flow) * cost(i, j))),
                )
            }
            Way::Line(line) => {
                let mut objective = Sum::default();
                line.sort(&pair);
                line.walk(&pair, &mut |i, j, flow| objective.add(flow * cost(&pair, unit, i, j)));
                ((State::Converged, 0), objective.total())
            }
        };
        Self {
            pair,
            unit,
            way,
            report: Report::exact(state, objective / unit / unit, pivots, Simd::best()),
        }
    }

    /// Shows `visit` the row, the column and the flow of each arc in use.
    pub fn each_flow(&self, visit: &mut dyn FnMut(usize, usize, T)) {
        match &self.way {
            Way::Simplex(simplex) => simplex.flows().for_each(|(i, j, flow)| visit(i, j, flow)),
            Way::Line(line) => line.walk(&self.pair, visit),
            Way::Cells(cells) => {
                cells.get().flows().for_each(|(i, j, flow)| visit(i, j, T::of(flow)))
            }
        }
    }

    /// Onto zeros.
    pub fn write_plan(&self, plan: &mut [T]) {
        let columns = self.pair[1].count();
        self.each_flow(&mut |i, j, flow| {
            plan.get_mut(i * columns + j).into_iter().for_each(|entry| *entry += flow)
        });
    }

    /// Onto zeros.
    pub fn write_potentials(&mut self, f: &mut [T], g: &mut [T]) {
        match &mut self.way {
            Way::Simplex(simplex) => simplex.write_potentials(f, g),
            Way::Cells(cells) => cells.get().each_potential(&mut |side, at, potential| {
                put([&mut *f, &mut *g][side], at, T::of(potential))
            }),
            Way::Line(line) => {
                // Each arc of the path is tight, and brings in one new point.
                let mut row = None;
                line.walk(&self.pair, &mut |i, j, _| {
                    let (Some(f), Some(g), cost) =
                        (f.get_mut(i), g.get_mut(j), cost(&self.pair, self.unit, i, j))
                    else {
                        return;
                    };
                    if row.replace(i).is_some_and(|last| last != i) {
                        *f = cost - *g
                    } else {
                        *g = cost - *f
                    }
                });
            }
        }
        f.iter_mut()
            .chain(g)
            .for_each(|potential| *potential = (*potential / self.unit / self.unit).within(T::MAX));
    }
}

/// Gives the cells both measures, with lengths multiplied by `unit`.
fn load<T: Real>(cells: &mut Cells<'_>, pair: &[Measure<'_, T>; 2], unit: T) {
    cells.load(|side, points, weights| {
        let measure = &pair[side];
        for (point, out) in measure.each_point().zip(rows_mut(points, measure.dimension())) {
            for (out, x) in out.iter_mut().zip(point.iter()) {
                *out = (x.widen() * unit.widen()).within(LARGEST_COORDINATE);
            }
        }
        weights.fill(1.0);
        let given = measure.weights().unwrap_or_default();
        weights.iter_mut().zip(given).for_each(|(out, weight)| *out = weight.widen());
    });
}

fn cost<T: Real>([x, y]: &[Measure<'_, T>; 2], unit: T, i: usize, j: usize) -> T {
    let step = (x.point(i).get(0) - y.point(j).get(0)) * unit;
    step * step
}
