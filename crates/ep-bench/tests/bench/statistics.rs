use approx::assert_relative_eq;
use ep_bench::internal::{RankTest, holm, midranks, quantile};
use proptest::prelude::*;

const FAILED: f64 = f64::INFINITY;

/// Pairs that the first sample wins, a tie counting half.
fn wins(first: &[f64], second: &[f64]) -> f64 {
    let score = |a: f64, b: f64| f64::from(a < b) + 0.5 * f64::from(a == b);
    first.iter().flat_map(|&a| second.iter().map(move |&b| score(a, b))).sum()
}

fn sample() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop::sample::select(vec![-2.0, 0.0, 1.0, 1.5, 7.0, FAILED]), 1..7)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_exact_test_agrees_with_trying_every_split(first in sample(), second in sample()) {
        let pool = [&first[..], &second].concat();
        let pairs = (first.len() * second.len()) as f64;
        let distance = |a: &[f64], b: &[f64]| (wins(a, b) - pairs / 2.0).abs();
        let (mut splits, mut extreme) = (0.0, 0.0);
        for mask in (0..1_u32 << pool.len()).filter(|it| it.count_ones() as usize == first.len()) {
            let side = |bit| -> Vec<f64> {
                (0..pool.len()).filter(|i| mask >> i & 1 == bit).map(|i| pool[i]).collect()
            };
            splits += 1.0;
            extreme += f64::from(distance(&side(1), &side(0)) >= distance(&first, &second));
        }
        let test = RankTest::new(&first, &second);
        assert_relative_eq!(test.p, extreme / splits, epsilon = 1e-12);
        assert_relative_eq!(test.effect, wins(&first, &second) / pairs, epsilon = 1e-12);
    }
}

#[test]
fn large_samples_follow_the_normal_formula() {
    // U has a mean of 450 and a variance of 30 * 30 * 61 / 12.
    let first: Vec<f64> = (0..30).map(f64::from).collect();
    let second: Vec<f64> = first.iter().map(|value| value + 9.5).collect();
    assert_eq!(wins(&second, &first), 210.0);
    let z = (450.0 - 210.0 - 0.5) / (30.0_f64 * 30.0 * 61.0 / 12.0).sqrt();
    assert_relative_eq!(z, 3.5409, epsilon = 1e-4);
    assert_relative_eq!(RankTest::new(&first, &second).p, 3.988e-4, max_relative = 1e-3);
    assert_eq!(RankTest::new(&[FAILED; 40], &[FAILED; 40]), RankTest { p: 1.0, effect: 0.5 });
}

#[test]
fn rounding_error_is_a_tie() {
    let ranks = midranks(&[356.988_700_1, FAILED, 356.988_7, 357.0, FAILED]);
    assert_eq!(ranks, [1.5, 4.5, 1.5, 3.0, 4.5]);
}

#[test]
fn holm_steps_down_and_never_reorders() {
    assert_relative_eq!(holm(&[0.01, 0.04, 0.03, 0.005])[..], [0.03, 0.06, 0.06, 0.02]);
    assert_eq!(holm(&[0.9, 0.8]), [1.0, 1.0]);
}

#[test]
fn a_quantile_among_failures_is_a_failure() {
    assert_eq!(quantile(&[4.0, 1.0, FAILED, 2.0], 0.5), 3.0);
    assert_eq!(quantile(&[1.0, FAILED], 0.5), FAILED);
}
