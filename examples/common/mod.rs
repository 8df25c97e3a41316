//! Data and drawing for the examples. The tests and the benchmarks use them too.
// Each program uses a part.
#![allow(dead_code)]

pub mod cloud;
pub mod datasets;
pub mod random;
pub mod svg;

/// What a program's `main` returns.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// The middle of `values`, or the mean of the two in the middle.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}
