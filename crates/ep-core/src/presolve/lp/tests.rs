//! Single properties of the layer. The tests of ep-binary-ga compare its claims with exact answers.

use std::cell::Cell;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::presolve::{Leeway, Row, System, UNTIMED};

const INF: f64 = f64::INFINITY;

fn row(coefficients: &[f64], lower: f64, upper: f64) -> Row {
    Row { terms: coefficients.iter().copied().enumerate().collect(), lower, upper }
}

fn solve(system: &System, cost: &[f64]) -> Solution {
    system.minimise(cost, Limits::new(UNTIMED).nodes(10_000))
}

/// A covering program whose optimum takes some hundreds of pivots.
fn covering(rng: &mut Pcg64, size: usize) -> (System, Vec<f64>) {
    let rows = (0..size).map(|i| {
        let columns = (0..2 * size).filter_map(|j| match j == i || rng.random_ratio(1, 10) {
            true => Some((j, rng.random_range(1.0..9.0))),
            false => None,
        });
        Row { terms: columns.collect(), lower: 10.0, upper: INF }
    });
    let system = System::new(vec![0.0; 2 * size], vec![INF; 2 * size], rows.collect());
    (system, (0..2 * size).map(|_| rng.random_range(1.0..9.0)).collect())
}

#[test]
fn duals_are_the_rates_at_which_the_optimum_changes() {
    let (system, cost) = covering(&mut Pcg64::seed_from_u64(1), 20);
    let mut program = LinearProgram::new(&system, &cost);
    let first = program.solve(Limits::new(UNTIMED));
    assert!(first.duals.iter().any(|&dual| dual > 0.0));
    for (i, dual) in first.duals.iter().enumerate() {
        program.set_sides(i, 10.0 + 1e-5, INF);
        let rate = (program.solve(Limits::new(UNTIMED)).bound - first.bound) / 1e-5;
        assert!((rate - dual).abs() < 1e-6, "row {i}: {rate} and {dual}");
        program.set_sides(i, 10.0, INF);
    }
}

#[test]
fn a_stopped_solve_has_a_true_bound_and_can_go_on() {
    let (system, cost) = covering(&mut Pcg64::seed_from_u64(2), 80);
    let optimum = solve(&system, &cost);
    let (mut program, mut stops) = (LinearProgram::new(&system, &cost), 0);
    loop {
        let part = program.solve(Limits::new(UNTIMED).work(optimum.effort.work / 10));
        assert!(part.bound <= optimum.bound + 1e-9);
        if part.verdict == Verdict::Optimal {
            break assert!(stops > 3 && (part.bound - optimum.bound).abs() < 1e-9);
        }
        assert!(part.point.is_none() && stops < 100);
        stops += 1;
    }
}

#[test]
fn the_clock_is_heeded_inside_a_solve() {
    let (system, cost) = covering(&mut Pcg64::seed_from_u64(3), 150);
    let looks = Cell::new(0);
    let clock = || Duration::from_secs(u64::from(looks.replace(looks.get() + 1) < 3));
    let stopped = LinearProgram::new(&system, &cost).solve(Limits::new(&clock));
    assert_eq!(stopped.verdict, Verdict::Open);
    assert!(5 * stopped.effort.work < solve(&system, &cost).effort.work);
}

#[test]
fn a_stopped_descent_leaves_a_feasible_point() {
    let (system, cost) = covering(&mut Pcg64::seed_from_u64(4), 60);
    let mut program = LinearProgram::new(&system, &cost);
    let first = program.find_point(Limits::new(UNTIMED)).unwrap();
    let stopped = program.descend(Limits::new(UNTIMED).work(20_000));
    let (point, cost_of) = (stopped.point.unwrap(), |x: &[f64]| certificate::cost_of(&cost, x).0);
    assert_eq!(stopped.verdict, Verdict::Open);
    assert!(system.violation(&point) < 1e-12 && cost_of(&point) < cost_of(&first));
    assert_eq!(program.descend(Limits::new(UNTIMED)).verdict, Verdict::Optimal);
}

#[test]
fn large_numbers_are_neither_infinite_nor_clipped() {
    let system = System::new(vec![0.0; 2], vec![INF, 1e16], vec![row(&[1.0, -1.0], -INF, 4.0)]);
    assert_eq!(solve(&system, &[-1.0, -1.0]).point.unwrap(), [1e16 + 4.0, 1e16]);
    let whole =
        System::new(vec![0.0], vec![INF], vec![row(&[3.0], -INF, 1e13)]).with_integers(vec![true]);
    assert_eq!(solve(&whole, &[-1.0]).point.unwrap(), [3_333_333_333_333.0]);
}

#[test]
fn a_redundant_equality_hides_no_ray() {
    let rows = vec![
        row(&[5.66, 2.0, 1.69], -INF, 13.5),
        row(&[5.36, 0.0, -1.99], 1.99, 1.99),
        row(&[5360.0, 0.0, -1990.0], 1990.0, 1990.0),
    ];
    let system = System::new(vec![-INF, 0.0, -INF], vec![INF, 1000.0, INF], rows);
    assert_eq!(solve(&system, &[6.0, -2.0, -1.0]).verdict, Verdict::Unbounded);
}

#[test]
fn a_ray_with_no_whole_point_is_not_unbounded() {
    let odd = System::new(vec![-INF; 2], vec![INF; 2], vec![row(&[0.2, -0.4], 0.1, 0.1)]);
    assert_eq!(solve(&odd, &[1.0]).verdict, Verdict::Unbounded);
    assert_eq!(solve(&odd.with_integers(vec![true; 2]), &[1.0]).verdict, Verdict::Infeasible);
}

#[test]
fn a_switch_that_is_all_but_shut_still_costs_its_charge() {
    let rows = vec![row(&[1.0, -1e12], -INF, 0.0), row(&[1.0, 0.0, 1.0], 0.5, INF)];
    let system =
        System::new(vec![0.0; 3], vec![INF, 1.0, INF], rows).with_integers(vec![false, true]);
    let solution = solve(&system, &[1.0, 100.0, 150.0]);
    assert_eq!(
        (solution.verdict, solution.point.unwrap()),
        (Verdict::Optimal, vec![0.0, 0.0, 0.5])
    );
}

#[test]
fn wrong_multipliers_give_a_weak_bound_and_never_a_false_one() {
    let mut rng = Pcg64::seed_from_u64(5);
    let (mut system, cost) = covering(&mut rng, 8);
    system.upper.fill(10.0);
    let optimum = solve(&system, &cost);
    let (point, ranges) =
        (optimum.point.unwrap(), crate::numeric::propagation::Ranges::of(&system));
    let scope = certificate::Scope {
        rows: &system.rows,
        ranges: &ranges,
        typical: &point,
        units: &[1.0; 16],
    };
    for digits in 0..16 {
        let spoil = |y: &f64| (y + rng.random_range(-1.0..1.0) * 0.1_f64.powi(digits)).into();
        let multipliers: Vec<_> = optimum.duals.iter().map(spoil).collect();
        let bound = certificate::bound(scope, &cost, &multipliers, &mut Vec::new());
        assert!(bound.value.is_finite() && bound.value <= certificate::cost_of(&cost, &point).0);
    }
}

#[test]
fn rounded_data_lose_no_point_where_rows_have_leeway() {
    // A third of the first variable, as a file with ten digits has it, must be one.
    let rows = vec![row(&[0.333_333_333_3, 1.0, 0.0], 1.0, 1.0), row(&[0.5, 0.0, 1.0], -INF, 2.5)];
    for integers in [vec![true; 2], vec![true; 3]] {
        let system =
            System::new(vec![0.0; 3], vec![3.0, 1.0, 1.0], rows.clone()).with_integers(integers);
        let solution = solve(&system.with_leeway(Leeway::Rounding), &[1.0, 100.0, -1.0]);
        assert_eq!(
            (solution.verdict, solution.point.unwrap()),
            (Verdict::Optimal, vec![3.0, 0.0, 1.0])
        );
    }
}

#[test]
fn only_the_rows_of_a_conflict_give_way_and_only_within_the_tolerance() {
    let solution = |need: f64| {
        let rows = vec![row(&[1.0, 1.0, 0.0], need, need), row(&[0.0, 0.0, 1.0], 2.0, INF)];
        let system = System::new(vec![0.0; 3], vec![0.5, 0.5, INF], rows);
        assert_eq!(solve(&system, &[1.0; 3]).verdict, Verdict::Infeasible);
        solve(&system.with_leeway(Leeway::Tolerance), &[1.0; 3])
    };
    let point = solution(1.0 + 1e-8).point.unwrap();
    assert!(point[0] + point[1] > 1.0 - 2e-8 && point[2] == 2.0, "{point:?}");
    assert_eq!(solution(1.0 + 1e-6).verdict, Verdict::Infeasible);
}

#[test]
fn projection_makes_a_point_of_an_unfinished_solve() {
    let (system, cost) = covering(&mut Pcg64::seed_from_u64(6), 80);
    let mut program = LinearProgram::new(&system, &cost);
    assert!(program.solve(Limits::new(UNTIMED).work(20_000)).point.is_none());
    assert_eq!(system.violation(&program.projected_point(Limits::new(UNTIMED))), 0.0);
}
