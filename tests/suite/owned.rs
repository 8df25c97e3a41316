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

    let clustering = owned::cluster(measures, &ClusterSettings::new(2).seed(1)).unwrap();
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

fn two_clouds() -> [Array2<f64>; 2] {
    let random = &mut Random::new(1);
    let mut cloud = || Array2::from_shape_vec((40, 3), random.normals(120)).unwrap();
    [cloud(), cloud() + ndarray::array![5.0, 0.0, 0.0]]
}

#[test]
fn a_distance_is_exact_or_not_as_it_is_told() {
    let [x, y] = two_clouds();
    let eta = |options| owned::distance(&x, &y, &options).map(|found| found.report.eta);
    assert_eq!(eta(Options::new()), Ok(0.0));
    assert!(eta(Options::new().accuracy(0.01)).unwrap() > 0.0);
    assert!(eta(Options::new().exact(false)).unwrap() > 0.0);
    assert_eq!(eta(Options::new().accuracy(0.1).exact(true)), Ok(0.0));
    assert_eq!(eta(Options::new().k(1).exact(true)).unwrap_err().argument(), "k");
    let entry = |options| owned::pairwise_distances([&x, &y], None, &options).unwrap().0[1];
    assert!(entry(Options::new().accuracy(0.01)) > entry(Options::new()));
    let broken = owned::distance(&x, &(&y * f64::NAN), &Options::with_k(1));
    assert_eq!(broken.unwrap_err().argument(), "y");
}

#[test]
fn a_subspace_may_be_fixed_and_the_others_bounded() {
    let [x, y] = two_clouds();
    let quiet = Options::new().subspace(&[0.0, 2.0, 0.0]).global_bound(true);
    let found = owned::distance(&x, &y, &quiet).unwrap();
    let line = owned::distance(x.slice(s![.., 1..2]), y.slice(s![.., 1..2]), &Options::new());
    let exact = line.unwrap().report.objective;
    assert!(found.report.lower_bound <= exact + 1e-12 && exact <= found.report.objective + 1e-12);
    assert_close(&found.subspace, &[0.0, 1.0, 0.0], 1e-12);
    let best = owned::distance(&x, &y, &Options::with_k(1)).unwrap();
    assert!(best.global_bound.is_none() && found.global_bound > Some(best.report.lower_bound));

    let average = owned::barycenter([&x, &y], 10, &quiet).unwrap();
    assert_eq!(average.subspace, found.subspace);
    assert!(average.report.objective < 1.0 && average.global_bound > Some(5.0));
    let refused = owned::pairwise_distances([&x, &y], None, &quiet).unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Unsupported);
    assert!(owned::distance(&x, &y, &Options::new().subspace(&[1.0, 0.0])).is_err());
}

#[test]
fn an_earlier_result_is_a_warm_start() {
    let ([x, y], options) = (two_clouds(), Options::with_k(2));
    let cold = owned::distance(&x, &y, &options).unwrap();
    let warm = owned::distance(&x, &y, &options.start(&cold)).unwrap();
    let aimed = owned::distance(&x, &y, &options.start(&cold.subspace[..])).unwrap();
    let [cold, warm, aimed] = [cold.report, warm.report, aimed.report];
    assert!(warm.passes < cold.passes && aimed.passes < cold.passes);
    assert_close(&[warm.objective / cold.objective], &[1.0], 0.01);

    let cold = owned::barycenter([&x, &y], 10, &options).unwrap();
    let support = Measure::new(&cold.support, 3);
    let warm = owned::barycenter([&x, &y], support, &options.start(&cold)).unwrap();
    assert!(warm.report.passes < cold.report.passes);
    // Another support has no use for the potentials, and takes the subspace alone.
    assert!(owned::barycenter([&x, &y], 7, &options.start(&cold)).unwrap().report.converged());
}

#[test]
fn an_entry_depends_only_on_its_two_measures() {
    let random = &mut Random::new(2);
    let clouds = [30, 30, 12, 130, 30].map(|count| Cloud::uniform(random.normals(6 * count), 6));
    let views = measures(&clouds);
    for options in [Options::new(), Options::with_k(2), Options::new().accuracy(0.05)] {
        let matrix = |rows: &[_], others| owned::pairwise_distances(rows, others, &options);
        let square = matrix(&views, None).unwrap().0;
        assert_eq!(matrix(&views, Some(&views)).unwrap().0, square);
        for (at, &entry) in square.iter().enumerate() {
            assert_eq!(
                matrix(&views[at / 5..][..1], Some(&views[at % 5..][..1])).unwrap().0,
                [entry]
            );
        }
    }
}
