//! Tables of cases for the route.

use std::vec::Vec;

use super::By::{Mesh, Pairs};
use super::Role::{Fallback, Main, Scout};
use super::*;
use crate::problem::{Counts, Space};
use crate::solver::Eta;

fn barycenter(measures: usize, each: usize, support: usize, k: usize) -> Sizes {
    let counts = Counts { measures, points: measures * each, largest: each, same_points: false };
    Sizes { counts, support, dimension: 30, k, space: Space::Sought, ..Sizes::default() }
}

fn distance(each: usize, k: usize) -> Sizes {
    Sizes { fixed_weights: true, ..barycenter(1, each, each, k) }
}

fn legs(sizes: Sizes, settings: Settings<f64>) -> Vec<(By, Role)> {
    let plan = Plan::new(&sizes, &settings);
    plan.iter().flat_map(Plan::legs).map(|leg| (leg.by, leg.role)).collect()
}

#[test]
fn the_sizes_choose_the_legs() {
    let usual: &[_] = &[(Mesh, Main), (Pairs, Fallback)];
    let scouted: &[_] = &[(Mesh, Scout), (Mesh, Main), (Pairs, Fallback)];
    let cases: [(Sizes, &[_]); 16] = [
        (distance(700, 2), &[]),
        (distance(710, 1), usual),
        (distance(710, 2), usual),
        (distance(2999, 3), &[]),
        (distance(3000, 3), usual),
        (distance(1_000_000, 4), &[]),
        (distance(40_000, 2), scouted),
        (distance(1_000_000, 2), &[(Mesh, Scout), (Mesh, Main)]),
        (barycenter(3, 1999, 100, 1), &[]),
        (barycenter(3, 2000, 100, 1), usual),
        (barycenter(3, 2000, 31, 1), &[]),
        (barycenter(3, 15_999, 100, 2), &[]),
        (barycenter(3, 16_000, 100, 2), usual),
        (barycenter(3, 100_000, 100, 3), scouted),
        (barycenter(17, 100_000, 100, 3), usual),
        (barycenter(3, 100_000, 100, 2).with_free_support(), &[]),
    ];
    for (at, (sizes, expected)) in cases.into_iter().enumerate() {
        assert_eq!(legs(sizes, Settings::default()), expected, "case {at}");
    }
}

#[test]
fn the_pairs_finish_what_is_more_than_an_accuracy() {
    let usual = Settings::default();
    let finished: &[_] = &[(Mesh, Scout), (Mesh, Main), (Pairs, Main)];
    let cases: [(Settings<f64>, &[_]); 4] = [
        (Settings { eta: Eta::Absolute(1.0), ..usual }, finished),
        (Settings { tolerance: 1e-6, ..usual }, finished),
        (Settings { eta: Eta::MeanCost(0.1), ..usual }, &[(Mesh, Main), (Pairs, Main)]),
        (Settings { method: Method::Rbcd, ..usual }, &[]),
    ];
    for (settings, expected) in cases {
        assert_eq!(legs(distance(1_000_000, 2), settings), expected, "{settings:?}");
    }
}

#[test]
fn a_leg_that_fails_hands_on_cold_to_another_evaluator() {
    use State::{Converged, IterationLimit, PrecisionLimit};
    let [scout, mesh, fallback, pairs] =
        [(Mesh, Scout), (Mesh, Main), (Pairs, Fallback), (Pairs, Main)]
            .map(|(by, role)| Leg { by, role });
    let plan = |each, eta| Plan::new(&distance(each, 2), &Settings { eta, ..Settings::default() });
    let (usual, alone) = (plan(40_000, Eta::Auto), plan(1_000_000, Eta::Auto));
    let given = plan(40_000, Eta::Absolute(1.0));
    let cases = [
        (usual, scout, Converged, Some((mesh, Takes::Everything))),
        (usual, scout, IterationLimit, Some((mesh, Takes::Everything))),
        (usual, scout, PrecisionLimit, Some((fallback, Takes::Basis))),
        (usual, mesh, Converged, None),
        (usual, mesh, IterationLimit, None),
        (usual, mesh, PrecisionLimit, Some((fallback, Takes::Basis))),
        (usual, fallback, PrecisionLimit, None),
        (alone, scout, PrecisionLimit, Some((mesh, Takes::Everything))),
        (alone, mesh, PrecisionLimit, None),
        (given, mesh, Converged, Some((pairs, Takes::Everything))),
        (given, mesh, PrecisionLimit, Some((pairs, Takes::Basis))),
        (given, pairs, Converged, None),
    ];
    for (at, (plan, ended, state, expected)) in cases.into_iter().enumerate() {
        assert_eq!(plan.unwrap().after(ended, state), expected, "case {at}");
    }
}

#[test]
fn only_a_mesh_with_no_fallback_grows_with_the_workspace() {
    let finer = |each| Plan::new(&distance(each, 2), &Settings::<f64>::default()).unwrap().finer();
    assert!(finer(40_000).is_none());
    assert_eq!(finer(1_000_000).unwrap().capacity.nodes, 2 * LIMITS[1].most_nodes_alone);
}
