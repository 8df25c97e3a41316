//! Measures on one array of points, which share a stored kernel.

use prwb::{Eta, Measure, Method, Problem, Solver};

use crate::helpers::*;
use crate::levels::Spawner;

in_both_precisions!(
    sharing_a_kernel_changes_no_answer,
    an_update_may_end_the_sharing,
    large_histograms_prefer_one_kernel,
);

/// `m` bumps on `count` points of a line, with a support of 21.
fn bumps(m: usize, count: usize) -> Case {
    let line = |count: usize| (0..count).map(|i| i as f64 / (count - 1) as f64).collect::<Vec<_>>();
    let bump = |l: usize| {
        let (points, centre) = (line(count), 0.2 + 0.6 * l as f64 / m as f64);
        let weights = points.iter().map(|x| (-50.0 * (x - centre).powi(2)).exp()).collect();
        Cloud { points, weights, dimension: 1 }
    };
    let (clouds, measure_weights) =
        ((0..m).map(bump).collect(), (1..=m).map(|l| l as f64).collect());
    Case { clouds, measure_weights, support: line(21), dimension: 1, k: 1 }
}

fn on_one_array<T: Number>(case: &Case<T>) -> Vec<Measure<'_, T>> {
    let first = Measure::new(&case.clouds[0].points, 1);
    case.clouds.iter().map(|cloud| first.with_weights(&cloud.weights)).collect()
}

fn sharing_a_kernel_changes_no_answer<T: Number>() {
    // More measures than one group holds; and, at the least η, potentials too far apart to share.
    for (m, eta) in [(2, 0.05), (3, 0.01), (35, 0.02), (300, 0.1), (3, 4e-4)] {
        let (case, mut settings) = (bumps(m, 37), using::<T>(Method::Ibp));
        (settings.eta, settings.max_iterations) = (Eta::Absolute(T::from_f64(eta)), 200);
        let (own, separate) = (case.to::<T>(), solve(&case, &settings));
        let (views, spawner) = (on_one_array(&own), Spawner::default());
        let [alone, threaded] = [None, Some(&spawner as &dyn prwb::Parallel)].map(|parallel| {
            let problem = own.problem(&views);
            let mut workspace =
                vec![0; Solver::workspace_size(&problem, &settings).unwrap().preferred];
            let mut solver = Solver::new(problem, &settings, &mut workspace).unwrap();
            solver.set_parallel(parallel);
            let value = {
                solver.solve();
                solver.progress().dual_value.into()
            };
            (Answer::read(&case, solver.solution()), value)
        });
        assert!(alone == threaded);
        let value = own.with_solver(&settings, |solver| {
            solver.solve();
            solver.progress().dual_value.into()
        });
        let tolerance = by_precision::<T>(1e-4, 1e-10);
        alone.0.assert_feasible(&case);
        assert_close(&alone.0.weights, &separate.weights, tolerance);
        assert_close(&[alone.1], &[value], tolerance);
    }
}

fn an_update_may_end_the_sharing<T: Number>() {
    let (case, mut moved, settings) = (bumps(3, 30), bumps(3, 30), tight::<T>(Method::Auto, 0.05));
    moved.clouds[1].points.iter_mut().for_each(|x| *x += 0.3);
    let (before, after) = (case.to::<T>(), moved.to::<T>());
    let (shared, separate) = (on_one_array(&before), measures(&after.clouds));
    let problem = before.problem(&shared);
    let mut workspace = vec![0; Solver::workspace_size(&problem, &settings).unwrap().preferred];
    let mut solver = Solver::new(problem, &settings, &mut workspace).unwrap();
    solver.solve();
    for (problem, case) in [(after.problem(&separate), &moved), (problem, &case)] {
        solver.update(problem).unwrap();
        let weights = convert::<T, f64>(solver.solve().weights());
        assert_close(&weights, &solve(case, &settings).weights, by_precision::<T>(1e-4, 1e-9));
    }
}

fn large_histograms_prefer_one_kernel<T: Number>() {
    let grid = vec![T::from_f64(0.0); 1000];
    let views = [Measure::new(&grid, 1); 30];
    let size =
        Solver::workspace_size(&Problem::new(&views, &grid, 1), &using(Method::Auto)).unwrap();
    let kernels = (size.preferred - size.minimum) as f64 / (1e6 * size_of::<T>() as f64);
    assert!((1.0..1.2).contains(&kernels), "{kernels}");
}
