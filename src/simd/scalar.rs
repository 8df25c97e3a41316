//! One lane: the portable level, and the reference for the others.

use core::ops::{Add, Mul, Sub};

use super::Lanes;
use crate::float::Float;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Scalar<T>(pub T);

macro_rules! operator {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Float> $trait for Scalar<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operator!(Add add, Sub sub, Mul mul);

// SAFETY: `repr(transparent)` over one `T`.
unsafe impl<T: Float> Lanes for Scalar<T> {
    type Real = T;
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(value: T) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }

    #[inline(always)]
    fn scale_unless_below(self, rounded: Self, test: Self, limit: Self) -> Self {
        Self(if test.0 >= limit.0 { self.0.scale(rounded.0) } else { T::ZERO })
    }

    #[inline(always)]
    fn total(self) -> T {
        self.0
    }

    #[inline(always)]
    fn largest(self) -> T {
        self.0
    }
}
