//! What becomes of the support during a solve. The layer above adds a rule that moves it.

use super::{Engine, Solution, State};
use crate::error::Result;
use crate::problem::Problem;
use crate::real::Real;

/// Stands between a solver's verbs and its engine. The defaults leave the support alone.
pub(crate) trait SupportRule<T: Real> {
    /// The engine is about to be loaded with this problem.
    fn reset(&mut self, _problem: &Problem<'_, T>) {}

    fn step(&mut self, engine: &mut Engine<'_, T>, problem: &Problem<'_, T>) -> State {
        engine.step(problem)
    }

    fn solution<'s>(
        &'s self,
        engine: &'s mut Engine<'_, T>,
        problem: &Problem<'s, T>,
        unfinished: State,
    ) -> Solution<'s, T> {
        engine.solution(problem, unfinished)
    }

    fn start_from(
        &mut self,
        engine: &mut Engine<'_, T>,
        problem: &Problem<'_, T>,
        subspace: Option<&[T]>,
        potentials: Option<&[T]>,
    ) -> Result {
        engine.start_from(problem, subspace, potentials)
    }
}

/// Marks a [`super::Solver`] whose support stays where the problem has it.
#[derive(Debug)]
#[non_exhaustive]
pub struct FixedSupport;

impl<T: Real> SupportRule<T> for FixedSupport {}
