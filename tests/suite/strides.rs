//! Every call gives the same answer for any layout of the points.

use prwb::{ClusterSettings, Clusterer, ErrorKind, Measure, Problem, Settings, Solver};

use crate::helpers::*;

in_both_precisions!(the_layout_changes_no_answer);

const D: usize = 21;

fn answers<T: Number>(views: &[Measure<'_, T>]) -> Vec<f64> {
    let (workspace, mut settings) = (&mut vec![0; 1 << 22], Settings::default());
    settings.eta = prwb::Eta::MedianCost(T::from_f64(0.2));
    let exact = prwb::exact_distance(&views[0], &views[1], None, workspace).unwrap().objective;
    let mut found = written(2 * D, |out| prwb::choose_support(views, None, 0, out, workspace));
    found.extend(written(2 * D, |out| prwb::place_support(views, None, None, 0, out, workspace)));
    found.extend(written(2 * D, |out| {
        prwb::merge_points(&views[0], out, &mut [T::default(); 2], workspace).map(drop)
    }));
    let mut clusterer = Clusterer::new(views, &ClusterSettings::new(3), workspace).unwrap();
    found.extend([exact.into(), clusterer.fit().report().objective.into()]);
    for k in [2, D] {
        let problem = Problem::between(&views[0], views[1]).with_k(k);
        let mut solver = Solver::new(problem, &settings, workspace).unwrap();
        let mut solution = solver.solve();
        found.extend(written(views[0].count() * D, |out| solution.map(0, out)));
        found.push(solution.global_bound(&mut [0; 1 << 16]).unwrap().into());
    }
    found
}

fn the_layout_changes_no_answer<T: Number>() {
    let clouds = ragged(0, 1, D, 2).to::<T>().clouds;
    let expected = answers(&measures(&clouds));
    for strides in [[1, 18], [D + 3, 1], [2, 40]] {
        let mut arrays = vec![vec![T::from_f64(f64::NAN); 1000]; 3];
        for (array, cloud) in arrays.iter_mut().zip(&clouds) {
            for (at, &x) in cloud.points.iter().enumerate() {
                array[at / D * strides[0] + at % D * strides[1]] = x;
            }
        }
        let views = [0, 1, 2].map(|l| {
            let weights = &clouds[l].weights;
            Measure::strided(&arrays[l], weights.len(), D, strides).with_weights(weights)
        });
        assert_close(&answers(&views), &expected, by_precision::<T>(1e-2, 1e-8));
    }
}

#[test]
fn strides_that_leave_the_array_are_refused() {
    for strides in [[3, 1], [1, 5], [usize::MAX, usize::MAX]] {
        let measure = Measure::strided(&[0.0; 6], 3, 2, strides);
        let refused = prwb::merge_points_workspace_size(&measure).unwrap_err();
        assert_eq!((refused.kind(), refused.argument()), (ErrorKind::Mismatch, "points"));
    }
}
