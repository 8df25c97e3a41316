//! On default settings, the answer is that of the exact problem, and its bounds prove it.

use prwb::{Eta, Method, Problem, Settings, Solver, State};

use crate::differences::{Difference, differing};
use crate::distances::exact;
use crate::families::{FAMILIES, draw};
use crate::helpers::*;
use crate::reference::{linear_program, project};

in_both_precisions!(
    the_bounds_agree_to_the_accuracy,
    an_accuracy_beyond_the_precision_says_so,
    the_hidden_difference_is_found_from_either_side,
    a_measure_is_at_no_distance_from_itself,
    bumps_keep_their_width_on_a_wide_grid,
    the_global_bound_is_the_sum_of_the_top_eigenvalues,
    no_subspace_beats_the_global_bound,
);

/// The report on a distance, and its subspace.
fn distance<T: Number>(
    x: &Cloud,
    y: &Cloud,
    k: usize,
    settings: &Settings<T>,
) -> (prwb::Report<T>, Vec<f64>) {
    let (own_x, own_y) = (x.to::<T>(), y.to::<T>());
    let measure = own_x.measure();
    let problem = Problem::between(&measure, own_y.measure()).with_k(k);
    let mut workspace = vec![0; Solver::workspace_size(&problem, settings).unwrap().preferred];
    let mut solver = Solver::new(problem, settings, &mut workspace).unwrap();
    let solution = solver.solve();
    (solution.report(), written(x.dimension * k, |out| solution.subspace(out)))
}

fn projected(cloud: &Cloud, subspace: &[f64]) -> Cloud {
    let points = project(&cloud.points, cloud.dimension, subspace);
    Cloud { points, dimension: subspace.len() / cloud.dimension, ..cloud.clone() }
}

fn the_bounds_agree_to_the_accuracy<T: Number>() {
    for (seed, accuracy) in [(1, 0.1), (2, 0.01), (3, 0.01), (4, 1e-3)] {
        for (method, k) in
            [(Method::Auto, 2), (Method::Auto, 4), (Method::Rbcd, 1), (Method::Ibp, 4)]
        {
            let (case, mut settings) = (ragged(seed, 5, 4, k), using::<T>(method));
            settings.accuracy = T::from_f64(accuracy);
            let answer = solve(&case, &settings);
            let (exact, lower) =
                (linear_program(&case, &answer.subspace, None), answer.report.lower_bound.into());
            assert!(
                answer.report.converged()
                    && answer.objective - lower <= accuracy * answer.objective,
                "{:?}",
                answer.report
            );
            assert!(lower <= exact * (1.0 + 1e-5) && exact <= answer.objective * (1.0 + 1e-5));
        }
    }
}

fn an_accuracy_beyond_the_precision_says_so<T: Number>() {
    let (case, mut settings) = (ragged(1, 20, 6, 2).to::<T>(), Settings::<T>::default());
    settings.accuracy = T::from_f64(by_precision::<T>(1e-9, 1e-18));
    assert!(matches!(case.report(&settings).state, State::PrecisionLimit | State::IterationLimit));
    (settings.accuracy, settings.max_iterations) = (T::from_f64(1e-3), 3);
    assert_eq!(case.report(&settings).state, State::IterationLimit);

    // A tolerance that the caller sets must be met as well.
    let mut settings = Settings::<T>::default();
    settings.tolerance = T::from_f64(2e-5);
    let report = case.report(&settings);
    assert!(report.converged() && report.marginal_residual <= settings.tolerance);
    settings.tolerance = T::from_f64(1e-30);
    assert_eq!(case.report(&settings).state, State::PrecisionLimit);
}

fn the_hidden_difference_is_found_from_either_side<T: Number>() {
    let clouds = differing(Difference::Hidden, 1, 2, 250);
    let (x, y, mut settings) = (&clouds[0], &clouds[1], Settings::<T>::default());
    let value = |u: &[f64]| exact::<f64>(&projected(x, u), &projected(y, u));
    let [forth, back] = [(x, y), (y, x)].map(|(x, y)| distance(x, y, 2, &settings));
    // The population's value is 6.25, and the wide axes give about 4.
    assert!(forth.0.converged() && value(&forth.1) > 6.0, "{:?}", forth.0);
    assert_relative(forth.0.objective.into(), value(&forth.1), 0.01);
    assert_relative(value(&back.1), value(&forth.1), 0.01);
    settings.eta = Eta::Absolute(T::from_f64(0.3));
    assert_relative(value(&distance(x, y, 2, &settings).1), value(&forth.1), 0.02);
}

fn a_measure_is_at_no_distance_from_itself<T: Number>() {
    let x = Cloud::uniform(Random::new(1).normals(100 * 8), 8);
    for k in [1, 2, 8] {
        let (report, _) = distance(&x, &x, k, &Settings::<T>::default());
        assert!(report.converged() && report.objective.into() < 2e-4 * k as f64, "{report:?}");
    }
    // On a line the gap to reach is near what `f32` can show, and the residual falls in fits.
    let converges = |seed: &u64| {
        let x = Cloud::uniform(Random::new(*seed).normals(100 * 8), 8);
        distance(&x, &x, 1, &Settings::<T>::default()).0.converged()
    };
    assert!((2..32).filter(converges).count() >= 25);
}

fn bumps_keep_their_width_on_a_wide_grid<T: Number>() {
    let grid: Vec<f64> = (-200..=200).map(|i| 0.25 * f64::from(i)).collect();
    let bump = |centre: f64| {
        let weights = grid.iter().map(|x| (-0.5 * (x - centre).powi(2)).exp()).collect();
        Cloud { points: grid.clone(), weights, dimension: 1 }
    };
    let clouds = vec![bump(-1.0), bump(1.0)];
    let case =
        Case { clouds, measure_weights: vec![1.0; 2], support: grid.clone(), dimension: 1, k: 1 };
    let (answer, squares) = (solve(&case, &Settings::<T>::default()), grid.iter().map(|x| x * x));
    assert!(answer.report.converged());
    assert_relative(dot(&answer.weights, &squares.collect::<Vec<_>>()).sqrt(), 1.0, 0.01);
}

fn with_global_bound<T: Number>(case: &Case) -> (Answer<T>, f64) {
    case.to::<T>().with_solver(&Settings::default(), |solver| {
        let mut solution = solver.solve();
        let mut workspace = vec![7; solution.global_bound_workspace_size().unwrap().minimum];
        assert!(solution.global_bound(&mut workspace[1..]).is_err() || case.k == case.dimension);
        let bound = solution.global_bound(&mut workspace).unwrap().into();
        (Answer::read(case, solution), bound)
    })
}

fn the_global_bound_is_the_sum_of_the_top_eigenvalues<T: Number>() {
    // The last has fewer points than dimensions.
    for (d, k) in [(2, 1), (6, 1), (9, 3), (5, 5), (60, 2)] {
        let (case, mut moment) = (ragged(1, 9, d, k), vec![0.0; d * d]);
        let (answer, bound) = with_global_bound::<T>(&case);
        for ((plan, cloud), share) in
            answer.plans.iter().zip(&case.clouds).zip(&case.measure_weights)
        {
            for (pair, mass) in plan.iter().enumerate() {
                let step =
                    |c: usize| cloud.points[pair / 9 * d + c] - case.support[pair % 9 * d + c];
                (0..d * d).for_each(|at| moment[at] += share * mass * step(at / d) * step(at % d));
            }
        }
        let mut sum = 0.0;
        for _ in 0..k {
            let (mut vector, mut value) = (Random::new(2).normals(d), 0.0);
            for _ in 0..3000 {
                vector = project(&moment, d, &vector);
                value = dot(&vector, &vector).sqrt();
                vector.iter_mut().for_each(|x| *x /= value);
            }
            (0..d * d).for_each(|at| moment[at] -= value * vector[at / d] * vector[at % d]);
            sum += value;
        }
        assert_relative(bound, sum, by_precision::<T>(2e-3, 1e-7));
    }
}

fn no_subspace_beats_the_global_bound<T: Number>() {
    for family in FAMILIES {
        let (case, mut settings) = (draw(family, 2, None), Settings::<f64>::default());
        let (answer, bound) = with_global_bound::<T>(&case);
        (settings.restarts, settings.seed) = (2, 1);
        let best = case.to::<T>().to::<f64>().report(&settings).lower_bound;
        assert!(
            answer.objective <= bound && best <= bound * (1.0 + 1e-6),
            "{family:?}: {best} {bound}"
        );
    }
}

#[test]
fn rga_leaves_an_inner_solve_that_crawls() {
    let (x, y) = ([-2.0, 1.0, 0.0, -2.0, -1.0, 0.0], [2.0, 1.0, 0.0, 2.0, -1.0, 0.0]);
    let mut settings = tight::<f64>(Method::RgaIbp, 0.125);
    settings.tolerance = 1e-7;
    let [x, y] = [x, y].map(|points| Cloud::uniform(points.to_vec(), 3));
    let (report, _) = distance(&x, &y, 1, &settings);
    assert!(report.converged() && report.passes < 10_000, "{report:?}");
    assert_relative(report.objective, 16.0, 1e-6);

    // From here the plan has zeros, which the inner solve only approaches.
    let measure = x.measure();
    let problem = Problem::between(&measure, y.measure()).with_k(1);
    let mut workspace = vec![0; Solver::workspace_size(&problem, &settings).unwrap().minimum];
    let mut solver = Solver::new(problem, &settings, &mut workspace).unwrap();
    solver.start_from(Some(&[0.15, 1.0, 0.0]), None).unwrap();
    let report = solver.solve().report();
    assert!(report.converged() && report.passes < 10_000, "{report:?}");
    assert_relative(report.objective, 16.0, 1e-6);
}
