//! How often the default's subspace is within 1% of the best of 20 random starts, in exact value.
//!
//! Arguments: the first seed, and the number of seeds for each row and k.

#[path = "../examples/common/mod.rs"]
mod common;
#[path = "common/differences.rs"]
mod differences;

use common::cloud::{Case, measures};
use common::random::Random;
use common::{Outcome, median};
use differences::{DIFFERENCES, Difference, differing};
use prwb::{Problem, Report, Settings, Solver};

type Found = (Report<f64>, Vec<f64>);

fn solve(
    problem: Problem<'_, f64>,
    accuracy: f64,
    start: Option<&[f64]>,
    length: usize,
) -> Outcome<Found> {
    let (mut settings, mut subspace) = (Settings::default(), vec![0.0; length]);
    settings.accuracy = accuracy;
    let mut workspace = vec![0; Solver::workspace_size(&problem, &settings)?.preferred];
    let mut solver = Solver::new(problem, &settings, &mut workspace)?;
    solver.start_from(start, None)?;
    let solution = solver.solve();
    solution.subspace(&mut subspace)?;
    Ok((solution.report(), subspace))
}

/// The default's share of the best value, its passes, and a distance's ratio to its reverse.
fn trial(family: Difference, m: usize, k: usize, seed: u64) -> Outcome<[f64; 3]> {
    let clouds = differing(family, seed, m, if m == 2 { 300 } else { 150 });
    let case = Case::new(clouds, if m == 2 { 1 } else { 100 }, k, seed);
    let (views, length, mut random) =
        (measures(&case.clouds), case.dimension * k, Random::new(seed));
    let between = |x: usize, y: usize| Problem::between(&views[x], views[y]).with_k(k);
    let problem = if m == 2 { between(0, 1) } else { case.problem(&views) };
    let exact = |subspace: &[f64]| {
        let found = solve(problem.with_fixed_subspace(subspace, k), 2e-3, None, length);
        found.map(|(report, _)| 0.5 * (report.objective + report.lower_bound))
    };
    let starts = (0..20).map(|_| solve(problem, 0.01, Some(&random.normals(length)), length));
    let starts = starts.collect::<Outcome<Vec<_>>>()?;
    let best = starts.iter().max_by(|a, b| a.0.lower_bound.total_cmp(&b.0.lower_bound));
    let (report, subspace) = solve(problem, 0.01, None, length)?;
    let reverse = if m == 2 { solve(between(1, 0), 0.01, None, length)?.0 } else { report };
    let share = exact(&subspace)? / exact(&best.ok_or("no start")?.1)?;
    Ok([share, report.passes as f64, report.objective / reverse.objective])
}

fn main() -> Outcome {
    let numbers: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let (first, seeds) = (numbers.first().unwrap_or(&1000), numbers.get(1).unwrap_or(&10));
    println!("| Family | Problem | Within 1% | Worst | Median passes | Agrees with its reverse |");
    println!("{}|", "| --- ".repeat(6));
    for (family, m) in DIFFERENCES.into_iter().flat_map(|family| [(family, 2), (family, 3)]) {
        let trials = (0..3 * seeds).map(|at| trial(family, m, 1 + at as usize % 3, first + at));
        let trials = trials.collect::<Outcome<Vec<_>>>()?;
        let column = |c: usize| trials.iter().map(move |trial| trial[c]);
        let of = |count: usize| format!("{count} of {}", trials.len());
        let agree = of(column(2).filter(|ratio| (ratio - 1.0).abs() <= 0.01).count());
        println!(
            "| {family:?} | {} | {} | {:.3} | {} | {} |",
            if m == 2 { "distance" } else { "barycenter" },
            of(column(0).filter(|&share| share >= 0.99).count()),
            column(0).fold(f64::MAX, f64::min),
            median(column(1).collect()),
            if m == 2 { &agree } else { "" },
        );
    }
    Ok(())
}
