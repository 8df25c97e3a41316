//! Choosing the basis to start from: candidates are solved at one coarse η, and the best is kept.
//!
//! The second candidate is the principal subspace. The others are random, and are first turned to
//! where the measures' Gaussians differ. The search goes on for as long as it finds rival maxima,
//! and where those are many, every other candidate is a random step from the best.

use super::*;
use crate::kernel::{Bounds, Contrast};
use crate::problem::Sizes;
use crate::random::Random;
use crate::rows::rows;
use crate::simd::padded;
use crate::workspace::Arena;

/// Each adds at most 4 to the patience, which is a byte.
const MAX_CANDIDATES: u8 = 48;
/// Of each candidate.
pub(super) const MAX_ITERATIONS: usize = 60;
/// The marginal residual at which a candidate's stage may end, unless η is given.
pub(super) const TOLERANCE: f64 = 0.12;

/// How hard to search. The figures are measured, with `benches/search.rs`.
struct Effort<T> {
    /// The first candidate's, which sets the η of all.
    accuracy: T,
    patience: u8,
    /// What a rival maximum earns, if it is within the share `window` below the best.
    reward: u8,
    window: T,
    /// The share that even a stationary candidate may yet make up.
    slack: T,
}

#[derive(Default)]
pub(super) struct Search<'w, T> {
    /// The principal subspace until its turn comes, and from then on the best candidate.
    pub basis: &'w mut [T],
    /// The basis is to be refined into the principal subspace before the next ascent.
    pub wants_principal: bool,
    /// The basis is no start for that.
    pub is_stale: bool,
    /// The number of the present candidate, from 1; or 0 if there is no search.
    pub candidate: u8,
    /// A candidate spends 2 if it is solved, and otherwise 1. A rival maximum earns more.
    patience: u8,
    /// The η at which candidates are compared.
    pub eta: T,
    /// The best candidate's cost before rounding, and its dual value.
    cost: T,
    value: T,
    /// The highest value of any candidate's Gaussians.
    gaussian_value: T,
}

impl<'w, T: Real> Search<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        let basis = arena.grid(sizes.moving_rows(), padded::<T>(sizes.dimension));
        Self { basis, ..Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.candidate != 0
    }
}

impl<T: Real> Engine<'_, T> {
    pub(super) fn begin_search(&mut self, problem: &Problem<'_, T>) {
        if self.settings.max_iterations == 0 || self.settings.finds_centre {
            self.iterates.set_basis(self.search.basis);
            self.search.candidate = 0;
            return self.begin(problem);
        }
        (self.search.is_stale, self.search.gaussian_value) = (true, T::ZERO);
        self.draw_candidate(problem);
    }

    fn draw_candidate(&mut self, problem: &Problem<'_, T>) {
        let (candidate, Sizes { k, support, .. }) = (self.search.candidate, *self.sizes());
        let Iterates { dual, accepted, .. } = &mut self.iterates;
        dual.basis_moved();
        self.evaluated = false;
        if candidate != 2 {
            let mut random = Random::new(!self.settings.seed ^ u64::from(candidate) << 32);
            dual.geometry.bases().randomize(accepted.basis_mut(), &mut random);
        }
        match candidate {
            _ if candidate == 2 || k > support => self.begin_candidate(problem),
            10.. if candidate % 2 == 0 => {
                let (bases, basis) = (dual.geometry.bases(), accepted.basis_mut());
                bases.simd.add_scaled(basis, T::of(2.0 / 3.0), self.search.basis);
                bases.orthonormalize(basis);
                self.begin_candidate(problem);
            }
            1 | 5 => self.climb_gaussians(Contrast::Shapes, 15),
            3 => self.climb_gaussians(Contrast::Relative, 15),
            // More steps would bring them all to the same few places.
            _ => self.climb_gaussians(Contrast::Absolute, 5),
        }
    }

    fn climb_gaussians(&mut self, contrast: Contrast, steps: u8) {
        self.phase = Phase::Gaussians(GaussianAscent::new(&mut self.iterates, contrast, steps));
    }

    pub(super) fn follow_gaussians(
        &mut self,
        problem: &Problem<'_, T>,
        mut ascent: GaussianAscent<T>,
    ) {
        if !ascent.advance(&mut self.iterates, problem) {
            self.phase = Phase::Gaussians(ascent);
        } else if ascent.contrast != Contrast::Absolute {
            self.climb_gaussians(Contrast::Absolute, 10);
        } else {
            let value = self.iterates.value;
            self.search.gaussian_value = self.search.gaussian_value.at_least(value);
            match value + value < self.search.gaussian_value || self.repeats_the_best() {
                true => self.next_candidate(problem, 1),
                false => self.begin_candidate(problem),
            }
        }
    }

    /// The first candidate finds the η at which all are compared.
    fn begin_candidate(&mut self, problem: &Problem<'_, T>) {
        self.warmth = Warmth::Cold;
        let accuracy = self.effort().accuracy;
        // On a line, a coarse mesh has too few nodes to rank them, and a finer one costs little.
        #[cfg(mesh)]
        let accuracy = if self.is_on_mesh() && self.sizes().k == 1 { T::of(0.1) } else { accuracy };
        match self.search.candidate {
            1 => self.begin_ascent(problem, self.schedule.given, accuracy, T::ZERO),
            _ => self.begin_ascent(problem, self.search.eta, T::ZERO, T::ZERO),
        }
    }

    /// An exact barycenter has more maxima than a distance, and nearer to each other in value.
    fn effort(&self) -> Effort<T> {
        let (patience, reward, [accuracy, window, slack]) =
            match self.sizes().counts.measures > 1 && self.settings.finds_eta() {
                true => (10, 4, [T::of(0.15), T::of(0.08), T::of(0.05)]),
                false => (7, 3, [T::of(0.3), T::of(0.05), T::of(0.02)]),
            };
        Effort { accuracy, patience, reward, window, slack }
    }

    /// Whether the accepted basis is within about 20° of the best one.
    fn repeats_the_best(&self) -> bool {
        let bases = self.iterates.dual.geometry.bases();
        let mut apart = T::from_count(bases.k);
        for best in rows(self.search.basis, bases.stride) {
            for own in rows(self.iterates.accepted.basis(), bases.stride) {
                let cosine = bases.simd.dot(best, own);
                apart -= cosine * cosine;
            }
        }
        self.search.candidate > 1 && apart < T::of(0.12)
    }

    /// Goes on to the next candidate, and says so, if the one just evaluated leads nowhere new: it
    /// nears the best, or is further below it than its gradient could make up.
    pub(super) fn drops_candidate(&mut self, problem: &Problem<'_, T>) -> bool {
        let (slack, Self { iterates, search, .. }) = (self.effort().slack, &*self);
        let Residuals { marginal, gradient, .. } = iterates.dual.last.residuals;
        let reach = slack + gradient * (T::of(1.2) + T::of(10.0) * gradient);
        let hopeless = iterates.moves_basis
            && marginal < T::of(0.1)
            && search.value - iterates.value > reach * search.cost;
        let drops = search.candidate > 1 && (hopeless || self.repeats_the_best());
        if drops {
            self.next_candidate(problem, 2);
        }
        drops
    }

    pub(super) fn end_candidate(&mut self, problem: &Problem<'_, T>, bounds: &Bounds<T>) {
        let Effort { patience, reward, window, .. } = self.effort();
        let Self { iterates, search, .. } = self;
        let is_first = search.candidate == 1;
        if is_first {
            search.eta = iterates.accepted.eta;
        }
        // At the caller's own η, it is the regularised problem that counts, and it has few maxima.
        let is_given = search.eta <= self.schedule.given;
        // This foretells the order of the sharpened maxima better than the lower bound does.
        let cost = bounds.lower_bound + bounds.blur;
        let gain = if is_given { iterates.value - search.value } else { cost - search.cost };
        let margin = gain / (search.cost + T::TINY);
        if is_first {
            search.patience = if is_given { 4 } else { patience };
        } else if !is_given && margin.abs() > T::of(0.001) && margin > -window {
            search.patience += if gain > T::ZERO { 6 } else { reward };
        }
        if is_first || gain > T::ZERO {
            (search.cost, search.value) = (cost, iterates.value);
            for (best, own) in search.basis.iter_mut().zip(iterates.accepted.basis_mut()) {
                core::mem::swap(best, own);
            }
        }
        self.next_candidate(problem, 2);
    }

    fn next_candidate(&mut self, problem: &Problem<'_, T>, spent: u8) {
        let search = &mut self.search;
        search.patience = search.patience.saturating_sub(spent);
        if search.patience > 0 && search.candidate < MAX_CANDIDATES {
            search.candidate += 1;
            return self.draw_candidate(problem);
        }
        self.take_best();
        self.begin_holding(problem, self.search.eta);
    }

    /// Ends the search, with the best candidate so far as the accepted basis.
    pub(super) fn take_best(&mut self) {
        if self.search.candidate > 1 {
            self.iterates.set_basis(self.search.basis);
        }
        (self.search.candidate, self.warmth) = (0, Warmth::Cold);
    }
}
