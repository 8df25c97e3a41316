//! Where the bounds stand against the accuracy.
//!
//! The gap between them has two parts. The blur falls with η. The rest comes from rounding the
//! plans, and falls with the marginal residual.

use crate::kernel::Bounds;
use crate::real::Real;

/// The residuals at which an early stage ends.
pub(crate) const LOOSE: f64 = 0.03;
/// The share of the gap that the blur may take.
const BLUR_SHARE: f64 = 0.85;

/// What the accuracy is a fraction of.
pub(crate) fn scale<T: Real>(objective: T, spread: T, is_distance: bool) -> T {
    // A shift between measures raises a barycenter's objective, and says nothing of its shape.
    let scale = if is_distance { objective } else { objective.at_most(spread) };
    // Equal measures have no objective, and single points no spread.
    scale.at_least(T::of(0.01) * objective.at_least(spread))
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
        if self.blur > T::of(2.4) * self.target { T::of(0.25) } else { T::of(0.5) }
    }

    /// The residuals at which the gap should close, or be mostly blur, once η is times `factor`.
    pub fn tolerances(&self, factor: T, marginal: T, mean_cost: T) -> [T; 2] {
        let blur = factor * self.blur;
        let room = (self.target - blur).at_least(if factor < T::ONE {
            T::of(1.5) * blur
        } else {
            T::ZERO
        });
        let cost_of_residual = match self.rounding > self.noise {
            true => self.rounding / (marginal + T::TINY),
            false => mean_cost,
        };
        let gap = self.target.at_least(blur).at_least(self.noise) + T::TINY;
        [
            (T::of(0.8) * room / (cost_of_residual + T::TINY)).at_most(T::of(LOOSE)),
            // The value that a turn of U could add is about the square of its residual.
            T::of(0.2) * (gap / (self.objective + T::TINY)).sqrt(),
        ]
    }
}
