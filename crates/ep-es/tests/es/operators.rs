use approx::assert_abs_diff_eq;
use ep_core::internal::Stream;
use ep_es::internal::{Recombination, mutate};
use rand::SeedableRng;
use std::collections::BTreeSet;

/// The distinct components of a child of three parents whose components are all 0, 2 and 8.
fn components(kind: Recombination) -> Vec<u8> {
    let parents = [[0.0; 200], [2.0; 200], [8.0; 200]].concat();
    let mut child = [f64::NAN; 200];
    kind.apply(&parents, &[[1, 2]], &mut child, &mut Stream::seed_from_u64(1));
    child.iter().map(|&x| x as u8).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn local_recombination_uses_one_pair_of_parents() {
    assert_eq!(components(Recombination::None), [2]);
    assert_eq!(components(Recombination::Discrete), [2, 8]);
    assert_eq!(components(Recombination::Intermediate), [5]);
}

#[test]
fn global_recombination_draws_a_pair_for_each_component() {
    assert_eq!(components(Recombination::GlobalDiscrete), [0, 2, 8]);
    assert_eq!(components(Recombination::GlobalIntermediate), [0, 1, 2, 4, 5, 8]);
}

#[test]
fn mutation_is_log_normal_in_the_steps_and_then_normal_in_the_variables() {
    const N: usize = 20_000;
    let (mut x, mut sigma) = (vec![1.0; N], vec![2.0; N]);
    mutate(&mut x, &mut sigma, 0.5, &mut Stream::seed_from_u64(1));
    let changes: Vec<f64> = sigma.iter().map(|sigma| (sigma / 2.0).ln() / 0.5).collect();
    let moves: Vec<f64> = x.iter().zip(&sigma).map(|(x, sigma)| (x - 1.0) / sigma).collect();
    for draws in [changes, moves] {
        assert_abs_diff_eq!(draws.iter().sum::<f64>() / N as f64, 0.0, epsilon = 0.03);
        assert_abs_diff_eq!(
            draws.iter().map(|z| z * z).sum::<f64>() / N as f64,
            1.0,
            epsilon = 0.04
        );
    }
}
