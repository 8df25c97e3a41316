//! The barycenter of Gaussians.

use prwb::{ErrorKind, Report};

use crate::bad_input::assert_refused;
use crate::common::datasets::gaussian;
use crate::helpers::*;

in_both_precisions!(
    gaussian_vectors,
    singular_gaussians_have_a_barycenter,
    each_axis_is_accurate_in_its_own_units,
    low_ranks_take_few_iterations,
);

fn gaussians<T: Number>(
    covariances: &[f64],
    weights: &[f64],
    d: usize,
) -> Result<(Vec<f64>, Report<T>), prwb::Error> {
    let mut workspace =
        vec![1; prwb::gaussian_barycenter_workspace_size::<T>(weights.len(), d)?.minimum];
    let mut covariance = vec![T::default(); d * d];
    let report = prwb::gaussian_barycenter(
        &convert(covariances),
        Some(&convert(weights)),
        d,
        &mut covariance,
        &mut workspace,
    )?;
    assert!(report.converged());
    Ok((convert(&covariance), report))
}

fn gaussian_vectors<T: Number>() {
    for vector in vectors("gaussian") {
        let (expect, tolerance) = (&vector["expect"], by_precision::<T>(1e-3, 1e-8));
        let found = gaussians::<T>(
            &numbers(&vector["covariances"]),
            &numbers(&vector["measure_weights"]),
            width(&expect["covariance"]),
        );
        let (covariance, report) = found.unwrap();
        assert_close(&covariance, &numbers(&expect["covariance"]), tolerance);
        assert_relative(report.objective.into(), number(&expect["objective"]), tolerance);
    }
}

fn singular_gaussians_have_a_barycenter<T: Number>() {
    // Σ and 9Σ have the barycenter 4Σ, at a distance of √trace Σ from each.
    let points = gaussian(&mut Random::new(1), 3, 8, 3).points;
    let times = |factor| moment(&points, 8, factor);
    let (covariance, report) =
        gaussians::<T>(&[times(1.0), times(9.0)].concat(), &[1.0, 1.0], 8).unwrap();
    assert_close(&covariance, &times(4.0), by_precision::<T>(1e-3, 1e-10));
    assert_relative(report.objective.into(), dot(&points, &points), by_precision::<T>(1e-4, 1e-12));
    let (covariance, report) = gaussians::<T>(&[0.0; 8], &[1.0, 1.0], 2).unwrap();
    assert_eq!((covariance, report.objective.into()), (vec![0.0; 4], 0.0));
}

/// `factor × Σ x xᵀ`.
fn moment(points: &[f64], d: usize, factor: f64) -> Vec<f64> {
    let entry = |index: usize| points.chunks(d).map(|x| x[index / d] * x[index % d]).sum::<f64>();
    (0..d * d).map(|index| factor * entry(index)).collect()
}

fn each_axis_is_accurate_in_its_own_units<T: Number>() {
    let (found, _) = gaussians::<T>(&[1e7, 0.0, 0.0, 1.0].repeat(2), &[1.0; 2], 2).unwrap();
    assert_close(&[found[0] / 1e7, found[1], found[3]], &[1.0, 0.0, 1.0], 1e-6);

    // A symmetric, positive map is optimal, so the barycenter of x and its image is the law of their mean.
    let (d, random) = (9, &mut Random::new(3));
    let span = by_precision::<T>(1.5, 5.0);
    let unit = |axis: usize| 10f64.powf(span * ((axis * 4 % d) as f64 - 4.0));
    let mixing = moment(&random.normals(d * d), d, 1.0);
    let correlated = |x: &[f64]| -> Vec<f64> {
        let axes = mixing.chunks(d).enumerate();
        axes.map(|(axis, row)| unit(axis) * (dot(row, x) + 9.0 * x[axis])).collect()
    };
    let points: Vec<f64> = random.normals(40 * d).chunks(d).flat_map(correlated).collect();
    let moved = |time: f64| {
        let stretched = points.iter().enumerate().map(|(at, x)| x * (1.0 + time * (at % d) as f64));
        moment(&stretched.collect::<Vec<_>>(), d, 1.0)
    };
    let (found, _) = gaussians::<T>(&[moved(0.0), moved(1.0)].concat(), &[3.0, 1.0], d).unwrap();
    let expected = moved(0.25);
    let in_units = |matrix: &[f64]| -> Vec<f64> {
        let deviation = |axis: usize| expected[axis * (d + 1)].sqrt();
        (0..d * d).map(|at| matrix[at] / deviation(at / d) / deviation(at % d)).collect()
    };
    assert_close(&in_units(&found), &in_units(&expected), by_precision::<T>(1e-4, 1e-11));
}

fn low_ranks_take_few_iterations<T: Number>() {
    let (d, random) = (40, &mut Random::new(0));
    let covariances = [(); 3].map(|()| moment(&random.normals(15 * d), d, 1.0)).concat();
    let (found, report) = gaussians::<T>(&covariances, &[1.0; 3], d).unwrap();
    assert!(report.iterations < 300, "{}", report.iterations);
    // At the optimum, the objective is what the barycenter lacks of the mean variance.
    let trace = |matrix: &[f64]| matrix.iter().step_by(d + 1).sum::<f64>();
    let lack = covariances.chunks(d * d).map(trace).sum::<f64>() / 3.0 - trace(&found);
    assert_relative(report.objective.into(), lack, by_precision::<T>(1e-3, 1e-11));
}

#[test]
fn rounding_to_single_precision_is_forgiven_in_double() {
    let points = Random::new(1).normals(3 * 12);
    let rounded = |factor| convert::<f32, f64>(&convert(&moment(&points, 12, factor)));
    let (found, _) =
        gaussians::<f64>(&[rounded(1.0), rounded(9.0)].concat(), &[1.0; 2], 12).unwrap();
    assert_close(&found, &moment(&points, 12, 4.0), 1e-5);
    // A variance that is only noise does not make its covariances wrong.
    let (found, _) = gaussians::<f64>(&[1.0, 1e-16, 1e-16, 1e-40], &[1.0], 2).unwrap();
    assert_close(&found, &[1.0, 0.0, 0.0, 0.0], 1e-14);
}

#[test]
fn bad_input_is_refused() {
    use ErrorKind::*;
    for matrix in [[1.0, 0.5, 0.0, 1.0], [0.0, 1.0, 1.0, 0.0], [1.0, 0.0, 0.0, -0.1]] {
        assert_refused(
            gaussians::<f64>(&[[1.0, 0.0, 0.0, 1.0], matrix].concat(), &[1.0; 2], 2),
            NotCovariance,
            "covariances, measure 1:",
        );
    }
    assert_refused(
        gaussians::<f64>(&[1.0, f64::NAN], &[1.0; 2], 1),
        NotFinite,
        "covariances, measure 1, index 0:",
    );
    assert_refused(gaussians::<f64>(&[1.0; 7], &[1.0; 2], 2), Mismatch, "covariances:");
}
