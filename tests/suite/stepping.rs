//! Spreading a solve over time changes nothing.

use std::ops::ControlFlow;

use prwb::{Eta, Method, Settings, State};

use crate::helpers::*;

in_both_precisions!(stepping_and_reading_give_the_same_bits, cancelling_can_be_resumed);

fn stepping_and_reading_give_the_same_bits<T: Number>() {
    for (method, k, restarts) in [
        (Method::Auto, 2, 0),
        (Method::Auto, 2, 2),
        (Method::Auto, 5, 0),
        (Method::Ibp, 5, 0),
        (Method::Rbcd, 2, 1),
        (Method::RgaIbp, 2, 0),
    ] {
        let (case, mut settings) = (ragged(4, 11, 5, k), using::<T>(method));
        (settings.restarts, settings.eta) = (restarts, Eta::MedianCost(T::from_f64(0.02)));
        let stepped = case.to::<T>().with_solver(&settings, |solver| {
            loop {
                let so_far = Answer::read(&case, solver.solution());
                so_far.assert_feasible(&case);
                if so_far.report.state != State::Running {
                    return so_far;
                }
                solver.step();
                assert!(solver.progress().passes <= so_far.report.passes + 2);
            }
        });
        assert!(stepped.report.converged());
        assert_eq!(stepped, solve(&case, &settings));
    }
}

fn cancelling_can_be_resumed<T: Number>() {
    let (case, settings) = (ragged(4, 11, 5, 2), Settings::<T>::default());
    case.to::<T>().with_solver(&settings, |solver| {
        let watcher = |progress: &prwb::Progress<T>| {
            if progress.passes < 12 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let cancelled = Answer::read(&case, solver.solve_with(watcher));
        assert_eq!((cancelled.report.state, cancelled.report.passes), (State::Cancelled, 12));
        cancelled.assert_feasible(&case);

        let finished = Answer::read(&case, solver.solve());
        assert_eq!(finished, solve(&case, &settings));
        assert_eq!(finished, Answer::read(&case, solver.solve()));
        let recent: Vec<_> = solver.recent().collect();
        assert!(recent.len() == 8 && recent.is_sorted_by_key(|record| record.passes));
        assert_eq!(recent[7].marginal_residual, finished.report.marginal_residual);
    });
}
