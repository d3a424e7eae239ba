//! The paper's five operators.

use ep_core::internal::presolve::{Region, Row, System, UNTIMED};
use ep_genocop::internal::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use crate::problems::{assert_inside, planted};

/// The unit square below the line `x + y = 1`, whose coordinates are the variables themselves.
fn triangle() -> Region {
    let row = Row { terms: vec![(0, 1.0), (1, 1.0)], lower: f64::NEG_INFINITY, upper: 1.0 };
    Region::new(&System::new(vec![0.0; 2], vec![1.0; 2], vec![row]), UNTIMED).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_operator_keeps_feasibility(seed: u64, operators in prop::collection::vec(0..5, 100)) {
        let problem = planted(seed).builder.minimize("0").build().unwrap();
        let region = Region::new(&System::of(&problem), UNTIMED).unwrap();
        prop_assume!(region.dimension() > 0);
        let rng = &mut Pcg64::seed_from_u64(seed);
        let (mut one, mut other) = (region.centre().to_vec(), region.centre().to_vec());
        let mut x = vec![0.0; problem.dimension()];
        for operator in operators {
            match operator {
                0 => uniform_mutation(&region, &mut one, rng),
                1 => boundary_mutation(&region, &mut one, rng),
                2 => non_uniform_mutation(&region, &mut one, 0.5, rng),
                3 => simple_crossover(&region, &mut one, &mut other, 0.1, rng),
                _ => arithmetical_crossover(&mut one, &mut other, 0.25),
            }
            for z in [&one, &other] {
                region.expand(z, &mut x);
                assert_inside(&problem, &x);
            }
            std::mem::swap(&mut one, &mut other);
        }
    }
}

#[test]
fn boundary_mutation_reaches_each_dynamic_bound_and_nothing_else() {
    let (region, mut rng) = (triangle(), Pcg64::seed_from_u64(1));
    let mut reached: Vec<[f64; 2]> = vec![[0.25, 0.5]; 100];
    reached.iter_mut().for_each(|z| boundary_mutation(&region, z, &mut rng));
    reached.sort_by(|a, b| a.partial_cmp(b).unwrap());
    reached.dedup();
    assert_eq!(reached, [[0.0, 0.5], [0.25, 0.0], [0.25, 0.75], [0.5, 0.5]]);
}

#[test]
fn non_uniform_mutation_moves_by_the_mean_share_of_its_formula() {
    let (region, mut rng) = (triangle(), Pcg64::seed_from_u64(1));
    for exponent in [1.0, 0.1, 0.0] {
        let mut moved = 0.0;
        for _ in 0..5000 {
            let mut z = [1.0 / 3.0; 2];
            non_uniform_mutation(&region, &mut z, exponent, &mut rng);
            moved += (z[0] + z[1] - 2.0 / 3.0).abs() / 5000.0;
        }
        approx::assert_relative_eq!(3.0 * moved, exponent / (1.0 + exponent), max_relative = 0.05);
    }
}

#[test]
fn simple_crossover_takes_the_largest_feasible_share() {
    // The first child may take 0.25 of the 0.8 between the second genes: a share of 0.3125.
    let (mut one, mut other) = ([0.75, 0.0], [0.1, 0.8]);
    simple_crossover(&triangle(), &mut one, &mut other, 0.1, &mut Pcg64::seed_from_u64(1));
    approx::assert_abs_diff_eq!(one[..], [0.75, 0.24], epsilon = 1e-12);
    approx::assert_abs_diff_eq!(other[..], [0.1, 0.56], epsilon = 1e-12);
}
