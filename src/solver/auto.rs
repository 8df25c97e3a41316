//! Auto: L-BFGS ascent on the potentials and the subspace together, with one pass for each trial.

use super::dual::Dual;
use super::history::History;
use super::metric::{Metric, counted, divide_by_moment, invert_moment};
use super::walk::{Verdict, Walk};
use super::{State, ibp};
use crate::kernel::Depth;
use crate::linalg::scale;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::rows::{copy, rows, rows_mut};
use crate::simd::padded;
use crate::workspace::Arena;

const MAX_BACKTRACKS: u8 = 8;

pub(super) struct Auto<'w, T> {
    history: History<'w, T>,
    metric: Metric<'w, T>,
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
        let length = basis.saturating_add(sizes.census.measures.saturating_mul(sizes.support));
        Self {
            history: History::carve(arena, history, length),
            metric: if history == 0 { Metric::default() } else { Metric::carve(arena, sizes) },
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
    pub fn assess(&mut self, walk: &mut Walk<'_, T>, problem: &Problem<'_, T>) -> Verdict {
        walk.evaluate(problem, Depth::Gradient);
        if walk.fresh {
            return if self.stuck { Verdict::End(State::PrecisionLimit) } else { Verdict::Accept };
        }
        // Near the top the gain is lost in the value's rounding. The slopes still show it.
        let mut gain = walk.dual.last.value - walk.value;
        if gain.abs() <= walk.dual.last.value_noise() {
            gain = T::of(0.5) * (self.slope + walk.slope());
        }
        if gain >= T::of(1e-4) * self.slope {
            self.remember(walk);
            return Verdict::Accept;
        }
        if self.backtracks == MAX_BACKTRACKS {
            self.stuck = self.history.is_empty();
            self.history.clear();
            walk.retreat();
            return Verdict::Pending;
        }
        let vertex = T::of(0.5) * self.slope / (self.slope - gain);
        let fraction = vertex.at_least(T::of(0.1)).at_most(T::of(0.5));
        walk.shorten(fraction);
        self.slope *= fraction;
        self.trust *= fraction;
        self.backtracks += 1;
        Verdict::Pending
    }

    fn remember(&mut self, walk: &Walk<'_, T>) {
        let simd = walk.dual.frame.simd;
        let (step, fall) = self.history.next_pair();
        let fixed = walk.trial.values.len() - step.len();
        copy(step, walk.trial.values.get(fixed..).unwrap_or_default());
        simd.add_scaled(step, -T::ONE, walk.accepted.values.get(fixed..).unwrap_or_default());
        add_gradient(&walk.dual, -T::ONE, fall);
        self.history.commit(simd);
    }

    pub fn propose(&mut self, walk: &mut Walk<'_, T>) {
        if walk.turning {
            invert_moment(&mut walk.dual, walk.accepted.eta);
        }
        if !self.history.is_empty() {
            self.quasi_newton_step(walk);
            self.slope = walk.slope();
        }
        // A NaN slope fails this test too.
        let ascends = !self.history.is_empty() && self.slope > T::ZERO;
        if !ascends {
            self.history.clear();
            (self.slope, self.trust) = (plain_step(walk), T::ONE);
        }
        self.backtracks = 0;
        let (_, fall) = self.history.next_pair();
        fall.fill(T::ZERO);
        add_gradient(&walk.dual, T::ONE, fall);
    }

    fn quasi_newton_step(&mut self, walk: &mut Walk<'_, T>) {
        let Walk { dual, accepted, trial, turning, .. } = walk;
        let (simd, eta, split) = (dual.frame.simd, accepted.eta, dual.last.gradient.len());
        trial.assign(accepted);
        let fixed = accepted.basis().len() - split;
        let direction = trial.values.get_mut(fixed..).unwrap_or_default();

        self.metric.fit(dual, eta);
        let initial = |dual: &mut Dual<'_, T>, vector: &mut [T], stretch: T| {
            let Some((basis, potentials)) = vector.split_at_mut_checked(split) else { return };
            self.metric.apply(dual, potentials, stretch);
            if *turning {
                divide_by_moment(dual, basis);
                scale(basis, stretch);
            }
        };
        let stretch =
            self.history.stretch(simd, direction, &mut |vector| initial(dual, vector, T::ONE));
        let stretch = stretch.at_least(T::of(0.5)).at_most(T::of(10.0));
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
        walk.retract();
    }
}

/// A sweep of IBP, with a step of the power method. Returns its slope.
#[cfg_attr(not(vectors), inline(never))]
fn plain_step<T: Real>(walk: &mut Walk<'_, T>) -> T {
    ibp::propose(walk);
    // The retraction bends a long step, at worst until it points downhill.
    let mut length = T::ONE;
    while walk.turning && length > T::of(1e-3) {
        let (dual, basis) = (&mut walk.dual, walk.trial.basis_mut());
        basis.fill(T::ZERO);
        dual.frame.simd.add_scaled(basis, length, dual.last.gradient);
        divide_by_moment(dual, basis);
        length *= T::of(0.25) * limit_turn(dual, basis, walk.accepted.basis());
        dual.frame.simd.add_scaled(basis, T::ONE, walk.accepted.basis());
        walk.retract();
        if walk.turn_slope() >= T::ZERO {
            break;
        }
    }
    walk.slope()
}

/// Makes a move of `basis` tangent and no longer than 1. Returns what it was multiplied by.
fn limit_turn<T: Real>(dual: &Dual<'_, T>, change: &mut [T], basis: &[T]) -> T {
    dual.frame.bases().make_tangent(change, basis, &mut []);
    let cut = T::ONE / dual.frame.simd.norm(change).at_least(T::ONE);
    scale(change, cut);
    cut
}

/// Adds a multiple of the last gradient: its part in U, and then `ωₗ (q̄ − qˡ)` for each measure.
fn add_gradient<T: Real>(dual: &Dual<'_, T>, factor: T, vector: &mut [T]) {
    let (last, n) = (&dual.last, dual.last.weights.len());
    let Some((basis, potentials)) = vector.split_at_mut_checked(last.gradient.len()) else {
        return;
    };
    dual.frame.simd.add_scaled(basis, factor, last.gradient);
    for ((sums, columns), &share) in
        rows_mut(potentials, n).zip(rows(last.columns, n)).zip(&*dual.frame.shares)
    {
        for ((sum, &have), &want) in sums.iter_mut().zip(columns).zip(&*last.weights) {
            *sum += factor * counted(share) * (want - have);
        }
    }
}
