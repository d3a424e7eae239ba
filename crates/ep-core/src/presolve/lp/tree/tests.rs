//! Cuts and whole searches against a list of every point.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::rounding::Separator;
use super::*;
use crate::presolve::{Row, UNTIMED};

/// Rows with one decimal, each with about half of its terms' total as its upper side.
fn knapsacks(rng: &mut Pcg64, variables: usize, upper: f64, rows: usize) -> System {
    let row = |_| {
        let terms: Vec<_> =
            (0..variables).map(|j| (j, f64::from(rng.random_range(-100..900)) / 10.0)).collect();
        let total: f64 = terms.iter().map(|term| term.1 * upper).sum();
        Row { terms, lower: f64::NEG_INFINITY, upper: (total / 2.0).round() + 0.05 }
    };
    System::new(vec![0.0; variables], vec![upper; variables], (0..rows).map(row).collect())
}

/// The feasible points among those in which each variable takes this many evenly spaced values.
fn points(system: &System, values: usize) -> impl Iterator<Item = Vec<f64>> {
    let (variables, step) = (system.variables() as u32, system.upper[0] / (values - 1) as f64);
    let point = move |code: usize| {
        (0..variables).map(|j| (code / values.pow(j) % values) as f64 * step).collect()
    };
    let is_feasible = |x: &Vec<f64>| system.rows.iter().all(|row| row.activity(x) <= row.upper);
    (0..values.pow(variables)).map(point).filter(is_feasible)
}

#[test]
fn no_weights_give_a_cut_that_loses_a_point() {
    let (mut rng, mut deep) = (Pcg64::seed_from_u64(1), 0);
    for _ in 0..300 {
        let system = knapsacks(&mut rng, 4, 2.0, 2).with_integers(vec![true; 3]);
        let relaxed = LinearProgram::new(&system, &[-1.0; 4]).solve(Limits::new(UNTIMED));
        let (point, ranges) = (relaxed.point.unwrap(), Ranges::of(&system));
        let separator =
            Separator { system: &system, ranges: &ranges, point: &point, units: &[1.0; 4] };
        let weights = [0, 1].map(|i| (i, rng.random_range(-0.01..0.04).into()));
        let Some(cut) = separator.cut(&weights) else { continue };
        deep += usize::from(cut.depth > 0.01);
        for x in points(&system, 5).filter(|x| x[..3].iter().all(|value| value.fract() == 0.0)) {
            assert!(cut.row.activity(&x) <= cut.row.upper, "{cut:?} loses {x:?} of {system:?}");
        }
    }
    assert!(deep > 10, "only {deep} cuts were of any use");
}

#[test]
fn a_search_in_slices_and_through_a_restart_ends_at_the_optimum() {
    let (mut rng, mut restarts) = (Pcg64::seed_from_u64(2), 0);
    for _ in 0..6 {
        let system = knapsacks(&mut rng, 16, 1.0, 5).with_integers(vec![true; 16]);
        // Costs that follow the weights make a knapsack hard.
        let cost: Vec<f64> = (0..16)
            .map(|j| {
                -system
                    .rows
                    .iter()
                    .flat_map(|row| &row.terms)
                    .filter(|term| term.0 == j)
                    .map(|term| term.1)
                    .sum::<f64>()
                    - rng.random::<f64>()
            })
            .collect();
        let optimum =
            points(&system, 2).map(|x| crate::numeric::dot(&cost, &x)).fold(0.0, f64::min);
        let mut search = BranchAndBound::new(&system, &cost);
        let solution = loop {
            let solution = search.solve(Limits::new(UNTIMED).work(20_000));
            assert!(solution.bound <= optimum + 1e-9);
            if solution.verdict != Verdict::Open {
                break solution;
            }
        };
        assert_eq!(solution.verdict, Verdict::Optimal);
        assert!((crate::numeric::dot(&cost, &solution.point.unwrap()) - optimum).abs() < 1e-9);
        restarts += usize::from(search.splits >= cuts::SPLITS_BEFORE_CUTS);
    }
    assert!(restarts > 0);
}

#[test]
fn rows_that_are_given_only_when_broken_lead_to_the_same_optimum() {
    let mut rng = Pcg64::seed_from_u64(3);
    for _ in 0..10 {
        let system = knapsacks(&mut rng, 8, 2.0, 6);
        let cost: Vec<f64> = (0..8).map(|_| -rng.random::<f64>()).collect();
        let cost_of = |x: &[f64]| crate::numeric::dot(&cost, x);
        let optimum = points(&system, 3).map(|x| cost_of(&x)).fold(0.0, f64::min);
        let bare = System::new(system.lower.clone(), system.upper.clone(), Vec::new());
        let (mut search, mut best) =
            (BranchAndBound::new(&bare.with_integers(vec![true; 8]), &cost), 0.0);
        while let Proposal { point: Some(x), is_whole, .. } = search.propose(Limits::new(UNTIMED)) {
            let broken = system.rows.iter().find(|row| row.activity(&x) > row.upper + 1e-6);
            if is_whole && broken.is_none() {
                best = cost_of(&x).min(best);
                search.beat(best);
            }
            search.answer(Vec::from_iter(broken.cloned()));
        }
        assert!(search.is_exhausted() && (best - optimum).abs() < 1e-6, "{best} against {optimum}");
    }
}
