//! The solver against the expected values in `tests/vectors`.

use prwb::{Method, Settings, Solver, State};
use serde_json::Value;

use crate::helpers::*;
use crate::reference::{identity, linear_program};

in_both_precisions!(ibp, rbcd_steps, rga_steps, solved, round);

fn case_from<T>(vector: &Value, subspace: &Value) -> Case {
    let (points, weights) =
        (vector["points"].as_array().unwrap(), vector["weights"].as_array().unwrap());
    let dimension = width(&vector["support"]);
    let case = Case {
        clouds: points
            .iter()
            .zip(weights)
            .map(|(points, weights)| cloud_from(points, weights))
            .collect(),
        measure_weights: numbers(&vector["measure_weights"]),
        support: numbers(&vector["support"]),
        dimension,
        k: if subspace.is_null() { dimension } else { width(subspace) },
    };
    // An offset of 1e6 leaves f32 no digits for the data, so there it is 1e3.
    let back = if vector["name"] == "far from the origin" {
        by_precision::<T>(1e6 - 1e3, 0.0)
    } else {
        0.0
    };
    case.transformed(|point| point.iter_mut().for_each(|x| *x -= back))
}

#[track_caller]
fn check<T: Number>(answer: &Answer<T>, expect: &Value, tolerance: f64) {
    assert_close(&answer.weights, &numbers(&expect["barycenter"]), tolerance);
    assert_relative(answer.objective, number(&expect["objective"]), tolerance);
    let exact = number(&expect["exact_objective"]);
    let slack = exact * by_precision::<T>(1e-4, 1e-9);
    assert!(answer.report.lower_bound.into() <= exact + slack && exact <= answer.objective + slack);
}

fn ibp<T: Number>() {
    for vector in vectors("ibp") {
        let case = case_from::<T>(&vector, &vector["subspace"]);
        let (own, subspace) = (
            case.to::<T>(),
            vector["subspace"].as_array().map(|_| convert(&numbers(&vector["subspace"]))),
        );
        let views = measures(&own.clouds);
        let problem = subspace
            .as_ref()
            .map_or(own.problem(&views), |u| own.problem(&views).with_fixed_subspace(u, own.k));
        for method in [Method::Ibp, Method::Auto, Method::Rbcd, Method::RgaIbp] {
            let settings = tight(method, number(&vector["eta"]));
            let size = Solver::workspace_size(&problem, &settings).unwrap();
            assert!(size.preferred > size.minimum);
            for bytes in [size.minimum, size.preferred] {
                println!("{}, {method:?}, {bytes} bytes", vector["name"]);
                let mut workspace = vec![0; bytes];
                let answer = Answer::read(
                    &case,
                    Solver::new(problem, &settings, &mut workspace).unwrap().solve(),
                );
                assert_ne!(answer.report.state, State::IterationLimit);
                check(&answer, &vector["expect"], by_precision::<T>(1e-3, 1e-7));
                answer.assert_feasible(&case);
            }
        }
    }
}

fn as_in_the_paper<T: Number>(method: Method, vector: &Value) -> Settings<T> {
    let mut settings = tight(method, number(&vector["eta"]));
    settings.step = Some(T::from_f64(number(&vector["step"])));
    settings
}

fn steps<T: Number>(name: &str, method: Method, tolerance: f64) {
    for vector in vectors(name) {
        for count in [1, 2, 25] {
            let mut settings = as_in_the_paper::<T>(method, &vector);
            settings.tolerance = T::from_f64(1e-13);
            settings.max_iterations = count;
            let answer = solve_from(
                &case_from::<T>(&vector, &vector["start"]),
                &settings,
                Some(&numbers(&vector["start"])),
            );
            assert_eq!(
                (answer.report.state, answer.report.iterations),
                (State::IterationLimit, count)
            );
            assert_close(
                &answer.subspace,
                &numbers(&vector["expect"][count.to_string()]),
                by_precision::<T>(1e-4, tolerance),
            );
        }
    }
}

fn rbcd_steps<T: Number>() {
    steps::<T>("rbcd_steps", Method::Rbcd, 1e-9);
}

fn rga_steps<T: Number>() {
    steps::<T>("rga_steps", Method::RgaIbp, 1e-8);
}

fn solved<T: Number>() {
    for vector in vectors("solved") {
        let (case, tolerance) =
            (case_from::<T>(&vector, &vector["start"]), by_precision::<T>(1e-3, 1e-6));
        for method in SEARCHING {
            for settings in
                [as_in_the_paper::<T>(method, &vector), tight(method, number(&vector["eta"]))]
            {
                println!("{}, {method:?}, {:?}", vector["name"], settings.step);
                let answer = solve_from(&case, &settings, Some(&numbers(&vector["start"])));
                assert!(answer.report.converged(), "{:?}", answer.report);
                if method == Method::Auto && vector["name"] == "k=3" {
                    // Auto's path from this start leads to another maximum, which is higher.
                    assert!(answer.objective > 1.02 * number(&vector["expect"]["objective"]));
                    continue;
                }
                check(&answer, &vector["expect"], tolerance);
                assert_close(
                    &answer.projector(),
                    &numbers(&vector["expect"]["projector"]),
                    tolerance,
                );
            }
        }
    }
}

fn round<T: Number>() {
    for vector in vectors("round") {
        let [mut plan, rows, columns] =
            ["plan", "rows", "columns"].map(|key| convert::<_, T>(&numbers(&vector[key])));
        prwb::round_plan(&mut plan, &rows, &columns, &mut columns.clone()).unwrap();
        assert_close(&convert(&plan), &numbers(&vector["expect"]), by_precision::<T>(1e-6, 1e-12));
    }
}

#[test]
fn the_tests_own_linear_program_agrees() {
    let vector = &vectors("ibp")[0];
    let case = case_from::<f64>(vector, &Value::Null);
    let value = linear_program(&case, &identity(case.dimension), None);
    assert_relative(value, number(&vector["expect"]["exact_objective"]), 1e-9);
}
