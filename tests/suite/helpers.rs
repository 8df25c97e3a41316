//! Making problems, collecting results and comparing them.

use prwb::{Eta, Method, Report, Settings, Solution};
use serde_json::Value;

pub use crate::common::cloud::{Case, Cloud, Number, convert, measures, squared_distance};
pub use crate::common::random::Random;

pub const SEARCHING: [Method; 3] = [Method::Auto, Method::Rbcd, Method::RgaIbp];

/// The first value in `f32`, and the second in `f64`.
pub fn by_precision<T>(single: f64, double: f64) -> f64 {
    if size_of::<T>() == 4 { single } else { double }
}

/// Settings for an absolute η, and as tight a tolerance as the precision reaches.
pub fn tight<T: Number>(method: Method, eta: f64) -> Settings<T> {
    let mut settings = Settings::default();
    settings.method = method;
    settings.eta = Eta::Absolute(T::from_f64(eta));
    settings.tolerance = T::from_f64(by_precision::<T>(1e-5, 1e-11));
    settings.max_iterations = 200_000;
    settings
}

/// The default settings, but for the method.
pub fn using<T: Number>(method: Method) -> Settings<T> {
    let mut settings = Settings::default();
    settings.method = method;
    settings
}

/// The default settings, but for an η of a twentieth of the mean cost.
pub fn regularised<T: Number>(method: Method) -> Settings<T> {
    let mut settings = using(method);
    settings.eta = Eta::MeanCost(T::from_f64(0.05));
    settings
}

/// Three ragged, unequally weighted clouds, with one clearly best subspace.
pub fn ragged(seed: u64, support_size: usize, dimension: usize, k: usize) -> Case {
    let mut random = Random::new(seed);
    let cloud = |random: &mut Random, count: usize| {
        let shift = random.normals(dimension);
        let widths = (0..dimension).map(|c| if c < k { 2.0 } else { 0.4 }).zip(shift).cycle();
        let points = widths
            .zip(random.normals(count * dimension))
            .map(|((width, shift), z)| width * (z + shift));
        let points = points.collect();
        Cloud { points, weights: (0..count).map(|_| 0.2 + random.uniform()).collect(), dimension }
    };
    let clouds = [7, 18, 13].map(|count| cloud(&mut random, count)).to_vec();
    let support = cloud(&mut random, support_size).points;
    Case { clouds, measure_weights: vec![0.5, 0.2, 0.3], support, dimension, k }
}

/// Everything that a solution holds, in `f64`.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer<T> {
    pub report: Report<T>,
    pub objective: f64,
    pub weights: Vec<f64>,
    pub support: Vec<f64>,
    pub subspace: Vec<f64>,
    pub potentials: Vec<f64>,
    pub plans: Vec<Vec<f64>>,
    k: usize,
}

/// `length` values, as `write` fills them in.
pub fn written<T: Number>(
    length: usize,
    write: impl FnOnce(&mut [T]) -> Result<(), prwb::Error>,
) -> Vec<f64> {
    let mut values = vec![T::from_f64(f64::NAN); length];
    write(&mut values).unwrap();
    convert(&values)
}

impl<T: Number> Answer<T> {
    pub fn read<U: Number>(case: &Case<U>, mut solution: Solution<'_, T>) -> Self {
        let (report, n) = (solution.report(), case.support_size());
        let plans = case.clouds.iter().enumerate();
        Self {
            report,
            objective: report.objective.into(),
            weights: convert(solution.weights()),
            support: convert(solution.support()),
            subspace: written(case.dimension * case.k, |out| solution.subspace(out)),
            potentials: written(case.clouds.len() * n, |out| solution.potentials(out)),
            plans: plans
                .map(|(l, cloud)| written(cloud.weights.len() * n, |out| solution.plan(l, out)))
                .collect(),
            k: case.k,
        }
    }

    /// U Uᵀ.
    pub fn projector(&self) -> Vec<f64> {
        let rows = || self.subspace.chunks(self.k);
        rows().flat_map(|a| rows().map(move |b| dot(a, b))).collect()
    }

    /// Checks that U is orthonormal, the plans are feasible, and the objective is their cost.
    #[track_caller]
    pub fn assert_feasible(&self, case: &Case) {
        self.assert_feasible_to(case, by_precision::<T>(2e-5, 1e-12));
    }

    #[track_caller]
    pub fn assert_feasible_to(&self, case: &Case, tolerance: f64) {
        let (n, k) = (self.weights.len(), self.k);
        let column =
            |c: usize| self.subspace.iter().skip(c).step_by(k).copied().collect::<Vec<_>>();
        for (a, b) in (0..k).flat_map(|a| (0..k).map(move |b| (a, b))) {
            assert_close(&[dot(&column(a), &column(b))], &[f64::from(a == b)], tolerance);
        }
        let case = Case { support: self.support.clone(), ..case.to::<T>().to() };
        let (mut cost, mut mean_cost) = (0.0, 0.0);
        for ((plan, cloud), share) in
            self.plans.iter().zip(&case.clouds).zip(normalized(&case.measure_weights))
        {
            assert!(plan.iter().all(|&entry| entry >= 0.0));
            let rows: Vec<f64> = plan.chunks(n).map(|row| row.iter().sum()).collect();
            let columns: Vec<f64> = (0..n).map(|j| plan.iter().skip(j).step_by(n).sum()).collect();
            assert_close(&rows, &normalized(&cloud.weights), tolerance);
            assert_close(&columns, &self.weights, tolerance);
            let costs = crate::reference::costs(cloud, &case.support, &self.subspace);
            cost += share * dot(plan, &costs);
            mean_cost += share * costs.iter().sum::<f64>() / costs.len() as f64;
        }
        assert_close(&[self.objective], &[cost], tolerance * (cost + mean_cost));
        assert!(self.report.lower_bound.into() <= self.objective);
    }
}

pub fn solve<T: Number>(case: &Case, settings: &Settings<T>) -> Answer<T> {
    solve_from(case, settings, None)
}

pub fn solve_from<T: Number>(
    case: &Case,
    settings: &Settings<T>,
    start: Option<&[f64]>,
) -> Answer<T> {
    case.to::<T>().with_solver(settings, |solver| {
        solver.start_from(start.map(convert).as_deref(), None).unwrap();
        Answer::read(case, solver.solve())
    })
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn normalized(weights: &[f64]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!(
            (actual - expected).abs() <= tolerance,
            "at {index}: {actual} is not within {tolerance:e} of {expected}"
        );
    }
}

#[track_caller]
pub fn assert_relative(actual: f64, expected: f64, tolerance: f64) {
    assert_close(&[actual], &[expected], tolerance * expected.abs());
}

/// The cases of a file in `tests/vectors`.
pub fn vectors(name: &str) -> Vec<Value> {
    let path = format!("{}/tests/vectors/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let cases: Vec<Value> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert!(!cases.is_empty());
    cases
}

/// All numbers under a JSON value, in order.
pub fn numbers(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .map_or_else(|| vec![number(value)], |items| items.iter().flat_map(numbers).collect())
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The length of a JSON matrix's rows.
pub fn width(matrix: &Value) -> usize {
    matrix[0].as_array().unwrap().len()
}

pub fn cloud_from(points: &Value, weights: &Value) -> Cloud {
    Cloud { points: numbers(points), weights: numbers(weights), dimension: width(points) }
}
