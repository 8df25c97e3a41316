//! Every SIMD level against scalar, and any number of threads against one.

use prwb::{ErrorKind, Method, Parallel, SimdLevel, Solver, Task};

use crate::common::datasets::paper_case;
use crate::helpers::*;

in_both_precisions!(every_level_agrees_with_scalar, threads_change_no_bit);

fn every_level_agrees_with_scalar<T: Number>() {
    let (levels, missing): (Vec<_>, Vec<_>) =
        SimdLevel::ALL.iter().partition(|level| level.is_available());
    println!("testing {levels:?}; this processor lacks {missing:?}");
    // Sizes on both sides of every vector width, and every form of the cost product.
    for (n, d, k) in [
        (1, 2, 1),
        (3, 5, 2),
        (7, 9, 3),
        (8, 8, 8),
        (15, 17, 4),
        (17, 3, 2),
        (33, 31, 7),
        (50, 19, 19),
    ] {
        for method in SEARCHING {
            let (case, mut settings) = (ragged(7, n, d, k), tight::<T>(method, 3.0 * k as f64));
            let start = Random::new(3).normals(d * k);
            settings.max_iterations = 2;
            let mut answers = levels.iter().map(|&level: &SimdLevel| {
                settings.simd = Some(level);
                let answer = solve_from(&case, &settings, Some(&start));
                assert_eq!(answer.report.simd, level);
                answer
            });
            let (scalar, tolerance) = (answers.next().unwrap(), by_precision::<T>(1e-4, 1e-10));
            for answer in answers {
                assert_close(&answer.subspace, &scalar.subspace, tolerance);
                assert_close(&answer.plans.concat(), &scalar.plans.concat(), tolerance);
                assert_relative(answer.objective, scalar.objective, tolerance);
                assert_relative(
                    answer.report.lower_bound.into(),
                    scalar.report.lower_bound.into(),
                    10.0 * tolerance,
                );
            }
        }
    }
}

#[test]
fn the_best_level_is_the_default_and_a_missing_one_is_refused() {
    let (case, mut settings) = (ragged(1, 5, 4, 2), using::<f64>(Method::Auto));
    assert_eq!(case.report(&settings).simd, SimdLevel::best());
    #[cfg(target_arch = "x86_64")]
    {
        assert_eq!(SimdLevel::Avx512.is_available(), is_x86_feature_detected!("avx512f"));
        assert_eq!(
            SimdLevel::Avx2.is_available(),
            is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
        );
    }
    settings.simd = SimdLevel::ALL.iter().copied().find(|level| !level.is_available());
    let error =
        Solver::workspace_size(&case.problem(&measures(&case.clouds)), &settings).unwrap_err();
    assert_eq!((error.kind(), error.argument()), (ErrorKind::Unsupported, "simd"));
}

/// A thread for each task, started in reverse.
#[derive(Default)]
pub struct Spawner(pub std::sync::atomic::AtomicUsize);

impl Parallel for Spawner {
    fn run(&self, tasks: &mut [Task<'_>]) {
        self.0.fetch_add(tasks.len(), std::sync::atomic::Ordering::Relaxed);
        std::thread::scope(|scope| tasks.iter_mut().rev().for_each(|task| _ = scope.spawn(task)));
    }
}

fn threads_change_no_bit<T: Number>() {
    for (m, n, k) in [(3, 501, 2), (300, 15, 3), (2, 303, 50)] {
        let case = paper_case(1, m, n, 50, k);
        let (own, mut settings) = (case.to::<T>(), using::<T>(Method::Auto));
        settings.max_iterations = 8;
        let alone = solve(&case, &settings);
        alone.assert_feasible(&case);
        for threads in [1, 2, 7] {
            let (views, spawner) = (measures(&own.clouds), Spawner::default());
            settings.threads = threads;
            let mut workspace =
                vec![0; Solver::workspace_size(&own.problem(&views), &settings).unwrap().preferred];
            let mut solver = Solver::new(own.problem(&views), &settings, &mut workspace).unwrap();
            solver.set_parallel(Some(&spawner));
            assert!(Answer::read(&case, solver.solve()) == alone);
            assert!(spawner.0.into_inner() > 0);
        }
    }
}
