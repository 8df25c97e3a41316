//! Products of a tile with lines as long as its rows, from either side.

use core::mem::take;

use crate::float::Float;
use crate::kernel::tile::{Column, ROWS, Tile, each, splats, totals};
use crate::rows::{rows, rows_mut};
use crate::simd::Lanes;

/// A line to add to, and the factor of each row.
type Sum<'a, T> = (&'a mut [T], Column<T>);

/// In one reading of `tile`, adds its rows, each times a factor, into each of `sums`, and returns
/// the products of its rows with each of `others`.
#[inline(always)]
fn sweep<V: Lanes, const SUMS: usize, const OTHERS: usize>(
    tile: &Tile<V>,
    mut sums: [Sum<'_, V::Real>; SUMS],
    others: [&[V::Real]; OTHERS],
) -> Option<[Column<V::Real>; OTHERS]> {
    // A repeat expression is a loop, which in a build for size would keep these in memory.
    let zero = || splats::<V>(each(|_| V::Real::ZERO));
    let (mut factors, mut products) = ([zero(), zero()], [zero(), zero()]);
    let (mut outputs, mut inputs): ([&mut [V]; 2], [&[V]; 2]) = Default::default();
    // Written out, so that a build for size too can see that every line is as long as the tile.
    unrolled!(c in [0, 1] {
        if let Some((line, column)) = sums.get_mut(c) {
            (outputs[c], factors[c]) = (V::view_mut(take(line)).get_mut(..tile.len())?, splats(*column));
        }
        if let Some(line) = others.get(c) {
            inputs[c] = V::view(line).get(..tile.len())?;
        }
    });
    for j in 0..tile.len() {
        let values = *tile.get(j)?;
        unrolled!(c in [0, 1] {
            if c < SUMS {
                let sum = outputs[c].get_mut(j)?;
                for_rows!(r, {
                    *sum = values[r].mul_add(factors[c][r], *sum);
                });
            }
            if c < OTHERS {
                let other = *inputs[c].get(j)?;
                for_rows!(r, {
                    products[c][r] = values[r].mul_add(other, products[c][r]);
                });
            }
        });
    }
    let mut columns = [[V::Real::ZERO; ROWS]; OTHERS];
    unrolled!(c in [0, 1] {
        if c < OTHERS {
            columns[c] = totals(products[c]);
        }
    });
    Some(columns)
}

/// Each row of `tile` times `other`.
#[cfg_attr(vectors, inline(always))]
pub(crate) fn dots<V: Lanes>(tile: &Tile<V>, other: &[V::Real]) -> Column<V::Real> {
    sweep(tile, [], [other]).unwrap_or_default()[0]
}

/// Adds the rows of `tile`, each times its factor, into `sums`.
#[cfg_attr(vectors, inline(always))]
#[cfg_attr(not(vectors), inline(never))]
pub(crate) fn add_rows<V: Lanes>(sums: &mut [V::Real], factors: Column<V::Real>, tile: &Tile<V>) {
    sweep(tile, [(sums, factors)], []);
}

/// How many of `count` lines are taken in pairs, which halves the readings of the tile and keeps
/// enough sums under way.
#[inline(always)]
fn paired(count: usize) -> usize {
    count & !1
}

/// Writes to `columns` what `result` makes of the [`dots`] with each line of `others`.
#[inline(always)]
pub(crate) fn all_dots<V: Lanes>(
    tile: &Tile<V>,
    (others, stride): (&[V::Real], usize),
    columns: &mut [Column<V::Real>],
    mut result: impl FnMut(Column<V::Real>) -> Column<V::Real>,
) {
    let mut others = rows(others, stride);
    let (pairs, rest) = columns.split_at_mut(paired(columns.len()));
    for pair in pairs.as_chunks_mut::<2>().0 {
        let (Some(first), Some(second)) = (others.next(), others.next()) else { return };
        let [first, second] = sweep(tile, [], [first, second]).unwrap_or_default();
        *pair = [result(first), result(second)];
    }
    for (column, other) in rest.iter_mut().zip(others) {
        *column = result(dots(tile, other));
    }
}

/// [`add_rows`] into each line of `sums`, with `scale` times its own column of `factors`.
#[inline(always)]
pub(crate) fn add_all_rows<V: Lanes>(
    (sums, stride): (&mut [V::Real], usize),
    (factors, scale): (&[Column<V::Real>], V::Real),
    tile: &Tile<V>,
) {
    let scaled = |column: Column<V::Real>| each(|r| column[r] * scale);
    let mut sums = rows_mut(sums, stride);
    let (pairs, rest) = factors.split_at(paired(factors.len()));
    for pair in pairs.as_chunks::<2>().0 {
        let pair = [scaled(pair[0]), scaled(pair[1])];
        match (sums.next(), sums.next()) {
            (Some(first), Some(second)) => {
                _ = sweep(tile, [(first, pair[0]), (second, pair[1])], [])
            }
            (Some(last), None) => add_rows(last, pair[0], tile),
            _ => return,
        }
    }
    for (&factors, sums) in rest.iter().zip(sums) {
        add_rows(sums, scaled(factors), tile);
    }
}

/// Both in one reading. Each of `columns` gives its `factors`, and is then replaced by what
/// `result` makes of it and of its dots.
#[inline(always)]
pub(crate) fn exchange<V: Lanes>(
    tile: &Tile<V>,
    (sums, others, stride): (&mut [V::Real], &[V::Real], usize),
    columns: &mut [Column<V::Real>],
    factors: impl Fn(Column<V::Real>) -> Column<V::Real>,
    result: impl Fn(Column<V::Real>, Column<V::Real>) -> Column<V::Real>,
) {
    let mut lines = rows_mut(sums, stride).zip(rows(others, stride));
    let (pairs, rest) = columns.split_at_mut(paired(columns.len()));
    for [a, b] in pairs.as_chunks_mut::<2>().0 {
        let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return };
        let sums = [(first.0, factors(*a)), (second.0, factors(*b))];
        let dots = sweep(tile, sums, [first.1, second.1]).unwrap_or_default();
        (*a, *b) = (result(*a, dots[0]), result(*b, dots[1]));
    }
    for (a, (sums, other)) in rest.iter_mut().zip(lines) {
        *a = result(*a, sweep(tile, [(sums, factors(*a))], [other]).unwrap_or_default()[0]);
    }
}
