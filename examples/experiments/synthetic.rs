//! The studies on Gaussians, at the paper's sizes and its η of half the median cost.

use std::time::Instant;

use prwb::{Eta, Method, Settings};

use crate::common::cloud::{Case, Cloud};
use crate::common::datasets::{gaussian, paper_case};
use crate::common::random::Random;
use crate::common::svg::{Plot, Scale, Style};
use crate::common::{Outcome, median};

const SIZES: [usize; 6] = [20, 50, 100, 250, 500, 1000];

fn settings(method: Method, eta: Eta<f64>) -> Settings<f64> {
    let mut settings = Settings::default();
    (settings.method, settings.eta) = (method, eta);
    settings
}

fn value(case: &Case, method: Method) -> f64 {
    case.report(&settings(method, Eta::MedianCost(0.5))).objective
}

fn whole(case: Case) -> Case {
    Case { k: case.dimension, ..case }
}

fn mean(runs: u64, of: impl Fn(u64) -> f64) -> f64 {
    (0..runs).map(of).sum::<f64>() / runs as f64
}

fn clouds(seed: u64, rank: usize) -> Vec<Cloud> {
    let mut random = Random::new(seed);
    (0..3).map(|_| gaussian(&mut random, 10, 100, rank)).collect()
}

pub fn value_against_k() -> Plot {
    let mut plot = Plot::new(
        "The value against k, for 3 measures of rank k*",
        ("k", Scale::Linear),
        ("objective", Scale::Linear),
    );
    for (rank, method) in
        [2, 3, 4].into_iter().flat_map(|rank| [(rank, Method::Rbcd), (rank, Method::RgaIbp)])
    {
        let at = |k: usize| {
            [k as f64, mean(100, |seed| value(&Case::new(clouds(seed, rank), 10, k, seed), method))]
        };
        let style = if method == Method::Rbcd { Style::Line } else { Style::Rings(vec![6.0; 16]) };
        plot.add(format!("k* = {rank}, {method:?}"), style, (1..=16).map(at).collect());
    }
    plot
}

pub fn error_against_noise() -> Plot {
    let mut plot = Plot::new(
        "The error that noise causes",
        ("noise σ", Scale::Log),
        ("relative error", Scale::Log),
    );
    for (name, k) in
        [("ordinary", 100), ("projection robust, k = 6", 6), ("projection robust, k = 2", 2)]
    {
        let error = |sigma: f64, seed: u64| {
            let (mut noisy, mut random) = (clouds(seed, 2), Random::new(1000 + seed));
            noisy
                .iter_mut()
                .flat_map(|cloud| &mut cloud.points)
                .for_each(|x| *x += sigma * random.normal());
            let clean = Case::new(clouds(seed, 2), 10, k, seed);
            let [noisy, clean] = [Case { clouds: noisy, ..clean.clone() }, clean]
                .map(|case| value(&case, Method::Rbcd));
            (noisy - clean).abs() / clean
        };
        plot.add(
            name,
            Style::Line,
            [0.01, 0.1, 1.0, 2.0, 4.0, 7.0, 10.0]
                .map(|sigma| [sigma, mean(100, |seed| error(sigma, seed))])
                .to_vec(),
        );
    }
    plot
}

pub fn estimation_error() -> Outcome<Plot> {
    const D: usize = 10;
    let variance = |l: usize, c: usize| if c == l { 10.1 } else { 0.1 };
    let entry = |index: usize| {
        if (index % (D * D)).is_multiple_of(D + 1) {
            variance(index / (D * D), index % D)
        } else {
            0.0
        }
    };
    let mut workspace = vec![0; prwb::gaussian_barycenter_workspace_size::<f64>(2, D)?.minimum];
    let covariances: Vec<f64> = (0..2 * D * D).map(entry).collect();
    let truth =
        prwb::gaussian_barycenter(&covariances, None, D, &mut [0.0; D * D], &mut workspace)?
            .objective;

    // As in the paper, the samples are weighted by their density, and the support is uniform.
    let sample = |n: usize, seed: u64| {
        let mut random = Random::new(seed);
        let clouds = [0, 1].map(|l| {
            let normals = random.normals(n * D);
            let weights = normals
                .chunks(D)
                .map(|z| (-0.5 * z.iter().map(|z| z * z).sum::<f64>()).exp())
                .collect();
            let points = normals
                .iter()
                .enumerate()
                .map(|(i, z)| z * f64::sqrt(variance(l, i % D)))
                .collect();
            Cloud { points, weights, dimension: D }
        });
        let support = (0..n * D).map(|_| 4.0 * random.uniform() - 2.0).collect();
        Case { clouds: clouds.to_vec(), measure_weights: vec![1.0; 2], support, dimension: D, k: 2 }
    };
    let title = format!("The error in estimating a true value of {truth:.2}");
    let mut plot = Plot::new(&title, ("n", Scale::Log), ("mean absolute error", Scale::Log));
    for (label, multiple) in [("η = 0.5", 0.5), ("η = 0.01", 0.01)] {
        for (name, k) in [("ordinary", D), ("k = 2", 2)] {
            let settings = settings(Method::Auto, Eta::MedianCost(multiple));
            let error = |n: usize| {
                mean(20, |seed| {
                    (Case { k, ..sample(n, seed) }.report(&settings).objective - truth).abs()
                })
            };
            plot.add(
                format!("{name}, {label}"),
                Style::Line,
                SIZES.map(|n| [n as f64, error(n)]).to_vec(),
            );
        }
    }
    Ok(plot)
}

pub fn time_against_n() -> Plot {
    let mut plot =
        Plot::new("The time of a solve to 1e-4", ("n", Scale::Log), ("milliseconds", Scale::Log));
    let with_eta = |case: Case| (Eta::Absolute(0.5 * case.median_cost()), case);
    let cases = SIZES
        .map(|n| (0..5).map(|seed| with_eta(paper_case(seed, 3, n, 100, 2))).collect::<Vec<_>>());
    for (name, method) in [
        ("IBP, ordinary", Method::Ibp),
        ("RBCD", Method::Rbcd),
        ("RGA-IBP", Method::RgaIbp),
        ("Auto", Method::Auto),
    ] {
        let time = |(eta, case): &(Eta<f64>, Case)| {
            let case = if method == Method::Ibp { whole(case.clone()) } else { case.clone() };
            let clock = Instant::now();
            assert!(case.report(&settings(method, *eta)).converged());
            1e3 * clock.elapsed().as_secs_f64()
        };
        let points = SIZES
            .iter()
            .zip(&cases)
            .map(|(&n, cases)| [n as f64, median(cases.iter().map(time).collect())]);
        plot.add(name, Style::Line, points.collect());
    }
    plot
}
