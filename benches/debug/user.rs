//! Prints the least seconds of five runs of some calls.

use std::time::Instant;

use prwb::{ClusterSettings, Clusterer, Error, Measure, Problem, Settings, Solver};

fn time(name: &str, mut work: impl FnMut() -> Result<f64, Error>) {
    let seconds = (0..5).map(|_| {
        let clock = Instant::now();
        assert!(work().unwrap() > 0.0);
        clock.elapsed().as_secs_f64()
    });
    println!("{name} {}", seconds.fold(f64::MAX, f64::min));
}

fn main() {
    let value = |at: usize| ((at * at) as f64).sin() * (1 + at / 6000 * (at % 20 / 18)) as f64;
    let (points, workspace) = ((0..18_000).map(value).collect::<Vec<_>>(), &mut vec![0; 1 << 24]);
    let cut = |size| points.chunks(size).map(|x| Measure::new(x, 20)).collect::<Vec<_>>();
    let (large, small, settings) = (cut(6000), cut(300), Settings::default());
    let problem = Problem::new(&large, &points[..2000], 20);
    time("barycenter", || {
        Ok(Solver::new(problem.with_k(2), &settings, workspace)?.solve().report().objective)
    });
    time("free-support", || {
        Ok(Solver::with_free_support(problem, &settings, workspace)?.solve().report().objective)
    });
    time("exact", || Ok(prwb::exact_distance(&large[0], &large[1], None, workspace)?.objective));
    time("cluster", || {
        Ok(Clusterer::new(&small, &ClusterSettings::new(3), workspace)?.fit().report().objective)
    });
}
