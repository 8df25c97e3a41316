//! Where the bounds stand against the accuracy.
//!
//! The gap between them has two parts. The blur falls with η. The rest comes from rounding the
//! plans, and falls with the marginal residual. The numbers here decide how many passes a solve
//! takes, which `benches/passes.rs` and `benches/sweep.rs` count.

use crate::kernel::Bounds;
use crate::real::Real;

/// The residuals at which an early stage ends: the next only needs a start.
pub(crate) const LOOSE: f64 = 0.03;
/// The share of the target that the blur may take. The rest is left for rounding the plans.
const BLUR_SHARE: f64 = 0.85;
/// Equal measures have no objective, and single points no spread, so the scale is at least this share
/// of the larger of the two.
const LEAST_SCALE: f64 = 0.01;
/// What a stage multiplies η by. They are powers of two, so that a solve that is resumed from its
/// potentials can find its η again. After a longer fall, they would be a poor start.
const FALL: f64 = 0.5;
const LONG_FALL: f64 = 0.25;
/// From a blur of this many targets, half the η would not be enough.
const FAR: f64 = 2.4;
/// A fall that goes no further than it must aims the blur at this share of the target. It multiplies η
/// by at most [`LEAST_FALL`], so that it is worth a stage.
const AIMED_BLUR: f64 = 0.75;
const LEAST_FALL: f64 = 0.8;
/// A stage that will leave η too large may end once rounding costs this many times its blur.
const EARLY_ROUNDING: f64 = 1.5;
/// The cost of rounding is only about proportional to the residual, so a stage aims this much lower.
const MARGIN: f64 = 0.8;
/// The value that a turn of U could add is about the square of its residual. At this multiple of
/// the root of the relative gap, that is a small part of the gap.
const STATIONARY: f64 = 0.2;

/// A solve from no potentials is easy at this share of the mean cost, and so starts there.
pub(crate) const EASY_ETA: f64 = 0.1;

/// What the accuracy is a fraction of.
pub(crate) fn scale<T: Real>(objective: T, spread: T, is_distance: bool) -> T {
    // A shift between measures raises a barycenter's objective, and says nothing of its shape.
    let scale = if is_distance { objective } else { objective.at_most(spread) };
    scale.at_least(T::of(LEAST_SCALE) * objective.at_least(spread))
}

/// All are costs in scaled units.
#[derive(Clone, Copy)]
pub(crate) struct Gap<T> {
    objective: T,
    pub width: T,
    pub target: T,
    pub blur: T,
    pub rounding: T,
    /// What the floats' own rounding may add.
    pub noise: T,
}

impl<T: Real> Gap<T> {
    pub fn new(&Bounds { objective, lower_bound, blur }: &Bounds<T>, target: T, noise: T) -> Self {
        let width = objective - lower_bound;
        Self { objective, width, target: target + T::TINY, blur, rounding: width - blur, noise }
    }

    pub fn is_closed(&self) -> bool {
        self.width + self.noise <= self.target
    }

    pub fn is_blurred(&self) -> bool {
        !self.is_closed() && self.blur > self.noise.at_least(T::of(BLUR_SHARE) * self.target)
    }

    /// What to multiply η by, if it is to fall. The blur is about proportional to it.
    pub fn fall(&self) -> T {
        if self.blur > T::of(FAR) * self.target { T::of(LONG_FALL) } else { T::of(FALL) }
    }

    /// The same, but no further than it takes for the blur to fit.
    pub fn least_fall(&self) -> T {
        (T::of(AIMED_BLUR) * self.target / self.blur)
            .at_least(T::of(LONG_FALL))
            .at_most(T::of(LEAST_FALL))
    }

    /// Whether the floats' rounding alone could keep it from closing.
    pub fn is_lost_in_noise(&self) -> bool {
        !self.is_closed() && self.width.at_least(self.target) <= self.noise + self.noise
    }

    /// The residuals at which the gap should close, or be mostly blur, once η is times `factor`.
    pub fn tolerances(&self, factor: T, marginal: T, mean_cost: T) -> [T; 2] {
        let blur = factor * self.blur;
        let room = (self.target - blur).at_least(if factor < T::ONE {
            T::of(EARLY_ROUNDING) * blur
        } else {
            T::ZERO
        });
        let cost_of_residual = match self.rounding > self.noise {
            true => self.rounding / (marginal + T::TINY),
            false => mean_cost,
        };
        let gap = self.target.at_least(blur).at_least(self.noise) + T::TINY;
        [
            (T::of(MARGIN) * room / (cost_of_residual + T::TINY)).at_most(T::of(LOOSE)),
            T::of(STATIONARY) * (gap / (self.objective + T::TINY)).sqrt(),
        ]
    }
}
