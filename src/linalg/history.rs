//! The recent steps of L-BFGS, and the recursion that turns them into a direction.

use heapless::Deque;

use crate::real::Real;
use crate::rows::{copy, head_mut, row, row_mut};
use crate::simd::Simd;
use crate::workspace::Arena;

pub(crate) const MAX_HISTORY: usize = 32;

/// A ring of pairs: a step s, and the fall y of the gradient along it.
pub(crate) struct History<'w, T> {
    steps: &'w mut [T],
    gradient_changes: &'w mut [T],
    /// `1 / (s · y)`, oldest first.
    inverse_curvatures: Deque<T, MAX_HISTORY>,
    length: usize,
    capacity: usize,
    oldest: usize,
}

impl<'w, T: Real> History<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, capacity: usize, length: usize) -> Self {
        Self::new(arena.grid(capacity, length), arena.grid(capacity, length), capacity, length)
    }

    pub fn new(
        steps: &'w mut [T],
        gradient_changes: &'w mut [T],
        capacity: usize,
        length: usize,
    ) -> Self {
        Self {
            steps,
            gradient_changes,
            inverse_curvatures: Deque::new(),
            length,
            capacity,
            oldest: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.inverse_curvatures.is_empty()
    }

    pub fn clear(&mut self) {
        self.inverse_curvatures.clear();
    }

    fn slot(&self, age: usize) -> usize {
        let slot = self.oldest + age;
        if slot < self.capacity { slot } else { slot - self.capacity }
    }

    /// The step, the fall and, once the pair is kept, the inverse curvature.
    #[cfg_attr(not(vectors), inline(never))]
    fn pair(&self, age: usize) -> (&[T], &[T], T) {
        let (slot, inverse) = (self.slot(age), self.inverse_curvatures.get(age).copied());
        let (step, gradient_change) =
            (row(self.steps, self.length, slot), row(self.gradient_changes, self.length, slot));
        (step, gradient_change, inverse.unwrap_or_default())
    }

    /// The pair being written, which makes room for itself.
    pub fn next_pair(&mut self) -> (&mut [T], &mut [T]) {
        if self.inverse_curvatures.len() == self.capacity
            && self.inverse_curvatures.pop_front().is_some()
        {
            self.oldest = self.slot(1);
        }
        let slot = self.slot(self.inverse_curvatures.len());
        (row_mut(self.steps, self.length, slot), row_mut(self.gradient_changes, self.length, slot))
    }

    /// Keeps the pair that was written, if the dual curves down along it.
    pub fn commit(&mut self, simd: Simd) {
        let (step, gradient_change, _) = self.pair(self.inverse_curvatures.len());
        let curvature = simd.dot(step, gradient_change);
        if curvature > T::TINY {
            _ = self.inverse_curvatures.push_back(T::ONE / curvature);
        }
    }

    /// `s · y / (y · H₀ y)` for the newest pair: how much to stretch H₀. `scratch` is overwritten.
    pub fn stretch(&self, simd: Simd, scratch: &mut [T], initial: &mut dyn FnMut(&mut [T])) -> T {
        let Some(newest) = self.inverse_curvatures.len().checked_sub(1) else { return T::ONE };
        let (_, gradient_change, inverse) = self.pair(newest);
        copy(scratch, gradient_change);
        initial(scratch);
        T::ONE / (inverse * simd.dot(scratch, gradient_change)).at_least(T::TINY)
    }

    /// Turns a gradient into a direction. `initial` multiplies by H₀.
    pub fn apply(&self, simd: Simd, vector: &mut [T], initial: &mut dyn FnMut(&mut [T])) {
        let mut weights = [T::ZERO; MAX_HISTORY];
        let weights = head_mut(&mut weights, self.inverse_curvatures.len());
        for (age, weight) in weights.iter_mut().enumerate().rev() {
            let (step, gradient_change, inverse) = self.pair(age);
            *weight = inverse * simd.dot(step, vector);
            simd.add_scaled(vector, -*weight, gradient_change);
        }
        initial(vector);
        for (age, &weight) in weights.iter().enumerate() {
            let (step, gradient_change, inverse) = self.pair(age);
            simd.add_scaled(vector, weight - inverse * simd.dot(gradient_change, vector), step);
        }
    }
}
