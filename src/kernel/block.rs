//! The steps that every kernel is made of, each on a block of a few rows.
//!
//! Lanes run along a row. Taking several rows at once loads each shared operand once, and gives
//! the processor independent chains of work.

use crate::float::Float;
use crate::rows::{head, head_mut, rows};
use crate::simd::Lanes;

/// Rows in a block. Fewer on small processors, where scratch and code cost more than loads.
pub(crate) const ROWS: usize = if cfg!(vectors) { 4 } else { 2 };

/// Runs a block once for each row `r`. It is written out, since a build for size unrolls no loop.
macro_rules! for_rows {
    ($r:ident, $body:block) => {{
        #[cfg(vectors)]
        unrolled!($r in [0, 1, 2, 3] $body);
        #[cfg(not(vectors))]
        unrolled!($r in [0, 1] $body);
    }};
}

/// A block's rows, interleaved vector by vector.
pub(super) type Tile<V> = [[V; ROWS]];

/// One value for each row of a block.
pub(super) type Column<T> = [T; ROWS];

/// The start of `memory` as a tile whose rows cover `width` values.
#[inline(always)]
pub(super) fn tile<V: Lanes>(memory: &mut [V::Real], width: usize) -> &mut Tile<V> {
    head_mut(V::view_mut(memory).as_chunks_mut().0, width.div_ceil(V::WIDTH))
}

/// A column from a formula in the row number.
#[inline(always)]
pub(super) fn each<T: Float>(formula: impl Fn(usize) -> T) -> Column<T> {
    let mut column = [T::ZERO; ROWS];
    for_rows!(r, {
        column[r] = formula(r);
    });
    column
}

#[inline(always)]
pub(super) fn sum<T: Float>(column: Column<T>) -> T {
    // Adding to −0 changes nothing, so the compiler drops that addition.
    let mut sum = -T::ZERO;
    for_rows!(r, {
        sum += column[r];
    });
    sum
}

#[inline(always)]
pub(super) fn splats<V: Lanes>(column: Column<V::Real>) -> [V; ROWS] {
    let mut vectors = [V::splat(column[0]); ROWS];
    for_rows!(r, {
        vectors[r] = V::splat(column[r]);
    });
    vectors
}

#[inline(always)]
pub(super) fn zeros<V: Lanes>() -> [V; ROWS] {
    [V::splat(V::Real::ZERO); ROWS]
}

#[inline(always)]
pub(super) fn totals<V: Lanes>(vectors: [V; ROWS]) -> Column<V::Real> {
    let mut column = [V::Real::ZERO; ROWS];
    for_rows!(r, {
        column[r] = vectors[r].total();
    });
    column
}

#[inline(always)]
pub(super) fn largest<V: Lanes>(vectors: [V; ROWS]) -> Column<V::Real> {
    let mut column = [V::Real::ZERO; ROWS];
    for_rows!(r, {
        column[r] = vectors[r].largest();
    });
    column
}

/// Fills `tile` with `points` less `centre`, padded with zeros.
#[cfg_attr(vectors, inline(always))]
#[cfg_attr(not(vectors), inline(never))]
pub(super) fn subtract<V: Lanes>(
    tile: &mut Tile<V>,
    points: [&[V::Real]; ROWS],
    centre: &[V::Real],
) {
    let centre = V::view(centre);
    let (mut lines, mut whole) = ([centre; ROWS], tile.len().min(centre.len()));
    for_rows!(r, {
        lines[r] = V::view(points[r]);
        whole = whole.min(lines[r].len());
    });
    for (j, (out, &c)) in head_mut(tile, whole).iter_mut().zip(centre).enumerate() {
        for_rows!(r, {
            out[r] = head(lines[r], whole).get(j).map_or(c, |&x| x) - c;
        });
    }
    if let (true, Some(out), Some(&c)) = (V::WIDTH > 1, tile.get_mut(whole), centre.get(whole)) {
        for_rows!(r, {
            out[r] = V::partial(V::tail(points[r])) - c;
        });
    }
}

/// Each row of `tile` times `other`.
#[cfg_attr(vectors, inline(always))]
pub(super) fn dots<V: Lanes>(tile: &Tile<V>, other: &[V::Real]) -> Column<V::Real> {
    let mut sums = zeros::<V>();
    for (values, &other) in tile.iter().zip(V::view(other)) {
        for_rows!(r, {
            sums[r] = values[r].mul_add(other, sums[r]);
        });
    }
    totals(sums)
}

#[inline(always)]
fn combine<V: Lanes>(mut sum: V, factors: &[V; ROWS], values: &[V; ROWS]) -> V {
    for_rows!(r, {
        sum = values[r].mul_add(factors[r], sum);
    });
    sum
}

/// Adds the rows of `tile`, each times its factor, into `sums`.
#[cfg_attr(vectors, inline(always))]
#[cfg_attr(not(vectors), inline(never))]
pub(super) fn add_rows<V: Lanes>(sums: &mut [V::Real], factors: Column<V::Real>, tile: &Tile<V>) {
    let factors = splats::<V>(factors);
    for (sum, values) in V::view_mut(sums).iter_mut().zip(tile) {
        *sum = combine(*sum, &factors, values);
    }
}

/// [`add_rows`] and [`dots`] in one reading of the tile.
#[inline(always)]
pub(super) fn add_rows_and_dots<V: Lanes>(
    sums: &mut [V::Real],
    factors: Column<V::Real>,
    tile: &Tile<V>,
    other: &[V::Real],
) -> Column<V::Real> {
    let (factors, mut products) = (splats::<V>(factors), zeros::<V>());
    for ((sum, &values), &other) in V::view_mut(sums).iter_mut().zip(tile).zip(V::view(other)) {
        *sum = combine(*sum, &factors, &values);
        for_rows!(r, {
            products[r] = values[r].mul_add(other, products[r]);
        });
    }
    totals(products)
}

/// Fills `tile` with `bias + aᵀ b`, where `b` has a row of `stride` values for each column of `a`.
/// Returns the maximum of each row.
#[inline(always)]
pub(super) fn scores<V: Lanes>(
    tile: &mut Tile<V>,
    bias: &[V::Real],
    a: &[Column<V::Real>],
    b: &[V::Real],
    stride: usize,
) -> Column<V::Real> {
    let mut peaks = [V::splat(-V::Real::MAX); ROWS];
    let bias = V::view(bias);
    match *a {
        // The commonest k keep all of `a` in registers.
        [a0] if V::WIDTH > 1 => short_scores(tile, bias, [a0], b, stride, &mut peaks),
        [a0, a1] => short_scores(tile, bias, [a0, a1], b, stride, &mut peaks),
        [a0, a1, a2] if V::WIDTH > 1 => {
            short_scores(tile, bias, [a0, a1, a2], b, stride, &mut peaks)
        }
        _ if V::WIDTH == 1 => long_scores::<V, 1>(tile, 0, bias, a, b, stride, &mut peaks),
        _ => {
            let even = tile.len() & !1;
            let (pairs, last) = tile.split_at_mut(even);
            long_scores::<V, 2>(pairs, 0, bias, a, b, stride, &mut peaks);
            long_scores::<V, 1>(last, even, bias, a, b, stride, &mut peaks);
        }
    }
    largest(peaks)
}

#[inline(always)]
fn short_scores<V: Lanes, const K: usize>(
    tile: &mut Tile<V>,
    bias: &[V],
    a: [Column<V::Real>; K],
    b: &[V::Real],
    stride: usize,
    peaks: &mut [V; ROWS],
) {
    let (mut factors, mut lines, mut count) =
        ([zeros::<V>(); K], [bias; K], tile.len().min(bias.len()));
    unrolled!(c in [0, 1, 2] {
        if let (Some(factors), Some(line), Some(&a)) = (factors.get_mut(c), lines.get_mut(c), a.get(c)) {
            (*factors, *line) = (splats(a), V::view(b.get(c * stride..).unwrap_or_default()));
            count = count.min(line.len());
        }
    });
    for (j, (out, &bias)) in head_mut(tile, count).iter_mut().zip(bias).enumerate() {
        let mut values = [bias; ROWS];
        unrolled!(c in [0, 1, 2] {
            if let (Some(factors), Some(line)) = (factors.get(c), lines.get(c)) {
                let Some(&b) = head(line, count).get(j) else { return };
                for_rows!(r, {
                    values[r] = factors[r].mul_add(b, values[r]);
                });
            }
        });
        for_rows!(r, {
            peaks[r] = peaks[r].max(values[r]);
        });
        *out = values;
    }
}

/// A register-blocked product: `ROWS × N` sums stay in registers across all of k.
#[inline(always)]
fn long_scores<V: Lanes, const N: usize>(
    tile: &mut Tile<V>,
    first: usize,
    bias: &[V],
    a: &[Column<V::Real>],
    b: &[V::Real],
    stride: usize,
    peaks: &mut [V; ROWS],
) {
    let bias = bias.get(first..).unwrap_or_default().as_chunks::<N>().0;
    for (group, (out, bias)) in tile.as_chunks_mut::<N>().0.iter_mut().zip(bias).enumerate() {
        let mut values = [zeros::<V>(); N];
        for n in 0..N {
            values[n] = [bias[n]; ROWS];
        }
        let j = first + group * N;
        for (a, line) in a.iter().zip(rows(b, stride)) {
            let Some(&b) = V::view(line).get(j..).and_then(<[V]>::first_chunk::<N>) else { return };
            for_rows!(r, {
                for n in 0..N {
                    values[n][r] = V::splat(a[r]).mul_add(b[n], values[n][r]);
                }
            });
        }
        for values in &values {
            for_rows!(r, {
                peaks[r] = peaks[r].max(values[r]);
            });
        }
        *out = values;
    }
}

/// Replaces each score s with `2^(s − peak)`, and returns the sum of each row: at least 1.
#[cfg_attr(vectors, inline(always))]
pub(super) fn exponentiate<V: Lanes>(
    tile: &mut Tile<V>,
    peaks: Column<V::Real>,
) -> Column<V::Real> {
    let (peaks, mut sums) = (splats::<V>(peaks), zeros::<V>());
    for values in tile {
        for_rows!(r, {
            values[r] = (values[r] - peaks[r]).exp2();
            sums[r] = sums[r] + values[r];
        });
    }
    totals(sums)
}

/// Multiplies each row of `tile` by `factors`, entry by entry, and returns the new row sums.
#[cfg_attr(vectors, inline(always))]
pub(super) fn scale_columns<V: Lanes>(tile: &mut Tile<V>, factors: &[V::Real]) -> Column<V::Real> {
    let mut sums = zeros::<V>();
    for (values, &factor) in tile.iter_mut().zip(V::view(factors)) {
        for_rows!(r, {
            values[r] = values[r] * factor;
            sums[r] = sums[r] + values[r];
        });
    }
    totals(sums)
}
