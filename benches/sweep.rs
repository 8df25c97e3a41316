//! Solves many seeded, awkward problems on default settings, and fails if one does not converge
//! in f64, or more than one in 70 in f32.
//!
//! Arguments: the number of seeds for each family, and folders of documents.

#[path = "../examples/common/mod.rs"]
mod common;
#[path = "common/families.rs"]
mod families;

use common::cloud::{Case, Number};
use common::datasets::Corpus;
use common::{Outcome, median};
use families::{FAMILIES, Family, draw};
use prwb::{Eta, Settings, State};

/// Prints a family's cells, and returns how many of its solves did not converge.
fn defaults<T: Number>(cases: &[Case]) -> usize {
    let reports: Vec<_> =
        cases.iter().map(|case| case.to::<T>().report(&Settings::default())).collect();
    let passes: Vec<f64> = reports.iter().map(|report| report.passes as f64).collect();
    let mut failures = 0;
    for (seed, report) in reports.iter().enumerate() {
        if !(report.converged() && report.objective.into().is_finite()) {
            eprintln!("\nseed {seed}, {}: {report:?}", T::NAME);
            failures += 1;
        }
    }
    let most = passes.iter().copied().fold(0.0, f64::max);
    print!(" {} | {} | {most} |", cases.len() - failures, median(passes));
    failures
}

/// How many converge at a very small η. Every result must be finite and honestly flagged.
fn small_eta<T: Number>(cases: &[Case]) -> usize {
    let mut settings = Settings::default();
    settings.eta = Eta::MedianCost(T::from_f64(1e-4));
    let converges = |case: &&Case| {
        case.to::<T>().with_solver(&settings, |solver| {
            let solution = solver.solve();
            let (report, total) =
                (solution.report(), solution.weights().iter().map(|&q| q.into()).sum::<f64>());
            assert!(
                (total - 1.0).abs() < 1e-4 && report.objective.into().is_finite(),
                "{report:?}"
            );
            let within = report.marginal_residual <= settings.tolerance
                && report.gradient_residual <= settings.tolerance;
            assert!(within || report.state != State::Converged, "{report:?}");
            report.converged()
        })
    };
    cases.iter().filter(converges).count()
}

fn main() -> Outcome {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let seeds = arguments.first().map_or(Ok(50), |count| count.parse())?;
    let corpora = arguments
        .iter()
        .skip(1)
        .map(|folder| Corpus::read(folder.as_ref()))
        .collect::<Outcome<Vec<_>>>()?;
    let documents = corpora.iter().map(|corpus| (Family::Documents, Some(corpus)));

    println!(
        "| Family, {seeds} seeds | f64: converged | median passes | most | f32: converged | median passes | most | a tenth, at 1e-4 × median: f64 | f32 |"
    );
    println!("{}|", "| --- ".repeat(9));
    let (mut total, mut wide, mut single) = (0, 0, 0);
    for (family, corpus) in FAMILIES.into_iter().map(|family| (family, None)).chain(documents) {
        let cases: Vec<Case> = (0..seeds).map(|seed| draw(family, seed, corpus)).collect();
        print!("| {family:?} |");
        total += cases.len();
        wide += defaults::<f64>(&cases);
        single += defaults::<f32>(&cases);
        let tenth = &cases[..cases.len().div_ceil(10)];
        println!(" {} | {} |", small_eta::<f64>(tenth), small_eta::<f32>(tenth));
    }
    match wide == 0 && 70 * single <= total {
        true => Ok(()),
        false => Err(format!("{wide} did not converge in f64, and {single} in f32").into()),
    }
}
