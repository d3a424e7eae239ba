//! The price of an evaluation through the driver, for formulas and closures, singly and in batches.

#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ep_core::internal::paper::problem_p;
use ep_core::{Halt, Options, Problem, Refusal, Run, Solver};

const EVALUATIONS: u64 = 70_000;

/// Evaluates one batch of this many points again and again.
struct Repeat(usize);

impl Solver for Repeat {
    fn name(&self) -> &str {
        "repeat"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let values = self.0 * run.problem().dimension();
        let points: Vec<f64> = (0..values).map(|i| (i as f64 * 0.618).fract() / 10.0).collect();
        let mut costs = vec![0.0; self.0];
        loop {
            run.evaluate_batch(&points, &mut costs)?;
        }
    }
}

/// One objective over 13 variables, as a formula and as a closure. Each term is of a variable `A`
/// and the next one, `B`.
fn both_ways(
    name: &str,
    term: &str,
    native: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
) -> [(String, Problem); 2] {
    let variables =
        || (0..13).fold(Problem::builder(), |all, i| all.variable(format!("x{i}"), 0.0..=1.0));
    let term = |i| term.replace('A', &format!("x{i}")).replace('B', &format!("x{}", i + 1));
    let formula = variables().minimize((0..12).map(term).collect::<Vec<_>>().join(" + "));
    let closure =
        variables().minimize_fn(move |x| x.windows(2).map(|x| native(x[0], x[1])).sum::<f64>());
    [("formula", formula), ("closure", closure)].map(|(way, builder)| {
        (format!("{name}/{way}"), builder.build().expect("it is well formed"))
    })
}

fn evaluation(criterion: &mut Criterion) {
    let rosenbrock = both_ways("rosenbrock", "100*(B - A^2)^2 + (A - 1)^2", |a, b| {
        100.0 * (b - a * a).powi(2) + (a - 1.0).powi(2)
    });
    let waves = both_ways("waves", "sqrt(A)*cos(9*B)", |a, b| a.sqrt() * (9.0 * b).cos());
    let problems = [&rosenbrock[..], &waves, &[("p".to_owned(), problem_p())]].concat();
    let options = Options::new().evaluations(EVALUATIONS).threads(1);
    let mut group = criterion.benchmark_group("evaluation");
    group.throughput(Throughput::Elements(EVALUATIONS));
    for (name, problem) in &problems {
        for batch in [1, 70] {
            group.bench_function(format!("{name}/{batch}"), |bencher| {
                bencher.iter(|| Repeat(batch).solve(problem, &options));
            });
        }
    }
    group.finish();
}

criterion_group!(benches, evaluation);
criterion_main!(benches);
