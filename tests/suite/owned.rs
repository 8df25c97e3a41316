//! The calls with owned results, and ndarray's views.

use ndarray::{Array2, ShapeBuilder, s};
use prwb::owned::{self, Options};
use prwb::{ClusterSettings, ErrorKind, Grid, Measure};

use crate::helpers::*;

#[test]
fn a_view_may_have_any_layout() {
    let x = Array2::from_shape_vec((9, 4), Random::new(0).normals(36)).unwrap();
    let (columns, mut options) =
        (Array2::from_shape_fn((9, 4).f(), |at| x[at]), Options::default());
    let padded = Array2::from_shape_fn((18, 5), |(i, c)| {
        if i % 2 == 0 && c > 0 { x[(8 - i / 2, 4 - c)] } else { f64::NAN }
    });
    options.maps = true;
    for view in [x.view(), columns.view(), padded.slice(s![..17;-2, 1..;-1])] {
        let found = owned::distance(view, &(&x + 1.0), &options).unwrap();
        assert_close(&[found.report.objective], &[4.0], 1e-12);
        assert_close(&found.map, (&x + 1.0).as_slice().unwrap(), 1e-12);
        assert_close(&found.gradient[1], &[2.0 / 9.0; 36], 1e-12);
        assert_eq!(
            owned::barycenter([view], view, &Options::with_k(2)).unwrap().support,
            x.as_slice().unwrap()
        );
    }
    let broadcast = x.row(0);
    assert_eq!(
        owned::merge_points(broadcast.broadcast((5, 4)).unwrap(), 1).unwrap().0,
        x.row(0).to_vec()
    );
}

#[test]
fn the_older_ndarray_is_taken_too() {
    let x = ndarray_0_16::array![[0.0, 5.0], [1.0, 5.0]];
    let found = owned::distance(&x, x.t(), &Options::default()).unwrap();
    assert_close(&[found.report.objective], &[16.0], 1e-12);
    assert_eq!(owned::barycenter([&x], &x, &Options::default()).unwrap().support.len(), 4);
}

#[test]
fn every_task_is_one_call() {
    let points = [[0.0, 1.0], [10.0, 11.0], [0.0, 1.0]];
    let (measures, mut options) =
        (points.each_ref().map(|x| Measure::new(x, 1)), Options::default());
    (options.free_support, options.plans, options.settings.threads) = (true, true, 2);
    let found = owned::barycenter(&measures[..2], 2, &options).unwrap();
    assert_close(
        &[found.support, found.plans[1].clone()].concat(),
        &[5.0, 6.0, 0.5, 0.0, 0.0, 0.5],
        0.02,
    );

    let plain = Options::default();
    assert_eq!(
        owned::pairwise_distances(measures, None, &options).unwrap().0[..3],
        [0.0, 100.0, 0.0]
    );
    assert_eq!(owned::two_sample_test(measures[0], measures[1], 9, &plain).unwrap().0.len(), 1);
    assert_close(&owned::choose_support(&measures[..2], 1, &plain).unwrap(), &[5.5], 1e-12);
    assert_close(&owned::gaussian_barycenter(&[1.0, 9.0], 1, &plain).unwrap().0, &[4.0], 1e-9);
    assert!(
        owned::grid_barycenter(&Grid::new(&[3]), &[1.0, 0.0, 0.0, 0.0, 0.0, 1.0], &plain)
            .unwrap()
            .0[1]
            > 0.99
    );

    let clustering = owned::cluster(measures, &ClusterSettings::new(2)).unwrap();
    assert_eq!(owned::adjusted_mutual_information(&clustering.labels, &[7, 3, 7]), Ok(1.0));
    let centers = clustering
        .centers
        .iter()
        .zip(&clustering.center_weights)
        .map(|(x, p)| Measure::new(x, 1).with_weights(p));
    assert_eq!(owned::assign(measures, centers).unwrap(), clustering.labels);
    assert_eq!(
        owned::barycenter(measures, usize::MAX, &plain).unwrap_err().kind(),
        ErrorKind::SizeOverflow
    );
}
