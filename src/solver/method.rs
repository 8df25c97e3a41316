//! The choice among the methods, behind the two verbs that they share.

use super::auto::Auto;
use super::rbcd::Rbcd;
use super::rga::Rga;
use super::step_size::StepSize;
use super::walk::{Verdict, Walk};
use super::{Method, Settings, ibp};
use crate::problem::{Problem, Sizes, Space};
use crate::real::Real;
use crate::workspace::Arena;

// There is no heap to box a variant in.
#[allow(clippy::large_enum_variant)]
pub(super) enum Climber<'w, T> {
    Auto(Auto<'w, T>),
    Ibp,
    Rbcd(Rbcd<'w, T>),
    Rga(Rga<T>),
}

impl<'w, T: Real> Climber<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, settings: &Settings<T>) -> Self {
        match (settings.method, sizes.space) {
            (Method::Auto, _) => Self::Auto(Auto::carve(arena, sizes, settings.history)),
            (Method::Rbcd, Space::Sought) => Self::Rbcd(Rbcd {
                step: StepSize::new(settings.step),
                consensus: arena.take(sizes.support),
            }),
            (Method::RgaIbp, Space::Sought) => {
                Self::Rga(Rga::new(settings.step, settings.tolerance))
            }
            _ => Self::Ibp,
        }
    }

    /// Prepares for a fresh trial point. With `remember`, the problem is close to the last one.
    pub fn begin(&mut self, settings: &Settings<T>, remember: bool) {
        match self {
            Self::Auto(auto) => auto.begin(remember),
            Self::Ibp => {}
            Self::Rbcd(rbcd) => rbcd.step = StepSize::new(settings.step),
            Self::Rga(rga) => *rga = Rga::new(settings.step, settings.tolerance),
        }
    }

    /// Looks at the trial point, in at most two passes.
    pub fn assess(&mut self, walk: &mut Walk<'_, T>, problem: &Problem<'_, T>) -> Verdict {
        match self {
            Self::Auto(auto) => auto.assess(walk, problem),
            Self::Ibp => ibp::assess(walk, problem),
            Self::Rbcd(rbcd) => rbcd.assess(walk, problem),
            Self::Rga(rga) => rga.assess(walk, problem),
        }
    }

    /// Chooses the next trial point, from the evaluation of the point just accepted.
    pub fn propose(&mut self, walk: &mut Walk<'_, T>) {
        match self {
            Self::Auto(auto) => auto.propose(walk),
            Self::Ibp => ibp::propose(walk),
            Self::Rbcd(rbcd) => rbcd.propose(walk),
            Self::Rga(rga) => rga.propose(walk),
        }
    }
}
