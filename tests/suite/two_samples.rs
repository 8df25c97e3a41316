//! The two-sample test: its level, its power, blocks and threads.

use prwb::{Measure, Settings, ThreadPool, TwoSampleReport, TwoSampleTest};

use crate::helpers::*;

in_both_precisions!(
    it_keeps_its_level,
    it_finds_what_each_of_its_parts_is_for,
    few_points_can_reject,
    blocks_mend_the_level_of_a_series,
    threads_change_no_bit,
);

type Samples = [Vec<f64>; 2];

fn test<T: Number>(
    samples: &Samples,
    d: usize,
    block: usize,
    settings: &Settings<T>,
) -> TwoSampleReport<T> {
    let [x, y] = samples.each_ref().map(|points| convert::<f64, T>(points));
    let pool = (settings.threads > 1).then(|| ThreadPool::new(settings.threads).unwrap());
    let mut test = TwoSampleTest::new(Measure::new(&x, d), Measure::new(&y, d));
    (test.permutations, test.block) = (99, block);
    test.parallel = pool.as_ref().map(|pool| pool as _);
    let mut workspace = vec![1; test.workspace_size(settings).unwrap().minimum];
    let (mut subspace, mut parts) = (vec![T::default(); d * test.k], vec![T::default(); d]);
    let report = test.run(settings, &mut subspace, Some(&mut parts), &mut workspace).unwrap();
    let sum: f64 = convert::<T, f64>(&parts).iter().sum();
    assert_close(&[sum], &[report.statistic.into()], 1e-3 * (1.0 + sum));
    report
}

fn rejections<T: Number>(
    cases: u64,
    d: usize,
    block: usize,
    draw: impl Fn(&mut Random) -> Samples,
) -> usize {
    let rejects = |&seed: &u64| {
        let mut settings = Settings::<T>::default();
        (settings.seed, settings.accuracy) = (seed, convert(&[0.3])[0]);
        test(&draw(&mut Random::new(seed)), d, block, &settings).pvalue.into() < 0.0501
    };
    (0..cases).filter(rejects).count()
}

fn it_keeps_its_level<T: Number>() {
    // Ties, a constant column, and a column that is nearly always zero.
    let value = |(at, x): (usize, f64)| [x.round(), 7.0, f64::from(x > 1.5)][at % 3];
    for counts in [[20, 20], [5, 60]] {
        let draw = |random: &mut Random| {
            counts
                .map(|count| random.normals(3 * count).into_iter().enumerate().map(value).collect())
        };
        // 5% of 200, and three standard errors.
        assert!(rejections::<T>(200, 3, 1, draw) <= 19);
    }
    let constant = [vec![3.0; 12], vec![3.0; 20]];
    assert_eq!(test::<T>(&constant, 2, 1, &Settings::default()).pvalue.into(), 1.0);
}

fn it_finds_what_each_of_its_parts_is_for<T: Number>() {
    let pairs = |count: usize, change: fn(usize, f64, f64) -> [f64; 2]| {
        move |random: &mut Random| {
            [0, 1].map(|side| {
                random.normals(2 * count).chunks(2).flat_map(|x| change(side, x[0], x[1])).collect()
            })
        }
    };
    let quiet_column = pairs(40, |side, a, b| [1e4 * a, b + 1.5 * side as f64]);
    let quiet_axis =
        pairs(40, |side, a, b| [1.0, -1.0].map(|sign| 50.0 * a + sign * b * [1.0, 4.0][side]));
    let chessboard = pairs(200, |side, a, b| {
        let is_own = (a.floor() + b.floor()).rem_euclid(2.0) == side as f64;
        if is_own { [a, b] } else { [-a, b] }
    });
    for draw in [quiet_column, quiet_axis, chessboard] {
        assert_eq!(rejections::<T>(5, 2, 1, draw), 5);
    }
}

fn few_points_can_reject<T: Number>() {
    let samples = [0, 100].map(|first| (first..first + 6).map(f64::from).collect());
    assert!(test::<T>(&samples, 1, 1, &Settings::default()).pvalue.into() < 0.035);
}

fn blocks_mend_the_level_of_a_series<T: Number>() {
    let series = |random: &mut Random| {
        let step = |last: &mut f64, noise: f64| Some(std::mem::replace(last, 0.8 * *last + noise));
        [520, 400]
            .map(|count| random.normals(20 + count).into_iter().scan(0.0, step).skip(20).collect())
    };
    assert!(rejections::<T>(20, 1, 1, series) >= 6 && rejections::<T>(100, 1, 50, series) <= 12);
    let alike =
        |samples, block| test::<T>(samples, 1, block, &Settings::default()).autocorrelation.into();
    let (random, shifted) = (&mut Random::new(0), |x: f64| x + 9.0);
    let (dependent, apart) = (
        series(random),
        [random.normals(500), random.normals(500).into_iter().map(shifted).collect()],
    );
    assert_close(
        &[alike(&dependent, 1), alike(&dependent, 50), alike(&apart, 1)],
        &[0.8, 0.0, 0.0],
        0.07,
    );
}

fn threads_change_no_bit<T: Number>() {
    let (random, mut settings) = (&mut Random::new(5), Settings::<T>::default());
    let samples = [random.normals(300), random.normals(200)];
    let alone = test(&samples, 5, 2, &settings);
    settings.threads = 3;
    assert!(test(&samples, 5, 2, &settings) == alone && (0.02..1.0).contains(&alone.pvalue.into()));
}
