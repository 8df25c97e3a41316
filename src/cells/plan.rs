//! Reading the plan and the potentials of the caller's own points.

use super::Cells;
use super::cloud::{ALL_MASS, NONE, WEIGHT_NOISE};
use super::keyed::{pack, rank, unpack};
use crate::rows::head;
use crate::sort::sort_by_key;
use crate::wide::Wide;

impl Cells<'_> {
    /// Deals each arc's flow out among the twins at its ends, in their order. It ends the solve.
    ///
    /// A flow within the `rounding` of the weights counts as none, so far-apart groups of equal mass
    /// exchange nothing. That never takes more than its root, as a share, from a light point.
    pub fn settle(&mut self, rounding: f64) {
        let [rows, columns] = &mut self.clouds;
        // The first twin of each cell that has mass left, kept where the cell's mass was.
        for cloud in [&mut *rows, &mut *columns] {
            for cell in 0..cloud.cells() {
                cloud.cell_masses[cell].0 = cloud.firsts()[cell].into();
            }
        }
        self.entries = 0;
        for (row, column, mut flow) in self.basis.arcs() {
            while flow > 0 {
                let (i, j) =
                    (rows.cell_masses[row].0 as usize, columns.cell_masses[column].0 as usize);
                let part = flow.min(rows.wholes[i].0).min(columns.wholes[j].0);
                let lighter = rows.masses[i].min(columns.masses[j]);
                let mass = (part as f64 / ALL_MASS).min(lighter);
                if mass > (WEIGHT_NOISE * rounding).min(libm::sqrt(rounding) * lighter) {
                    let ends = if self.is_swapped { pack(j, i) } else { pack(i, j) };
                    self.scratch[self.entries] = [ends, mass.to_bits()];
                    self.entries += 1;
                }
                for (cloud, cell, at) in [(&mut *rows, row, i), (&mut *columns, column, j)] {
                    cloud.wholes[at].0 -= part;
                    if cloud.wholes[at].0 == 0 && cloud.twins[at] != NONE {
                        cloud.cell_masses[cell].0 = cloud.twins[at].into();
                    }
                }
                flow -= part;
            }
        }
        sort_by_key(&mut self.scratch[..self.entries], |entry| entry[0]);
    }

    /// The entries of the plan that was settled, row by row: a point of each side, and a mass.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        head(self.scratch, self.entries).iter().map(|&[ends, mass]| {
            let (i, j) = unpack(ends);
            (i, j, f64::from_bits(mass))
        })
    }

    /// Shows `visit` a side, a point and its potential. The sum of two is never above their cost.
    pub fn each_potential(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        // All are taken from the heaviest row, so that those with mass are small, and lose no digits.
        let rows = &self.clouds[0];
        let weight = |&cell: &usize| rank(rows.masses[rows.firsts()[cell] as usize]);
        let anchor = (0..rows.cells()).max_by_key(weight).unwrap_or(0);
        let level = Wide::of(self.potentials[anchor]);
        let square: f64 = self.offset.iter().map(|offset| offset * offset).sum();
        let mut potentials = self.potentials.iter().map(|&parts| Wide::of(parts));
        for (own, cloud) in self.clouds.iter().enumerate() {
            let side = own ^ usize::from(self.is_swapped);
            for (cell, potential) in (0..cloud.cells()).zip(&mut potentials) {
                let potential = match own {
                    0 => (potential - level).value() + self.reduced_costs[cell][0].min(0.0),
                    _ => (potential + level).value(),
                };
                // What the offset took from the costs is linear in each point.
                let terms = cloud.mean(cell).iter().zip(rows.mean(anchor)).zip(&*self.offset);
                let along: f64 = terms.map(|((x, from), offset)| 2.0 * offset * (x - from)).sum();
                let potential = potential + if side == 0 { along } else { square - along };
                cloud.members(cloud.firsts()[cell]).for_each(|at| visit(side, at, potential));
            }
        }
    }
}
