//! Seeded families in which the measures differ in a few directions, for judging the search.

use crate::common::cloud::Cloud;
use crate::common::datasets::{digits, gaussian};
use crate::common::random::Random;

const DIMENSION: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Difference {
    /// Five wide axes that all measures share hide a stretched one and a shifted one.
    Hidden,
    /// Uniform on a cube, which every other measure splits along two to four axes.
    Cube,
    /// Gaussians of rank 2 to 4, as in the paper.
    LowRank,
    Digits,
}

pub const DIFFERENCES: [Difference; 4] =
    [Difference::Hidden, Difference::Cube, Difference::LowRank, Difference::Digits];

/// `m` measures, of `count` points each unless they are digits.
pub fn differing(family: Difference, seed: u64, m: usize, count: usize) -> Vec<Cloud> {
    let random = &mut Random::new(seed * 10 + family as u64);
    let axes = random.between(2, 4);
    let mirrors: Vec<_> = (0..DIMENSION).map(|_| random.normals(DIMENSION)).collect();
    let mut classes = if family == Difference::Digits { digits() } else { vec![] };
    let cloud = |l: usize| {
        let mut points = random.normals(count * DIMENSION);
        for x in points.chunks_mut(DIMENSION) {
            if family == Difference::Hidden {
                x[..5].iter_mut().for_each(|x| *x *= 4.0);
                x[5] *= if l % 2 == 1 { 3.0 } else { 1.0 };
                x[6] += 1.5 * l as f64;
                mirrors.iter().for_each(|normal| reflect(x, normal));
            } else {
                x.fill_with(|| 2.0 * random.uniform() - 1.0);
                x[..axes * (l % 2)].iter_mut().for_each(|x| *x += 2.0 * x.signum());
            }
        }
        match family {
            Difference::LowRank => gaussian(random, count, DIMENSION, axes),
            Difference::Digits => classes.remove(random.between(0, classes.len() - 1)),
            _ => Cloud::uniform(points, DIMENSION),
        }
    };
    (0..m).map(cloud).collect()
}

fn reflect(x: &mut [f64], normal: &[f64]) {
    let dot = |a: &[f64]| a.iter().zip(normal).map(|(a, b)| a * b).sum::<f64>();
    let twice = 2.0 * dot(x) / dot(normal);
    x.iter_mut().zip(normal).for_each(|(x, normal)| *x -= twice * normal);
}
