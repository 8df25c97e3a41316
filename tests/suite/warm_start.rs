//! Solving again from the last state, or from one that the caller kept.

use prwb::{ErrorKind, Method, Settings, Solver};

use crate::common::datasets::paper_case;
use crate::helpers::*;

in_both_precisions!(
    a_small_move_halves_the_passes,
    kept_potentials_resume_a_solve,
    unrelated_problems_can_follow_each_other,
    a_suspended_solver_lets_its_arrays_be_overwritten,
);

/// The results of solving each case in turn with one solver.
fn in_turn<T: Number>(cases: &[Case], settings: Settings<T>) -> Vec<Answer<T>> {
    let own: Vec<Case<T>> = cases.iter().map(Case::to).collect();
    let views: Vec<_> = own.iter().map(|case| measures(&case.clouds)).collect();
    let first = own[0].problem(&views[0]);
    let mut workspace = vec![0; Solver::workspace_size(&first, &settings).unwrap().preferred];
    let mut solver = Solver::new(first, &settings, &mut workspace).unwrap();
    let solve = |(case, views): (_, _)| {
        solver.update(Case::problem(case, Vec::as_slice(views))).unwrap();
        Answer::read(case, solver.solve())
    };
    own.iter().zip(&views).map(solve).collect()
}

fn a_small_move_halves_the_passes<T: Number>() {
    for (seed, k) in [(0, 2), (1, 2), (2, 3), (3, 40)] {
        let (case, mut random) = (paper_case(seed, 3, 50, 40, k), Random::new(seed));
        let mut moved = case.clone();
        moved
            .clouds
            .iter_mut()
            .flat_map(|cloud| &mut cloud.points)
            .for_each(|x| *x += 0.01 * 2f64.sqrt() * random.normal());
        let (cases, settings) = ([case, moved.clone(), moved], regularised::<T>(Method::Auto));
        let (cold, sharp) = (
            solve(&cases[1], &Settings::<T>::default()),
            in_turn::<T>(&cases, Settings::default()),
        );
        assert!(
            sharp[1].report.converged() && 3 * sharp[1].report.passes <= cold.report.passes,
            "{:?} {:?}",
            sharp[1].report,
            cold.report
        );
        // A search on the moved points may find another maximum. A warm solve keeps to its own.
        let near = solve_from(&cases[1], &Settings::<T>::default(), Some(&sharp[0].subspace));
        assert_relative(sharp[1].objective, near.objective, 1e-2);
        assert_eq!(sharp[2].report.iterations, 0);

        let (cold, answers) = (solve(&cases[1], &settings), in_turn(&cases, settings));
        assert!(
            answers[1].report.converged() && 2 * answers[1].report.passes <= cold.report.passes,
            "{:?} {:?}",
            answers[1].report,
            cold.report
        );
        assert_relative(answers[1].objective, cold.objective, 1e-3);
        assert_close(&answers[1].weights, &cold.weights, 1e-3);
        assert_eq!(answers[2].report.iterations, 0);
    }
}

fn kept_potentials_resume_a_solve<T: Number>() {
    let (case, settings) = (paper_case(1, 3, 50, 40, 2), Settings::<T>::default());
    let first = solve(&case, &settings);
    case.to::<T>().with_solver(&settings, |solver| {
        solver
            .start_from(Some(&convert(&first.subspace)), Some(&convert(&first.potentials)))
            .unwrap();
        let again = solver.solve().report();
        assert!(again.converged() && again.iterations <= 1 && again.eta == first.report.eta);

        let garbage: Vec<f64> = Random::new(1).normals(150).iter().map(|z| z * 1e30).collect();
        solver.start_from(Some(&convert(&first.subspace)), Some(&convert(&garbage))).unwrap();
        // The upper bound may be anywhere within the accuracy. The lower one shows the same maximum.
        let again = solver.solve().report();
        assert!(again.converged() && again.eta == first.report.eta);
        assert_relative(again.lower_bound.into(), first.report.lower_bound.into(), 1e-4);

        solver.start_from(None, None).unwrap();
        assert_eq!(Answer::read(&case, solver.solve()), first);
    });
}

fn unrelated_problems_can_follow_each_other<T: Number>() {
    for k in [1, 2, 6] {
        let scaled = |seed, factor: f64| {
            ragged(seed, 10, 6, k).transformed(|x| x.iter_mut().for_each(|x| *x *= factor))
        };
        let on_axis = |axis: usize| {
            ragged(5, 10, 6, k)
                .transformed(|x| (0..6).filter(|&c| c != axis).for_each(|c| x[c] = 0.0))
        };
        let mut longer = ragged(4, 10, 6, k);
        longer.clouds[0] = Cloud::uniform(Random::new(1).normals(6 * 500), 6);
        let cases = [
            scaled(1, 1.0),
            scaled(2, 1e15),
            scaled(3, 1e-15),
            scaled(1, 0.0),
            longer,
            on_axis(0),
            on_axis(5),
        ];
        for (answer, case) in in_turn::<T>(&cases, Settings::default()).iter().zip(&cases) {
            assert!(answer.report.converged(), "{:?}", answer.report);
            answer.assert_feasible(case);
            assert_relative(
                answer.objective,
                solve(case, &Settings::<T>::default()).objective,
                2e-2,
            );
        }
    }
}

fn a_suspended_solver_lets_its_arrays_be_overwritten<T: Number>() {
    let (mut case, settings) = (ragged(1, 9, 4, 2).to::<T>(), Settings::default());
    let views = measures(&case.clouds);
    let mut workspace =
        vec![0; Solver::workspace_size(&case.problem(&views), &settings).unwrap().minimum];
    let mut solver = Solver::new(case.problem(&views), &settings, &mut workspace).unwrap();
    let cold = solver.solve().report();
    let suspended = solver.suspend();

    let kept = std::mem::replace(&mut case.clouds[0].points[0], T::from_f64(f64::NAN));
    let (suspended, error) = suspended.resume(case.problem(&measures(&case.clouds))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFinite);
    case.clouds[0].points[0] = T::from_f64(kept.into() + 0.01);
    let warm = suspended.resume(case.problem(&measures(&case.clouds))).unwrap().solve().report();
    assert!(warm.converged() && 2 * warm.passes <= cold.passes);
}
