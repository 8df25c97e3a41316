//! Reruns the paper's studies, prints their tables and draws their plots.
//!
//! Arguments: the folder for the plots, and then any pairs of a folder of documents and its k.

#[path = "../common/mod.rs"]
mod common;

mod synthetic;

mod text;

use std::path::Path;

use common::Outcome;
use common::svg::Plot;

/// Saves a plot, and prints it as a table.
fn publish(plot: &Plot, path: &Path) -> Outcome {
    println!("\n{}", path.display());
    for series in &plot.series {
        let values: Vec<String> =
            series.points.iter().map(|[x, y]| format!("{x}: {y:.4}")).collect();
        println!("  {:<26}{}", series.name, values.join("  "));
    }
    plot.save(path)
}

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((folder, corpora)) = arguments.split_first().filter(|(_, rest)| rest.len() % 2 == 0)
    else {
        return Err("usage: experiments OUTPUT [DOCUMENTS K]...".into());
    };
    std::fs::create_dir_all(folder)?;
    let path = |name: &str| Path::new(folder).join(format!("{name}.svg"));
    publish(&synthetic::value_against_k(), &path("value-against-k"))?;
    publish(&synthetic::error_against_noise(), &path("error-against-noise"))?;
    publish(&synthetic::estimation_error()?, &path("estimation-error"))?;
    publish(&synthetic::time_against_n(), &path("time-against-n"))?;
    for pair in corpora.chunks(2) {
        let name =
            Path::new(&pair[0]).file_name().ok_or("a folder of documents")?.display().to_string();
        let corpus = common::datasets::Corpus::read(pair[0].as_ref())?;
        publish(
            &text::ami_by_iteration(&name, &corpus, pair[1].parse()?)?,
            &path(&format!("ami-{name}")),
        )?;
    }
    Ok(())
}
