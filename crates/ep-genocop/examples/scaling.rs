//! Measures the tuned search on generated problems with half as many constraints as variables.
//!
//! The arguments are the sizes to run; by default 20, 200 and 1,000.

use ep_genocop::{Error, Genocop, Options, Problem, Solver};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const TERMS_IN_A_ROW: usize = 8;

/// A smooth convex problem whose minimum, 0, is planted by way of its optimality conditions.
/// A fifth of the rows are equalities; two fifths, and a fifth of the bounds, bind at the minimum.
fn generate(variables: usize) -> Result<Problem, Error> {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut builder = Problem::builder();
    let (mut minimum, mut slopes) = (vec![0.0; variables], vec![0.0; variables]);
    for j in 0..variables {
        builder = builder.variable(format!("x{j}"), 0.0..=10.0);
        if j % 5 == 0 {
            slopes[j] = rng.random_range(0.5..2.0);
        } else {
            minimum[j] = rng.random_range(1.0..9.0);
        }
    }
    for row in 0..variables / 2 {
        let chosen = rand::seq::index::sample(&mut rng, variables, TERMS_IN_A_ROW.min(variables));
        let terms: Vec<(usize, f64)> =
            chosen.iter().map(|j| (j, rng.random_range(-3.0..3.0))).collect();
        let sum: f64 = terms.iter().map(|&(j, a)| a * minimum[j]).sum();
        let (range, price) = match row % 5 {
            0 => (sum..=sum, rng.random_range(-1.0..1.0)),
            1 | 2 => (f64::NEG_INFINITY..=sum, rng.random_range(0.2..1.0)),
            _ => (f64::NEG_INFINITY..=sum + rng.random_range(1.0..10.0), 0.0),
        };
        terms.iter().for_each(|&(j, a)| slopes[j] -= price * a);
        builder = builder.linear_constraint("row", terms, range);
    }
    let objective = move |x: &[f64]| {
        let term = |j: usize| {
            let offset = x[j] - minimum[j];
            slopes[j] * offset + (1 + j % 7) as f64 * offset.powi(2) + 0.05 * offset.powi(4)
        };
        (0..x.len()).map(term).sum::<f64>()
    };
    builder.minimize_fn(objective).build()
}

/// The most memory that this process has held so far, where the system tells.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split("VmHWM:").nth(1)?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()?.div_ceil(1024))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let given: Vec<usize> =
        std::env::args().skip(1).map(|size| size.parse()).collect::<Result<_, _>>()?;
    println!(
        "variables  to reach 1e-4: evaluations  seconds  whole run: evaluations  seconds  error  peak MB"
    );
    for variables in if given.is_empty() { vec![20, 200, 1000] } else { given } {
        let problem = generate(variables)?;
        let options = Options::new().threads(1);
        let whole = Genocop::default().solve(&problem, &options)?;
        let first = Genocop::default().solve(&problem, &options.target(1e-4))?;
        println!(
            "{variables:9}  {:26}  {:7.3}  {:22}  {:7.3}  {:5.0e}  {:>7}",
            first.evaluations(),
            first.seconds(),
            whole.evaluations(),
            whole.seconds(),
            whole.objective().unwrap_or(f64::NAN).abs(),
            peak_megabytes().map_or("?".to_owned(), |peak| peak.to_string()),
        );
    }
    Ok(())
}
