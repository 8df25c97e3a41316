//! D2 and PD2 clustering, and adjusted mutual information.

use std::ops::ControlFlow;

use prwb::{
    ClusterReport, ClusterSettings, ClusterStart, Clusterer, ErrorKind, Parallel, State, ThreadPool,
};

use crate::bad_input::assert_refused;
use crate::common::datasets::digits;
use crate::distances::exact;
use crate::helpers::*;

in_both_precisions!(
    ami,
    groups_are_found,
    close_groups_of_wide_measures_stay_apart,
    centres_in_many_dimensions_do_not_shrink,
    every_label_is_the_nearest_centre,
    large_measures_go_to_the_nearest_centre,
    scale_and_threads_change_nothing,
    clusters_do_not_stay_empty
);

fn score<T: Number>(a: &[u32], b: &[u32]) -> f64 {
    let mut workspace =
        vec![3; prwb::adjusted_mutual_information_workspace_size(a.len()).unwrap().minimum];
    prwb::adjusted_mutual_information::<T>(a, b, &mut workspace).unwrap().into()
}

fn ami<T: Number>() {
    for vector in vectors("ami") {
        let [a, b] = ["a", "b"].map(|key| {
            numbers(&vector[key]).iter().map(|&label| u32::MAX - label as u32).collect::<Vec<_>>()
        });
        assert_close(
            &[score::<T>(&a, &b), score::<T>(&b, &a)],
            &[number(&vector["expect"]); 2],
            by_precision::<T>(1e-4, 1e-10),
        );
    }
    let singletons: Vec<u32> = (0..50_000).collect();
    assert_eq!(score::<T>(&singletons, &singletons), 1.0);
    assert_close(
        &[score::<T>(&singletons, &singletons.iter().map(|i| i % 7).collect::<Vec<_>>())],
        &[0.0],
        1e-4,
    );
}

#[derive(Debug, PartialEq)]
struct Fitted<T> {
    report: ClusterReport<T>,
    labels: Vec<u32>,
    centers: Vec<(Vec<T>, Vec<T>)>,
    subspaces: Vec<Vec<f64>>,
}

fn fit_on<T: Number>(
    clouds: &[Cloud],
    settings: &ClusterSettings<T>,
    parallel: Option<&dyn Parallel>,
) -> Fitted<T> {
    let own: Vec<Cloud<T>> = clouds.iter().map(Cloud::to).collect();
    let (views, d) = (measures(&own), clouds[0].dimension);
    let mut workspace = vec![0xee; Clusterer::workspace_size(&views, settings).unwrap().minimum];
    let mut clusterer = Clusterer::new(&views, settings, &mut workspace).unwrap();
    clusterer.set_parallel(parallel);
    let clustering = clusterer.fit();
    let (centers, mut predicted) =
        (clustering.centers().collect::<Vec<_>>(), vec![9; clouds.len()]);
    let mut workspace = vec![0; prwb::assign_workspace_size(&views, &centers).unwrap().minimum];
    let objective = prwb::assign(&views, &centers, &mut predicted, &mut workspace).unwrap();
    assert_relative(objective.into(), clustering.report().objective.into(), 1e-5);
    assert!(predicted == clustering.labels() || objective.into() == 0.0);
    Fitted {
        report: clustering.report(),
        labels: clustering.labels().to_vec(),
        centers: centers
            .iter()
            .map(|center| (center.points().to_vec(), center.weights().unwrap().to_vec()))
            .collect(),
        subspaces: (0..centers.len())
            .map(|c| written(d * settings.k.unwrap_or(d), |out| clustering.subspace(c, out)))
            .collect(),
    }
}

fn fit<T: Number>(clouds: &[Cloud], settings: &ClusterSettings<T>) -> Fitted<T> {
    fit_on(clouds, settings, None)
}

/// Ragged measures in turn from `groups` groups, each a transform of normal points.
fn planted(groups: u32, transform: impl Fn(u32, &mut [f64])) -> (Vec<Cloud>, Vec<u32>) {
    let (random, labels) =
        (&mut Random::new(1), (0..20 * groups).map(|index| index % groups).collect::<Vec<_>>());
    let cloud = |&label: &u32| {
        let count = random.between(12, 30);
        let mut points = random.normals(4 * count);
        points.chunks_mut(4).for_each(|point| transform(label, point));
        Cloud::uniform(points, 4)
    };
    (labels.iter().map(cloud).collect(), labels)
}

fn groups_are_found<T: Number>() {
    let in_a_row = planted(5, |group, x| x[0] += 3.0 * f64::from(group));
    let by_width =
        planted(2, |group, x| x.iter_mut().for_each(|x| *x *= 1.0 + 3.0 * f64::from(group)));
    let by_shape =
        planted(3, |group, x| x[group as usize] = 0.2 * x[group as usize] + 6f64.copysign(x[3]));
    for (index, ((clouds, truth), groups, restarts)) in
        [(in_a_row, 5, 0), (by_width, 2, 0), (by_shape, 3, 3)].into_iter().enumerate()
    {
        for (k, start) in [
            (None, ClusterStart::Means),
            (Some(3), ClusterStart::Means),
            (None, ClusterStart::Random),
        ] {
            let mut settings = ClusterSettings::<T>::new(groups);
            (settings.k, settings.start) = (k, start);
            settings.restarts = if start == ClusterStart::Random { 15 } else { restarts };
            let fitted = fit(&clouds, &settings);
            assert_eq!(
                (fitted.report.state, score::<f64>(&fitted.labels, &truth)),
                (State::Converged, 1.0),
                "{index} {k:?} {start:?}"
            );
        }
    }
}

fn close_groups_of_wide_measures_stay_apart<T: Number>() {
    let line = |height: f64| {
        Cloud::uniform((0..32).flat_map(|i| [10.0 * f64::from(i), height]).collect(), 2)
    };
    for seed in 0..8 {
        let mut settings = ClusterSettings::<T>::new(2);
        settings.seed = seed;
        let labels = fit(&[1.0, 1.0, -1.0, -1.0].map(line), &settings).labels;
        assert_eq!(score::<f64>(&labels, &[0, 0, 1, 1]), 1.0);
    }
}

fn centres_in_many_dimensions_do_not_shrink<T: Number>() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let clouds: Vec<_> = (0..20).map(|_| Cloud::uniform(random.normals(8 * 30), 30)).collect();
        let (views, mut options) = (measures(&clouds), prwb::owned::Options::default());
        options.free_support = true;
        let best = prwb::owned::barycenter(&views, 8, &options).unwrap().report.objective;
        let mut settings = ClusterSettings::<T>::new(1);
        (settings.start, settings.support_size) = (ClusterStart::Random, 8);
        // A centre that has shrunk to the mean is 11% worse.
        assert_relative(fit(&clouds, &settings).report.objective.into(), best, 0.07);
    }
}

/// Images as measures over their pixels' places.
fn images(count: usize) -> Vec<Cloud> {
    let (classes, points) = (
        digits(),
        (0..64).flat_map(|pixel| [f64::from(pixel / 8), f64::from(pixel % 8)]).collect::<Vec<_>>(),
    );
    (0..count)
        .map(|i| Cloud {
            points: points.clone(),
            weights: classes[i % 4].points[64 * (i / 4)..][..64].to_vec(),
            dimension: 2,
        })
        .collect()
}

fn every_label_is_the_nearest_centre<T: Number>() {
    let (clouds, mut settings) = (images(60), ClusterSettings::<T>::new(4));
    settings.k = Some(1);
    let fitted = fit(&clouds, &settings);
    let centers: Vec<Cloud> = fitted
        .centers
        .iter()
        .map(|(y, q)| Cloud { points: convert(y), weights: convert(q), dimension: 2 })
        .collect();
    let mut total = 0.0;
    for (cloud, &label) in clouds.iter().zip(&fitted.labels) {
        let distances: Vec<f64> =
            centers.iter().map(|center| exact::<f64>(cloud, center)).collect();
        assert!(distances.iter().all(|&other| distances[label as usize] <= other * (1.0 + 1e-5)));
        total += distances[label as usize];
    }
    assert_relative(fitted.report.objective.into(), total / 60.0, 1e-5);
    fitted.subspaces.iter().for_each(|u| assert_close(&[dot(u, u)], &[1.0], 1e-5));
    settings.restarts = 3;
    assert!(fit(&clouds, &settings).report.objective <= fitted.report.objective);
}

fn large_measures_go_to_the_nearest_centre<T: Number>() {
    // Their means and radii agree, so only transport tells the groups apart.
    let random = &mut Random::new(5);
    let clouds = [0, 1, 0, 1].map(|axis| {
        let mut points = random.normals(2 * 2100);
        points.iter_mut().skip(axis).step_by(2).for_each(|x| *x *= 1.5);
        Cloud::uniform(points, 2).to::<T>()
    });
    let (views, mut settings) = (measures(&clouds), ClusterSettings::<T>::new(2));
    (settings.start, settings.restarts) = (ClusterStart::Random, 1);
    let mut workspace = vec![0xee; Clusterer::workspace_size(&views, &settings).unwrap().preferred];
    let mut clusterer = Clusterer::new(&views, &settings, &mut workspace).unwrap();
    let clustering = clusterer.fit();
    assert_eq!(score::<f64>(clustering.labels(), &[0, 1, 0, 1]), 1.0);

    // The minimum has room for the dense simplex alone.
    let centers: Vec<_> = clustering.centers().collect();
    let size = prwb::assign_workspace_size(&views, &centers).unwrap();
    for bytes in [size.minimum, size.preferred] {
        let mut labels = [9; 4];
        let objective = prwb::assign(&views, &centers, &mut labels, &mut vec![7; bytes]).unwrap();
        assert_eq!(labels, clustering.labels());
        assert_relative(
            objective.into(),
            clustering.report().objective.into(),
            by_precision::<T>(1e-5, 1e-12),
        );
    }
}

#[test]
fn a_centre_that_starts_from_a_sample_keeps_the_measures_shares() {
    let points = (0..17_000).map(|i| if i < 4250 { 0.0 } else { 10.0 }).collect::<Vec<f64>>();
    let (views, mut settings) = ([prwb::Measure::new(&points, 1)], ClusterSettings::new(1));
    (settings.start, settings.support_size, settings.max_iterations) = (ClusterStart::Random, 2, 0);
    let mut workspace = vec![1; Clusterer::workspace_size(&views, &settings).unwrap().preferred];
    let mut clusterer = Clusterer::new(&views, &settings, &mut workspace).unwrap();
    let center = clusterer.fit().centers().next().unwrap();
    assert_close(
        &[center.points(), center.weights().unwrap()].concat(),
        &[0.0, 10.0, 0.25, 0.75],
        1e-9,
    );
}

fn scale_and_threads_change_nothing<T: Number>() {
    let ((clouds, _), mut settings) = (
        planted(18, |group, x| x[group as usize % 4] += 0.3 * f64::from(group)),
        ClusterSettings::<T>::new(18),
    );
    settings.k = Some(2);
    let plain = fit(&clouds, &settings);
    for factor in [2f64.powi(-30), 2f64.powi(30)] {
        let scaled: Vec<Cloud> = clouds
            .iter()
            .map(|cloud| Cloud {
                points: cloud.points.iter().map(|x| x * factor).collect(),
                ..cloud.clone()
            })
            .collect();
        assert_eq!(fit(&scaled, &settings).labels, plain.labels);
    }
    settings.threads = 3;
    assert_eq!(fit_on(&clouds, &settings, Some(&ThreadPool::new(3).unwrap())), plain);
}

fn clusters_do_not_stay_empty<T: Number>() {
    let places = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 5.0];
    let clouds = places.map(|x| Cloud::uniform(vec![x], 1));
    for (seed, start) in
        (0..5).flat_map(|seed| [(seed, ClusterStart::Random), (seed, ClusterStart::Means)])
    {
        let mut settings = ClusterSettings::<T>::new(3);
        (settings.seed, settings.start) = (seed, start);
        assert_eq!(score::<f64>(&fit(&clouds, &settings).labels, &places.map(|x| x as u32)), 1.0);
        // More clusters than different measures.
        settings.clusters = 9;
        assert_eq!(fit(&clouds, &settings).report.objective.into(), 0.0);
    }
}

#[test]
fn the_watcher_sees_each_assignment_and_can_cancel() {
    let (clouds, mut settings) = (images(80), ClusterSettings::new(4));
    (settings.start, settings.restarts) = (ClusterStart::Random, 5);
    let (views, mut seen) = (measures(&clouds), vec![]);
    let mut workspace = vec![0; Clusterer::workspace_size(&views, &settings).unwrap().minimum];
    let mut clusterer = Clusterer::new(&views, &settings, &mut workspace).unwrap();
    let clustering = clusterer.fit_with(|progress| {
        seen.push((progress.iterations, progress.objective, progress.labels.to_vec()));
        if progress.iterations == 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!((clustering.report().state, seen.len()), (State::Cancelled, 2));
    assert_eq!(seen[1], (1, clustering.report().objective, clustering.labels().to_vec()));
}

#[test]
fn bad_input_is_refused() {
    use ErrorKind::*;
    let mut clouds = images(3);
    let refused = |clouds: &[Cloud], change: fn(&mut ClusterSettings<f64>), kind, message| {
        let mut settings = ClusterSettings::new(2);
        change(&mut settings);
        assert_refused(
            Clusterer::new(&measures(clouds), &settings, &mut vec![0; 1 << 20]),
            kind,
            message,
        );
    };
    refused(&clouds, |settings| settings.clusters = 0, OutOfRange, "clusters:");
    refused(&clouds, |settings| settings.clusters = 4, OutOfRange, "clusters:");
    refused(&clouds, |settings| settings.k = Some(3), BadK, "k:");
    refused(&clouds, |settings| settings.support_size = 0, Empty, "support_size:");
    refused(&clouds, |settings| settings.support_size = 100_000, WorkspaceTooSmall, "workspace:");
    refused(&clouds, |settings| settings.eta = prwb::Eta::Absolute(0.0), BadEta, "eta:");
    refused(&[], |_| {}, Empty, "measures:");
    clouds[2].points[5] = f64::NAN;
    refused(&clouds, |_| {}, NotFinite, "points, measure 2, index 2:");
    let (views, workspace) = (measures(&clouds), &mut vec![0; 1 << 20]);
    assert_refused(
        prwb::assign(&views[..1], &views[1..], &mut [0], workspace),
        NotFinite,
        "centers, measure 1, index 2:",
    );
    assert_refused(prwb::assign(&views[..1], &[], &mut [0], workspace), Empty, "centers:");
    assert_refused(
        prwb::adjusted_mutual_information::<f64>(&[0], &[0, 1], workspace),
        Mismatch,
        "other_labels:",
    );
}
