//! The Mann–Whitney test and Holm's correction.
//!
//! `statrs` has the test, but its exact form refuses ties, and good solvers tie all the time.

use statrs::function::erf::erfc;

/// Up to this many values in all, the p-value is exact.
const EXACT_UP_TO: usize = 50;

/// How two samples compare, where smaller is better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RankTest {
    /// The chance of so large a difference, either way, between two samples of one distribution.
    pub p: f64,
    /// Vargha and Delaney's A: how often a value of the first sample beats one of the second, a
    /// tie counting as half.
    pub effect: f64,
}

impl RankTest {
    /// Tests two samples, in which infinity ranks last.
    pub fn new(first: &[f64], second: &[f64]) -> Self {
        if first.is_empty() || second.is_empty() {
            return Self { p: 1.0, effect: 0.5 };
        }
        let ranks = midranks(&[first, second].concat());
        let (m, n) = (first.len() as f64, second.len() as f64);
        let rank_sum: f64 = ranks[..first.len()].iter().sum();
        let excess = rank_sum - m * (m + n + 1.0) / 2.0;
        let p = match ranks.len() <= EXACT_UP_TO {
            true => exact(&ranks, first.len(), excess.abs()),
            false => normal(&ranks, (m, n), excess.abs()),
        };
        Self { p: p.min(1.0), effect: 0.5 - excess / (m * n) }
    }
}

/// The share of all ways to choose `size` ranks whose sum is at least `distance` from the mean.
fn exact(ranks: &[f64], size: usize, distance: f64) -> f64 {
    // Doubled, midranks are whole. `ways[k][s]` counts the choices of k ranks with sum s.
    let width = 2 * ranks.len() * size + 1;
    let mut ways = vec![vec![0.0; width]; size + 1];
    ways[0][0] = 1.0;
    for rank in ranks {
        for chosen in (0..size).rev() {
            let (fewer, more) = ways.split_at_mut(chosen + 1);
            let sums = more[0].iter_mut().skip((2.0 * rank) as usize);
            sums.zip(&fewer[chosen]).for_each(|(with, without)| *with += without);
        }
    }
    let centre = size * (ranks.len() + 1);
    let is_extreme = |sum: usize| sum.abs_diff(centre) as f64 >= 2.0 * distance;
    let extreme: f64 = (0..width).filter(|&sum| is_extreme(sum)).map(|sum| ways[size][sum]).sum();
    extreme / ways[size].iter().sum::<f64>()
}

/// The normal approximation, corrected for ties and for continuity.
fn normal(ranks: &[f64], (m, n): (f64, f64), distance: f64) -> f64 {
    let squares: f64 = ranks.iter().map(|rank| (rank - (m + n + 1.0) / 2.0).powi(2)).sum();
    let variance = m * n * squares / ((m + n) * (m + n - 1.0));
    if distance <= 0.5 { 1.0 } else { erfc((distance - 0.5) / (2.0 * variance).sqrt()) }
}

/// Each value's rank from 1. Values that differ by no more than a feasible point may miss a
/// constraint by are tied, and share the mean of their ranks.
pub fn midranks(values: &[f64]) -> Vec<f64> {
    let is_tie = |least: f64, other: f64| other <= least + ep_core::TOLERANCE * least.abs() + 1e-9;
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut done) = (vec![0.0; values.len()], 0);
    while let Some((&least, rest)) = order[done..].split_first() {
        let tied = 1 + rest.iter().take_while(|&&i| is_tie(values[least], values[i])).count();
        for &index in &order[done..done + tied] {
            ranks[index] = done as f64 + (tied + 1) as f64 / 2.0;
        }
        done += tied;
    }
    ranks
}

/// The p-values of a family of tests, raised so that the whole family errs no more often than
/// one test would.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut floor) = (vec![0.0; order.len()], 0.0_f64);
    for (position, &test) in order.iter().enumerate() {
        floor = floor.max(p_values[test] * (order.len() - position) as f64).min(1.0);
        adjusted[test] = floor;
    }
    adjusted
}
