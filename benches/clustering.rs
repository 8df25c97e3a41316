//! AMI and time of clustering on default settings, with 5 clusters of 16 points, over seeds 0 to 4.
//!
//! Arguments: pairs of a folder of documents and k.

#[path = "../examples/common/mod.rs"]
mod common;

use std::time::Instant;

use common::Outcome;
use common::cloud::{Cloud, Number, measures};
use common::datasets::Corpus;
use prwb::{ClusterSettings, Clusterer};

fn row<T: Number>(name: &str, corpus: &Corpus, documents: &[Cloud], k: Option<usize>) -> Outcome {
    let own: Vec<Cloud<T>> = documents.iter().map(Cloud::to).collect();
    let (views, mut scores, mut times) = (measures(&own), vec![], vec![]);
    for seed in 0..5 {
        let (mut settings, clock) = (ClusterSettings::new(5), Instant::now());
        (settings.k, settings.seed) = (k, seed);
        let mut workspace = vec![0; Clusterer::workspace_size(&views, &settings)?.preferred];
        let mut clusterer = Clusterer::new(&views, &settings, &mut workspace)?;
        let labels = clusterer.fit().labels();
        times.push(clock.elapsed().as_secs_f64());
        scores.push(corpus.score(labels));
    }
    let method = k.map_or("D2".into(), |k| format!("PD2, k = {k}"));
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    println!(
        "| {name} | {method} | {} | {mean:.4} | {scores:.2?} | {:.2} |",
        T::NAME,
        common::median(times)
    );
    Ok(())
}

fn main() -> Outcome {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.is_empty() || !arguments.len().is_multiple_of(2) {
        return Err("usage: cargo bench --bench clustering -- FOLDER K [FOLDER K]...".into());
    }
    println!(
        "| Documents | Method | Precision | mean AMI | AMI by seed | median seconds |\n{}|",
        "| --- ".repeat(6)
    );
    for pair in arguments.chunks(2) {
        let (corpus, k) = (Corpus::read(pair[0].as_ref())?, pair[1].parse()?);
        let (name, merged) = (
            pair[0].trim_end_matches('/').rsplit('/').next().unwrap_or_default(),
            corpus.merged(16)?,
        );
        row::<f32>(name, &corpus, &merged, Some(k))?;
        row::<f64>(name, &corpus, &merged, Some(k))?;
        row::<f64>(&format!("{name}, not merged"), &corpus, &corpus.documents, Some(k))?;
        row::<f64>(name, &corpus, &merged, None)?;
    }
    Ok(())
}
