//! Objectives that are the user's code: extreme scales, given gradients, batches and noise.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use ep_core::internal::Stream;
use ep_genocop::{Batch, Genocop, Gradient, Options, Problem, ProblemBuilder, Solver};
use rand::{RngExt, SeedableRng};

fn cube(n: usize) -> ProblemBuilder {
    (0..n).fold(Problem::builder(), |builder, j| builder.variable(format!("x{j}"), -5.0..=5.0))
}

/// A cone that is askew to the axes, with its tip at 1, 1, 1….
fn cone(x: &[f64]) -> f64 {
    (0..x.len()).map(|j| (x[j] + 0.6 * x[(j + 1) % x.len()] - 1.6).abs()).sum()
}

#[test]
fn a_parameter_nine_orders_below_its_range_is_fitted() {
    let current = |leak: f64, slope: f64, volts: f64| leak * (volts / slope).exp_m1();
    let misfit = move |x: &[f64]| {
        let errors =
            [0.3, 0.45, 0.5, 0.55, 0.6].map(|v| current(x[0], x[1], v) - current(2e-12, 0.026, v));
        errors.iter().map(|error| error * error).sum::<f64>()
    };
    let problem = Problem::builder().variable("leak", 0.0..=1e-3).variable("slope", 0.01..=0.2);
    let problem = problem.minimize_fn(misfit).build().unwrap();
    for seed in 1..=3 {
        let options = Options::new().seed(seed).evaluations(10_000).target(1e-16);
        let outcome = Genocop::default().solve(&problem, &options).unwrap();
        assert!((outcome.point()[0] / 2e-12 - 1.0).abs() < 1e-3, "{outcome}");
    }
}

#[test]
fn a_given_gradient_replaces_the_differences_and_is_counted() {
    let calls = Arc::new(AtomicUsize::new(0));
    let [values, gradients] = [(); 2].map(|()| Arc::clone(&calls));
    let problem = cube(100)
        .maximize_fn(move |x| {
            values.fetch_add(1, Ordering::Relaxed);
            -x.iter().map(|x| x.cosh()).sum::<f64>()
        })
        .gradient_fn(move |x, gradient| {
            gradients.fetch_add(1, Ordering::Relaxed);
            gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x.sinh());
        })
        .linear_constraint("total", (0..100).map(|j| (j, 1.0)), 100.0..=100.0);
    let outcome = Gradient::default().solve(&problem.build().unwrap(), &Options::new()).unwrap();
    assert!(outcome.point().iter().all(|x| (x - 1.0).abs() < 1e-5), "{outcome}");
    assert!(outcome.evaluations() < 100, "{outcome}");
    assert_eq!(calls.load(Ordering::Relaxed) as u64, outcome.evaluations());
}

#[test]
fn sixteen_workers_reach_the_target_in_a_fifth_of_the_rounds() {
    let [alone, together] = [1, 16].map(|workers| {
        let rounds = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&rounds);
        let evaluator = move |batch: &mut Batch| {
            counter.fetch_add(batch.points().len().div_ceil(workers), Ordering::Relaxed);
            batch.points().enumerate().for_each(|(index, x)| batch.set(index, &[cone(x)]));
            Ok(())
        };
        let problem = cube(10).minimize_with(evaluator, &[]).build().unwrap();
        for seed in 1..=5 {
            let options =
                Options::new().seed(seed).batch(workers).evaluations(100_000).target(1e-6);
            assert!(
                Genocop::default().solve(&problem, &options).unwrap().objective() <= Some(1e-6)
            );
        }
        rounds.load(Ordering::Relaxed)
    });
    assert!(alone > 5 * together, "{alone} against {together}");
}

#[test]
fn noise_is_averaged_out() {
    let draws = Mutex::new(Stream::seed_from_u64(1));
    let noisy = move |x: &[f64]| cone(x).powi(2) + draws.lock().unwrap().random_range(-0.5..0.5);
    let problem = cube(3).minimize_fn(noisy).build().unwrap();
    let outcome = Genocop::default().solve(&problem, &Options::new().threads(1).noisy()).unwrap();
    assert!(cone(outcome.point()).powi(2) < 0.01, "{outcome}");
}

/// How many of five seeds bring an objective of eight variables below 1e-8.
fn successes(objective: fn(&[f64]) -> f64, evaluations: u64) -> usize {
    let problem = cube(8).minimize_fn(objective).build().unwrap();
    let succeeds = |&seed: &u64| {
        let options = Options::new().seed(seed).evaluations(evaluations).target(1e-8);
        Genocop::default().solve(&problem, &options).unwrap().objective().unwrap() <= 1e-8
    };
    (1..=5).filter(succeeds).count()
}

/// Each variable's offset from 1.3, plus half that of the one before.
fn stages(x: &[f64]) -> impl Iterator<Item = f64> {
    (0..x.len()).map(|j| x[j] - 1.3 + if j > 0 { 0.5 * (x[j - 1] - 1.3) } else { 0.0 })
}

#[test]
fn stages_that_build_on_each_other_each_find_their_lowest_valley() {
    // The second-best valley is far from the best, and the shallow ones between show no trend.
    fn stage(z: f64) -> f64 {
        let wells = [(0.0, 0.0), (-1.2, 0.8), (-2.4, 0.6), (-3.6, 0.1), (1.2, 0.7), (2.4, 0.3)];
        wells.map(|(at, floor)| floor + 6.0 * (z - at).powi(2)).into_iter().fold(f64::MAX, f64::min)
    }
    assert_eq!(successes(|x| stages(x).map(stage).sum(), 12_000), 5);
}

#[test]
fn a_valley_that_is_narrower_than_the_usual_differences_is_followed() {
    // The curvature jumps on the valley's floor, which misleads a difference that spans it.
    fn lopsided(x: &[f64]) -> f64 {
        let term = |(j, z): (usize, f64)| 7.0_f64.powi(j as i32) * (z + 0.2 * z.abs()).powi(2);
        stages(x).enumerate().map(term).sum()
    }
    assert!(successes(lopsided, 3_000) >= 4);
}
