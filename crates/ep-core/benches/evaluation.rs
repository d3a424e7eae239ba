//! The price of an evaluation through the driver, for formulas and closures, singly and in batches.

#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ep_core::internal::paper::{problem_p, thirteen_variables};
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

fn evaluation(criterion: &mut Criterion) {
    let closure = (0..13)
        .fold(Problem::builder(), |builder, i| builder.variable(format!("x{i}"), 0.0..=1.0))
        .minimize_fn(|x| {
            x[..4].iter().map(|x| 5.0 * (x - x * x)).sum::<f64>() - x[4..].iter().sum::<f64>()
        });
    let problems = [
        ("thirteen/formula", thirteen_variables()),
        ("thirteen/closure", closure.build().expect("it is well formed")),
        ("p", problem_p()),
    ];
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
