//! L-BFGS on the dual between nodes.

use super::multilevel::Multilevel;
use super::transport::write_mean;
use super::{Capacity, Scratch, Transport, fill};
use crate::float::Float;
use crate::interrupt::is_interrupted;
use crate::kernel::gap::LOOSE;
use crate::linalg::{History, scale};
use crate::rows::{copy, head_mut, rows, rows_mut, take};
use crate::state::State;
use crate::workspace::{Arena, Growing};

const HISTORY: usize = 5;

pub(crate) struct Ascent<'w> {
    memory: Growing<'w>,
    /// The iterations that it may still make.
    pub allowance: usize,
}

impl<'w> Ascent<'w> {
    fn length(measures: usize, columns: usize) -> usize {
        measures
            .saturating_mul(2 * HISTORY + 4)
            .saturating_add(1 + Multilevel::ROOM)
            .saturating_mul(columns)
    }

    pub fn carve(arena: &mut Arena<'w>, capacity: &Capacity) -> Self {
        Self {
            memory: arena.growing(1, Self::length(capacity.measures, capacity.columns())),
            allowance: 0,
        }
    }

    /// Solves from no potentials, in stages from an η of `first` down to the transport's own.
    pub fn descend(
        &mut self,
        transport: &mut Transport<'_>,
        scratch: &mut Scratch<'_>,
        first: f64,
        tolerance: f64,
    ) -> State {
        let last = transport.eta;
        transport.potentials.fill(0.0);
        transport.eta = first;
        while transport.eta > 1.5 * last {
            transport.evaluate(scratch);
            self.solve(transport, scratch, LOOSE);
            transport.eta *= 0.25;
        }
        transport.eta = last;
        transport.evaluate(scratch);
        self.solve(transport, scratch, tolerance)
    }

    /// Goes on from potentials that have been evaluated, and ends at some that have.
    pub fn solve(
        &mut self,
        transport: &mut Transport<'_>,
        scratch: &mut Scratch<'_>,
        tolerance: f64,
    ) -> State {
        let (simd, length, count) =
            (transport.simd, transport.potentials.len(), transport.columns.count());
        let mut memory = self.memory.resize(Self::length(transport.shares.len(), count));
        let [steps, changes] = [(); 2].map(|()| take(&mut memory, HISTORY * length));
        let mut history = History::new(steps, changes, HISTORY, length);
        let [start, gradient, direction] = [(); 3].map(|()| take(&mut memory, length));
        let mut preconditioner = Preconditioner::new(transport, memory);
        let (mut trust, mut best, mut idle) = (1.0, f64::MAX, 0);

        let (mut stretch, mut stale) = (1.0, 0);
        while transport.residual > tolerance {
            (best, idle) = if transport.residual < 0.9 * best {
                (transport.residual, 0)
            } else {
                (best, idle + 1)
            };
            if idle > 300 && best < 1e-6 {
                return State::PrecisionLimit;
            }
            let Some(allowance) = self.allowance.checked_sub(1).filter(|_| !is_interrupted())
            else {
                return State::IterationLimit;
            };
            self.allowance = allowance;
            let value = transport.value;
            copy(start, &transport.potentials);
            write_gradient(transport, gradient);

            let mut has_gained = false;
            if !history.is_empty() {
                let line = &mut *scratch.lines[0];
                // It changes little once the residual is small.
                if stale == 0 || transport.residual > 0.1 {
                    preconditioner.fit(transport, line);
                    stretch = history.stretch(simd, direction, &mut |vector| {
                        preconditioner.apply(transport, vector, line)
                    });
                    stretch = stretch.at_least(0.02).at_most(3.0);
                }
                stale = (stale + 1) % 4;
                copy(direction, gradient);
                history.apply(simd, direction, &mut |vector| {
                    preconditioner.apply(transport, vector, line);
                    scale(vector, stretch);
                });
                trust = (2.0 * trust).at_least(0.05).at_most(1.0);
                has_gained =
                    search(transport, scratch, [start, gradient, direction], value, &mut trust);
                if !has_gained {
                    history.clear();
                    copy(&mut transport.potentials, start);
                    transport.evaluate(scratch);
                }
            }
            if !has_gained {
                // A sweep of IBP never loses.
                copy(&mut transport.potentials, &transport.column_potentials);
                transport.balance(scratch.lines[0]);
                transport.evaluate(scratch);
            }

            let (step, change) = history.next_pair();
            fill(step, |at| transport.potentials[at] - start[at]);
            write_gradient(transport, change);
            change.iter_mut().zip(&*gradient).for_each(|(new, old)| *new = old - *new);
            history.commit(simd);
        }
        State::Converged
    }
}

/// Armijo's search along `direction`, from the fraction `trust` of it. Returns whether it gained.
fn search(
    transport: &mut Transport<'_>,
    scratch: &mut Scratch<'_>,
    [start, gradient, direction]: [&[f64]; 3],
    value: f64,
    trust: &mut f64,
) -> bool {
    let (simd, residual) = (transport.simd, transport.residual);
    let slope = simd.dot(gradient, direction);
    // Far from the top, the curvature says little: no potential may leave the costs' range.
    let limit = 4.0 * (1.0 + transport.eta);
    for _ in 0..if slope > 0.0 && slope.is_finite() { 6 } else { 0 } {
        fill(&mut transport.potentials, |at| start[at] + (*trust * direction[at]).within(limit));
        transport.balance(scratch.lines[0]);
        transport.evaluate(scratch);
        let (gain, expected) = (transport.value - value, *trust * slope);
        let is_lost_in_rounding = gain.abs() <= 1e-13 * (value.abs() + transport.eta);
        if gain >= 1e-4 * expected || (is_lost_in_rounding && transport.residual < residual) {
            return true;
        }
        *trust *= (0.5 * expected / (expected - gain)).at_least(0.1).at_most(0.5);
    }
    false
}

/// A measure without a share counts a little, so that its plan converges with the others.
fn counted(share: f64) -> f64 {
    share + 1e-30
}

fn write_gradient(transport: &Transport<'_>, gradient: &mut [f64]) {
    let (weights, count) = (&*transport.weights, transport.weights.len());
    for ((own, sums), &share) in
        rows_mut(gradient, count).zip(rows(&transport.sums, count)).zip(&*transport.shares)
    {
        for ((entry, have), want) in own.iter_mut().zip(sums).zip(weights) {
            *entry = counted(share) * (want - have);
        }
    }
}

/// IBP's step, and those on coarser lattices.
struct Preconditioner<'a> {
    diagonal: &'a mut [f64],
    /// Over the measures.
    mean: &'a mut [f64],
    multilevel: Multilevel<'a>,
}

impl<'a> Preconditioner<'a> {
    fn new(transport: &Transport<'_>, mut memory: &'a mut [f64]) -> Self {
        let columns = &transport.columns;
        let gaps =
            columns.axes.iter().flat_map(|axis| axis.windows(2).map(|pair| pair[1] - pair[0]));
        let width = gaps.fold(1.0, f64::at_most);
        let strength = 0.2 * (width * width / transport.eta).at_most(1.0);
        let counts = if columns.is_list { [1; 3] } else { columns.counts() };
        Self {
            diagonal: take(&mut memory, transport.potentials.len()),
            mean: take(&mut memory, columns.count()),
            multilevel: Multilevel::new(counts, strength, memory),
        }
    }

    fn fit(&mut self, transport: &Transport<'_>, line: &mut [f64]) {
        let (weights, count) = (&*transport.weights, self.mean.len());
        // Columns with next to no mass would magnify what old pairs say about them.
        let floor = (transport.residual + 1e-14) / count as f64;
        for (diagonal, sums) in rows_mut(self.diagonal, count).zip(rows(&transport.sums, count)) {
            // Near enough to the logarithmic mean of the two.
            for ((entry, have), want) in diagonal.iter_mut().zip(sums).zip(weights) {
                let (have, want) = (have + floor, want + floor);
                *entry = 6.0 * transport.eta / (have + want + 4.0 * Float::sqrt(have * want));
            }
        }
        write_mean(transport.simd, transport.shares, self.diagonal, self.mean);
        let masses = head_mut(line, count);
        masses.iter_mut().zip(weights).for_each(|(mass, weight)| *mass = weight + floor);
        self.multilevel.fit(masses, transport.eta);
    }

    /// The result is balanced if the gradient is.
    fn apply(&mut self, transport: &Transport<'_>, vector: &mut [f64], line: &mut [f64]) {
        let (count, shares) = (self.mean.len(), &*transport.shares);
        let multipliers = head_mut(line, count);
        multipliers.fill(0.0);
        if !transport.holds_weights {
            for (own, diagonal) in rows(vector, count).zip(rows(self.diagonal, count)) {
                let terms = own.iter().zip(diagonal).zip(&*self.mean);
                multipliers
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(sum, ((own, entry), mean))| *sum += own * entry / mean);
            }
        }
        for ((own, diagonal), &share) in
            rows_mut(vector, count).zip(rows(self.diagonal, count)).zip(shares)
        {
            scale(own, 1.0 / counted(share));
            self.multilevel.read(own);
            for ((own, entry), multiplier) in own.iter_mut().zip(diagonal).zip(&*multipliers) {
                *own = entry * (*own - multiplier);
            }
            self.multilevel.add_to(own);
        }
    }
}
