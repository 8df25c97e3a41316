//! Tables of cases for the route.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::*;
use crate::solver::Eta;

fn barycenter(measures: usize, each: usize, support: usize, k: usize) -> Sizes {
    let counts = Counts { measures, points: measures * each, largest: each, same_points: false };
    Sizes { counts, support, dimension: 30, k, space: Space::Sought, ..Sizes::default() }
}

fn distance(each: usize, k: usize) -> Sizes {
    Sizes { fixed_weights: true, ..barycenter(1, each, each, k) }
}

/// The legs in short: each evaluator, with the size of its samples or its role.
fn legs(plan: Option<Plan>) -> String {
    let name = |leg: Leg| match (leg.role, leg.view.sample) {
        (_, Some(size)) => format!("{:?} {size}", leg.by),
        (Role::Scout(_), None) => format!("{:?} scout", leg.by),
        (Role::Main, None) => format!("{:?}", leg.by),
        (Role::Fallback, None) => format!("or {:?}", leg.by),
    };
    plan.iter().flat_map(Plan::legs).map(name).collect::<Vec<_>>().join(", ")
}

fn usual(sizes: Sizes) -> Option<Plan> {
    Plan::new(&sizes, &Settings::<f64>::default())
}

#[test]
fn the_sizes_choose_the_legs() {
    let whole = |sizes: Sizes| Sizes { space: Space::Whole, ..sizes };
    let cases = [
        (distance(90, 2), ""),
        (distance(700, 2), "Pairs scout, Cells"),
        (distance(710, 1), "Mesh, or Cells"),
        (distance(710, 2), "Mesh, or Cells"),
        (distance(40_000, 2), "Mesh 16384, Mesh, or Cells"),
        (distance(1_000_000, 2), "Mesh 16384, Mesh"),
        (Sizes { support: 5000, ..distance(1_000_000, 2) }, "Mesh 16384, Mesh, or Lists"),
        (distance(2999, 3), "SmallSample 480, Pairs scout, Cells"),
        (distance(3000, 3), "SmallSample 480, Mesh, or Cells"),
        (distance(1_000_000, 4), "SmallSample 480, Sample 2048, Cells"),
        (whole(distance(1000, 7)), "Cells"),
        (whole(distance(1000, 30)), "Pairs, or Cells"),
        (whole(distance(10_000, 30)), "Cells"),
        (barycenter(3, 1999, 100, 1), ""),
        (barycenter(3, 2000, 100, 1), "Mesh, or Lists"),
        (barycenter(3, 2000, 31, 1), ""),
        (barycenter(3, 15_999, 100, 2), "SmallSample 1747, Sample 2048, Lists"),
        (barycenter(3, 16_000, 100, 2), "SmallSample 1747, Mesh, or Lists"),
        (barycenter(17, 100_000, 100, 3), "SmallSample 480, Mesh 16384, Mesh, or Lists"),
        (whole(barycenter(3, 100_000, 100, 30)), ""),
        (barycenter(3, 100_000, 100, 2).with_free_support(), ""),
    ];
    for (at, (sizes, expected)) in cases.into_iter().enumerate() {
        assert_eq!(legs(usual(sizes)), expected, "case {at}");
    }
}

#[test]
fn the_pairs_finish_what_is_more_than_an_accuracy() {
    let usual = Settings::default();
    let cases = [
        (Settings { eta: Eta::Absolute(1.0), ..usual }, 2, "Mesh 16384, Mesh, Pairs"),
        (Settings { eta: Eta::Absolute(1.0), ..usual }, 5, "SmallSample 480, Sample 2048, Pairs"),
        (Settings { tolerance: 1e-6, ..usual }, 2, "Mesh 16384, Mesh, Pairs"),
        (Settings { eta: Eta::MeanCost(0.1), ..usual }, 2, "Mesh, Pairs"),
        (Settings { method: Method::Rbcd, ..usual }, 2, ""),
    ];
    for (settings, k, expected) in cases {
        assert_eq!(legs(Plan::new(&distance(1_000_000, k), &settings)), expected, "{settings:?}");
    }
}

#[test]
fn the_points_themselves_may_change_the_legs() {
    let cases = [
        (1000, false, "Mesh, or Cells"),
        (1000, true, "Mesh scout, Cells"),
        (1001, true, "Mesh, or Pairs"),
        (5, false, "Mesh, or Cells"),
    ];
    let mut plan = usual(distance(1000, 2)).unwrap();
    for (count, has_twins, expected) in cases {
        plan.fit(count, has_twins);
        assert_eq!(legs(Some(plan)), expected);
    }
}

#[test]
fn a_leg_that_fails_hands_on_to_another_evaluator() {
    use State::{Converged, IterationLimit, PrecisionLimit};
    use Takes::{Basis, Everything};
    let (cells, alone) = (usual(distance(40_000, 2)), usual(distance(1_000_000, 2)));
    let (samples, lists) = (usual(distance(40_000, 5)), usual(barycenter(3, 2000, 100, 1)));
    let given = Settings { eta: Eta::Absolute(1.0), ..Settings::default() };
    let given = Plan::new(&distance(40_000, 2), &given);
    // The plan, a leg's position and how it has ended, and the next.
    let cases = [
        (cells, 0, Converged, Some((1, Everything))),
        (cells, 0, IterationLimit, Some((1, Everything))),
        (cells, 0, PrecisionLimit, Some((2, Basis))),
        (cells, 1, Converged, None),
        (cells, 1, IterationLimit, None),
        (cells, 1, PrecisionLimit, Some((2, Basis))),
        (cells, 2, PrecisionLimit, None),
        (alone, 0, PrecisionLimit, Some((1, Everything))),
        (alone, 1, PrecisionLimit, None),
        (samples, 0, Converged, Some((1, Basis))),
        (samples, 1, Converged, Some((2, Basis))),
        (lists, 0, PrecisionLimit, Some((1, Everything))),
        (given, 1, Converged, Some((2, Everything))),
        (given, 1, PrecisionLimit, Some((2, Basis))),
        (given, 2, Converged, None),
    ];
    for (at, (plan, ended, state, expected)) in cases.into_iter().enumerate() {
        let (plan, leg) = (plan.unwrap(), |at| plan.unwrap().legs().nth(at).unwrap());
        let expected = expected.map(|(next, takes)| (leg(next), takes));
        assert_eq!(plan.after(leg(ended), state), expected, "case {at}");
    }
}

#[test]
fn only_a_mesh_with_no_fallback_grows_with_the_workspace() {
    assert!(usual(distance(40_000, 2)).unwrap().finer().is_none());
    let alone = usual(distance(1_000_000, 2)).unwrap();
    let best = Plan::all(&distance(1_000_000, 2), &Settings::<f64>::default()).last();
    assert_eq!(legs(best), "Mesh 16384, Mesh, or Cells");
    assert_eq!(alone.finer().unwrap().capacity.nodes, 2 * alone.capacity.nodes);
}
