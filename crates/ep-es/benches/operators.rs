//! The paper's operators on a generation of 70 with 13 variables, and whole runs of that size.
#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ep_core::internal::Stream;
use ep_es::internal::{Recombination, mutate};
use ep_es::{EvolutionStrategy, Options, Problem, Solver};
use rand::{RngExt, SeedableRng};
use std::hint::black_box;

const VARIABLES: usize = 13;
const EVALUATIONS: u64 = 70_000;

fn operators(criterion: &mut Criterion) {
    let mut rng = Stream::seed_from_u64(1);
    let parents: Vec<f64> = (0..10 * VARIABLES).map(|_| rng.random()).collect();
    let pairs: Vec<_> = (0..70).map(|k| [k % 10, k / 7]).collect();
    let mut children = [0.0; 70 * VARIABLES];
    use Recombination::{Discrete, GlobalDiscrete, GlobalIntermediate, Intermediate};
    for kind in [Discrete, Intermediate, GlobalDiscrete, GlobalIntermediate] {
        criterion.bench_function(&format!("recombination/{kind:?}"), |bencher| {
            bencher.iter(|| {
                kind.apply(&parents, black_box(&pairs), black_box(&mut children), &mut rng)
            });
        });
    }
    criterion.bench_function("mutation", |bencher| {
        bencher
            .iter(|| mutate(black_box(&mut children), &mut [0.1; 70 * VARIABLES], 0.3, &mut rng));
    });
}

fn runs(criterion: &mut Criterion) {
    let rosenbrock = |x: &[f64]| -> f64 {
        x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
    };
    let builder = (0..VARIABLES)
        .fold(Problem::builder(), |builder, i| builder.variable(format!("x{i}"), -5.0..=10.0));
    let problem = builder.minimize_fn(rosenbrock).build().expect("a valid problem");
    let adaptation =
        EvolutionStrategy::default().with("refine", false).and_then(|es| es.with("population", 70));
    let options = Options::new().evaluations(EVALUATIONS).threads(1);

    let mut group = criterion.benchmark_group("evaluations");
    group.throughput(Throughput::Elements(EVALUATIONS)).sample_size(20);
    for (name, solver) in
        [("paper", EvolutionStrategy::paper()), ("cma", adaptation.expect("valid settings"))]
    {
        group.bench_function(name, |bencher| bencher.iter(|| solver.solve(&problem, &options)));
    }
    group.finish();
}

criterion_group!(benches, operators, runs);
criterion_main!(benches);
