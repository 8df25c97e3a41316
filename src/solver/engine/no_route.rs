//! What stands for the route over a mesh in a build without it.

use core::convert::Infallible;
use core::marker::PhantomData;

pub(crate) struct Route<'w, T>(Infallible, PhantomData<&'w mut T>);
