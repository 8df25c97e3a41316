//! Small eigenvalue and singular value problems.

use crate::interrupt::is_interrupted;
use crate::real::Real;
use crate::rows::{row, row_mut};
use crate::simd::Simd;

/// Convergence is quadratic, and takes about ten.
const MAX_SWEEPS: usize = 60;

/// The one-sided Jacobi method: rotates pairs of rows of the square `matrix` until all are
/// orthogonal, and gives the rows of `companion` the same rotations.
pub(crate) fn orthogonalize_rows<T: Real>(
    simd: Simd,
    matrix: &mut [T],
    companion: &mut [T],
    size: usize,
) {
    let noise = T::EPSILON * simd.norm(matrix);
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for (i, j) in
            (0..size).take_while(|_| !is_interrupted()).flat_map(|j| (0..j).map(move |i| (i, j)))
        {
            let (x, y) = (row(matrix, size, i), row(matrix, size, j));
            let (x_norm, y_norm, product) = (simd.norm(x), simd.norm(y), simd.dot(x, y));
            if x_norm.at_most(y_norm) <= noise
                || product.abs() <= T::of(4.0) * T::EPSILON * x_norm * y_norm + T::TINY
            {
                continue;
            }
            let cotangent = (y_norm - x_norm) * (y_norm + x_norm) / (product + product);
            let magnitude = T::ONE / (cotangent.abs() + (T::ONE + cotangent * cotangent).sqrt());
            let tangent = if cotangent < T::ZERO { -magnitude } else { magnitude };
            let cosine = T::ONE / (T::ONE + tangent * tangent).sqrt();
            for rows in [&mut *matrix, &mut *companion] {
                let Some((early, late)) = rows.split_at_mut_checked(j * size) else { return };
                for (x, y) in row_mut(early, size, i).iter_mut().zip(late) {
                    (*x, *y) = (cosine * (*x - tangent * *y), cosine * (tangent * *x + *y));
                }
            }
            rotated = true;
        }
        if !rotated {
            return;
        }
    }
}
