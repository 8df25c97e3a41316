//! What must hold for any problem, on seeded random ones.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use prwb::{Method, Problem, Settings, Solver};

use crate::helpers::*;
use crate::reference::{costs, dual, identity, project};

fn cases() -> impl Strategy<Value = Case> {
    (any::<u32>(), 1..40usize, 2..20usize, 1..6usize)
        .prop_map(|(seed, n, d, k)| ragged(seed.into(), n, d, k.min(d)))
}

fn methods() -> impl Strategy<Value = Method> {
    prop::sample::select(&SEARCHING[..])
}

/// The first k axes, which [`ragged`] makes a good start.
fn axes(case: &Case) -> Vec<f64> {
    identity(case.dimension).chunks(case.dimension).flat_map(|row| row[..case.k].to_vec()).collect()
}

fn converged(case: &Case, start: &[f64]) -> Answer<f64> {
    let answer = solve_from(case, &tight(Method::Auto, 2.0), Some(start));
    assert!(answer.report.converged(), "{:?}", answer.report);
    answer
}

#[track_caller]
fn assert_same(a: &Answer<f64>, b: &Answer<f64>) {
    assert_close(&a.weights, &b.weights, 1e-7);
    assert_relative(a.objective, b.objective, 1e-7);
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_iterate_is_orthonormal_and_feasible(case in cases(), method in methods(), iterations in 0..30usize) {
        let (mut single, mut double) = (using::<f32>(method), using::<f64>(method));
        (single.max_iterations, double.max_iterations) = (iterations, iterations);
        solve(&case, &single).assert_feasible(&case);
        solve(&case, &double).assert_feasible(&case);
    }

    #[test]
    fn the_gradient_matches_finite_differences(case in cases(), seed in any::<u32>()) {
        prop_assume!(case.k < case.dimension);
        // One short step of RGA-IBP moves U by the step times the gradient.
        let (mut settings, mut random) = (tight::<f64>(Method::RgaIbp, 2.0), Random::new(seed.into()));
        let start = random.normals(case.dimension * case.k);
        (settings.step, settings.max_iterations) = (Some(1e-8), 0);
        let before = solve_from(&case, &settings, Some(&start));
        settings.max_iterations = 1;
        let after = solve_from(&case, &settings, Some(&start));
        let gradient: Vec<f64> = after.subspace.iter().zip(&before.subspace).map(|(a, b)| (a - b) / 1e-8).collect();
        assert_relative(dot(&gradient, &gradient).sqrt(), before.report.gradient_norm, 1e-5);

        let (projector, d, k) = (before.projector(), case.dimension, case.k);
        let mut tangent = random.normals(d * k);
        let along = project(&projector, d, &tangent);
        tangent.iter_mut().zip(along).for_each(|(entry, along)| *entry -= along);
        let value = |t: f64| {
            let moved: Vec<f64> = before.subspace.iter().zip(&tangent).map(|(u, e)| u + t * e).collect();
            dual(&case, &moved, &before.potentials, 2.0)
        };
        let slope = (value(1e-5) - value(-1e-5)) / 2e-5;
        assert_close(&[dot(&gradient, &tangent)], &[slope], 1e-4 * before.report.gradient_norm);
    }

    #[test]
    fn a_rotation_turns_the_subspace_alone(case in cases(), seed in any::<u32>()) {
        let mirrors = [0, 1].map(|index| Random::new(u64::from(seed) + index).normals(case.dimension));
        let rotate = |x: &mut [f64]| for mirror in &mirrors {
            let twice = 2.0 * dot(x, mirror) / dot(mirror, mirror);
            x.iter_mut().zip(mirror).for_each(|(x, normal)| *x -= twice * normal);
        };
        let mut columns = identity(case.dimension);
        columns.chunks_mut(case.dimension).for_each(rotate);
        let rotation = project(&identity(case.dimension), case.dimension, &columns);
        let transposed: Vec<f64> = (0..case.dimension).flat_map(|r| rotation.iter().skip(r).step_by(case.dimension).copied()).collect();
        let turn = |subspace: &[f64]| project(&transposed, case.dimension, subspace);

        let mut plain = converged(&case, &axes(&case));
        let turned = converged(&case.transformed(rotate), &turn(&axes(&case)));
        assert_same(&turned, &plain);
        plain.subspace = turn(&plain.subspace);
        assert_close(&turned.projector(), &plain.projector(), 1e-6);
    }

    #[test]
    fn a_translation_changes_nothing(case in cases(), shift in -1e4..1e4f64) {
        let moved = case.transformed(|x| x.iter_mut().enumerate().for_each(|(c, x)| *x += shift * c as f64));
        let (plain, moved) = (converged(&case, &axes(&case)), converged(&moved, &axes(&case)));
        assert_same(&moved, &plain);
        assert_close(&moved.projector(), &plain.projector(), 1e-6);
    }

    #[test]
    fn a_scaling_scales_the_objective_alone(case in cases(), exponent in -100.0..100.0f64) {
        let (factor, mut settings) = (10f64.powf(exponent), Settings::default());
        settings.tolerance = 1e-10;
        let plain = solve(&case, &settings);
        let mut scaled = solve(&case.transformed(|x| x.iter_mut().for_each(|x| *x *= factor)), &settings);
        scaled.objective /= factor * factor;
        assert_same(&scaled, &plain);
        assert_close(&scaled.projector(), &plain.projector(), 1e-6);
    }

    #[test]
    fn a_permutation_permutes_the_weights(case in cases()) {
        let reverse = |points: &[f64]| points.rchunks(case.dimension).flatten().copied().collect();
        let mut other = Case { support: reverse(&case.support), ..case.clone() };
        other.clouds.rotate_left(1);
        other.measure_weights.rotate_left(1);
        for cloud in &mut other.clouds {
            cloud.points = reverse(&cloud.points);
            cloud.weights.reverse();
        }
        let mut permuted = converged(&other, &axes(&case));
        permuted.weights.reverse();
        assert_same(&permuted, &converged(&case, &axes(&case)));
    }

    #[test]
    fn splitting_a_point_changes_nothing(case in cases(), part in 0.0..1.0f64) {
        let mut other = case.clone();
        let cloud = &mut other.clouds[1];
        cloud.points.extend_from_within(..case.dimension);
        cloud.weights.push(part * cloud.weights[0]);
        cloud.weights[0] *= 1.0 - part;
        assert_same(&converged(&other, &axes(&case)), &converged(&case, &axes(&case)));
    }

    #[test]
    fn any_full_basis_gives_the_ordinary_barycenter(case in cases(), method in methods()) {
        let (case, settings) = (Case { k: case.dimension, ..case }, tight::<f64>(Method::Ibp, 4.0));
        let (views, basis) = (measures(&case.clouds), Random::new(1).normals(case.k * case.k));
        let problem = case.problem(&views).with_fixed_subspace(&basis, case.k);
        let mut workspace = vec![0; Solver::workspace_size(&problem, &settings)?.minimum];
        let in_basis = Answer::read(&case, Solver::new(problem, &settings, &mut workspace)?.solve());
        let whole = solve(&case, &tight(method, 4.0));
        assert_same(&whole, &in_basis);
        assert_eq!(whole.subspace, identity(case.k));
    }

    #[test]
    fn a_dirty_or_misaligned_workspace_changes_no_bit(case in cases(), method in methods(), offset in 0..70usize, dirt: u8) {
        let (views, settings) = (measures(&case.clouds), using::<f64>(method));
        let size = Solver::workspace_size(&case.problem(&views), &settings)?.preferred;
        let mut buffer = vec![dirt; size + 140];
        let answer = Answer::read(&case, Solver::new(case.problem(&views), &settings, &mut buffer[offset..][..size])?.solve());
        assert_eq!(answer, solve(&case, &settings));
        assert!(buffer[..offset].iter().chain(&buffer[offset + size..]).all(|&byte| byte == dirt));
    }

    #[test]
    fn the_readouts_agree_with_each_other(case in cases()) {
        let (cloud, n, d) = (&case.clouds[1], case.support_size(), case.dimension);
        case.with_solver(&tight(Method::Auto, 2.0), |solver| {
            let answer = Answer::read(&case, solver.solve());
            let (mut solution, masses) = (solver.solution(), normalized(&cloud.weights));
            let potentials = written(masses.len(), |out| solution.point_potentials(1, out));
            let mapped = written(cloud.points.len(), |out| solution.map(1, out));
            let costs = costs(cloud, &case.support, &answer.subspace);
            for (i, row) in answer.plans[1].chunks(n).enumerate() {
                assert_eq!(written(n, |out| solution.plan_row(1, i, out)), row);
                let entry = |j: usize| masses[i] * ((potentials[i] + answer.potentials[n + j] - costs[i * n + j]) / 2.0).exp();
                assert_close(&(0..n).map(entry).collect::<Vec<_>>(), row, 1e-9);
                assert_close(&mapped[i * d..][..d], &project(&normalized(row), n, &case.support), 1e-12);
            }
            let projected = written(masses.len() * case.k, |out| solution.project(&cloud.points, out));
            assert_close(&projected, &project(&cloud.points, d, &answer.subspace), 1e-12);
        });
    }
}

#[test]
fn the_compile_time_bound_is_never_below_the_minimum() {
    let (points, mut random) = (vec![0.0f32; 300 * 300], Random::new(1));
    for _ in 0..20_000 {
        let [m, count, n, d] = [(); 4].map(|()| 300f64.powf(random.uniform()) as usize);
        let (k, mut settings) = (random.between(1, d), using(SEARCHING[random.between(0, 2)]));
        settings.history = random.between(0, 32) * random.between(0, 1);
        let measures = vec![prwb::Measure::new(&points[..count * d], d); m];
        let size = Solver::workspace_size(
            &Problem::new(&measures, &points[..n * d], d).with_k(k),
            &settings,
        )
        .unwrap();
        assert!(
            size.minimum <= prwb::workspace_bound::<f32>(m, n, d, k, settings.history),
            "{m} {n} {d} {k} {settings:?}"
        );
    }
    assert_eq!(prwb::workspace_bound::<f64>(usize::MAX, usize::MAX, 1, 1, 8), usize::MAX);
}

#[test]
fn the_minimum_workspace_is_linear() {
    let size = |n: usize, d: usize, k: usize, method| {
        let points = vec![0.0f64; n * d];
        let measures = [prwb::Measure::new(&points, d); 3];
        Solver::workspace_size(&Problem::new(&measures, &points, d).with_k(k), &using(method))
            .unwrap()
            .minimum
    };
    assert!(size(10_000, 100, 2, Method::Rbcd) <= 4_000_000);
    for method in SEARCHING {
        assert!(size(10_000, 100, 2, method) <= 10 * size(1000, 100, 2, method));
        assert!(size(1000, 1000, 2, method) <= 10 * size(1000, 100, 2, method));
        assert!(size(100, 10_000, 10_000, method) <= 10 * size(100, 1000, 1000, method));
    }
}
