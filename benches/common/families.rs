//! Seeded families of awkward problems, for the sweep and for the tests.

use crate::common::cloud::{Case, Cloud};
use crate::common::datasets::{Corpus, digits, gaussian};
use crate::common::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Gaussians,
    Shifted,
    Digits,
    HeavyTails,
    Outliers,
    Duplicates,
    IdenticalMeasures,
    AllEqual,
    RankBelowK,
    OneDimension,
    ManyMeasures,
    WideWeights,
    Documents,
}

use Family::*;

/// The families that need no corpus.
pub const FAMILIES: [Family; 12] = [
    Gaussians,
    Shifted,
    Digits,
    HeavyTails,
    Outliers,
    Duplicates,
    IdenticalMeasures,
    AllEqual,
    RankBelowK,
    OneDimension,
    ManyMeasures,
    WideWeights,
];

/// A problem of random sizes. `corpus` is needed for [`Documents`] alone.
pub fn draw(family: Family, seed: u64, corpus: Option<&Corpus>) -> Case {
    let random = &mut Random::new(seed * 100 + family as u64);
    let (m, most_points) = match family {
        ManyMeasures => ([1, 30, 150, 500][seed as usize % 4], 16),
        _ => (random.between(1, 8), 80),
    };
    let d = if family == OneDimension { 1 } else { random.between(3, 60) };
    let mut clouds: Vec<Cloud> = match family {
        Digits => digits().into_iter().skip(seed as usize % 3).take(m + 1).collect(),
        Documents => {
            let documents = &corpus.expect("a corpus").documents;
            (0..m * m).map(|_| documents[random.between(0, documents.len() - 1)].clone()).collect()
        }
        _ => (0..m).map(|_| synthetic(family, random, most_points, d)).collect(),
    };
    match family {
        IdenticalMeasures => clouds = vec![clouds[0].clone(); m + 1],
        AllEqual => {
            let point = random.normals(d);
            clouds.iter_mut().for_each(|cloud| cloud.points = point.repeat(cloud.weights.len()));
        }
        RankBelowK => {
            let line = random.normals(d);
            for point in clouds.iter_mut().flat_map(|cloud| cloud.points.chunks_mut(d)) {
                let position = point[0];
                point.iter_mut().zip(&line).for_each(|(x, along)| *x = position * along);
            }
        }
        _ => {}
    }
    let d = clouds[0].dimension;
    let k = match (family, random.between(0, 7)) {
        (RankBelowK, _) => random.between(2, d.min(6)),
        (_, 0) => d,
        (_, 1) => random.between(1, d),
        _ => random.between(1, d.min(4)),
    };
    let mut case = Case::new(clouds, random.between(1, most_points), k, seed);
    if family == WideWeights {
        let lists = case
            .clouds
            .iter_mut()
            .map(|cloud| &mut cloud.weights)
            .chain([&mut case.measure_weights]);
        lists.flatten().for_each(|weight| *weight = 10f64.powf(-12.0 * random.uniform()));
    }
    case
}

fn synthetic(family: Family, random: &mut Random, most_points: usize, d: usize) -> Cloud {
    let (count, rank) = (random.between(1, most_points), random.between(1, d));
    let mut cloud = gaussian(random, count, d, rank);
    match family {
        Shifted => {
            let shift: Vec<f64> = random.normals(d).iter().map(|z| 30.0 * z + 100.0).collect();
            cloud.points.iter_mut().zip(shift.iter().cycle()).for_each(|(x, shift)| *x += shift);
        }
        HeavyTails => {
            for point in cloud.points.chunks_mut(d) {
                let cauchy = 1.0 / random.normal();
                point.iter_mut().for_each(|x| *x *= cauchy);
            }
        }
        Outliers => {
            let factor = 10f64.powf(1.0 + 3.0 * random.uniform());
            cloud.points[..d].iter_mut().for_each(|x| *x *= factor);
        }
        Duplicates => {
            let distinct = random.between(1, count.min(4)) * d;
            cloud.points =
                cloud.points[..distinct].iter().copied().cycle().take(count * d).collect();
        }
        _ => {}
    }
    cloud
}
