//! Borrowed, weighted point clouds, and the checks that they pass on the way in.

use crate::error::{ErrorKind, Name, Result, require, require_length};
use crate::float::Sum;
use crate::real::Real;
use crate::rows::{row, rows};

/// The most measures, points in a measure, support points or dimensions.
pub const MAX_COUNT: usize = 1 << 28;

/// A weighted point cloud. It borrows its arrays, and nothing ever copies or writes them.
///
/// ```
/// let corners = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0];
/// let measure = prwb::Measure::new(&corners, 2).with_weights(&[2.0, 1.0, 1.0]);
/// assert_eq!(measure.count(), 3);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure<'a, T> {
    pub(crate) points: &'a [T],
    pub(crate) dimension: usize,
    // Not an `Option`, whose `None` would leave uninitialised bytes in a workspace.
    weights: &'a [T],
    weighted: usize,
}

// SAFETY: every field is a whole number of initialised machine words.
#[allow(unsafe_code)]
unsafe impl<T: Real> crate::workspace::Plain for Measure<'_, T> {}

impl<'a, T: Real> Measure<'a, T> {
    /// Equally weighted `points`, one after another, each of `dimension` coordinates.
    pub const fn new(points: &'a [T], dimension: usize) -> Self {
        Self { points, dimension, weights: &[], weighted: 0 }
    }

    /// Gives each point a non-negative weight. Any positive total will do.
    pub const fn with_weights(self, weights: &'a [T]) -> Self {
        Self { weights, weighted: 1, ..self }
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.points.len().checked_div(self.dimension).unwrap_or(0)
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The coordinates, point by point.
    pub fn points(&self) -> &'a [T] {
        self.points
    }

    /// The weights as given, or `None` for equal weights.
    pub fn weights(&self) -> Option<&'a [T]> {
        (self.weighted != 0).then_some(self.weights)
    }

    #[inline(always)]
    pub(crate) fn point(&self, index: usize) -> &'a [T] {
        row(self.points, self.dimension, index)
    }

    /// The weights scaled to sum to 1.
    pub(crate) fn masses(&self) -> Masses<'a, T> {
        Masses::new(self.weights(), self.count())
    }

    /// The same as [`Self::masses`], from a divisor that was kept.
    #[inline(always)]
    pub(crate) fn masses_from(&self, divisor: [T; 2]) -> Masses<'a, T> {
        Masses { weights: self.weights, divisor }
    }

    /// Checks the lengths, without reading a value. `names` are for the points and the weights.
    pub(crate) fn check_sizes(&self, dimension: usize, names: Names) -> Result {
        require(self.dimension != 0 && !self.points.is_empty(), ErrorKind::Empty, names[0])?;
        require_length(self.dimension, dimension, names[0])?;
        let count = self.count();
        require(count * dimension == self.points.len(), ErrorKind::Mismatch, names[0])?;
        require(count.max(dimension) <= MAX_COUNT, ErrorKind::SizeOverflow, names[0])?;
        require_length(self.weights().map_or(count, <[T]>::len), count, names[1])
    }

    pub(crate) fn check_values(&self, names: Names) -> Result {
        check_points(self.points, self.dimension, names[0])?;
        self.weights().map_or(Ok(()), |weights| check_weights(weights, names[1]))
    }
}

/// What errors call a measure's points and its weights.
pub(crate) type Names = [Name; 2];
pub(crate) const POINTS: Names = [Name::Points, Name::Weights];

/// Measures in an array of Rust's views or of C's.
pub(crate) trait MeasureList<T: Real> {
    fn count(&self) -> usize;
    /// Fails if the view itself is unusable.
    fn get(&self, l: usize) -> Result<Measure<'_, T>>;
}

impl<T: Real> MeasureList<T> for &[Measure<'_, T>] {
    fn count(&self) -> usize {
        self.len()
    }

    fn get(&self, l: usize) -> Result<Measure<'_, T>> {
        <[_]>::get(self, l).copied().ok_or(ErrorKind::OutOfRange.of(Name::Measures))
    }
}

impl<T: Real> dyn MeasureList<T> + '_ {
    /// Applies `check` to each measure, and names the one at fault.
    #[inline(never)]
    pub fn check_each(&self, check: &mut dyn FnMut(Measure<'_, T>) -> Result) -> Result {
        (0..self.count()).try_for_each(|l| {
            self.get(l).and_then(&mut *check).map_err(|error| error.in_measure(l))
        })
    }

    pub fn check_values(&self) -> Result {
        self.check_each(&mut |measure| measure.check_values(POINTS))
    }
}

/// Accepts coordinates small enough for every squared distance between them to be finite.
pub(crate) fn check_points<T: Real>(points: &[T], dimension: usize, name: Name) -> Result {
    let limit = (T::MAX / (T::of(8.0) * T::from_count(dimension))).sqrt();
    for (index, point) in rows(points, dimension).enumerate() {
        // No early exit, so that the common case vectorises.
        if !point.iter().fold(true, |fine, x| fine & (x.abs() <= limit)) {
            let finite = point.iter().all(|x| x.is_finite());
            let kind = if finite { ErrorKind::TooLarge } else { ErrorKind::NotFinite };
            return Err(kind.of(name).at(index));
        }
    }
    Ok(())
}

#[inline(never)]
pub(crate) fn check_finite<T: Real>(values: &[T], name: Name) -> Result {
    let fault = values.iter().position(|value| !value.is_finite());
    fault.map_or(Ok(()), |index| Err(ErrorKind::NotFinite.of(name).at(index)))
}

pub(crate) fn check_non_negative<T: Real>(values: &[T], name: Name) -> Result {
    check_finite(values, name)?;
    let fault = values.iter().position(|&value| value < T::ZERO);
    fault.map_or(Ok(()), |index| Err(ErrorKind::NegativeWeight.of(name).at(index)))
}

pub(crate) fn check_weights<T: Real>(weights: &[T], name: Name) -> Result {
    check_non_negative(weights, name)?;
    require(weights.iter().any(|&weight| weight > T::ZERO), ErrorKind::ZeroWeights, name)
}

/// Weights read as if they summed to 1.
#[derive(Clone, Copy)]
pub(crate) struct Masses<'a, T> {
    weights: &'a [T],
    /// The largest weight, and the reciprocal of the total in units of it. The total itself could
    /// overflow, and so could its reciprocal.
    pub divisor: [T; 2],
}

impl<'a, T: Real> Masses<'a, T> {
    pub fn new(weights: Option<&'a [T]>, count: usize) -> Self {
        let Some(weights) = weights else {
            return Self { weights: &[], divisor: [T::ONE, T::ONE / T::from_count(count)] };
        };
        let largest = weights.iter().fold(T::ZERO, |largest, &weight| weight.at_least(largest));
        let total = Sum::of(weights.iter().map(|&weight| weight / largest));
        Self { weights, divisor: [largest, T::ONE / total] }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> T {
        let [largest, scale] = self.divisor;
        self.weights.get(index).map_or(scale, |&weight| weight / largest * scale)
    }

    #[inline(never)]
    pub fn write(&self, masses: &mut [T]) {
        masses.iter_mut().enumerate().for_each(|(index, mass)| *mass = self.get(index));
    }
}
