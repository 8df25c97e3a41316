//! The two precisions.

use crate::simd::Dispatch;
use crate::workspace::Plain;

/// `f32` or `f64`. Everything in this crate is generic over the two, and no other type can
/// implement this trait.
#[allow(private_bounds)]
pub trait Real: Dispatch + Plain + Compiled {}

impl Real for f32 {}
impl Real for f64 {}

/// Never called. A trait's functions are always compiled, and so is what they mention.
pub(crate) trait Compiled {
    #[allow(dead_code)]
    fn mention();
}

macro_rules! compiled {
    ($($real:ty),*) => {$(
        impl Compiled for $real {
            #[inline(never)]
            fn mention() {
                #[cfg(debug_profile)]
                crate::compiled::mention::<Self>();
            }
        }
    )*};
}
compiled!(f32, f64);
