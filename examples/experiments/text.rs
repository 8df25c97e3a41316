//! The study on documents: D2, PD2 and k-means on TF-IDF, averaged over five seeds.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use prwb::{ClusterSettings, ClusterStart, Clusterer, Measure};

use crate::common::Outcome;
use crate::common::cloud::{measures, squared_distance};
use crate::common::datasets::Corpus;
use crate::common::svg::{Plot, Scale, Style};

const SEEDS: u64 = 5;
const SHOWN: usize = 10;

/// Prints the table of final scores too.
pub fn ami_by_iteration(name: &str, corpus: &Corpus, k: usize) -> Outcome<Plot> {
    let mut plot = Plot::new(
        &format!("AMI by iteration on {name}"),
        ("updates of the centres", Scale::Linear),
        ("AMI", Scale::Linear),
    );
    let (documents, classes) =
        (corpus.merged(16)?, corpus.labels.iter().collect::<BTreeSet<_>>().len());
    let views = measures(&documents);
    println!("\n| {name} | mean AMI | mean iterations |\n| --- | --- | --- |");
    println!("| k-means on TF-IDF | {:.3} | |", k_means_on_tf_idf(corpus, classes)?);
    for (start, start_name) in
        [(ClusterStart::Random, "random start"), (ClusterStart::Means, "default start")]
    {
        for (method, k) in [("D2", None), ("PD2", Some(k))] {
            let (mut curve, mut last, mut iterations) = ([0.0; SHOWN + 1], 0.0, 0);
            for seed in 0..SEEDS {
                let (mut settings, mut scores) = (ClusterSettings::new(classes), vec![]);
                (settings.k, settings.start, settings.seed) = (k, start, seed);
                let mut workspace =
                    vec![0; Clusterer::workspace_size(&views, &settings)?.preferred];
                let mut clusterer = Clusterer::new(&views, &settings, &mut workspace)?;
                let clustering = clusterer.fit_with(|progress| {
                    scores.push(corpus.score(progress.labels) / SEEDS as f64);
                    ControlFlow::Continue(())
                });
                curve
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, mean)| *mean += scores[at.min(scores.len() - 1)]);
                last += corpus.score(clustering.labels()) / SEEDS as f64;
                iterations += clustering.report().iterations;
            }
            println!(
                "| {method}, {start_name} | {last:.3} | {:.1} |",
                iterations as f64 / SEEDS as f64
            );
            plot.add(
                format!("{method}, {start_name}"),
                Style::Line,
                (0..=SHOWN).map(|at| [at as f64, curve[at]]).collect(),
            );
        }
    }
    Ok(plot)
}

/// The mean score of k-means on the documents' TF-IDF vectors, scaled to unit length.
fn k_means_on_tf_idf(corpus: &Corpus, classes: usize) -> Outcome<f64> {
    let vocabulary = corpus.words.iter().flatten().max().ok_or("no words")? + 1;
    let mut vectors = vec![0.0; corpus.words.len() * vocabulary];
    for ((vector, words), document) in
        vectors.chunks_mut(vocabulary).zip(&corpus.words).zip(&corpus.documents)
    {
        let length = document.weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        words
            .iter()
            .zip(&document.weights)
            .for_each(|(&word, weight)| vector[word] += weight / length);
    }
    let (pooled, mut centres, mut total) =
        ([Measure::new(&vectors, vocabulary)], vec![0.0; classes * vocabulary], 0.0);
    let mut workspace = vec![0; prwb::choose_support_workspace_size(&pooled, classes)?.preferred];
    for seed in 0..SEEDS {
        prwb::choose_support(&pooled, None, seed, &mut centres, &mut workspace)?;
        let nearest = |vector: &[f64]| {
            let costs =
                centres.chunks(vocabulary).map(|centre| squared_distance(vector, centre)).zip(0..);
            costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, label)| label)
        };
        total += corpus.score(&vectors.chunks(vocabulary).map(nearest).collect::<Vec<u32>>());
    }
    Ok(total / SEEDS as f64)
}
