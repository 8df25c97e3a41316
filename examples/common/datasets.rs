//! Synthetic and real measures.

use std::path::Path;

use super::Outcome;
use super::cloud::{Case, Cloud};
use super::random::Random;

/// `count` draws from a centred Gaussian whose covariance is A Aᵀ, for a normal d × `rank` A.
pub fn gaussian(random: &mut Random, count: usize, dimension: usize, rank: usize) -> Cloud {
    let factor = random.normals(dimension * rank);
    let mut points = Vec::new();
    for _ in 0..count {
        let latent = random.normals(rank);
        points.extend(
            factor.chunks(rank).map(|row| row.iter().zip(&latent).map(|(a, z)| a * z).sum::<f64>()),
        );
    }
    Cloud::uniform(points, dimension)
}

/// The paper's test problem: `m` rank-2 Gaussians of `n` points, on a k-means support of `n`.
pub fn paper_case(seed: u64, m: usize, n: usize, dimension: usize, k: usize) -> Case {
    let mut random = Random::new(seed);
    Case::new((0..m).map(|_| gaussian(&mut random, n, dimension, 2)).collect(), n, k, seed)
}

/// The 8 × 8 images of each digit, as ten clouds in R⁶⁴. See `examples/data/README.md`.
pub fn digits() -> Vec<Cloud> {
    let mut classes = vec![Vec::new(); 10];
    for line in include_str!("../data/digits.csv").lines() {
        let values: Vec<f64> =
            line.split(',').map(|value| value.parse().expect("a number")).collect();
        classes[values[64] as usize].extend(&values[..64]);
    }
    classes.into_iter().map(|points| Cloud::uniform(points, 64)).collect()
}

/// Documents as weighted bags of word vectors.
pub struct Corpus {
    pub documents: Vec<Cloud>,
    /// For each document, the row of the vocabulary that each of its points is.
    pub words: Vec<Vec<usize>>,
    pub labels: Vec<u32>,
}

impl Corpus {
    /// Reads a folder in the layout that `docs/experiments.md` gives.
    pub fn read(folder: &Path) -> Outcome<Self> {
        let read = |name: &str| {
            let path = folder.join(format!("{name}.npy"));
            read_npy(&path).map_err(|error| format!("{}: {error}", path.display()))
        };
        let indices = |name: &str| {
            read(name).map(|(values, _)| values.iter().map(|&v| v as usize).collect::<Vec<_>>())
        };
        let ((vectors, dimension), (weights, _)) = (read("vectors")?, read("weights")?);
        let (all_words, offsets, labels) =
            (indices("words")?, indices("offsets")?, indices("labels")?);
        if offsets.len() != labels.len() + 1 {
            return Err("offsets.npy must be one longer than labels.npy".into());
        }
        let (mut documents, mut words) = (Vec::new(), Vec::new());
        for ends in offsets.windows(2) {
            let slices = all_words.get(ends[0]..ends[1]).zip(weights.get(ends[0]..ends[1]));
            let (own, weights) =
                slices.ok_or("offsets.npy points outside words.npy or weights.npy")?;
            let mut points = Vec::new();
            for &word in own {
                points.extend(
                    vectors
                        .chunks(dimension)
                        .nth(word)
                        .ok_or("words.npy points outside vectors.npy")?,
                );
            }
            documents.push(Cloud { points, weights: weights.to_vec(), dimension });
            words.push(own.to_vec());
        }
        Ok(Self { documents, words, labels: labels.iter().map(|&label| label as u32).collect() })
    }

    /// The documents, each reduced to at most `size` points.
    pub fn merged(&self, size: usize) -> Outcome<Vec<Cloud>> {
        self.documents.iter().map(|document| document.merged(size)).collect()
    }

    /// The adjusted mutual information between `labels` and the true classes.
    pub fn score(&self, labels: &[u32]) -> f64 {
        let size = prwb::adjusted_mutual_information_workspace_size(labels.len()).expect("labels");
        prwb::adjusted_mutual_information(labels, &self.labels, &mut vec![0; size.minimum])
            .expect("a label each")
    }
}

/// The values of a little-endian NumPy file in C order, and the length of its last axis.
fn read_npy(path: &Path) -> Outcome<(Vec<f64>, usize)> {
    let bytes = std::fs::read(path)?;
    let [b'\x93', b'N', b'U', b'M', b'P', b'Y', 1, _, low, high, rest @ ..] = &bytes[..] else {
        return Err("not a version 1 .npy file".into());
    };
    let (header, data) =
        rest.split_at_checked(usize::from(u16::from_le_bytes([*low, *high]))).ok_or("cut short")?;
    let header = str::from_utf8(header)?;
    if !header.contains("'fortran_order': False") {
        return Err("save it in C order".into());
    }
    let values: Vec<f64> = match header.split('\'').nth(3) {
        Some("<f4") => data.as_chunks().0.iter().map(|&b| f32::from_le_bytes(b).into()).collect(),
        Some("<f8") => data.as_chunks().0.iter().map(|&b| f64::from_le_bytes(b)).collect(),
        Some("<i4") => data.as_chunks().0.iter().map(|&b| i32::from_le_bytes(b).into()).collect(),
        Some("<i8") => data.as_chunks().0.iter().map(|&b| i64::from_le_bytes(b) as f64).collect(),
        _ => return Err("save it as float32, float64, int32 or int64".into()),
    };
    let shape = header.split(['(', ')']).nth(1).ok_or("no shape")?;
    let shape: Vec<usize> =
        shape.split(',').filter_map(|length| length.trim().parse().ok()).collect();
    match shape.last() {
        Some(&last) if last > 0 && shape.iter().product::<usize>() == values.len() => {
            Ok((values, last))
        }
        _ => Err("empty or cut short".into()),
    }
}
