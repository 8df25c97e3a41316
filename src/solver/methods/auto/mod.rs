//! Auto: L-BFGS ascent on the potentials and the subspace together, with one pass for each trial.

use super::ibp;
use crate::kernel::Compute;
use crate::linalg::{History, scale};
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::{copy, rows, rows_mut};
use crate::simd::padded;
use crate::solver::dual::{Dual, Iterates, Verdict};
use crate::state::State;
use crate::workspace::Arena;
use preconditioner::{Preconditioner, counted, divide_by_moment, invert_moment};

mod preconditioner;

const MAX_BACKTRACKS: u8 = 8;

pub(crate) struct Auto<'w, T> {
    history: History<'w, T>,
    preconditioner: Preconditioner<'w, T>,
    /// The gain that the gradient at the accepted point predicts for the trial point.
    slope: T,
    backtracks: u8,
    /// How much of a full step to take. One that was cut back warns that the next would be too.
    trust: T,
    /// Not even a plain step made progress.
    stuck: bool,
}

impl<'w, T: Real> Auto<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes, history: usize) -> Self {
        let moving = sizes.moving_rows();
        let basis = moving.saturating_mul(padded::<T>(sizes.dimension));
        let length = basis.saturating_add(sizes.counts.measures.saturating_mul(sizes.support));
        Self {
            history: History::carve(arena, history, length),
            preconditioner: if history == 0 {
                Preconditioner::default()
            } else {
                Preconditioner::carve(arena, sizes)
            },
            slope: T::ZERO,
            backtracks: 0,
            trust: T::ONE,
            stuck: false,
        }
    }

    /// Forgets a line search that was under way.
    pub fn begin(&mut self, remember: bool) {
        if !remember {
            self.history.clear();
        }
        (self.backtracks, self.trust, self.stuck) = (0, T::ONE, false);
    }

    /// One trial of an Armijo search.
    pub fn assess(&mut self, iterates: &mut Iterates<'_, T>, problem: &Problem<'_, T>) -> Verdict {
        iterates.evaluate(problem, Compute::Gradient);
        if iterates.fresh {
            return if self.stuck { Verdict::End(State::PrecisionLimit) } else { Verdict::Accept };
        }
        // Near the top the gain is lost in the value's rounding. The slopes still show it.
        let mut gain = iterates.dual.last.value - iterates.value;
        if gain.abs() <= iterates.dual.last.value_noise() {
            gain = T::of(0.5) * (self.slope + iterates.slope());
        }
        if gain >= T::of(1e-4) * self.slope {
            self.remember(iterates);
            return Verdict::Accept;
        }
        if self.backtracks == MAX_BACKTRACKS {
            self.stuck = self.history.is_empty();
            self.history.clear();
            iterates.reset_trial();
            return Verdict::Pending;
        }
        let vertex = T::of(0.5) * self.slope / (self.slope - gain);
        let fraction = vertex.at_least(T::of(0.1)).at_most(T::of(0.5));
        iterates.shorten(fraction);
        self.slope *= fraction;
        self.trust *= fraction;
        self.backtracks += 1;
        Verdict::Pending
    }

    fn remember(&mut self, iterates: &Iterates<'_, T>) {
        let simd = iterates.dual.geometry.simd;
        let (step, gradient_change) = self.history.next_pair();
        let fixed = iterates.trial.values.len() - step.len();
        copy(step, iterates.trial.values.get(fixed..).unwrap_or_default());
        simd.add_scaled(step, -T::ONE, iterates.accepted.values.get(fixed..).unwrap_or_default());
        add_gradient(&iterates.dual, -T::ONE, gradient_change);
        self.history.commit(simd);
    }

    pub fn propose(&mut self, iterates: &mut Iterates<'_, T>) {
        if iterates.moves_basis {
            invert_moment(&mut iterates.dual, iterates.accepted.eta);
        }
        if !self.history.is_empty() {
            self.quasi_newton_step(iterates);
            self.slope = iterates.slope();
        }
        // A NaN slope fails this test too.
        let ascends = !self.history.is_empty() && self.slope > T::ZERO;
        if !ascends {
            self.history.clear();
            (self.slope, self.trust) = (plain_step(iterates), T::ONE);
        }
        self.backtracks = 0;
        let (_, gradient_change) = self.history.next_pair();
        gradient_change.fill(T::ZERO);
        add_gradient(&iterates.dual, T::ONE, gradient_change);
    }

    fn quasi_newton_step(&mut self, iterates: &mut Iterates<'_, T>) {
        let Iterates { dual, accepted, trial, moves_basis, .. } = iterates;
        let (simd, eta, split) = (dual.geometry.simd, accepted.eta, dual.last.gradient.len());
        trial.assign(accepted);
        let fixed = accepted.basis().len() - split;
        let direction = trial.values.get_mut(fixed..).unwrap_or_default();

        self.preconditioner.fit(dual, eta);
        let initial = |dual: &mut Dual<'_, T>, vector: &mut [T], stretch: T| {
            let Some((basis, potentials)) = vector.split_at_mut_checked(split) else { return };
            self.preconditioner.apply(dual, potentials, stretch);
            if *moves_basis {
                divide_by_moment(dual, basis);
                scale(basis, stretch);
            }
        };
        let stretch =
            self.history.stretch(simd, direction, &mut |vector| initial(dual, vector, T::ONE));
        let stretch = stretch.at_least(T::of(0.5)).at_most(T::of(3.0));
        direction.fill(T::ZERO);
        self.trust = (self.trust + self.trust).at_least(T::of(0.05)).at_most(T::ONE);
        add_gradient(dual, self.trust, direction);
        self.history.apply(simd, direction, &mut |vector| initial(dual, vector, stretch));

        let Some((basis, potentials)) = direction.split_at_mut_checked(split) else { return };
        let cut = limit_turn(dual, basis, accepted.basis());
        // Each potential is limited alone, so that an empty column cannot hold back the others.
        let reach = T::of(30.0) * eta + dual.last.magnitude;
        for changes in rows_mut(potentials, dual.last.weights.len()) {
            // A constant added to a measure's potentials changes nothing, so nothing restrains it.
            let constant = simd.dot(changes, dual.last.weights);
            changes
                .iter_mut()
                .for_each(|change| *change = ((*change - constant) * cut).within(reach));
        }
        simd.add_scaled(direction, T::ONE, accepted.values.get(fixed..).unwrap_or_default());
        dual.balance(trial.potentials_mut());
        iterates.retract();
    }
}

/// A sweep of IBP, with a step of the power method. Returns its slope.
#[cfg_attr(not(vectors), inline(never))]
fn plain_step<T: Real>(iterates: &mut Iterates<'_, T>) -> T {
    ibp::propose(iterates);
    // The retraction bends a long step, at worst until it points downhill.
    let mut length = T::ONE;
    while iterates.moves_basis && length > T::of(1e-3) {
        let (dual, basis) = (&mut iterates.dual, iterates.trial.basis_mut());
        basis.fill(T::ZERO);
        dual.geometry.simd.add_scaled(basis, length, dual.last.gradient);
        divide_by_moment(dual, basis);
        length *= T::of(0.25) * limit_turn(dual, basis, iterates.accepted.basis());
        dual.geometry.simd.add_scaled(basis, T::ONE, iterates.accepted.basis());
        iterates.retract();
        if iterates.turn_slope() >= T::ZERO {
            break;
        }
    }
    iterates.slope()
}

/// Makes a move of `basis` tangent and no longer than 1. Returns what it was multiplied by.
fn limit_turn<T: Real>(dual: &Dual<'_, T>, change: &mut [T], basis: &[T]) -> T {
    dual.geometry.bases().make_tangent(change, basis, &mut []);
    let cut = T::ONE / dual.geometry.simd.norm(change).at_least(T::ONE);
    scale(change, cut);
    cut
}

/// Adds a multiple of the last gradient: its part in U, and then `ωₗ (q̄ − qˡ)` for each measure.
fn add_gradient<T: Real>(dual: &Dual<'_, T>, factor: T, vector: &mut [T]) {
    let (last, n) = (&dual.last, dual.last.weights.len());
    let Some((basis, potentials)) = vector.split_at_mut_checked(last.gradient.len()) else {
        return;
    };
    dual.geometry.simd.add_scaled(basis, factor, last.gradient);
    for ((sums, columns), &share) in
        rows_mut(potentials, n).zip(rows(last.columns, n)).zip(&*dual.geometry.shares)
    {
        for ((sum, &have), &want) in sums.iter_mut().zip(columns).zip(&*last.weights) {
            *sum += factor * counted(share) * (want - have);
        }
    }
}
