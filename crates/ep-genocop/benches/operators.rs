//! The paper's operators, presolve and whole runs, on the paper's problem with 13 variables.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_main};
use ep_core::internal::paper::thirteen_variables;
use ep_core::internal::presolve::{Region, System, UNTIMED};
use ep_genocop::internal::*;
use ep_genocop::{Genocop, Options, Solver};
use rand::SeedableRng;
use rand_pcg::Pcg64;

type Operator<'a> = &'a dyn Fn(&mut [f64], &mut [f64], &mut Pcg64);

const EVALUATIONS: u64 = 70_000;

fn operators(criterion: &mut Criterion) {
    let system = System::of(&thirteen_variables());
    criterion.bench_function("presolve", |bench| bench.iter(|| Region::new(&system, UNTIMED)));
    let region = Region::new(&system, UNTIMED).expect("the problem is feasible");
    let mut rng = Pcg64::seed_from_u64(1);
    let mut parents = [[0.0; 13]; 2];
    parents.iter_mut().for_each(|parent| region.random_point(&mut rng, parent));

    let mut measure = |name: &str, operator: Operator| {
        criterion.bench_function(name, |bench| {
            bench.iter(|| {
                let [mut first, mut second] = black_box(parents);
                operator(&mut first, &mut second, &mut rng);
                (first, second)
            });
        });
    };
    measure("uniform mutation", &|z, _, rng| uniform_mutation(&region, z, rng));
    measure("boundary mutation", &|z, _, rng| boundary_mutation(&region, z, rng));
    measure("non-uniform mutation", &|z, _, rng| non_uniform_mutation(&region, z, 0.25, rng));
    measure("simple crossover", &|one, other, rng| simple_crossover(&region, one, other, 0.1, rng));
    measure("arithmetical crossover", &|one, other, _| arithmetical_crossover(one, other, 0.25));
}

fn runs(criterion: &mut Criterion) {
    let (problem, options) =
        (thirteen_variables(), Options::new().evaluations(EVALUATIONS).threads(1));
    let mut group = criterion.benchmark_group("evaluations");
    group.throughput(Throughput::Elements(EVALUATIONS)).sample_size(20);
    for solver in [Genocop::paper(), Genocop::default()] {
        group.bench_function(solver.preset().to_string(), |bench| {
            bench.iter(|| solver.solve(&problem, &options))
        });
    }
    group.finish();
}

fn benches() {
    let mut criterion = Criterion::default().configure_from_args();
    operators(&mut criterion);
    runs(&mut criterion);
}

criterion_main!(benches);
