//! How a pass and the memory grow when n, m and d are each made ten times larger, and one large solve.

#[path = "../examples/common/mod.rs"]
mod common;

use std::time::Instant;

use common::Outcome;
use common::cloud::{Case, measures};
use common::datasets::gaussian;
use common::random::Random;
use prwb::{Eta, Measure, Method, Problem, Settings, Solver};

/// A field of the process's status, in megabytes. Linux only.
fn megabytes(field: &str) -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024e-6)
}

fn row([m, n, d, k, max_iterations]: [usize; 5]) -> Outcome {
    let mut random = Random::new(0);
    let clouds: Vec<_> = (0..m).map(|_| gaussian(&mut random, n, d, 2)).collect();
    let support = (0..n).flat_map(|j| &clouds[j % m].points[j * d..][..d]).copied().collect();
    let (case, mut settings) = (
        Case { clouds, measure_weights: vec![1.0; m], support, dimension: d, k },
        Settings::default(),
    );
    // To an accuracy, the large solve would take many hundreds of passes.
    (settings.eta, settings.max_iterations) = (Eta::MeanCost(0.05), max_iterations);
    let views = measures(&case.clouds);

    std::fs::write("/proc/self/clear_refs", "5")?;
    let (before, clock) = (megabytes("VmRSS:")?, Instant::now());
    let bytes = Solver::workspace_size(&case.problem(&views), &settings)?.minimum;
    let report =
        Solver::new(case.problem(&views), &settings, &mut vec![0; bytes])?.solve().report();
    let (seconds, peak) = (clock.elapsed().as_secs_f64(), megabytes("VmHWM:")? - before);
    let pass = seconds / report.passes as f64;
    let per_work = 1e9 * pass / (m * n * k * (n + d)) as f64;
    println!(
        "| {m} | {n} | {d} | {k} | {} | {:?} | {:.2} | {per_work:.2} | {:.2} | {peak:.1} |",
        report.passes,
        report.state,
        1e3 * pass,
        bytes as f64 / 1e6
    );
    Ok(())
}

fn main() -> Outcome {
    let arguments: Vec<usize> =
        std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    if let Ok(sizes) = arguments.try_into() {
        return row(sizes);
    }
    println!(
        "| m | n | d | k | passes | state | ms a pass | ns / (m n² k + m n d k) | workspace, MB | peak, MB |\n{}|",
        "| --- ".repeat(10)
    );
    let short = [
        [3, 1000, 100, 2],
        [3, 10_000, 100, 2],
        [30, 1000, 100, 2],
        [3, 1000, 1000, 2],
        [3, 1000, 100, 16],
        [3, 1000, 100, 100],
        [500, 16, 100, 2],
    ];
    // Each in a process of its own, so that no memory is left over from the last.
    for sizes in
        short.map(|[m, n, d, k]| [m, n, d, k, 20]).into_iter().chain([[3, 20_000, 300, 2, 10_000]])
    {
        if !std::process::Command::new(std::env::current_exe()?)
            .args(sizes.map(|size| size.to_string()))
            .status()?
            .success()
        {
            return Err(format!("{sizes:?} failed").into());
        }
    }

    let (points, mut settings) = (vec![0.0f64; 10_000 * 100], Settings::default());
    settings.method = Method::Rbcd;
    let views = [Measure::new(&points, 100); 3];
    let size = Solver::workspace_size(&Problem::new(&views, &points, 100).with_k(2), &settings)?;
    println!("\nRBCD at m = 3, n = 10000, d = 100, k = 2: {:.2} MB", size.minimum as f64 / 1e6);
    Ok(())
}
