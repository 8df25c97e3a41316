//! The exact distance on a line, where the best plan keeps the points' order.

use super::wide::Wide;
use crate::measure::Measure;
use crate::real::Real;
use crate::sort::sort_by_key;
use crate::workspace::Arena;

/// For each measure, its points' ranks and positions.
pub(super) struct Line<'w>([&'w mut [[u64; 2]]; 2]);

impl<'w> Line<'w> {
    pub fn carve(arena: &mut Arena<'w>, counts: [usize; 2]) -> Self {
        Self(counts.map(|count| arena.take(count)))
    }

    pub fn sort<T: Real>(&mut self, pair: &[Measure<'_, T>; 2]) {
        for (order, measure) in self.0.iter_mut().zip(pair) {
            for (at, (entry, point)) in order.iter_mut().zip(measure.each_point()).enumerate() {
                let (x, zero) = (point.get(0), 1 << 63);
                *entry = [
                    if x < T::ZERO { zero - x.abs().rank() } else { zero + x.abs().rank() },
                    at as u64,
                ];
            }
            sort_by_key(order, |&[rank, _]| rank);
        }
    }

    /// Shows `visit` the row, the column and the flow of each arc of a path through the sorted points.
    /// Every point is on one, if only with no flow.
    pub fn walk<T: Real>(
        &self,
        pair: &[Measure<'_, T>; 2],
        visit: &mut dyn FnMut(usize, usize, T),
    ) {
        let (masses, mut places) = (pair.each_ref().map(Measure::masses), [0; 2]);
        let index = |side: usize, place: usize| self.0[side].get(place).map(|&[_, at]| at as usize);
        let mass =
            |side: usize, place| index(side, place).map_or(T::ZERO, |at| masses[side].get(at));
        let ends =
            [0, 1].map(|side| (0..self.0[side].len()).rfind(|&place| mass(side, place) > T::ZERO));
        // How much more mass the rows have had than the columns, and how much has been passed.
        let (mut lead, mut passed) = (Wide::from(mass(0, 0)) - Wide::from(mass(1, 0)), T::ZERO);
        let mut entered = 0;
        while let (Some(i), Some(j)) = (index(0, places[0]), index(1, places[1])) {
            let (own, ahead) = ([0, 1].map(|side| mass(side, places[side])), lead.value());
            let (lighter, is_last) =
                (own[0].at_most(own[1]), [0, 1].map(|side| Some(places[side]) >= ends[side]));
            // The totals differ by rounding, so the last point takes whatever comes.
            let overlap =
                (own[0] - ahead.at_least(T::ZERO)).at_most(own[1] + ahead.at_most(T::ZERO));
            let flow = if is_last[1 - entered] {
                lighter
            } else {
                overlap.at_most(lighter).at_least(T::ZERO)
            };
            // A flow within the rounding of the weights is none, unless a point is that light.
            let counts = flow > T::of(4.0) * T::EPSILON * passed || flow + flow >= lighter;
            visit(i, j, if counts { flow } else { T::ZERO });
            passed += flow;

            entered = usize::from(match is_last {
                [true, true] => index(0, places[0] + 1).is_none(),
                [rows, columns] => rows || (ahead > T::ZERO && !columns),
            });
            places[entered] += 1;
            let next = Wide::from(mass(entered, places[entered]));
            lead = if entered == 0 { lead + next } else { lead - next };
        }
    }
}
