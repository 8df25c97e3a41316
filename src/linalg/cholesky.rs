//! Small positive definite systems.

use super::scale;
use crate::real::Real;
use crate::rows::{head, row, row_mut, rows};
use crate::simd::Simd;

/// Replaces the lower triangle of a semidefinite `size × size` matrix A with L, where
/// L Lᵀ = A + ridge I. The ridge must be positive.
pub(crate) fn factor<T: Real>(simd: Simd, matrix: &mut [T], size: usize, ridge: T) {
    for i in 0..size {
        let Some((above, rest)) = matrix.split_at_mut_checked(i * size) else { return };
        for j in 0..=i {
            let Some((left, [entry, ..])) = rest.split_at_mut_checked(j) else { return };
            *entry = match head(row(above, size, j), j + 1) {
                [other @ .., pivot] => (*entry - simd.dot(left, other)) / *pivot,
                [] => ((*entry - simd.dot(left, left)).at_least(T::ZERO) + ridge).sqrt(),
            };
        }
    }
}

/// Solves L Lᵀ X = B in place, where each row of B is `stride` long.
pub(crate) fn solve_rows<T: Real>(
    simd: Simd,
    lower: &[T],
    size: usize,
    b: &mut [T],
    stride: usize,
) {
    for (i, line) in rows(lower, size).enumerate() {
        let Some((above, rest)) = b.split_at_mut_checked(i * stride) else { return };
        let current = row_mut(rest, stride, 0);
        for (&entry, other) in line.iter().zip(rows(above, stride)) {
            simd.add_scaled(current, -entry, other);
        }
        scale(current, line.get(i).map_or(T::ZERO, |&pivot| T::ONE / pivot));
    }
    for i in (0..size).rev() {
        let Some((above, rest)) = b.split_at_mut_checked(i * stride) else { return };
        let (current, line) = (row_mut(rest, stride, 0), row(lower, size, i));
        scale(current, line.get(i).map_or(T::ZERO, |&pivot| T::ONE / pivot));
        for (&entry, other) in line.iter().zip(crate::rows::rows_mut(above, stride)) {
            simd.add_scaled(other, -entry, current);
        }
    }
}
