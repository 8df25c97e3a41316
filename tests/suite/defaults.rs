//! The default solver needs no tuning, and says so when it falls short.

use prwb::{Eta, Method, Settings, State};

use crate::common::datasets::paper_case;
use crate::families::{FAMILIES, Family, draw};
use crate::helpers::*;
use crate::reference::{costs, linear_program};

in_both_precisions!(
    awkward_problems_converge,
    the_papers_methods_find_their_own_step,
    any_history_converges,
    the_defaults_have_no_units,
    an_unreachable_tolerance_ends_promptly,
    extreme_settings_stay_finite_feasible_and_honest,
    the_bounds_enclose_the_linear_program,
    restarts_keep_the_highest_maximum,
);

fn awkward_problems_converge<T: Number>() {
    for (family, seed) in
        FAMILIES.into_iter().flat_map(|family| (0..8).map(move |seed| (family, seed)))
    {
        let case = draw(family, seed, None);
        let answer = solve(&case, &Settings::<T>::default());
        assert!(answer.report.converged(), "{family:?} {seed}: {:?}", answer.report);
        answer.assert_feasible(&case);
    }
    // A long step that the retraction bends downhill; potentials that drift by a constant; and a
    // plateau that looks like a stall.
    for (family, seed) in
        [(Family::ManyMeasures, 88), (Family::HeavyTails, 32), (Family::Gaussians, 824)]
    {
        assert!(draw(family, seed, None).to::<T>().report(&Settings::default()).converged());
    }
}

fn the_papers_methods_find_their_own_step<T: Number>() {
    for (family, method) in
        FAMILIES.into_iter().flat_map(|family| [(family, Method::Rbcd), (family, Method::RgaIbp)])
    {
        let report = draw(family, 1, None).to::<T>().report(&using(method));
        assert!(report.converged(), "{family:?} {method:?}: {report:?}");
    }
}

fn any_history_converges<T: Number>() {
    let (case, mut settings) = (ragged(1, 20, 8, 2), Settings::<T>::default());
    let expected = solve(&case, &settings).objective;
    for history in [0, 1, 2, 32] {
        settings.history = history;
        let answer = solve(&case, &settings);
        assert!(answer.report.converged());
        assert_relative(answer.objective, expected, 1e-3);
    }
}

fn the_defaults_have_no_units<T: Number>() {
    let (case, settings) = (paper_case(2, 3, 40, 30, 2), regularised::<T>(Method::Auto));
    let (plain, sharp) = (solve(&case, &settings), solve(&case, &Settings::<T>::default()));
    for factor in [1e-6, 1e6, 1e-17, 1e16] {
        let case = case.transformed(|x| x.iter_mut().for_each(|x| *x *= factor));
        let (scaled, sharpened) =
            (solve(&case, &settings), solve(&case, &Settings::<T>::default()));
        assert_relative(sharpened.objective, sharp.objective * factor * factor, 0.01);
        assert_relative(
            sharpened.report.eta.into(),
            sharp.report.eta.into() * factor * factor,
            1e-3,
        );
        assert_close(&scaled.weights, &plain.weights, 1e-3);
        assert_close(&scaled.projector(), &plain.projector(), 1e-3);
        assert_relative(scaled.objective, plain.objective * factor * factor, 1e-3);
        assert_relative(scaled.report.passes as f64, plain.report.passes as f64, 0.2);
    }
}

#[test]
fn a_relative_eta_is_a_multiple_of_the_mean_projected_cost_at_the_start() {
    let (case, mut settings) = (ragged(1, 9, 5, 2), regularised::<f64>(Method::Rbcd));
    settings.max_iterations = 0;
    for start in [None, Some(&Random::new(1).normals(10)[..])] {
        let answer = solve_from(&case, &settings, start);
        let mean = |cloud: &Cloud| {
            let rows: Vec<f64> = costs(cloud, &case.support, &answer.subspace)
                .chunks(9)
                .map(|row| row.iter().sum())
                .collect();
            dot(&rows, &normalized(&cloud.weights)) / 9.0
        };
        let means: Vec<f64> = case.clouds.iter().map(mean).collect();
        assert_relative(answer.report.eta, 0.05 * dot(&means, &case.measure_weights), 1e-12);
    }
}

fn an_unreachable_tolerance_ends_promptly<T: Number>() {
    for (method, k) in [
        (Method::Auto, 2),
        (Method::Auto, 6),
        (Method::Ibp, 6),
        (Method::Rbcd, 2),
        (Method::RgaIbp, 2),
    ] {
        let (case, mut settings) = (ragged(3, 20, 6, k).to::<T>(), regularised::<T>(method));
        settings.tolerance = T::from_f64(by_precision::<T>(1e-5, 1e-13));
        let reachable = case.report(&settings);
        settings.tolerance = T::from_f64(1e-30);
        let report = case.report(&settings);
        assert_eq!(
            (reachable.state, report.state),
            (State::Converged, State::PrecisionLimit),
            "{method:?}"
        );
        assert!(
            report.passes <= 4 * reachable.passes + 100,
            "{method:?}: {report:?} after {}",
            reachable.passes
        );
        assert!(report.marginal_residual.into() <= by_precision::<T>(1e-5, 1e-13));
    }
}

fn extreme_settings_stay_finite_feasible_and_honest<T: Number>() {
    let (least, most) = (by_precision::<T>(1e-44, 1e-320), by_precision::<T>(3e38, 1e308));
    let etas = [Eta::MedianCost, Eta::MeanCost, Eta::Absolute]
        .map(|kind| [1e-4, 1e-12, least, 1e6, most].map(|x| kind(T::from_f64(x))));
    for (index, eta) in etas.into_iter().flatten().enumerate() {
        for (method, step) in [
            (Method::Auto, 1.0),
            (Method::Rbcd, most),
            (Method::Rbcd, least),
            (Method::RgaIbp, 1.0),
        ] {
            let (case, mut settings) = (ragged(index as u64, 7, 4, 2), using::<T>(method));
            (settings.eta, settings.step, settings.max_iterations) =
                (eta, Some(T::from_f64(step)), 200);
            let answer = solve(&case, &settings);
            answer.assert_feasible(&case);
            let report = answer.report;
            let residual = report.marginal_residual.into().max(report.gradient_residual.into());
            assert!(
                report.converged() || method != Method::Auto || index % 5 < 3,
                "{eta:?}: {report:?}"
            );
            assert!(!report.converged() || residual <= 1e-4, "{report:?}");
            assert!(
                answer
                    .potentials
                    .iter()
                    .chain(&[residual, report.eta.into()])
                    .all(|value| value.is_finite())
            );
        }
    }
}

fn the_bounds_enclose_the_linear_program<T: Number>() {
    for (seed, eta, iterations) in
        [(1, 0.05, 10_000), (2, 1e-3, 10_000), (3, 1e-4, 10_000), (4, 0.05, 0), (5, 0.05, 3)]
    {
        let (case, mut settings) = (ragged(seed, 5, 4, 2), Settings::<T>::default());
        (settings.eta, settings.max_iterations) = (Eta::MeanCost(T::from_f64(eta)), iterations);
        let answer = solve(&case, &settings);
        let (exact, lower) =
            (linear_program(&case, &answer.subspace, None), answer.report.lower_bound.into());
        let slack = exact * by_precision::<T>(1e-5, 1e-10);
        assert!(
            lower <= exact + slack && exact <= answer.objective + slack,
            "{exact}: {:?}",
            answer.report
        );
        // The entropy of a row costs at most η ln n.
        let gap = answer.report.eta.into() * 5f64.ln() + 1e-3 * exact;
        assert!(!answer.report.converged() || answer.objective - lower <= gap);
    }
}

fn restarts_keep_the_highest_maximum<T: Number>() {
    let mut gains = 0;
    for seed in 0..6 {
        let (case, mut settings) = (paper_case(seed, 4, 20, 12, 1), regularised::<T>(Method::Auto));
        let once = solve(&case, &settings);
        settings.restarts = 5;
        let best = solve(&case, &settings);
        assert!(
            best.report.converged()
                && best.objective >= once.objective
                && best.report.eta == once.report.eta
        );
        best.assert_feasible(&case);
        assert_eq!(best, solve(&case, &settings));
        gains += usize::from(best.objective > 1.01 * once.objective);
    }
    assert!(gains > 0);
}
