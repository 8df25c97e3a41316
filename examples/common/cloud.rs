//! Measures and problems that own their arrays.

use prwb::{Measure, Problem, Real};

/// A precision that converts to and from `f64`.
pub trait Number: Real + Into<f64> {
    const NAME: &str;
    fn from_f64(value: f64) -> Self;
}

impl Number for f32 {
    const NAME: &str = "f32";
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Number for f64 {
    const NAME: &str = "f64";
    fn from_f64(value: f64) -> Self {
        value
    }
}

pub fn convert<A: Number, B: Number>(values: &[A]) -> Vec<B> {
    values.iter().map(|&value| B::from_f64(value.into())).collect()
}

pub fn squared_distance(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| (x - y).powi(2)).sum()
}

#[derive(Clone, Debug)]
pub struct Cloud<T = f64> {
    pub points: Vec<T>,
    pub weights: Vec<T>,
    pub dimension: usize,
}

impl<T: Number> Cloud<T> {
    pub fn uniform(points: Vec<T>, dimension: usize) -> Self {
        Self { weights: vec![T::from_f64(1.0); points.len() / dimension], points, dimension }
    }

    pub fn measure(&self) -> Measure<'_, T> {
        Measure::new(&self.points, self.dimension).with_weights(&self.weights)
    }

    /// Reduced to at most `size` points.
    pub fn merged(&self, size: usize) -> super::Outcome<Self> {
        let (dimension, size) = (self.dimension, size.min(self.weights.len()));
        let mut merged = Self::uniform(vec![T::default(); size * dimension], dimension);
        let mut workspace = vec![0; prwb::merge_points_workspace_size(&self.measure())?.minimum];
        prwb::merge_points(
            &self.measure(),
            &mut merged.points,
            &mut merged.weights,
            &mut workspace,
        )?;
        Ok(merged)
    }

    pub fn to<B: Number>(&self) -> Cloud<B> {
        Cloud {
            points: convert(&self.points),
            weights: convert(&self.weights),
            dimension: self.dimension,
        }
    }
}

pub fn measures<T: Number>(clouds: &[Cloud<T>]) -> Vec<Measure<'_, T>> {
    clouds.iter().map(Cloud::measure).collect()
}

/// A barycenter problem.
#[derive(Clone, Debug)]
pub struct Case<T = f64> {
    pub clouds: Vec<Cloud<T>>,
    pub measure_weights: Vec<T>,
    pub support: Vec<T>,
    pub dimension: usize,
    pub k: usize,
}

impl<T: Number> Case<T> {
    /// With equal shares, on a support of `size` points chosen by k-means.
    pub fn new(clouds: Vec<Cloud<T>>, size: usize, k: usize, seed: u64) -> Self {
        let (dimension, views) = (clouds[0].dimension, measures(&clouds));
        let mut support = vec![T::default(); size * dimension];
        let mut workspace =
            vec![0; prwb::choose_support_workspace_size(&views, size).unwrap().preferred];
        prwb::choose_support(&views, None, seed, &mut support, &mut workspace).unwrap();
        Self {
            measure_weights: vec![T::from_f64(1.0); clouds.len()],
            clouds,
            support,
            dimension,
            k,
        }
    }

    /// The problem, given `measures(&self.clouds)`.
    pub fn problem<'a>(&'a self, measures: &'a [Measure<'a, T>]) -> Problem<'a, T> {
        Problem::new(measures, &self.support, self.dimension)
            .with_k(self.k)
            .with_measure_weights(&self.measure_weights)
    }

    /// Gives `work` a new solver in a workspace of the preferred size.
    pub fn with_solver<R>(
        &self,
        settings: &prwb::Settings<T>,
        work: impl FnOnce(&mut prwb::Solver<'_, '_, T>) -> R,
    ) -> R {
        let measures = measures(&self.clouds);
        let problem = self.problem(&measures);
        let mut workspace =
            vec![0; prwb::Solver::workspace_size(&problem, settings).unwrap().preferred];
        work(&mut prwb::Solver::new(problem, settings, &mut workspace).unwrap())
    }

    pub fn report(&self, settings: &prwb::Settings<T>) -> prwb::Report<T> {
        self.with_solver(settings, |solver| solver.solve().report())
    }

    pub fn to<B: Number>(&self) -> Case<B> {
        Case {
            clouds: self.clouds.iter().map(Cloud::to).collect(),
            measure_weights: convert(&self.measure_weights),
            support: convert(&self.support),
            dimension: self.dimension,
            k: self.k,
        }
    }

    pub fn support_size(&self) -> usize {
        self.support.len() / self.dimension
    }
}

impl Case {
    /// The median squared distance from a measure's point to a support point.
    pub fn median_cost(&self) -> f64 {
        let points = self.clouds.iter().flat_map(|cloud| cloud.points.chunks(self.dimension));
        let costs = points
            .flat_map(|x| self.support.chunks(self.dimension).map(move |y| squared_distance(x, y)));
        super::median(costs.collect())
    }

    /// Applies `change` to every point of the measures and of the support.
    pub fn transformed(&self, mut change: impl FnMut(&mut [f64])) -> Self {
        let mut case = self.clone();
        let arrays =
            case.clouds.iter_mut().map(|cloud| &mut cloud.points).chain([&mut case.support]);
        arrays.flat_map(|points| points.chunks_mut(self.dimension)).for_each(&mut change);
        case
    }
}
