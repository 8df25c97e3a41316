//! Row-major access to slices that can neither panic nor divide.
//!
//! A row that is out of range is empty, so firmware links no bounds-check handler.

/// The rows of `data`, each `width` long.
#[inline(always)]
pub(crate) fn rows<T>(mut data: &[T], width: usize) -> impl Iterator<Item = &[T]> + Clone {
    core::iter::from_fn(move || {
        let (row, rest) = data.split_at_checked(width.max(1))?;
        data = rest;
        Some(row)
    })
}

#[inline(always)]
pub(crate) fn rows_mut<T>(mut data: &mut [T], width: usize) -> impl Iterator<Item = &mut [T]> {
    core::iter::from_fn(move || data.split_off_mut(..width.max(1)))
}

/// Like [`rows_mut`], but the last may be short.
#[inline(always)]
pub(crate) fn pieces_mut<T>(data: &mut [T], length: usize) -> impl Iterator<Item = &mut [T]> {
    data.chunks_mut(length.max(1))
}

#[cfg_attr(vectors, inline(always))]
#[cfg_attr(not(vectors), inline(never))]
pub(crate) fn row<T>(data: &[T], width: usize, index: usize) -> &[T] {
    head(data.get(index.wrapping_mul(width)..).unwrap_or_default(), width)
}

#[cfg_attr(vectors, inline(always))]
#[cfg_attr(not(vectors), inline(never))]
pub(crate) fn row_mut<T>(data: &mut [T], width: usize, index: usize) -> &mut [T] {
    head_mut(data.get_mut(index.wrapping_mul(width)..).unwrap_or_default(), width)
}

#[inline(always)]
pub(crate) fn head<T>(data: &[T], count: usize) -> &[T] {
    data.get(..count).unwrap_or_default()
}

#[inline(always)]
pub(crate) fn head_mut<T>(data: &mut [T], count: usize) -> &mut [T] {
    data.get_mut(..count).unwrap_or_default()
}

/// Removes the first `count` values from `data` and returns them.
#[inline(always)]
pub(crate) fn take<'a, T>(data: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    data.split_off_mut(..count).unwrap_or_default()
}

/// Copies as much as both slices hold.
#[cfg_attr(not(vectors), inline(never))]
pub(crate) fn copy<T: Copy>(to: &mut [T], from: &[T]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = *from;
    }
}
