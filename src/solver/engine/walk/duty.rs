//! What a route asks of a walk.

use crate::state::State;

/// U gains under 1% of the value after this many iterations. And where entropy suits a distance, it has
/// closed the bounds by then.
const PATIENCE: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Duty {
    /// To meet the caller's goal.
    Close,
    /// The same, but to give up if that is slow.
    Try,
    /// To settle U, and leave the bounds open.
    Scout,
}

impl Duty {
    /// The iterations that a descent may make, of the caller's `most`.
    #[inline(always)]
    pub(super) fn allowance(self, most: usize) -> usize {
        if self == Self::Close { most } else { most.min(PATIENCE) }
    }

    /// How a descent counts that has ended in `state`. Only the caller's limit is an iteration limit.
    #[inline(always)]
    pub(super) fn excuse(self, state: State, most: usize) -> State {
        match self {
            _ if state != State::IterationLimit || self.allowance(most) == most => state,
            Self::Try => State::PrecisionLimit,
            _ => State::Converged,
        }
    }
}
