//! What a route asks of a walk.

use crate::state::State;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Duty {
    /// To meet the caller's goal.
    Close,
    /// The same, but to give up after so many iterations.
    Try(usize),
    /// To settle U within so many, and leave the bounds open.
    Scout(usize),
}

impl Duty {
    /// The iterations that a descent may make, of the caller's `most`.
    #[inline(always)]
    pub(super) fn allowance(self, most: usize) -> usize {
        match self {
            Self::Close => most,
            Self::Try(patience) | Self::Scout(patience) => most.min(patience),
        }
    }

    /// How a descent counts that has ended in `state`. Only the caller's limit is an iteration limit.
    #[inline(always)]
    pub(super) fn excuse(self, state: State, most: usize) -> State {
        match self {
            _ if state != State::IterationLimit || self.allowance(most) == most => state,
            Self::Try(_) => State::PrecisionLimit,
            _ => State::Converged,
        }
    }
}
