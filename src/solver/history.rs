//! The recent steps of L-BFGS, and the recursion that turns them into a direction.

use heapless::Deque;

use crate::real::Real;
use crate::rows::{copy, row, row_mut};
use crate::simd::Simd;
use crate::workspace::Arena;

pub(super) const MAX_HISTORY: usize = 32;

/// A ring of pairs: a step s, and the fall y of the gradient along it.
pub(super) struct History<'w, T> {
    steps: &'w mut [T],
    falls: &'w mut [T],
    /// `1 / (s · y)`, oldest first.
    inverse_curvatures: Deque<T, MAX_HISTORY>,
    length: usize,
    capacity: usize,
    oldest: usize,
}

impl<'w, T: Real> History<'w, T> {
    pub fn carve(arena: &mut Arena<'w>, capacity: usize, length: usize) -> Self {
        let (steps, falls) = (arena.grid(capacity, length), arena.grid(capacity, length));
        Self { steps, falls, inverse_curvatures: Deque::new(), length, capacity, oldest: 0 }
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

    fn pair(&self, age: usize) -> (&[T], &[T]) {
        (row(self.steps, self.length, self.slot(age)), row(self.falls, self.length, self.slot(age)))
    }

    /// The pair being written, which makes room for itself.
    pub fn next_pair(&mut self) -> (&mut [T], &mut [T]) {
        if self.inverse_curvatures.len() == self.capacity
            && self.inverse_curvatures.pop_front().is_some()
        {
            self.oldest = self.slot(1);
        }
        let slot = self.slot(self.inverse_curvatures.len());
        (row_mut(self.steps, self.length, slot), row_mut(self.falls, self.length, slot))
    }

    /// Keeps the pair that was written, if the dual curves down along it.
    pub fn commit(&mut self, simd: Simd) {
        let (step, fall) = self.pair(self.inverse_curvatures.len());
        let curvature = simd.dot(step, fall);
        if curvature > T::TINY {
            _ = self.inverse_curvatures.push_back(T::ONE / curvature);
        }
    }

    /// `s · y / (y · H₀ y)` for the newest pair: how much to stretch H₀. `scratch` is overwritten.
    pub fn stretch(&self, simd: Simd, scratch: &mut [T], initial: &mut dyn FnMut(&mut [T])) -> T {
        let Some(&inverse) = self.inverse_curvatures.back() else { return T::ONE };
        let (_, fall) = self.pair(self.inverse_curvatures.len() - 1);
        copy(scratch, fall);
        initial(scratch);
        T::ONE / (inverse * simd.dot(scratch, fall)).at_least(T::TINY)
    }

    /// Turns a gradient into a direction. `initial` multiplies by H₀.
    pub fn apply(&self, simd: Simd, vector: &mut [T], initial: &mut dyn FnMut(&mut [T])) {
        let mut weights = [T::ZERO; MAX_HISTORY];
        let pairs = || self.inverse_curvatures.iter().enumerate();
        for (age, &inverse) in pairs().rev() {
            let ((step, fall), weight) = (self.pair(age), &mut weights[age % MAX_HISTORY]);
            *weight = inverse * simd.dot(step, vector);
            simd.add_scaled(vector, -*weight, fall);
        }
        initial(vector);
        for ((age, &inverse), &weight) in pairs().zip(&weights) {
            let (step, fall) = self.pair(age);
            simd.add_scaled(vector, weight - inverse * simd.dot(fall, vector), step);
        }
    }
}
