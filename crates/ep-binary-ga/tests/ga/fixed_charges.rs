//! Big-M models that a side constraint keeps from being transport problems.

use ep_binary_ga::internal::Stream;
use ep_binary_ga::{BinaryGa, Options, Problem, Solver, Status};
use rand::{RngExt, SeedableRng};

const SOURCES: usize = 2;
const DESTINATIONS: usize = 4;
const DEMAND: usize = 5;

/// The model, and its optimum over every way to split each demand between the two sources.
fn model_and_optimum(seed: u64) -> (Problem, f64) {
    let mut rng = Stream::seed_from_u64(seed);
    let mut table = |most| [(); SOURCES * DESTINATIONS].map(|()| rng.random_range(1..most));
    let (rates, charges, smoke): ([usize; 8], _, _) = (table(9), table(40), table(6));
    let sum = |term: &dyn Fn(usize) -> String| (0..8).map(term).collect::<Vec<_>>().join(" + ");
    // An even split of 3 and 2 just keeps this limit.
    let limit: usize = (0..4).map(|j| 3 * smoke[j] + 2 * smoke[4 + j]).sum();
    let mut builder = Problem::builder()
        .minimize(sum(&|k| format!("{}*x{k} + {}*y{k}", rates[k], charges[k])))
        .constraint(format!("{} <= {limit}", sum(&|k| format!("{}*x{k}", smoke[k]))))
        .constraint("x0 + x1 + x2 + x3 <= 12")
        .constraint("x4 + x5 + x6 + x7 <= 12");
    for k in 0..8 {
        builder = builder.integer(format!("x{k}"), 0.0..).integer(format!("y{k}"), 0.0..=1.0);
        builder = builder.constraint(format!("x{k} <= 1000*y{k}"));
    }
    for j in 0..DESTINATIONS {
        builder = builder.constraint(format!("x{j} + x{} = {DEMAND}", 4 + j));
    }
    let cost = |code: usize| {
        let first = |j: usize| code / (DEMAND + 1).pow(j as u32) % (DEMAND + 1);
        let flow = |k: usize| if k < 4 { first(k) } else { DEMAND - first(k - 4) };
        let is_allowed = (8..=12).contains(&(0..4).map(flow).sum::<usize>())
            && (0..8).map(|k| smoke[k] * flow(k)).sum::<usize>() <= limit;
        is_allowed.then(|| (0..8).map(|k| rates[k] * flow(k) + charges[k] * flow(k).min(1)).sum())
    };
    let optimum: usize = (0..(DEMAND + 1).pow(4)).filter_map(cost).min().unwrap();
    (builder.build().unwrap(), optimum as f64)
}

#[test]
fn small_ones_are_solved_and_proved() {
    for seed in 0..20 {
        let (problem, optimum) = model_and_optimum(seed);
        let outcome = BinaryGa::default().solve(&problem, &Options::new()).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(optimum)));
    }
}

#[test]
fn a_planted_plan_is_found_among_nine_hundred_lanes() {
    // Supplies and demands pair off, and every lane has the same charge. A plan needs a lane for
    // each destination, so the 30 that pair equal amounts are the best.
    let amount = |site: usize| (10 + 7 * (site % 5)) as f64;
    let lanes = || (0..900).map(|lane| (lane, lane / 30, lane % 30));
    let charges: Vec<String> = (0..900).map(|lane| format!("10*y{lane}")).collect();
    let mut builder = Problem::builder().minimize(charges.join(" + "));
    for (lane, ..) in lanes() {
        builder =
            builder.variable(format!("x{lane}"), 0.0..).integer(format!("y{lane}"), 0.0..=1.0);
        builder = builder.constraint(format!("x{lane} <= 100*y{lane}"));
    }
    for site in 0..30 {
        let from = lanes().filter(|lane| lane.1 == site).map(|lane| (2 * lane.0, 1.0));
        let to = lanes().filter(|lane| lane.2 == site).map(|lane| (2 * lane.0, 1.0));
        builder = builder.linear_constraint("supply", from, ..=amount(site));
        builder = builder.linear_constraint("demand", to, amount(site + 2)..=amount(site + 2));
    }
    let problem = builder.constraint("y2 + y33 + y64 >= 1 - y3").build().unwrap();
    let outcome = BinaryGa::default().solve(&problem, &Options::new().target(300.0)).unwrap();
    assert_eq!((outcome.is_feasible(), outcome.objective()), (true, Some(300.0)));
}
