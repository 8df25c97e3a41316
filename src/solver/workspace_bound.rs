//! A workspace size that is known at compile time.

use crate::real::Real;
use crate::simd::VECTOR_BYTES;

/// Bytes that are enough for a fixed-support [`super::Solver`] on one thread, whatever the
/// measures' sizes. `history` is [`super::Settings::history`]. It saturates at `usize::MAX`.
///
/// With restarts, add 1 to `history`. With [`super::Eta::MedianCost`], add 6272 bytes.
///
/// ```
/// const BYTES: usize = prwb::workspace_bound::<f32>(4, 32, 32, 2, 8);
/// let workspace = [0u8; BYTES];
/// ```
pub const fn workspace_bound<T: Real>(
    measures: usize,
    support_size: usize,
    dimension: usize,
    k: usize,
    history: usize,
) -> usize {
    // The same formula as `PRWB_WORKSPACE_BOUND` in `cbindgen.toml`, less the C solver's own struct.
    const fn wide(count: usize) -> u128 {
        if count > 1 << 30 { 1 << 30 } else { count as u128 }
    }
    let (m, k, history) = (wide(measures), wide(k), wide(history));
    let padding = (VECTOR_BYTES / 4) as u128;
    let (n, d, rows) =
        (wide(support_size) + padding, wide(dimension) + padding, if padding == 0 { 2 } else { 4 });
    let values = (2 * history + 4) * (m * n + k * d)
        + 2 * k * d
        + k * (3 * n + k + 2 * rows)
        + (2 * rows + 14) * n
        + (2 * rows + 3) * d
        + 3 * m
        + 4 * padding
        + 4;
    let bytes = values * size_of::<T>() as u128 + 24 * (8 + VECTOR_BYTES as u128);
    if bytes > usize::MAX as u128 { usize::MAX } else { bytes as usize }
}
