//! The network simplex method for a dense transport problem.
//!
//! The nodes are the rows, then the columns, then a root. Arcs go from rows to columns, from rows
//! to the root for free, and from the root to columns at a prohibitive cost. The tree is kept
//! strongly feasible, which rules out cycling on degenerate input. Potentials have twice the
//! precision, so that small costs still count beside large ones.

use super::tree::Tree;
use super::wide::Wide;
use crate::interrupt::is_interrupted;
use crate::kernel::costs_to;
use crate::measure::Measure;
use crate::real::Real;
use crate::rows::{row, rows, rows_mut};
use crate::simd::Simd;
use crate::solver::State;
use crate::workspace::Arena;

mod flows;

pub(crate) struct Simplex<'w, T> {
    simd: Simd,
    rows: usize,
    columns: usize,
    costs: &'w mut [T],
    tree: Tree<'w>,
    order: &'w mut [u32],
    /// Once solved, the other end of the arc that each node's flow is on.
    partners: &'w mut [u32],
    masses: &'w mut [T],
    /// On the arc to each node's parent.
    flows: &'w mut [T],
    arc_costs: &'w mut [T],
    /// The potentials, for which a tree arc's two ends add up to its cost.
    highs: &'w mut [T],
    lows: &'w mut [T],
    /// The cost of an arc from the root.
    prohibitive: T,
}

impl<'w, T: Real> Simplex<'w, T> {
    /// With room for at most these counts.
    pub fn carve(arena: &mut Arena<'w>, rows: usize, columns: usize, simd: Simd) -> Self {
        let nodes = rows + columns + 1;
        let [masses, flows, arc_costs, highs, lows] = [(); 5].map(|()| arena.take(nodes));
        let (costs, tree, order) = (
            arena.take_large(rows.saturating_mul(columns)),
            Tree::carve(arena, nodes),
            arena.take(nodes),
        );
        Self {
            simd,
            rows,
            columns,
            costs,
            tree,
            order,
            partners: arena.take(nodes),
            masses,
            flows,
            arc_costs,
            highs,
            lows,
            prohibitive: T::ONE,
        }
    }

    fn root(&self) -> usize {
        self.rows + self.columns
    }

    /// Takes the costs, with lengths multiplied by `unit`, and the masses of checked measures.
    pub fn load(&mut self, x: &Measure<'_, T>, y: &Measure<'_, T>, unit: T) {
        (self.rows, self.columns) = (x.count(), y.count());
        let (supplies, demands) = self.masses[..self.rows + self.columns].split_at_mut(self.rows);
        x.masses().write(supplies);
        y.masses().write(demands);
        let mut largest = T::TINY;
        for (point, costs) in
            x.each_point().take_while(|_| !is_interrupted()).zip(rows_mut(self.costs, self.columns))
        {
            costs_to(self.simd, point, y, unit, costs);
            largest = self.simd.largest(costs).at_least(largest);
        }
        self.prohibitive = largest + largest;
    }

    /// A cheap lower bound on the objective, from the least of each row and then of each column.
    pub fn lower_bound(&mut self) -> T {
        let (supplies, demands) = self.masses[..self.rows + self.columns].split_at(self.rows);
        let (least, mut bound) = (&mut self.highs[..self.columns], T::ZERO);
        least.fill(T::MAX);
        for (costs, &supply) in rows(self.costs, self.columns).zip(supplies) {
            let floor = costs.iter().fold(T::MAX, |floor, &cost| cost.at_most(floor));
            least
                .iter_mut()
                .zip(costs)
                .for_each(|(least, &cost)| *least = (cost - floor).at_most(*least));
            bound += supply * floor;
        }
        bound + self.simd.dot(least, demands)
    }

    /// Returns how it ended, and the number of pivots.
    pub fn solve(&mut self) -> (State, usize) {
        self.plant();
        // Far beyond what any input is known to take.
        let limit = (self.rows * self.columns).saturating_add(self.root().saturating_mul(1000));
        let (mut next_row, mut careful) = (0, false);
        for pivots in 0..limit {
            if is_interrupted() {
                self.flows.fill(T::ZERO);
                return (State::Cancelled, pivots);
            }
            match self.entering(&mut next_row, careful) {
                Some((i, j)) => self.pivot(i, j),
                None if !careful => careful = true,
                None => {
                    self.settle_flows();
                    return (State::Converged, pivots - 1);
                }
            }
        }
        self.settle_flows();
        (State::IterationLimit, limit)
    }

    /// Starts with all mass going through the root.
    fn plant(&mut self) {
        let root = self.root();
        self.tree.clear(root);
        (self.highs[root], self.lows[root]) = (T::ZERO, T::ZERO);
        for node in 0..root {
            self.tree.attach(node, root);
            self.tree.deepen(node);
            // A column without mass is left out: no arc into it ever looks attractive.
            let column_cost = if self.masses[node] > T::ZERO {
                self.prohibitive
            } else {
                -self.prohibitive * T::of(4.0)
            };
            self.arc_costs[node] = if node < self.rows { T::ZERO } else { column_cost };
            (self.flows[node], self.highs[node], self.lows[node]) =
                (self.masses[node], self.arc_costs[node], T::ZERO);
        }
    }

    fn potential(&self, node: usize) -> Wide<T> {
        Wide { high: self.highs[node], low: self.lows[node] }
    }

    /// The arc of the most negative reduced cost in the next block of rows that has one. Unless
    /// `careful`, only what the potentials' high parts show clearly counts.
    fn entering(&self, next_row: &mut usize, careful: bool) -> Option<(usize, usize)> {
        let column_highs = &self.highs[self.rows..self.root()];
        let noise = T::of(16.0) * T::EPSILON * self.prohibitive;
        let (block, mut best) = (self.rows.isqrt().div_ceil(2), (T::ZERO, None));
        for scanned in 1..=self.rows {
            let i = core::mem::replace(
                next_row,
                if *next_row + 1 == self.rows { 0 } else { *next_row + 1 },
            );
            let costs = row(self.costs, self.columns, i);
            if careful {
                for (j, &cost) in costs.iter().enumerate() {
                    let reduced =
                        (Wide::from(cost) - self.potential(i) - self.potential(self.rows + j))
                            .value();
                    if reduced < best.0
                        && reduced < -T::EPSILON * noise * T::from_count(self.root()).sqrt()
                    {
                        best = (reduced, Some((i, j)));
                    }
                }
            } else {
                let reduced = self.simd.least_difference(costs, column_highs) - self.highs[i];
                if reduced < best.0 && reduced < -noise {
                    best = (reduced, Some((i, usize::MAX)));
                }
            }
            if best.1.is_some() && scanned >= block {
                break;
            }
        }
        let (i, j) = best.1?;
        if careful {
            return Some((i, j));
        }
        let costs = row(self.costs, self.columns, i);
        let least = self.simd.least_difference(costs, column_highs);
        Some((i, costs.iter().zip(column_highs).position(|(&cost, &high)| cost - high == least)?))
    }

    /// Sends flow round the cycle that the arc from row `i` to column `j` closes.
    fn pivot(&mut self, i: usize, j: usize) {
        let (from, to) = (i, self.rows + j);
        let join = self.tree.join(from, to);
        // Flow falls on the rows' arcs above `from`, and on the columns' arcs above `to`. Of those
        // that empty first, the last one met on the way round from the join leaves.
        let (mut amount, mut leaving) = (T::MAX, (from, from, to));
        for (start, other, on_rows) in [(from, to, true), (to, from, false)] {
            let mut node = start;
            while node != join {
                let flow = self.flows[node];
                if (node < self.rows) == on_rows && (flow < amount || (flow == amount && !on_rows))
                {
                    (amount, leaving) = (flow, (node, start, other));
                }
                node = self.tree.parent(node);
            }
        }
        for (start, on_rows) in [(from, true), (to, false)].into_iter().filter(|_| amount > T::ZERO)
        {
            let mut node = start;
            while node != join {
                self.flows[node] += if (node < self.rows) == on_rows { -amount } else { amount };
                node = self.tree.parent(node);
            }
        }

        // The path from the new arc up to the one that leaves is turned upside down.
        let (last, top, mut parent) = leaving;
        let (mut node, mut arc) = (top, (amount, self.cost(from, to)));
        while parent != last {
            let above = self.tree.parent(node);
            self.tree.detach(node);
            self.tree.attach(node, parent);
            arc = (
                core::mem::replace(&mut self.flows[node], arc.0),
                core::mem::replace(&mut self.arc_costs[node], arc.1),
            );
            (parent, node) = (node, above);
        }
        self.tree.deepen(top);
        for &node in self.tree.list(top, self.order) {
            let (node, parent) = (node as usize, self.tree.parent(node as usize));
            let Wide { high, low } = Wide::from(self.arc_costs[node])
                - Wide { high: self.highs[parent], low: self.lows[parent] };
            (self.highs[node], self.lows[node]) = (high + low, low - ((high + low) - high));
        }
    }
}
