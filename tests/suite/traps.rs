//! Mistakes that the paper's text and other implementations invite.

use prwb::{Eta, Method, Solver, State, Stopping};

use crate::common::datasets::digits;
use crate::helpers::*;

in_both_precisions!(
    unbalanced_potentials_reach_the_right_barycenter,
    new_shares_reach_the_right_barycenter,
    the_step_multiplies_the_objectives_gradient,
    underflowing_columns_recover,
    the_first_axes_are_not_the_start,
    rank_below_k_completes_the_basis,
    weights_of_any_size_are_normalised,
);

fn unbalanced_potentials_reach_the_right_barycenter<T: Number>() {
    let case = ragged(1, 9, 4, 4);
    for method in [Method::Ibp, Method::Auto] {
        let settings = tight::<T>(method, 2.0);
        let answer = case.to::<T>().with_solver(&settings, |solver| {
            solver.start_from(None, Some(&convert(&Random::new(2).normals(27)))).unwrap();
            Answer::read(&case, solver.solve())
        });
        assert_close(
            &answer.weights,
            &solve(&case, &settings).weights,
            by_precision::<T>(1e-4, 1e-9),
        );
        let balance = crate::reference::project(&case.measure_weights, 3, &answer.potentials);
        assert_close(&balance, &[0.0; 9], by_precision::<T>(1e-4, 1e-12));
    }
}

fn new_shares_reach_the_right_barycenter<T: Number>() {
    let before = ragged(1, 9, 4, 2);
    let after = Case { measure_weights: vec![0.1, 0.8, 0.1], ..before.clone() };
    let (old, new) = (before.to::<T>(), after.to::<T>());
    for method in SEARCHING {
        let (views, settings) = (measures(&old.clouds), tight::<T>(method, 2.0));
        let mut workspace =
            vec![0; Solver::workspace_size(&old.problem(&views), &settings).unwrap().minimum];
        let mut solver = Solver::new(old.problem(&views), &settings, &mut workspace).unwrap();
        solver.solve();
        solver.update(new.problem(&views)).unwrap();
        assert_close(
            &convert(solver.solve().weights()),
            &solve(&after, &settings).weights,
            by_precision::<T>(1e-3, 1e-8),
        );
    }
}

fn the_step_multiplies_the_objectives_gradient<T: Number>() {
    let (case, start) = (ragged(1, 9, 4, 2), Random::new(1).normals(8));
    for eta in [0.5, 20.0] {
        let mut settings = tight::<T>(Method::Rbcd, eta);
        (settings.step, settings.max_iterations) = (Some(T::from_f64(1e-4)), 0);
        let before = solve_from(&case, &settings, Some(&start));
        settings.max_iterations = 1;
        let moved = squared_distance(
            &solve_from(&case, &settings, Some(&start)).subspace,
            &before.subspace,
        )
        .sqrt();
        assert_relative(moved, 1e-4 * before.report.gradient_norm.into(), 1e-3);
    }
}

fn underflowing_columns_recover<T: Number>() {
    // From zero potentials, each measure's nearest end takes all its mass, and exp(-10000) is 0.
    let clouds = [-50.0, 50.0].map(|x| Cloud::uniform(vec![x], 1)).to_vec();
    let case = Case {
        clouds,
        measure_weights: vec![1.0; 2],
        support: vec![-50.0, 0.0, 1.0, 50.0],
        dimension: 1,
        k: 1,
    };
    for method in [Method::Ibp, Method::Auto] {
        let odds = (-1f64).exp();
        let answer = solve(&case, &tight::<T>(method, 1.0));
        assert_close(
            &answer.weights,
            &normalized(&[0.0, 1.0, odds, 0.0]),
            by_precision::<T>(1e-3, 1e-9),
        );
    }
}

fn the_first_axes_are_not_the_start<T: Number>() {
    let case = Case::new(digits()[..3].to_vec(), 20, 1, 0);
    let objectives = SEARCHING.map(|method| solve(&case, &using::<T>(method)).objective);
    assert!(objectives.iter().all(|&objective| objective > 100.0), "{objectives:?}");
    // The first pixel is always 0. Auto leaves even a caller's start there.
    let dead_pixel: Vec<f64> = (0..64).map(|c| f64::from(c == 0)).collect();
    assert_eq!(
        solve_from(&case, &using::<T>(Method::Auto), Some(&dead_pixel)).objective,
        objectives[0]
    );
}

fn rank_below_k_completes_the_basis<T: Number>() {
    let on_a_line = ragged(1, 9, 6, 4).transformed(|x| x[1..].fill(0.0));
    for method in SEARCHING {
        let answer = solve(&on_a_line, &tight::<T>(method, 1.0));
        answer.assert_feasible(&on_a_line);
        let whole = solve(&Case { k: 6, ..on_a_line.clone() }, &tight::<T>(method, 1.0));
        assert_relative(answer.objective, whole.objective, by_precision::<T>(1e-4, 1e-9));
    }
}

fn weights_of_any_size_are_normalised<T: Number>() {
    let (case, settings) = (ragged(1, 9, 4, 2), tight::<T>(Method::Auto, 2.0));
    for factor in [by_precision::<T>(2e38, 1e308), by_precision::<T>(1e-39, 1e-310), 1000.0] {
        let mut scaled = case.clone();
        let lists = scaled
            .clouds
            .iter_mut()
            .map(|cloud| &mut cloud.weights)
            .chain([&mut scaled.measure_weights]);
        lists.flatten().for_each(|weight| *weight *= factor);
        assert_close(
            &solve(&scaled, &settings).weights,
            &solve(&case, &settings).weights,
            by_precision::<T>(1e-4, 1e-9),
        );
    }
}

#[test]
fn the_plan_of_a_measure_without_a_share_converges_too() {
    let with = |share| Case { measure_weights: vec![1.0, 1.0, share], ..ragged(1, 9, 4, 4) };
    let expected = solve(&with(1e-4), &tight::<f64>(Method::Ibp, 8.0));
    let answer = solve(&with(0.0), &tight::<f64>(Method::Auto, 8.0));
    assert_close(&answer.plans[2], &expected.plans[2], 1e-3);
}

#[test]
fn the_papers_median_is_exact() {
    for (n, seed) in [(1, 1), (2, 2), (9, 3), (200, 4)] {
        let (mut case, mut settings) = (ragged(seed, n, 5, 2), using::<f64>(Method::Rbcd));
        (settings.eta, settings.max_iterations) = (Eta::MedianCost(0.5), 0);
        assert_relative(case.report(&settings).eta, 0.5 * case.median_cost(), 1e-14);
        case.clouds[0].points.truncate(30);
        case.clouds[0].weights.pop();
        let tied = case.transformed(|x| x.iter_mut().for_each(|x| *x = x.round()));
        assert_relative(tied.report(&settings).eta, 0.5 * tied.median_cost(), 1e-14);
    }
}

#[test]
fn the_papers_absolute_test_has_units() {
    let case = ragged(1, 9, 4, 2).transformed(|x| x.iter_mut().for_each(|x| *x *= 100.0));
    let mut settings = using::<f64>(Method::Rbcd);
    assert!(case.report(&settings).gradient_norm > 1e-2);
    settings.stopping = Stopping::Absolute;
    let report = case.report(&settings);
    assert!(report.state == State::Converged && report.gradient_norm <= 1e-4);
}
