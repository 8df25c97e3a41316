//! Reading a result.

use core::ops::Range;

use super::Report;
use crate::error::{ErrorKind, Name, Result, require, require_length};
use crate::kernel::{Geometry, PlanRow, Plans, Worker};
use crate::measure::check_points;
use crate::real::Real;
use crate::rows::{rows, rows_mut};

/// A finite, feasible result, borrowed from its solver.
///
/// Plans are never stored. The methods that need one compute its rows again, in at most a pass.
/// A method that writes an array checks its length, and writes nothing on an error.
pub struct Solution<'s, T> {
    pub(crate) report: Report<T>,
    pub(crate) plans: Plans<'s, T>,
    worker: Worker<'s, T>,
}

impl<'s, T: Real> Solution<'s, T> {
    pub(super) fn new(report: Report<T>, plans: Plans<'s, T>, worker: Worker<'s, T>) -> Self {
        Self { report, plans, worker }
    }

    fn geometry(&self) -> &'s Geometry<'s, T> {
        self.plans.pass.clouds.geometry
    }

    /// The objective, the residuals and why the solve stopped.
    pub fn report(&self) -> Report<T> {
        self.report
    }

    /// The barycenter's weight at each support point. They sum to 1.
    pub fn weights(&self) -> &'s [T] {
        self.plans.weights
    }

    /// The barycenter's points, one after another.
    pub fn support(&self) -> &'s [T] {
        self.plans.pass.clouds.support.points
    }

    /// Writes U, a row-major d × k matrix with orthonormal columns. For the whole space it is
    /// the identity.
    pub fn subspace(&self, subspace: &mut [T]) -> Result {
        let bases = self.geometry().bases();
        require_length(subspace.len(), bases.dimension.saturating_mul(bases.k), Name::Subspace)?;
        bases.export(self.plans.pass.clouds.basis, subspace);
        Ok(())
    }

    /// Writes the support's potentials g, a row of n for each measure, in units of cost. They are
    /// η times the paper's v, and a barycenter's satisfy `Σₗ ωₗ gˡ = 0`.
    pub fn potentials(&self, potentials: &mut [T]) -> Result {
        let own = self.plans.pass.potentials;
        require_length(potentials.len(), own.len(), Name::Potentials)?;
        for (out, &potential) in potentials.iter_mut().zip(own) {
            *out = self.geometry().cost_out(potential);
        }
        Ok(())
    }

    /// Writes a potential fᵢ for each point of a measure. Before rounding, its plan is
    /// `pᵢ exp((fᵢ + gⱼ − cᵢⱼ) / η)`.
    pub fn point_potentials(&mut self, measure: usize, potentials: &mut [T]) -> Result {
        let geometry = self.geometry();
        self.fill(measure, None, (potentials, 1, Name::Potentials), &|row, out| {
            out.fill(geometry.cost_out(row.potential))
        })
    }

    /// Writes a measure's rounded plan: a row of n for each of its points. The rows sum to the
    /// measure's weights, and the columns to the barycenter's.
    ///
    /// The tolerance weighs each measure by its share, so the plan of one with next to no share is
    /// feasible but may be far from optimal. [`crate::Problem::between`] gives its best plan.
    pub fn plan(&mut self, measure: usize, plan: &mut [T]) -> Result {
        self.fill(measure, None, (plan, self.weights().len(), Name::Plan), &write_masses)
    }

    /// Writes the row of [`Self::plan`] for the point at `index`.
    pub fn plan_row(&mut self, measure: usize, index: usize, row: &mut [T]) -> Result {
        self.fill(measure, Some(index), (row, self.weights().len(), Name::Row), &write_masses)
    }

    /// Writes where each point of a measure goes, in the whole space: the mean of the support
    /// under its row of the plan. This is the barycentric projection.
    pub fn map(&mut self, measure: usize, mapped: &mut [T]) -> Result {
        let (geometry, support) = (self.geometry(), self.support());
        self.fill(measure, None, (mapped, geometry.sizes.dimension, Name::Mapped), &|row, out| {
            out.fill(T::ZERO);
            for (&share, point) in row.shares.iter().zip(rows(support, out.len())) {
                geometry.simd.add_scaled(out, share, point);
            }
        })
    }

    /// Writes `Uᵀx`, k coordinates, for each of any number of `points`.
    pub fn project(&self, points: &[T], projected: &mut [T]) -> Result {
        let bases = self.geometry().bases();
        let count = points.len().checked_div(bases.dimension).unwrap_or(0);
        require(count * bases.dimension == points.len(), ErrorKind::Mismatch, Name::Points)?;
        require_length(projected.len(), count * bases.k, Name::Projected)?;
        check_points(points, bases.dimension, Name::Points)?;
        for (point, out) in rows(points, bases.dimension).zip(rows_mut(projected, bases.k)) {
            bases.coordinates(self.plans.pass.clouds.basis, point, out);
        }
        Ok(())
    }

    /// Has `write` fill `width` values of `out` for one point of a measure, or for each.
    fn fill(
        &mut self,
        measure: usize,
        index: Option<usize>,
        (out, width, name): (&mut [T], usize, Name),
        write: &dyn Fn(PlanRow<'_, T>, &mut [T]),
    ) -> Result {
        let range = self.range(measure, index).map_err(|error| error.in_measure(measure))?;
        require_length(out.len(), range.len().saturating_mul(width), name)?;
        let mut lines = rows_mut(out, width);
        let mut visit = |row: PlanRow<'_, T>| write(row, lines.next().unwrap_or_default());
        self.visit_rows(measure, range, &mut visit);
        Ok(())
    }

    pub(super) fn visit_rows(
        &mut self,
        measure: usize,
        range: Range<usize>,
        visit: &mut dyn FnMut(PlanRow<'_, T>),
    ) {
        self.plans.visit(&mut self.worker, measure, range, visit);
    }

    fn range(&self, measure: usize, index: Option<usize>) -> Result<Range<usize>> {
        let measures = self.plans.pass.clouds.measures;
        let count = measures.get(measure).ok_or(ErrorKind::OutOfRange.of(Name::Measure))?.count();
        match index {
            None => Ok(0..count),
            Some(index) if index < count => Ok(index..index + 1),
            Some(index) => Err(ErrorKind::OutOfRange.of(Name::Index).at(index)),
        }
    }
}

fn write_masses<T: Real>(row: PlanRow<'_, T>, out: &mut [T]) {
    for (entry, &share) in out.iter_mut().zip(row.shares) {
        *entry = row.mass * share;
    }
}

impl<T: Real> core::fmt::Debug for Solution<'_, T> {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = formatter.debug_struct("Solution");
        fields
            .field("report", &self.report)
            .field("weights", &self.weights())
            .finish_non_exhaustive()
    }
}
