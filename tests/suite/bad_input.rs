//! Each bad input has its own error, which names the place, and changes nothing.

use prwb::ErrorKind::*;
use prwb::{Error, ErrorKind, Eta, Measure, Method, Problem, Settings, Solver, round_plan};

use crate::helpers::*;

in_both_precisions!(
    bad_problems,
    bad_settings,
    bad_starts_and_outputs,
    the_largest_coordinates_allowed_work
);

#[track_caller]
pub fn assert_refused<V>(result: Result<V, Error>, kind: ErrorKind, start: &str) {
    let error = result.err().expect("an error");
    assert!(error.kind() == kind && error.to_string().starts_with(start), "{error:?}");
}

type Damage = fn(&mut Case);

const DAMAGE: &[(Damage, ErrorKind, &str)] = &[
    (|case| case.clouds.clear(), Empty, "measures: must not be empty"),
    (|case| case.clouds[1].points.clear(), Empty, "points, measure 1:"),
    (|case| case.support.clear(), Empty, "support:"),
    (|case| case.dimension = 0, Empty, "dimension:"),
    (
        |case| case.clouds[2].dimension = 2,
        Mismatch,
        "points, measure 2: mismatched dimension or length, expected 4",
    ),
    (|case| case.clouds[0].points.push(1.0), Mismatch, "points, measure 0:"),
    (|case| case.clouds[1].weights.clear(), Mismatch, "weights, measure 1:"),
    (|case| case.support.push(1.0), Mismatch, "support:"),
    (|case| case.measure_weights.push(1.0), Mismatch, "measure_weights:"),
    (|case| case.k = 0, BadK, "k:"),
    (|case| case.k = 5, BadK, "k:"),
    (
        |case| case.clouds[1].points[43] = f64::NAN,
        NotFinite,
        "points, measure 1, index 10: NaN or infinity",
    ),
    (|case| case.support[4] = f64::NEG_INFINITY, NotFinite, "support, index 1:"),
    (|case| case.clouds[2].weights[7] = f64::INFINITY, NotFinite, "weights, measure 2, index 7:"),
    (|case| case.measure_weights[1] = f64::NAN, NotFinite, "measure_weights, index 1:"),
    (
        |case| case.clouds[2].weights[7] = -1e-9,
        NegativeWeight,
        "weights, measure 2, index 7: negative weight",
    ),
    (|case| case.measure_weights[2] = -1.0, NegativeWeight, "measure_weights, index 2:"),
    (|case| case.clouds[0].weights.fill(0.0), ZeroWeights, "weights, measure 0:"),
    (|case| case.measure_weights.fill(0.0), ZeroWeights, "measure_weights:"),
];

fn bad_problems<T: Number>() {
    let (good, settings) = (ragged(1, 9, 4, 2), Settings::<T>::default());
    let huge = good.transformed(|x| x[0] = by_precision::<T>(2e19, 2e154));
    let damaged = DAMAGE.iter().map(|&(damage, kind, message)| {
        let mut case = good.clone();
        damage(&mut case);
        (case, kind, message)
    });
    for (case, kind, message) in damaged.chain([(huge, TooLarge, "points, measure 0, index 0:")]) {
        let (case, good) = (case.to::<T>(), good.to::<T>());
        let (views, good_views) = (measures(&case.clouds), measures(&good.clouds));
        let mut workspace = vec![7; 100_000];
        assert_refused(Solver::new(case.problem(&views), &settings, &mut workspace), kind, message);
        assert!(workspace.iter().all(|&byte| byte == 7));

        let mut solver = Solver::new(good.problem(&good_views), &settings, &mut workspace).unwrap();
        let before = Answer::read(&good, solver.solve());
        assert_refused(solver.update(case.problem(&views)), kind, message);
        assert_eq!(Answer::read(&good, solver.solution()), before);
    }
}

fn bad_settings<T: Number>() {
    let case = ragged(1, 9, 4, 2).to::<T>();
    let views = measures(&case.clouds);
    let refused = |change: &dyn Fn(&mut Settings<T>), kind, message| {
        let mut settings = Settings::default();
        change(&mut settings);
        assert_refused(Solver::workspace_size(&case.problem(&views), &settings), kind, message);
        assert_refused(
            Solver::new(case.problem(&views), &settings, &mut [0; 100_000]),
            kind,
            message,
        );
    };
    for value in [0.0, -1.0, f64::NAN, f64::INFINITY].map(T::from_f64) {
        for eta in [Eta::Absolute(value), Eta::MeanCost(value), Eta::MedianCost(value)] {
            refused(&|settings| settings.eta = eta, BadEta, "eta:");
        }
        refused(&|settings| settings.accuracy = value, BadTolerance, "accuracy:");
        refused(&|settings| settings.step = Some(value), BadStep, "step:");
        refused(&|settings| settings.tolerance = value, BadTolerance, "tolerance:");
        refused(&|settings| settings.round_tolerance = value, BadTolerance, "round_tolerance:");
    }
    refused(&|settings| settings.history = 33, OutOfRange, "history:");
    refused(&|settings| settings.threads = 0, OutOfRange, "threads:");
    refused(&|settings| settings.method = Method::Ibp, Unsupported, "method:");

    let needed =
        Solver::workspace_size(&case.problem(&views), &Settings::default()).unwrap().minimum;
    for size in [0, needed - 1] {
        let error = Solver::new(case.problem(&views), &Settings::default(), &mut vec![0; size])
            .unwrap_err();
        assert_eq!(error.to_string(), format!("workspace: too few bytes, expected {needed}"));
        assert_eq!((error.kind(), error.expected()), (WorkspaceTooSmall, Some(needed)));
    }
}

fn bad_starts_and_outputs<T: Number>() {
    let (case, settings) = (ragged(1, 9, 4, 2), Settings::<T>::default());
    let (own, other) = (case.to::<T>(), ragged(1, 8, 4, 2).to::<T>());
    let (views, mut workspace) = (measures(&own.clouds), vec![0; 100_000]);
    let dependent = convert(&[1.0, 2.0, 0.3, 0.6, -1.0, -2.0, 0.0, 0.0]);
    let fixed = own.problem(&views).with_fixed_subspace(&dependent, 2);
    assert_refused(
        Solver::new(fixed, &settings, &mut workspace),
        RankDeficient,
        "fixed_subspace, index 1:",
    );

    let mut solver = Solver::new(own.problem(&views), &settings, &mut workspace).unwrap();
    let nans = [T::from_f64(f64::NAN); 27];
    // Refusals in the middle of a solve do not change its course.
    for _ in 0..40 {
        solver.step();
        assert_refused(
            solver.start_from(Some(&dependent), None),
            RankDeficient,
            "subspace, index 1:",
        );
        assert_refused(solver.start_from(Some(&dependent[1..]), None), Mismatch, "subspace:");
        assert_refused(solver.start_from(Some(&nans[..8]), None), NotFinite, "subspace, index 0:");
        assert_refused(solver.start_from(None, Some(&nans)), NotFinite, "potentials, index 0:");
        assert_refused(solver.update(other.problem(&views)), Mismatch, "support:");
        assert_refused(solver.update(fixed), Mismatch, "fixed_subspace:");
    }
    assert_eq!(Answer::read(&case, solver.solve()), solve(&case, &settings));

    let (mut solution, mut out) = (solver.solution(), [T::from_f64(7.0); 9]);
    assert_refused(
        solution.subspace(&mut out),
        Mismatch,
        "subspace: mismatched dimension or length, expected 8",
    );
    assert_refused(solution.plan(0, &mut out), Mismatch, "plan:");
    assert_refused(solution.plan_row(3, 0, &mut out), OutOfRange, "measure, measure 3:");
    assert_refused(solution.plan_row(0, 7, &mut out), OutOfRange, "index, measure 0, index 7:");
    assert_refused(solution.project(&nans[..8], &mut out[..4]), NotFinite, "points, index 0:");
    assert_refused(solution.project(&out.clone(), &mut out), Mismatch, "points:");
    assert_eq!(out, [T::from_f64(7.0); 9]);
}

fn the_largest_coordinates_allowed_work<T: Number>() {
    let edge = 0.999 * (by_precision::<T>(f32::MAX.into(), f64::MAX) / 32.0).sqrt();
    let case =
        ragged(1, 9, 4, 2).transformed(|x| x.iter_mut().for_each(|x| *x = edge.copysign(*x)));
    let answer = solve(&case, &Settings::<T>::default());
    assert!(
        answer.report.converged()
            && answer.objective.is_finite()
            && answer.objective > 0.01 * edge * edge
    );
}

#[test]
fn round_refuses_what_it_cannot_round() {
    let mut plan = [0.5, 0.25, 0.0, 0.25];
    assert_refused(
        round_plan(&mut plan, &[0.5, 0.5], &[0.5, 0.6], &mut [0.0; 2]),
        Mismatch,
        "column_sums:",
    );
    assert_refused(round_plan(&mut plan, &[1.0], &[0.5, 0.5], &mut [0.0; 2]), Mismatch, "plan:");
    assert_refused(round_plan(&mut plan, &[], &[1.0], &mut [0.0]), Empty, "row_sums:");
    assert_refused(
        round_plan(&mut [-1.0], &[1.0], &[1.0], &mut [0.0]),
        NegativeWeight,
        "plan, index 0:",
    );
    assert_eq!(plan, [0.5, 0.25, 0.0, 0.25]);
}

#[test]
fn a_support_of_another_dimension_is_refused() {
    let (x, y) = (Measure::new(&[0.0; 6], 3), Measure::new(&[0.0; 6], 2));
    assert_refused(
        Solver::workspace_size(&Problem::between(&x, y), &Settings::default()),
        Mismatch,
        "points, measure 0:",
    );
}
