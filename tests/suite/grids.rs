//! Barycenters of images and volumes.

use prwb::{ErrorKind, Eta, Grid, Method, Report, Settings, SimdLevel};

use crate::helpers::*;

in_both_precisions!(
    a_grid_is_its_points,
    two_discs_average_to_a_disc,
    the_defaults_keep_single_pixels
);

fn average<T: Number>(
    grid: Grid<'_, T>,
    images: &[Vec<f64>],
    shares: &[f64],
    settings: &Settings<T>,
) -> (Report<T>, Vec<f64>) {
    let mut workspace =
        vec![1; prwb::grid_barycenter_workspace_size(&grid, images.len()).unwrap().minimum];
    let (all, mut weights) = (convert(&images.concat()), vec![T::default(); images[0].len()]);
    let report = prwb::grid_barycenter(
        &grid,
        &all,
        Some(&convert(shares)),
        settings,
        &mut weights,
        &mut workspace,
    );
    (report.unwrap(), convert(&weights))
}

fn a_grid_is_its_points<T: Number>() {
    let random = &mut Random::new(0);
    for (shape, eta) in [(&[45][..], 0.4), (&[9, 13], 0.2), (&[11, 1], 30.0), (&[4, 3, 10], 1.0)] {
        let (spacing, count) = (&[0.5, 2.0, 1.0][..shape.len()], shape.iter().product::<usize>());
        let coordinate = |at: usize, c: usize| {
            (at / shape[c + 1..].iter().product::<usize>() % shape[c]) as f64 * spacing[c]
        };
        let support: Vec<f64> =
            (0..count).flat_map(|at| (0..shape.len()).map(move |c| coordinate(at, c))).collect();
        let images = [1.0, 50.0, 1e-3].map(|total| {
            (0..count).map(|_| total * (random.uniform() - 0.4).max(0.0)).collect::<Vec<_>>()
        });
        let clouds = images.iter().map(|weights| Cloud {
            points: support.clone(),
            weights: weights.clone(),
            dimension: shape.len(),
        });
        let case = Case {
            clouds: clouds.collect(),
            measure_weights: vec![1.0, 2.0, 4.0],
            support: support.clone(),
            dimension: shape.len(),
            k: shape.len(),
        };
        let expected = solve(&case, &tight::<f64>(Method::Auto, eta));

        for level in SimdLevel::ALL.iter().filter(|level| level.is_available()) {
            let mut settings = Settings::<T>::default();
            (settings.eta, settings.tolerance, settings.simd) =
                (Eta::Absolute(T::from_f64(eta)), T::from_f64(1e-8), Some(*level));
            let (report, weights) = average(
                Grid::new(shape).with_spacing(&convert(spacing)),
                &images,
                &case.measure_weights,
                &settings,
            );
            assert!(report.converged(), "{shape:?} {report:?}");
            assert_close(&weights, &expected.weights, 1e-6);
            assert_relative(report.objective.into(), expected.objective, 1e-5);
            assert!(expected.report.lower_bound <= 1.00001 * report.lower_bound.into());
        }
    }
}

fn two_discs_average_to_a_disc<T: Number>() {
    let disc = |x: f64, y: f64| {
        (0..48 * 40)
            .map(|at| f64::from((f64::from(at / 40) - x).hypot(f64::from(at % 40) - y) < 7.0))
            .collect()
    };
    let (report, weights) = average::<T>(
        Grid::new(&[48, 40]),
        &[disc(10.0, 10.0), disc(36.0, 28.0)],
        &[1.0, 1.0],
        &Settings::default(),
    );
    let middle: Vec<f64> = disc(23.0, 19.0);
    let error: f64 = weights.iter().zip(normalized(&middle)).map(|(a, b)| (a - b).abs()).sum();
    assert!(report.converged() && error < 0.05, "{error}");
    assert!(report.lower_bound.into() <= 250.0001 && 249.9999 <= report.objective.into());
}

fn the_defaults_keep_single_pixels<T: Number>() {
    let mut loose = Settings::<T>::default();
    loose.accuracy = T::from_f64(0.05);
    for shape in [&[256][..], &[48, 64], &[20, 16, 18]] {
        let (grid, count) = (Grid::new(shape), shape.iter().product::<usize>());
        // On the diagonal, so many steps from the first corner and from the last.
        let diagonal = shape.iter().fold(0, |step, side| step * side + 1);
        let pixels = |steps: usize| {
            let mut image = vec![0.0; count];
            (image[steps * diagonal], image[count - 1 - steps * diagonal]) = (0.5, 0.5);
            image
        };
        let (images, middle) = ([pixels(0), pixels(6)], pixels(3));
        let (report, weights) = average::<T>(grid, &images, &[1.0; 2], &Settings::default());
        assert!(report.converged() && 2.0 * dot(&weights, &middle) > 0.95, "{shape:?}");
        let exact = 9.0 * shape.len() as f64;
        assert!(
            report.lower_bound.into() <= exact + 1e-4 && exact - 1e-4 <= report.objective.into()
        );

        let random = &mut Random::new(0);
        let noise = [(); 2].map(|()| (0..count).map(|_| random.uniform()).collect::<Vec<_>>());
        let (sharp, weights) = average::<T>(grid, &noise, &[1.0, 0.0], &Settings::default());
        let error: f64 =
            weights.iter().zip(normalized(&noise[0])).map(|(a, b)| (a - b).abs()).sum();
        assert!(sharp.converged() && error < 0.03, "{shape:?} {error}");
        if shape.len() == 1 {
            assert!(average(grid, &noise, &[1.0, 0.0], &loose).0.eta > sharp.eta);
        }
    }
}

#[test]
fn single_nodes_and_equal_images_converge() {
    for images in [vec![vec![2.0]; 2], vec![vec![0.0, 3.0, 0.0]; 2], vec![vec![1.0, 3.0, 0.0, 2.0]]]
    {
        let (report, weights) = average::<f64>(
            Grid::new(&[images[0].len()]),
            &images,
            &vec![1.0; images.len()],
            &Settings::default(),
        );
        assert!(report.converged(), "{report:?}");
        assert_close(&weights, &normalized(&images[0]), 1e-3);
    }
}

#[test]
fn a_single_node_far_out_keeps_its_whole_mass() {
    let mut images = [vec![0.0; 13], vec![0.0; 13]];
    (images[0][1], images[0][5], images[1][12]) = (4.0, 13.0, 1.0);
    for &level in SimdLevel::ALL.iter().filter(|level| level.is_available()) {
        for eta in [Eta::Auto, Eta::Absolute(1e-30)] {
            let mut settings = Settings::<f64>::default();
            (settings.eta, settings.simd) = (eta, Some(level));
            let (report, weights) = average(Grid::new(&[13]), &images, &[0.0, 6.0], &settings);
            assert_relative(weights[12], 1.0, 1e-12);
            assert!(
                eta != Eta::Auto || (report.converged() && report.objective < 1e-9),
                "{report:?}"
            );
        }
    }
}

#[test]
fn bad_grids_are_refused() {
    let refusal = |grid: Grid<'_, f64>, images: &[f64]| {
        let mut weights = [7.0; 2];
        let error = prwb::grid_barycenter(
            &grid,
            images,
            None,
            &Settings::default(),
            &mut weights,
            &mut [0; 1 << 14],
        )
        .unwrap_err();
        assert_eq!(weights, [7.0; 2]);
        (error.kind(), error.argument())
    };
    assert_eq!(refusal(Grid::new(&[1; 4]), &[1.0]), (ErrorKind::OutOfRange, "shape"));
    assert_eq!(refusal(Grid::new(&[2, 0]), &[1.0]), (ErrorKind::Empty, "shape"));
    assert_eq!(refusal(Grid::new(&[2]), &[1.0; 3]), (ErrorKind::Mismatch, "images"));
    assert_eq!(refusal(Grid::new(&[2]), &[1.0, 1.0, 0.0, 0.0]), (ErrorKind::ZeroWeights, "images"));
    assert_eq!(refusal(Grid::new(&[2]), &[1.0, -1.0]), (ErrorKind::NegativeWeight, "images"));
    assert_eq!(
        refusal(Grid::new(&[2]).with_spacing(&[0.0]), &[1.0; 2]),
        (ErrorKind::OutOfRange, "spacing")
    );
}
