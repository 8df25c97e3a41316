//! The barycenter of centred Gaussians, by the fixed point of Álvarez-Esteban, del Barrio,
//! Cuesta-Albertos and Matrán.
//!
//! It is iterated on factors, Σ = Gᵀ G: each factor is rotated as close as can be to the
//! barycenter's, which then becomes their mean. That takes no inverse, so singular covariances do
//! no harm.

use crate::error::{ErrorKind, Name, Result, require, require_length};
use crate::interrupt::is_interrupted;
use crate::linalg::{multiply, orthogonalize_rows, scale};
use crate::measure::{MAX_COUNT, Masses, check_finite, check_weights};
use crate::real::Real;
use crate::rows::{copy, row, rows, rows_mut};
use crate::simd::Simd;
use crate::solver::Report;
use crate::state::State;
use crate::workspace::{Arena, Output, WorkspaceSize};

const MAX_ITERATIONS: usize = 10_000;

/// The bytes that [`gaussian_barycenter`] needs for `count` covariances.
pub fn gaussian_barycenter_workspace_size<T: Real>(
    count: usize,
    dimension: usize,
) -> Result<WorkspaceSize> {
    require(dimension != 0, ErrorKind::Empty, Name::Dimension)?;
    require(count != 0, ErrorKind::Empty, Name::Covariances)?;
    require(count.max(dimension) <= MAX_COUNT, ErrorKind::SizeOverflow, Name::Covariances)?;
    WorkspaceSize::exactly(|arena| _ = Factors::<T>::carve(arena, count, dimension))
}

/// Writes the `covariance` of the Wasserstein barycenter of centred Gaussians. `covariances` holds
/// their d × d matrices one after another. The report's objective is `Σₗ ωₗ W²(μₗ, barycenter)`.
///
/// For Gaussians with means, the barycenter's mean is their weighted mean.
///
/// ```
/// let mut workspace = vec![0; prwb::gaussian_barycenter_workspace_size::<f64>(2, 1)?.minimum];
/// let mut variance = [0.0f64];
/// let report = prwb::gaussian_barycenter(&[1.0, 9.0], None, 1, &mut variance, &mut workspace)?;
/// assert!((variance[0] - 4.0).abs() < 1e-12 && (report.objective - 1.0).abs() < 1e-12);
/// # Ok::<(), prwb::Error>(())
/// ```
pub fn gaussian_barycenter<T: Real>(
    covariances: &[T],
    measure_weights: Option<&[T]>,
    dimension: usize,
    covariance: &mut [T],
    workspace: &mut [u8],
) -> Result<Report<T>> {
    gaussian_barycenter_in(
        covariances,
        measure_weights,
        dimension,
        covariance.into(),
        &mut Arena::new(workspace),
    )
}

#[inline(never)]
pub(crate) fn gaussian_barycenter_in<T: Real>(
    covariances: &[T],
    measure_weights: Option<&[T]>,
    dimension: usize,
    covariance: Output<'_, T>,
    arena: &mut Arena<'_>,
) -> Result<Report<T>> {
    let area = dimension.saturating_mul(dimension);
    let count = covariances.len().div_ceil(area.max(1));
    let size = gaussian_barycenter_workspace_size::<T>(count, dimension)?;
    require_length(covariances.len(), count * area, Name::Covariances)?;
    require_length(measure_weights.map_or(count, <[T]>::len), count, Name::MeasureWeights)?;
    require_length(covariance.len(), area, Name::Covariance)?;
    arena.admit(size)?;
    measure_weights.map_or(Ok(()), |weights| check_weights(weights, Name::MeasureWeights))?;
    for (l, matrix) in rows(covariances, area).enumerate() {
        check_finite(matrix, Name::Covariances).map_err(|error| error.in_measure(l))?;
    }
    let largest = covariances.iter().fold(T::ZERO, |largest, entry| entry.abs().at_least(largest));
    require(largest <= T::MAX / T::from_count(4 * area), ErrorKind::TooLarge, Name::Covariances)?;

    let (mut factors, shares) =
        (Factors::carve(arena, count, dimension), Masses::new(measure_weights, count));
    let scale_out = if largest > T::ZERO { largest } else { T::ONE };
    factors.load(covariances, &shares, scale_out)?;
    let (state, iterations, objective) = factors.iterate(&shares);
    factors.write_covariance(covariance.zeroed(), scale_out);
    Ok(Report::exact(state, objective * scale_out, iterations, factors.simd))
}

/// Square matrices of one size.
struct Factors<'w, T> {
    simd: Simd,
    d: usize,
    /// One for each measure.
    all: &'w mut [T],
    barycenter: &'w mut [T],
    next: &'w mut [T],
    work: &'w mut [T],
    rotated: &'w mut [T],
}

impl<'w, T: Real> Factors<'w, T> {
    fn carve(arena: &mut Arena<'w>, count: usize, d: usize) -> Self {
        let [barycenter, next, work, rotated] = [(); 4].map(|()| arena.grid(d, d));
        Self {
            simd: Simd::best(),
            d,
            all: arena.grid(count, d.saturating_mul(d)),
            barycenter,
            next,
            work,
            rotated,
        }
    }

    /// Factors each covariance, and starts from the factor of their mean.
    fn load(&mut self, covariances: &[T], shares: &Masses<'_, T>, size: T) -> Result {
        let (simd, d) = (self.simd, self.d);
        for (l, (matrix, factor)) in
            rows(covariances, d * d).zip(rows_mut(self.all, d * d)).enumerate()
        {
            self.work.iter_mut().zip(matrix).for_each(|(scaled, &entry)| *scaled = entry / size);
            simd.add_scaled(self.next, shares.get(l), self.work);
            let valid = factor_into(simd, self.work, factor, d);
            require(valid, ErrorKind::NotCovariance, Name::Covariances)
                .map_err(|error| error.in_measure(l))?;
        }
        factor_into(simd, self.next, self.barycenter, d);
        Ok(())
    }

    fn iterate(&mut self, shares: &Masses<'_, T>) -> (State, usize, T) {
        let (simd, d) = (self.simd, self.d);
        let mut objective = T::ZERO;
        for iteration in (1..=MAX_ITERATIONS).take_while(|_| !is_interrupted()) {
            self.next.fill(T::ZERO);
            objective = T::ZERO;
            for l in 0..self.all.len() / (d * d) {
                objective += shares.get(l) * self.align(l);
                simd.add_scaled(self.next, shares.get(l), self.rotated);
            }
            let change = simd.squared_distance(self.next, self.barycenter, T::ONE).sqrt();
            copy(self.barycenter, self.next);
            if change <= T::of(16.0) * T::EPSILON * T::from_count(d) * simd.norm(self.next) {
                return (State::Converged, iteration, objective);
            }
        }
        (State::IterationLimit, MAX_ITERATIONS, objective)
    }

    /// Writes factor `l`, rotated as close as can be to the barycenter's, and returns W².
    fn align(&mut self, l: usize) -> T {
        let (simd, d) = (self.simd, self.d);
        let factor = crate::rows::row_mut(self.all, d * d, l);
        for (products, line) in rows_mut(self.work, d).zip(rows(factor, d)) {
            products
                .iter_mut()
                .zip(rows(self.barycenter, d))
                .for_each(|(product, other)| *product = simd.dot(line, other));
        }
        // The singular value decomposition of G Hᵀ. G keeps the rotation, as a start for next time.
        orthogonalize_rows(simd, self.work, factor, d);
        let (noise, mut overlap) = (T::EPSILON * simd.norm(self.work), T::ZERO);
        for line in rows_mut(self.work, d) {
            let singular_value = simd.norm(line);
            overlap += singular_value;
            scale(
                line,
                if singular_value > noise + T::TINY { T::ONE / singular_value } else { T::ZERO },
            );
        }
        transpose(self.work, d);
        multiply(simd, self.work, d, factor, d, self.rotated);
        (simd.dot(factor, factor) + simd.dot(self.barycenter, self.barycenter) - overlap - overlap)
            .at_least(T::ZERO)
    }

    fn write_covariance(&mut self, covariance: &mut [T], size: T) {
        let d = self.d;
        transpose(self.barycenter, d);
        for (index, entry) in covariance.iter_mut().enumerate() {
            *entry = size
                * self
                    .simd
                    .dot(row(self.barycenter, d, index / d), row(self.barycenter, d, index % d));
        }
    }
}

/// Writes a G with `Gᵀ G = matrix`, which it overwrites. Returns whether the matrix was symmetric
/// and positive semidefinite, to within a little more than rounding.
fn factor_into<T: Real>(simd: Simd, matrix: &mut [T], factor: &mut [T], d: usize) -> bool {
    let size = simd.norm(matrix);
    let slack = T::EPSILON.sqrt() * size + T::TINY;
    let mut valid =
        (0..d * d).all(|index| (matrix[index] - matrix[index % d * d + index / d]).abs() <= slack);
    factor
        .iter_mut()
        .enumerate()
        .for_each(|(index, entry)| *entry = if index % (d + 1) == 0 { T::ONE } else { T::ZERO });
    // Each row of the factor becomes an eigenvector, and the matrix's row that times its eigenvalue.
    orthogonalize_rows(simd, matrix, factor, d);
    for (vector, image) in rows_mut(factor, d).zip(rows(matrix, d)) {
        let eigenvalue = simd.dot(vector, image);
        valid &= eigenvalue >= simd.norm(image) - slack;
        // The root of rounding would be far larger than rounding.
        scale(vector, if eigenvalue > T::EPSILON * size { eigenvalue.sqrt() } else { T::ZERO });
    }
    valid
}

fn transpose<T>(matrix: &mut [T], d: usize) {
    (0..d).for_each(|i| (0..i).for_each(|j| matrix.swap(i * d + j, j * d + i)));
}
