//! A permutation test of whether two samples differ, and where.

use super::{X, Y, distance_in, distance_workspace_size};
use crate::error::{Cause, ErrorKind, Name, Result, require, require_length, require_possible};
use crate::interrupt::is_interrupted;
use crate::linalg::multiply;
use crate::measure::{MAX_COUNT, Measure};
use crate::random::Random;
use crate::real::Real;
use crate::rows::rows_mut;
use crate::simd::Simd;
use crate::solver::Settings;
use crate::state::State;
use crate::workspace::{Arena, Output, WorkspaceSize};

/// What [`two_sample_test`] finds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TwoSampleReport<T> {
    /// If the samples have one distribution, it is at most α with a probability of at most α.
    pub pvalue: T,
    /// The squared distance between the held-out halves in the subspace.
    pub statistic: T,
    /// Of the solve for the subspace. The test is exact in any state.
    pub state: State,
}

/// The sizes of the halves: of x and of y, for the subspace and for the permutations.
struct Halves {
    searched: [usize; 2],
    held: [usize; 2],
    d: usize,
    k: usize,
}

impl Halves {
    fn new<T: Real>(x: &Measure<'_, T>, y: &Measure<'_, T>, k: usize) -> Result<Self> {
        for (sample, names) in [(x, X), (y, Y)] {
            sample.check_sizes(x.dimension(), names)?;
            require(sample.count() >= 2, ErrorKind::OutOfRange, names[0])
                .map_err(|error| error.because(Cause::TwoPoints))?;
            require_possible(sample.weights().is_none(), names[1], Cause::NoWeights)?;
        }
        require((1..=x.dimension()).contains(&k), ErrorKind::BadK, Name::K)?;
        let counts = [x.count(), y.count()];
        Ok(Self {
            searched: counts.map(|count| count / 2),
            held: counts.map(|count| count.div_ceil(2)),
            d: x.dimension(),
            k,
        })
    }

    /// The `k` of the distances between the held halves: exact where that is quick.
    fn statistic_k(&self) -> Option<usize> {
        (self.k > 1 && self.held[0].saturating_mul(self.held[1]) > 1 << 19).then_some(self.k)
    }

    /// An order of the points, the halves for the subspace, the held halves in it, and a point.
    fn carve<'w, T: Real>(&self, arena: &mut Arena<'w>) -> (&'w mut [u32], [&'w mut [T]; 3]) {
        let ([a, b], [x, y]) = (self.searched, self.held);
        (
            arena.take(a + b + x + y),
            [arena.grid(a + b, self.d), arena.grid(x + y, self.k), arena.take(self.d)],
        )
    }
}

/// The bytes that [`two_sample_test`] needs. It reads no coordinate.
pub fn two_sample_test_workspace_size<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    k: usize,
    settings: &Settings<T>,
) -> Result<WorkspaceSize> {
    let (halves, unread) = (Halves::new(x, y, k)?, [T::ZERO]);
    let size = |counts: [usize; 2], d, k, settings| {
        let [x, y] = counts.map(|count| Measure::strided(&unread, count, d, [0, 0]));
        distance_workspace_size(&x, &y, k, settings)
    };
    let sizes = [
        size(halves.searched, halves.d, Some(k), settings)?,
        size(halves.held, k, halves.statistic_k(), &Settings::default())?,
    ];
    let (minimum, preferred) =
        (sizes[0].minimum.max(sizes[1].minimum), sizes[0].preferred.max(sizes[1].preferred));
    WorkspaceSize { minimum, preferred }.plus(|arena| _ = halves.carve::<T>(arena))
}

/// Tests whether the unweighted samples `x` and `y` have the same distribution, and writes the
/// row-major d × k `subspace` in which they differ.
///
/// The subspace is found on a random half of each sample. The other halves are then compared in it with
/// `permutations` shufflings of themselves, so the test is exact. The settings are for the subspace, and
/// their seed is for all that is random.
pub fn two_sample_test<T: Real>(
    x: &Measure<'_, T>,
    y: &Measure<'_, T>,
    k: usize,
    permutations: usize,
    settings: &Settings<T>,
    subspace: &mut [T],
    workspace: &mut [u8],
) -> Result<TwoSampleReport<T>> {
    two_sample_test_in(
        [x, y],
        k,
        permutations,
        settings,
        subspace.into(),
        &mut Arena::new(workspace),
    )
}

#[inline(never)]
pub(crate) fn two_sample_test_in<T: Real>(
    [x, y]: [&Measure<'_, T>; 2],
    k: usize,
    permutations: usize,
    settings: &Settings<T>,
    subspace: Output<'_, T>,
    arena: &mut Arena<'_>,
) -> Result<TwoSampleReport<T>> {
    let (halves, d) = (Halves::new(x, y, k)?, x.dimension());
    require((1..=MAX_COUNT).contains(&permutations), ErrorKind::OutOfRange, Name::Permutations)?;
    require_length(subspace.len(), d.saturating_mul(k), Name::Subspace)?;
    arena.admit(two_sample_test_workspace_size(x, y, k, settings)?)?;
    x.check_values(X)?;
    y.check_values(Y)?;

    let ((order, [searched, held, centred]), subspace) =
        (halves.carve::<T>(arena), subspace.zeroed());
    let mut random = Random::new(Random::new(settings.seed).bits());
    let (of_x, of_y) = order.split_at_mut(x.count());
    for own in [&mut *of_x, &mut *of_y] {
        (0..).zip(&mut *own).for_each(|(at, entry)| *entry = at);
        shuffle(own, 1, &mut random);
    }
    let points = |is_held: bool| {
        [(x, &*of_x), (y, &*of_y)].into_iter().flat_map(move |(sample, order)| {
            let (searched, held) = order.split_at(order.len() / 2);
            (if is_held { held } else { searched }).iter().map(|&at| sample.point(at as usize))
        })
    };

    points(false).zip(rows_mut(searched, d)).for_each(|(point, out)| point.write(out));
    let [a, b] = split(searched, halves.searched[0], d);
    let mut found = distance_in(&a, &b, Some(k), settings, arena.rest())?;
    found.subspace(subspace)?;
    let state = found.report().state;

    for (point, out) in points(true).zip(rows_mut(held, k)) {
        point.write(centred);
        x.point(0).add_to(Simd::best(), centred, -T::ONE);
        multiply(Simd::best(), centred, d, subspace, k, out);
    }
    let mut measure = |points: &[T], accuracy: f64| {
        let ([a, b], settings) = (
            split(points, halves.held[0], k),
            Settings { accuracy: T::of(accuracy), ..Settings::default() },
        );
        distance_in(&a, &b, halves.statistic_k(), &settings, arena.rest())
            .map(|found| found.report().objective)
    };
    // Any function of the two groups gives an exact test, so a rough one will do to compare them.
    let (statistic, observed, mut as_far) = (measure(held, 0.01)?, measure(held, 0.3)?, 1);
    for _ in (0..permutations).take_while(|_| !is_interrupted()) {
        shuffle(held, k, &mut random);
        as_far +=
            usize::from(measure(held, 0.3)? >= observed * (T::ONE - T::of(64.0) * T::EPSILON));
    }
    Ok(TwoSampleReport {
        pvalue: T::from_count(as_far) / T::from_count(permutations + 1),
        statistic,
        state,
    })
}

fn split<T: Real>(points: &[T], first: usize, dimension: usize) -> [Measure<'_, T>; 2] {
    <[_; 2]>::from(points.split_at(first * dimension)).map(|points| Measure::new(points, dimension))
}

/// Fisher and Yates's, on rows of `width`.
fn shuffle<V>(values: &mut [V], width: usize, random: &mut Random) {
    for last in (1..values.len() / width).rev() {
        let other = random.below(last + 1);
        (0..width).for_each(|c| values.swap(last * width + c, other * width + c));
    }
}
