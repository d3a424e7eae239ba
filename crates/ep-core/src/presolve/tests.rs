use approx::assert_abs_diff_eq;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

const INF: f64 = f64::INFINITY;

fn row(coefficients: &[f64], lower: f64, upper: f64) -> Row {
    Row { terms: coefficients.iter().copied().enumerate().collect(), lower, upper }
}

fn non_negative(variables: usize, rows: Vec<Row>) -> System {
    System::new(vec![0.0; variables], vec![INF; variables], rows)
}

fn transport(supply: &[f64], demand: &[f64]) -> System {
    let (m, n) = (supply.len(), demand.len());
    let sum = |lanes: Vec<usize>, total| Row {
        terms: lanes.into_iter().map(|j| (j, 1.0)).collect(),
        lower: total,
        upper: total,
    };
    let sources = (0..m).map(|i| sum((0..n).map(|j| i * n + j).collect(), supply[i]));
    let destinations = (0..n).map(|j| sum((0..m).map(|i| i * n + j).collect(), demand[j]));
    non_negative(m * n, sources.chain(destinations).collect())
}

fn full(region: &Region, z: &[f64]) -> Vec<f64> {
    let mut x = vec![0.0; region.variables()];
    region.expand(z, &mut x);
    x
}

/// Presolves, and checks that the centre has room to move and that random points are feasible.
fn checked_region(system: &System) -> Region {
    let region = Region::new(system, UNTIMED).unwrap();
    let mut z = region.centre().to_vec();
    let mut activities = vec![0.0; region.rows().len()];
    region.activities(&z, &mut activities);
    for (k, &value) in z.iter().enumerate() {
        let (left, right) = region.dynamic_bounds(k, value, |i| activities[i]);
        assert!(left < value && value < right, "coordinate {k} is stuck at {value}");
    }
    let mut rng = Pcg64::seed_from_u64(1);
    for _ in 0..10 {
        assert!(system.violation(&full(&region, &z)) <= 1e-9, "{system:?}");
        region.random_point(&mut rng, &mut z);
    }
    region
}

#[test]
fn dependent_equalities_remove_one_dimension_each_at_most() {
    let region = checked_region(&transport(&[10.0, 15.0, 20.0], &[3.0, 20.0, 5.0, 17.0]));
    assert_eq!(region.dimension(), 6);
}

#[test]
fn inequalities_that_leave_no_room_become_equalities() {
    let rows = vec![row(&[1.0, 1.0, 1.0, 0.0], -INF, 6.0), row(&[1.0, 1.0, 1.0, -1.0], 6.0, INF)];
    let region = checked_region(&non_negative(4, rows));
    assert_eq!(region.dimension(), 2);
    assert_eq!(full(&region, region.centre())[3], 0.0);
}

#[test]
fn a_thin_slab_between_vast_bounds_keeps_its_width() {
    let system = System::new(vec![-1e12; 2], vec![1e12; 2], vec![row(&[1.0, -1.0], 0.0, 1.0)]);
    assert_eq!(checked_region(&system).dimension(), 2);
}

#[test]
fn a_single_point_has_no_coordinates() {
    let rows = vec![row(&[1.0, 1.0], 3.0, 3.0), row(&[1.0, -1.0], 1.0, 1.0)];
    assert_eq!(full(&checked_region(&non_negative(2, rows)), &[]), [2.0, 1.0]);
}

#[test]
fn bounds_are_derived_from_several_rows_together() {
    let rows = vec![row(&[1.0, 1.0], -2.0, 2.0), row(&[1.0, -1.0], -4.0, 4.0)];
    for (low, high) in System::new(vec![-INF; 2], vec![INF; 2], rows).implied_bounds(UNTIMED) {
        assert_abs_diff_eq!(low, -3.0, epsilon = 1e-9);
        assert_abs_diff_eq!(high, 3.0, epsilon = 1e-9);
    }
}

#[test]
fn only_an_unbounded_side_grows() {
    let mut region = checked_region(&non_negative(1, Vec::new()));
    let (low, high) = region.working_range(0);
    assert!(!region.grow(&[low]));
    assert!(region.grow(&[high]));
    assert!(region.working_range(0).1 > 2.0 * high);
}

#[test]
fn rounding_dust_is_put_on_the_bound() {
    let region = checked_region(&non_negative(2, vec![row(&[1.0, 1.0], 0.3, 0.3)]));
    let x = full(&region, &[region.upper()[0].next_down()]);
    assert!(x.contains(&0.0), "{x:?}");
}

#[test]
fn a_conflict_names_only_the_rows_that_it_needs() {
    let rows = vec![
        row(&[1.0, 0.0, 1.0], -INF, 50.0),
        row(&[1.0, 1.0, 0.0], -INF, 2.0),
        row(&[0.0, 1.0, 1.0], 1.0, INF),
        row(&[1.0, 2.0, 0.0], 5.0, INF),
    ];
    assert_eq!(
        Region::new(&non_negative(3, rows), UNTIMED).unwrap_err(),
        Obstacle::Empty(vec![1, 3])
    );
}

#[test]
fn rows_that_hold_only_within_the_tolerance_are_not_a_conflict() {
    let system = System::new(vec![0.0; 3], vec![0.333_333_3; 3], vec![row(&[1.0; 3], 1.0, 1.0)]);
    let region = Region::new(&system, UNTIMED).unwrap();
    assert!(system.violation(&full(&region, region.centre())) < 2e-7);
}

#[test]
fn the_nearest_point_moves_as_little_as_it_can() {
    let system = System::new(vec![0.0; 2], vec![10.0; 2], vec![row(&[1.0, 0.5], -INF, 10.0)]);
    assert_eq!(system.nearest(&[8.0, 7.0], Limits::new(UNTIMED)).unwrap(), [6.5, 7.0]);
    let whole =
        system.with_integers(vec![true; 2]).nearest(&[8.0, 7.0], Limits::new(UNTIMED)).unwrap();
    assert_eq!((8.0 - whole[0]).abs() + (7.0 - whole[1]).abs(), 2.0);
}

#[test]
fn a_stopped_clock_proves_nothing() {
    let system = transport(&[1.0, 2.0], &[2.0, 1.0]);
    assert_eq!(Region::new(&system, &|| Duration::ZERO).unwrap_err(), Obstacle::Undecided);
}

#[test]
fn a_large_transport_problem_stays_sparse() {
    let amounts: Vec<f64> = (0..30).map(|i| f64::from(5 + i * 7 % 23)).collect();
    let region = checked_region(&transport(&amounts, &amounts));
    assert_eq!(region.dimension(), 29 * 29);
    assert!(region.rows().iter().map(|row| row.terms.len()).sum::<usize>() < 8 * 900);
}

#[test]
fn a_planted_point_is_never_lost_whatever_the_units() {
    let mut rng = Pcg64::seed_from_u64(7);
    for _ in 0..1_000 {
        let n = rng.random_range(1..9);
        let units: Vec<f64> = (0..n).map(|_| 10_f64.powi(rng.random_range(-5..6))).collect();
        let planted: Vec<f64> =
            units.iter().map(|unit| unit * f64::from(rng.random_range(-4..5))).collect();
        let room = |rng: &mut Pcg64| [0.0, 1.0, 3.0, INF][rng.random_range(0..4)];
        let lower = (0..n).map(|j| planted[j] - units[j] * room(&mut rng)).collect();
        let upper = (0..n).map(|j| planted[j] + units[j] * room(&mut rng)).collect();
        let rows = (0..rng.random_range(0..9)).map(|_| {
            let coefficients: Vec<f64> =
                units.iter().map(|unit| f64::from(rng.random_range(-3..4)) / unit).collect();
            let sum = row(&coefficients, 0.0, 0.0).activity(&planted);
            row(&coefficients, sum - room(&mut rng), sum + room(&mut rng))
        });
        let system = System::new(lower, upper, rows.collect());
        let region = checked_region(&system);
        let found = full(&region, &region.nearest(&planted, UNTIMED));
        for j in 0..n {
            assert_abs_diff_eq!(found[j] / units[j], planted[j] / units[j], epsilon = 1e-7);
        }
    }
}

#[test]
fn huge_coordinates_excuse_no_miss() {
    let rows = vec![row(&[1.0, 1.0, -1.0], -INF, 1.0)];
    let region = Region::new(&non_negative(3, rows), UNTIMED).unwrap();
    let admits = |x: [f64; 3]| region.admits(&x, &x);
    assert!(admits([1e17, 0.5, 1e17]));
    // The first miss is one step of a double there, and the second vanishes in a plain sum.
    assert!(!admits([1e17 + 16.0, 0.0, 1e17]));
    assert!(!admits([1e17, 3.0, 1e17]));
}

#[test]
fn a_region_is_the_same_in_any_units() {
    let mut rng = Pcg64::seed_from_u64(8);
    for _ in 0..200 {
        let mut draw = || 10_f64.powi(rng.random_range(-12..=12));
        let (units, factors) = ([draw(), draw(), draw(), draw()], [draw(), draw(), draw()]);
        let scaled = |i: usize, terms: [f64; 4], lower: f64, upper: f64| {
            let terms: Vec<f64> = (0..4).map(|j| terms[j] * factors[i] / units[j]).collect();
            row(&terms, lower * factors[i], upper * factors[i])
        };
        // The last two rows hold the last variable at zero, and the sum of the others at six.
        let rows = vec![
            scaled(0, [1.0, -2.0, 0.0, 0.0], -INF, 0.0),
            scaled(1, [1.0, 1.0, 1.0, 0.0], -INF, 6.0),
            scaled(2, [1.0, 1.0, 1.0, -1.0], 6.0, INF),
        ];
        let system = non_negative(4, rows);
        assert_eq!(checked_region(&system).dimension(), 2, "{system:?}");
        for (j, (_, high)) in system.implied_bounds(UNTIMED).into_iter().enumerate() {
            assert_abs_diff_eq!(high / units[j], [4.0, 6.0, 6.0, 0.0][j], epsilon = 1e-9);
        }
    }
}

#[test]
fn a_point_is_left_if_time_runs_out_after_it_is_found() {
    let amounts: Vec<f64> = (1..9).map(f64::from).collect();
    let (system, mut points) = (transport(&amounts, &amounts), 0);
    for looks in 0..60 {
        let left = std::cell::Cell::new(looks);
        let clock = || Duration::from_secs(left.replace(left.get().max(1) - 1));
        match Region::new(&system, &clock) {
            Ok(region) => assert!(system.violation(&full(&region, region.centre())) < 1e-9),
            Err(Obstacle::TooLarge(point)) => {
                points += usize::from(system.violation(&point) < 1e-9)
            }
            Err(obstacle) => assert!(obstacle == Obstacle::Undecided && points == 0 && looks < 10),
        }
    }
    assert!(points > 0);
}

#[test]
fn probing_finds_a_binary_that_no_single_row_shows() {
    // At a = 2 the first row needs b >= 1, and the second forbids it.
    let rows = vec![row(&[1.0, -1.0], -INF, 1.5), row(&[1.0, 1.0], -INF, 2.5)];
    let system = non_negative(2, rows).with_integers(vec![true; 2]);
    assert_eq!(system.probed_bounds().unwrap(), [(0.0, 1.0), (0.0, 2.0)]);
}
