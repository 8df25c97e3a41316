//! Slow, dense and plain mathematics, which shares no code with the library.

use crate::helpers::{Case, Cloud, dot, normalized, squared_distance};

/// `Uᵀx` for each point.
pub fn project(points: &[f64], dimension: usize, subspace: &[f64]) -> Vec<f64> {
    let k = subspace.len() / dimension;
    let coordinate = |x: &[f64], c: usize| {
        x.iter().zip(subspace.chunks(k)).map(|(x, row)| x * row[c]).sum::<f64>()
    };
    points.chunks(dimension).flat_map(|x| (0..k).map(move |c| coordinate(x, c))).collect()
}

/// The matrix of `‖Uᵀ(xᵢ − yⱼ)‖²`.
pub fn costs(cloud: &Cloud, support: &[f64], subspace: &[f64]) -> Vec<f64> {
    let d = cloud.dimension;
    let centred = |points: &[f64]| -> Vec<f64> {
        points.iter().zip(support[..d].iter().cycle()).map(|(x, c)| x - c).collect()
    };
    let (a, b) =
        (project(&centred(&cloud.points), d, subspace), project(&centred(support), d, subspace));
    let k = subspace.len() / d;
    a.chunks(k).flat_map(|a| b.chunks(k).map(|b| squared_distance(a, b))).collect()
}

/// The dual h(g, U), at any matrix U.
pub fn dual(case: &Case, subspace: &[f64], potentials: &[f64], eta: f64) -> f64 {
    let n = case.support_size();
    let mut value = 0.0;
    for ((cloud, share), g) in
        case.clouds.iter().zip(normalized(&case.measure_weights)).zip(potentials.chunks(n))
    {
        for (row, mass) in
            costs(cloud, &case.support, subspace).chunks(n).zip(normalized(&cloud.weights))
        {
            let scores: Vec<f64> = g.iter().zip(row).map(|(g, cost)| (g - cost) / eta).collect();
            let peak = scores.iter().copied().fold(f64::MIN, f64::max);
            value -= share
                * mass
                * eta
                * (peak + scores.iter().map(|score| (score - peak).exp()).sum::<f64>().ln());
        }
    }
    value
}

/// The exact barycenter value in a subspace; or, with `target`, the exact transport cost to it.
pub fn linear_program(case: &Case, subspace: &[f64], target: Option<&[f64]>) -> f64 {
    let n = case.support_size();
    let mut objective = Vec::new();
    for (cloud, share) in case.clouds.iter().zip(normalized(&case.measure_weights)) {
        objective.extend(costs(cloud, &case.support, subspace).iter().map(|cost| share * cost));
    }
    let (mut constraints, mut first) = (Vec::new(), 0);
    let row = |entry: &dyn Fn(usize) -> f64, sum: f64| {
        ((0..objective.len()).map(entry).collect::<Vec<_>>(), sum)
    };
    for cloud in &case.clouds {
        let own = first..first + cloud.weights.len() * n;
        for (i, mass) in normalized(&cloud.weights).into_iter().enumerate() {
            constraints.push(row(&|v| f64::from(v / n == first / n + i), mass));
        }
        for j in 0..n - 1 {
            let column = |v: usize| f64::from(own.contains(&v) && v % n == j);
            let first_column =
                |v: usize| f64::from(v < case.clouds[0].weights.len() * n && v % n == j);
            match target {
                Some(target) => constraints.push(row(&column, normalized(target)[j])),
                None if first > 0 => constraints.push(row(&|v| column(v) - first_column(v), 0.0)),
                None => {}
            }
        }
        first = own.end;
    }
    simplex(&objective, constraints)
}

/// Minimises over non-negative solutions, with Bland's rule and costly artificial variables.
fn simplex(objective: &[f64], mut rows: Vec<(Vec<f64>, f64)>) -> f64 {
    let largest = objective.iter().copied().fold(1e-300, f64::max);
    let mut basis: Vec<usize> = (0..rows.len()).map(|r| objective.len() + r).collect();
    loop {
        let prices: Vec<f64> =
            basis.iter().map(|&v| objective.get(v).copied().unwrap_or(1e3 * largest)).collect();
        let column = |v: usize| rows.iter().map(|row| row.0[v]).collect::<Vec<_>>();
        let Some(entering) = (0..objective.len())
            .find(|&v| objective[v] - dot(&prices, &column(v)) < -1e-11 * largest)
        else {
            return rows
                .iter()
                .zip(basis)
                .filter_map(|(row, v)| Some(objective.get(v)? * row.1))
                .sum();
        };
        let ratio = |r: usize| (rows[r].1 / rows[r].0[entering], basis[r]);
        let candidates = (0..rows.len()).filter(|&r| rows[r].0[entering] > 1e-9);
        let leaving = candidates.min_by(|&a, &b| ratio(a).partial_cmp(&ratio(b)).unwrap()).unwrap();
        let (pivot_row, pivot_sum) = rows[leaving].clone();
        for (r, (row, sum)) in rows.iter_mut().enumerate() {
            let factor = (row[entering] - f64::from(r == leaving)) / pivot_row[entering];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, pivot)| *entry -= factor * pivot);
            *sum = (*sum - factor * pivot_sum).max(0.0);
        }
        basis[leaving] = entering;
    }
}

pub fn identity(dimension: usize) -> Vec<f64> {
    (0..dimension * dimension).map(|entry| f64::from(entry % (dimension + 1) == 0)).collect()
}
