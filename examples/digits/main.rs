//! The ten classes of handwritten digits as measures in R⁶⁴: the plane in which they differ most,
//! and their barycenter there. The picture goes to the path given, or to `digits.svg`.

#[path = "../common/mod.rs"]
mod common;

use std::time::Instant;

use common::svg::{Plot, Scale, Series, Style};
use prwb::{Measure, Problem, Settings, Solution, Solver};

const DIMENSION: usize = 64;
const SUPPORT_SIZE: usize = 200;

fn main() -> common::Outcome {
    let path = std::env::args().nth(1).unwrap_or("digits.svg".into());
    let classes = common::datasets::digits();
    let measures: Vec<_> =
        classes.iter().map(|class| Measure::new(&class.points, DIMENSION)).collect();

    let mut support = vec![0.0; SUPPORT_SIZE * DIMENSION];
    let mut workspace =
        vec![0; prwb::choose_support_workspace_size(&measures, SUPPORT_SIZE)?.preferred];
    prwb::choose_support(&measures, None, 0, &mut support, &mut workspace)?;

    let (problem, settings) =
        (Problem::new(&measures, &support, DIMENSION).with_k(2), Settings::default());
    let bytes = Solver::workspace_size(&problem, &settings)?.preferred;
    let (mut workspace, clock) = (vec![0; bytes], Instant::now());
    let mut solver = Solver::new(problem, &settings, &mut workspace)?;
    let solution = solver.solve();
    let (report, time) = (solution.report(), clock.elapsed());

    println!("{:?} after {} passes, in {time:.1?} on {}", report.state, report.passes, report.simd);
    println!(
        "objective {:.2}, lower bound {:.2}, eta {:.2}",
        report.objective, report.lower_bound, report.eta
    );
    println!("workspace {} KiB", bytes / 1024);
    draw(&solution, &measures)?.save(&path)?;
    println!("drew {path}");
    if report.converged() { Ok(()) } else { Err("the solve did not converge".into()) }
}

fn draw(solution: &Solution<'_, f64>, classes: &[Measure<'_, f64>]) -> common::Outcome<Plot> {
    let project = |points: &[f64]| {
        let mut projected = vec![[0.0; 2]; points.len() / DIMENSION];
        solution.project(points, projected.as_flattened_mut()).map(|()| projected)
    };
    let title = "Ten classes of digits in the plane where they differ most";
    let mut plot = Plot::new(
        title,
        ("first column of U", Scale::Linear),
        ("second column of U", Scale::Linear),
    );
    for (digit, class) in classes.iter().enumerate() {
        plot.add(format!("digit {digit}"), Style::Dots, project(class.points())?);
    }
    let style =
        Style::Rings(solution.weights().iter().map(|weight| 36.0 * weight.sqrt()).collect());
    plot.series.push(Series {
        name: "barycenter (by area)".into(),
        colour: "black",
        style,
        points: project(solution.support())?,
    });
    Ok(plot)
}
