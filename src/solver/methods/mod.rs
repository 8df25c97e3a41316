//! The choice among the methods, behind the two verbs that they share.

mod auto;
mod ibp;
mod rbcd;
mod rga;
mod step_size;

use auto::Auto;
use rbcd::Rbcd;
use rga::Rga;
use step_size::StepSize;

use super::dual::{Iterates, Verdict};
use super::{Method, Settings};
use crate::problem::{Problem, Sizes, Space};
use crate::real::Real;
use crate::workspace::Arena;

// There is no heap to box a variant in.
#[allow(clippy::large_enum_variant)]
pub(crate) enum Optimizer<'w, T> {
    Auto(Auto<'w, T>),
    Ibp,
    Rbcd(Rbcd<'w, T>),
    Rga(Rga<T>),
}

impl<'w, T: Real> Optimizer<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>) -> Self {
        match (settings.method, sizes.space) {
            (Method::Auto, _) => Self::Auto(Auto::carve(arena, sizes, settings.history)),
            (Method::Rbcd, Space::Sought) => {
                Self::Rbcd(Rbcd { step: StepSize::new(None), consensus: arena.take(sizes.support) })
            }
            (Method::RgaIbp, Space::Sought) => Self::Rga(Rga::new(None)),
            _ => Self::Ibp,
        }
    }

    /// Prepares for a fresh trial point. With `remember`, the problem is close to the last one.
    pub fn begin(&mut self, step: Option<T>, remember: bool) {
        match self {
            Self::Auto(auto) => auto.begin(remember),
            Self::Ibp => {}
            Self::Rbcd(rbcd) => rbcd.step = StepSize::new(step),
            Self::Rga(rga) => *rga = Rga::new(step),
        }
    }

    /// Looks at the trial point, in at most two passes. An inner solve goes to `tolerance`.
    pub fn assess(
        &mut self,
        iterates: &mut Iterates<'_, T>,
        problem: &Problem<'_, T>,
        tolerance: T,
    ) -> Verdict {
        match self {
            Self::Auto(auto) => auto.assess(iterates, problem),
            Self::Rbcd(rbcd) if iterates.moves_basis => rbcd.assess(iterates, problem),
            Self::Rga(rga) if iterates.moves_basis => rga.assess(iterates, problem, tolerance),
            _ => ibp::assess(iterates, problem),
        }
    }

    /// Chooses the next trial point, from the evaluation of the point just accepted.
    pub fn propose(&mut self, iterates: &mut Iterates<'_, T>) {
        match self {
            Self::Auto(auto) => auto.propose(iterates),
            Self::Rbcd(rbcd) if iterates.moves_basis => rbcd.propose(iterates),
            Self::Rga(rga) if iterates.moves_basis => rga.propose(iterates),
            _ => ibp::propose(iterates),
        }
    }
}
