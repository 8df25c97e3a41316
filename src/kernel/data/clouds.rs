//! What every kernel reads: the measures, block by block, seen through a basis.
//!
//! Points are projected as they are met, so no memory grows with the measures' sizes.

use core::ops::Range;

use crate::interrupt::is_interrupted;
use crate::kernel::Geometry;
use crate::kernel::tile::{
    Column, ROWS, Tile, add_all_rows, centred_dots, each, scores, subtract_and_add, tile,
};
use crate::measure::{Masses, Measure, PointView};
use crate::real::Real;
use crate::rows::head;
use crate::simd::Lanes;

/// A problem's data in its geometry. The geometry's support must be projected onto the same basis.
#[derive(Clone, Copy)]
pub(crate) struct Clouds<'a, T> {
    pub geometry: &'a Geometry<'a, T>,
    pub measures: &'a [Measure<'a, T>],
    pub support: Measure<'a, T>,
    /// Empty for the whole space.
    pub basis: &'a [T],
}

impl<'a, T: Real> Clouds<'a, T> {
    #[inline(always)]
    pub fn projector(&self) -> Projector<'a, T> {
        Projector { centre: self.geometry.centre, unit: self.geometry.unit, basis: self.basis }
    }

    /// Writes the part of each score that depends on the column alone.
    pub fn write_bias(&self, bias: &mut [T], potentials: &[T], sharpness: T) {
        for ((bias, &potential), &norm) in
            bias.iter_mut().zip(potentials).zip(&*self.geometry.norms)
        {
            *bias = (potential - norm) * sharpness;
        }
        // Padding gets no mass. It is finite, so that zero times it is zero.
        bias.get_mut(potentials.len()..).unwrap_or_default().fill(-T::MAX / T::of(4.0));
    }

    /// Fills `out` with a block's scores, `(gⱼ − cᵢⱼ + ‖aᵢ‖²) × sharpness`. The centred points
    /// stay in `centred`, and `2 a × sharpness` in `coordinates`.
    #[cfg_attr(vectors, inline(always))]
    pub fn score<V: Lanes<Real = T>>(
        &self,
        block: &Block<'_, T>,
        (bias, sharpness): (&[T], T),
        (centred, coordinates): (&mut [T], &mut [Column<T>]),
        out: &mut Tile<V>,
    ) -> Scored<T> {
        let geometry = self.geometry;
        let centred = tile::<V>(centred, geometry.sizes.dimension);
        let norms = self.projector().project(block.points, centred, coordinates);
        for a in coordinates.iter_mut() {
            *a = each(|r| a[r] * (sharpness + sharpness));
        }
        let peaks = scores(out, bias, coordinates, geometry.projected, geometry.stride);
        Scored::new(peaks, norms, sharpness)
    }
}

/// `1 / (η ln 2)`, which turns a cost into a power of two.
#[inline(always)]
pub(crate) fn sharpness<T: Real>(eta: T) -> T {
    T::ONE / (eta * T::LN_2)
}

pub(crate) struct Scored<T> {
    /// The largest score of each row.
    pub peaks: Column<T>,
    /// `minⱼ (cᵢⱼ − gⱼ)`.
    pub floors: Column<T>,
    /// `‖aᵢ‖²`.
    #[cfg(feature = "cache")]
    pub norms: Column<T>,
}

impl<T: Real> Scored<T> {
    #[inline(always)]
    pub fn new(peaks: Column<T>, norms: Column<T>, sharpness: T) -> Self {
        let softness = T::ONE / sharpness;
        Self {
            peaks,
            floors: each(|r| norms[r] - peaks[r] * softness),
            #[cfg(feature = "cache")]
            norms,
        }
    }
}

/// Consecutive points. A short block repeats its first point, with no mass.
pub(crate) struct Block<'a, T> {
    pub first: usize,
    pub count: usize,
    pub points: [PointView<'a, T>; ROWS],
    pub masses: Column<T>,
}

pub(crate) struct Blocks<'a, T> {
    measure: &'a Measure<'a, T>,
    masses: &'a Masses<'a, T>,
    range: Range<usize>,
}

#[inline(always)]
pub(crate) fn blocks<'a, T>(
    measure: &'a Measure<'a, T>,
    masses: &'a Masses<'a, T>,
    range: Range<usize>,
) -> Blocks<'a, T> {
    Blocks { measure, masses, range }
}

impl<'a, T: Real> Iterator for Blocks<'a, T> {
    type Item = Block<'a, T>;

    #[cfg_attr(vectors, inline(always))]
    fn next(&mut self) -> Option<Self::Item> {
        let (first, count) = (self.range.start, self.range.len().min(ROWS));
        let last = count.checked_sub(1).filter(|_| !is_interrupted())?;
        self.range.start += count;
        let points = by_row!(r => self.measure.point(first + if r <= last { r } else { 0 }));
        let masses = each(|r| if r < count { self.masses.get(first + r) } else { T::ZERO });
        Some(Block { first, count, points, masses })
    }
}

/// The map from the caller's points to a geometry's coordinates, and its transpose.
pub(crate) struct Projector<'a, T> {
    pub centre: &'a [T],
    pub unit: T,
    pub basis: &'a [T],
}

impl<T: Real> Projector<'_, T> {
    /// Writes the coordinates of `points`, and returns their squared norms. Except in the whole
    /// space, it leaves the centred points in `centred`.
    #[cfg_attr(vectors, inline(always))]
    pub fn project<V: Lanes<Real = T>>(
        &self,
        points: [PointView<'_, T>; ROWS],
        centred: &mut Tile<V>,
        coordinates: &mut [Column<T>],
    ) -> Column<T> {
        let mut norms = each(|_| T::ZERO);
        if self.basis.is_empty() {
            let centre = head(self.centre, coordinates.len());
            for (c, (a, &centre)) in coordinates.iter_mut().zip(centre).enumerate() {
                *a = each(|r| (points[r].get(c) - centre) * self.unit);
                norms = each(|r| norms[r] + a[r] * a[r]);
            }
            return norms;
        }
        centred_dots(centred, (&points, self.centre), self.basis, coordinates, |products| {
            let a = each(|r| products[r] * self.unit);
            norms = each(|r| norms[r] + a[r] * a[r]);
            a
        });
        norms
    }

    /// Adds to each row of `product` the centred points, weighted by one column of `factors`.
    #[cfg_attr(vectors, inline(always))]
    pub fn lift<V: Lanes<Real = T>>(
        &self,
        product: &mut [T],
        factors: &[Column<T>],
        centred: &Tile<V>,
    ) {
        add_all_rows((product, self.centre.len()), (factors, self.unit), centred);
    }

    /// The same for points that are yet to be centred.
    #[inline(always)]
    pub fn lift_points<V: Lanes<Real = T>>(
        &self,
        mut product: &mut [T],
        mut factors: &[Column<T>],
        points: [PointView<'_, T>; ROWS],
        centred: &mut Tile<V>,
    ) {
        subtract_and_add(centred, (&points, self.centre), &mut product, (&mut factors, self.unit));
        if !factors.is_empty() {
            self.lift(product, factors, centred);
        }
    }
}
