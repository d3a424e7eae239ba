//! Genetic-2n and its operators.

use approx::assert_relative_eq;
use ep_matrix::internal::paper::problem_p;
use ep_matrix::internal::{Mutation, Stream, Tableau, arithmetical_crossover};
use ep_matrix::{Matrix, Options, Solver};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};

use crate::instance::Instance;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(150) })]

    #[test]
    fn every_operator_keeps_feasibility(sources in 1..7usize, destinations in 1..7usize, scale in 0.01..50.0, seed: u64) {
        let instance = Instance::new(sources, destinations, 9, seed).scaled(scale);
        let problem = instance.with_charges("c*x");
        let first = Matrix::default().solve(&problem, &Options::new().evaluations(1)).unwrap();
        let (mut one, mut other) = (first.point().to_vec(), first.point().to_vec());
        let (mut tableau, mut rng) = (Tableau::new(problem.transport().unwrap(), None), Stream::seed_from_u64(seed));
        for _ in 0..60 {
            match rng.random_range(0..4) {
                0 => tableau.initialise(&mut other, &mut rng),
                1 => tableau.mutate(&mut one, Mutation::One, &mut rng),
                2 => tableau.mutate(&mut one, Mutation::Two, &mut rng),
                _ => arithmetical_crossover(&mut one, &mut other, rng.random()),
            }
            instance.assert_feasible(&problem, &one, 0.0);
            instance.assert_feasible(&problem, &other, 0.0);
        }
    }
}

#[test]
fn initialisation_gives_vertices_and_mutation_2_leaves_them() {
    let problem = problem_p();
    let mut matrix = [3.0, 7.0, 0.0, 0.0, 0.0, 13.0, 2.0, 0.0, 0.0, 0.0, 3.0, 17.0];
    let (mut tableau, mut rng) =
        (Tableau::new(problem.transport().unwrap(), None), Stream::seed_from_u64(1));
    let used = |matrix: &[f64]| matrix.iter().filter(|&&flow| flow > 0.0).count();
    let mut left_a_vertex = 0;
    for _ in 0..100 {
        tableau.initialise(&mut matrix, &mut rng);
        assert!(used(&matrix) < 3 + 4);
        tableau.mutate(&mut matrix, Mutation::Two, &mut rng);
        left_a_vertex += usize::from(used(&matrix) >= 3 + 4);
    }
    assert!(left_a_vertex > 50);
}

#[test]
fn crossover_gives_the_two_weighted_means() {
    let (mut one, mut other) = ([8.0, 0.0], [0.0, 4.0]);
    arithmetical_crossover(&mut one, &mut other, 0.25);
    assert_eq!((one, other), ([2.0, 3.0], [6.0, 1.0]));
}

#[test]
fn both_presets_solve_problem_p() {
    for seed in 0..5 {
        for solver in [Matrix::paper(), Matrix::default()] {
            let outcome = solver.solve(&problem_p(), &Options::new().seed(seed)).unwrap();
            assert_relative_eq!(outcome.objective().unwrap(), 356.9887, epsilon = 1e-4);
        }
    }
}

#[test]
fn a_longer_run_allocates_no_more() {
    let problem = problem_p();
    let [short, long] = [10, 1000].map(|generations| {
        let options = Options::new().generations(generations).threads(1);
        allocation_counter::measure(|| drop(Matrix::paper().solve(&problem, &options))).count_total
    });
    // The history of improvements may double in length a few times.
    assert!(short > 0 && long < short + 10, "{short} and then {long}");
}
