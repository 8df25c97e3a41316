//! Passes over the pairs to a tolerance of 1e-4, cold and warm. They are counts, not times.

#[path = "../examples/common/mod.rs"]
mod common;

use common::cloud::{Case, Number, measures};
use common::datasets::paper_case;
use common::median;
use common::random::Random;
use prwb::{Eta, Method, Report, Settings, Solver};

const MULTIPLES: [f64; 4] = [0.5, 0.05, 0.01, 0.002];

fn passes<T>(report: Report<T>) -> f64 {
    if report.converged() { report.passes as f64 } else { f64::INFINITY }
}

fn cold<T: Number>(cases: &[Case], method: Method, multiples: &[f64]) {
    print!("| {method:?}, {} |", T::NAME);
    for multiple in multiples {
        let counts = cases.iter().map(|case| {
            let mut settings = Settings::default();
            settings.method = method;
            settings.eta = Eta::Absolute(T::from_f64(multiple * case.median_cost()));
            passes(case.to::<T>().report(&settings))
        });
        print!(" {} |", median(counts.collect()));
    }
    println!();
}

/// Passes from scratch and from the last state, after each coordinate of the measures has moved
/// by 1% of the root mean square coordinate.
fn cold_and_warm<T: Number>(case: &Case, random: &mut Random) -> (f64, f64) {
    let mut moved = case.clone();
    for cloud in &mut moved.clouds {
        let spread =
            (cloud.points.iter().map(|x| x * x).sum::<f64>() / cloud.points.len() as f64).sqrt();
        cloud.points.iter_mut().for_each(|x| *x += 0.01 * spread * random.normal());
    }
    let (case, moved, settings) = (case.to::<T>(), moved.to::<T>(), Settings::default());
    let (before, after) = (measures(&case.clouds), measures(&moved.clouds));
    let problem = case.problem(&before);
    let mut workspace = vec![0; Solver::workspace_size(&problem, &settings).unwrap().preferred];
    let mut solver = Solver::new(problem, &settings, &mut workspace).unwrap();
    solver.solve();
    solver.update(moved.problem(&after)).unwrap();
    (passes(moved.report(&settings)), passes(solver.solve().report()))
}

fn warm<T: Number>(cases: &[Case]) {
    let mut random = Random::new(1);
    let pairs: Vec<_> = cases.iter().map(|case| cold_and_warm::<T>(case, &mut random)).collect();
    let ratios: Vec<f64> = pairs.iter().map(|(cold, warm)| warm / cold).collect();
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    let (cold, warm) = pairs.into_iter().unzip();
    println!(
        "| {} | {} | {} | {:.2} | {worst:.2} |",
        T::NAME,
        median(cold),
        median(warm),
        median(ratios)
    );
}

fn main() {
    let seeds = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(10);
    let cases: Vec<Case> = (0..seeds).map(|seed| paper_case(seed, 3, 100, 100, 2)).collect();
    println!(
        "Median of {seeds} seeds.\n\n| η / median cost | 0.5 | 0.05 | 0.01 | 0.002 |\n| --- | --- | --- | --- | --- |"
    );
    cold::<f64>(&cases, Method::Auto, &MULTIPLES);
    cold::<f32>(&cases, Method::Auto, &MULTIPLES);
    cold::<f64>(&cases, Method::Rbcd, &MULTIPLES[..2]);
    cold::<f64>(&cases, Method::RgaIbp, &MULTIPLES[..2]);
    println!(
        "\n| Default settings | cold | warm | median ratio | worst ratio |\n| --- | --- | --- | --- | --- |"
    );
    warm::<f64>(&cases);
    warm::<f32>(&cases);
}
