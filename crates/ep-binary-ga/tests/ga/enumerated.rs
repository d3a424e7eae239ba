//! The tuned preset against the checker at every point of seeded small problems.

use ep_binary_ga::internal::Stream;
use ep_binary_ga::{BinaryGa, Options, Problem, Solver, Status};
use rand::{RngExt, SeedableRng};

const VARIABLES: u32 = 7;
/// Each variable runs from -1 to 2.
const VALUES: u32 = 4;

fn generate(seed: u64) -> Problem {
    let mut rng = Stream::seed_from_u64(seed);
    let mut sum = |products: bool| {
        let term = |i| {
            let (factor, other) = (rng.random_range(-9..=9), rng.random_range(0..VARIABLES));
            if products {
                format!("{factor}*x{i}*(x{other} + 1)")
            } else {
                format!("{factor}*x{i}")
            }
        };
        (0..VARIABLES).map(term).collect::<Vec<_>>().join(" + ")
    };
    let mut builder = (0..VARIABLES)
        .fold(Problem::builder(), |builder, i| builder.integer(format!("x{i}"), -1.0..=2.0))
        .constraint(format!("{} <= -4", sum(false)))
        .constraint(format!("{} {} 11", sum(seed % 4 == 3), ["=", ">="][seed as usize / 4 % 2]));
    if seed.is_multiple_of(5) {
        builder = builder.constraint(format!("{} = 37", sum(false)));
    }
    let objective = sum(seed % 4 >= 2);
    let builder = if seed.is_multiple_of(3) {
        builder.maximize(objective)
    } else {
        builder.minimize(objective)
    };
    builder.build().unwrap()
}

fn optimum(problem: &Problem) -> Option<f64> {
    let sign = problem.sense().sign();
    let cost = |code: u32| {
        let digit = |i| f64::from(code / VALUES.pow(i) % VALUES) - 1.0;
        let check = problem.check(&(0..VARIABLES).map(digit).collect::<Vec<_>>()).unwrap();
        check.objective().filter(|_| check.is_feasible()).map(|objective| objective * sign)
    };
    (0..VALUES.pow(VARIABLES)).filter_map(cost).reduce(f64::min).map(|cost| cost * sign)
}

#[test]
fn the_search_finds_each_optimum_and_the_exact_methods_prove_it() {
    let mut impossible = 0;
    for seed in 0..20 {
        let problem = generate(seed);
        let expected = optimum(&problem);
        impossible += usize::from(expected.is_none());

        let search = BinaryGa::default().with("exact", false).unwrap();
        let options = Options::new().seed(seed).evaluations(4_000);
        let found = search.solve(&problem, &options.target(expected.unwrap_or(0.0))).unwrap();
        assert_eq!(found.objective().filter(|_| found.is_feasible()), expected, "seed {seed}");

        let proved = BinaryGa::default().solve(&problem, &Options::new().seed(seed)).unwrap();
        let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!(proved.status(), status, "seed {seed}");
        assert_eq!(proved.objective().filter(|_| proved.is_feasible()), expected, "seed {seed}");
    }
    assert!((1..10).contains(&impossible), "{impossible} problems have no answer");
}
