//! The paper's operators on a population of 70 with 13 genes, and whole runs of both presets.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use ep_binary_ga::internal::coding::{Coding, Genome};
use ep_binary_ga::internal::paper::{problem_p, thirteen_variables};
use ep_binary_ga::internal::strings::Strings;
use ep_binary_ga::internal::{Range, Stream, crossover, mutation, selection};
use ep_binary_ga::{BinaryGa, Ep5, Options, Problem, Solver};
use rand::{RngExt, SeedableRng};

const POPULATION: usize = 70;
const EVALUATIONS: u64 = 100_000;

fn operators(criterion: &mut Criterion) {
    let mut rng = Stream::seed_from_u64(0);
    let genome = Genome::new(&[Range::new((0.0, 1.0), false, 0.0); 13], 16, Coding::Gray);
    let mut strings = Strings::random(POPULATION, genome.length(), &mut rng);
    let costs: Vec<f64> = (0..POPULATION).map(|_| rng.random()).collect();
    let (mut point, mut parents, mut changed) = ([0.0; 13], [0; POPULATION], [false; POPULATION]);
    criterion.bench_function("decode a string", |bencher| {
        bencher.iter(|| genome.decode(black_box(strings.get(0)), black_box(&mut point)));
    });
    criterion.bench_function("select a population", |bencher| {
        bencher.iter(|| selection::proportional(&costs, 1.0, black_box(&mut parents), &mut rng));
    });
    criterion.bench_function("cross a pair", |bencher| {
        bencher.iter(|| crossover::two_point(&mut strings, 0, &mut rng));
    });
    criterion.bench_function("mutate a population", |bencher| {
        bencher.iter(|| mutation::flip_bits(&mut strings, 0.001, &mut changed, &mut rng));
    });
}

fn evaluations_a_second(criterion: &mut Criterion) {
    let rosenbrock = |x: &[f64]| -> f64 {
        x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
    };
    let native = (0..13).fold(Problem::builder(), |b, i| b.variable(format!("x{i}"), -5.0..=10.0));
    let native = native.minimize_fn(rosenbrock).build().expect("the problem is well formed");
    let runs: [(&str, &dyn Solver, Problem); 4] = [
        ("EP1, native Rosenbrock", &BinaryGa::paper(), native),
        ("EP1, 13 variables", &BinaryGa::paper(), thirteen_variables()),
        ("EP1, P", &BinaryGa::paper(), problem_p()),
        ("EP5, P", &Ep5::default(), problem_p()),
    ];
    let options = Options::new().evaluations(EVALUATIONS).threads(1);
    let mut group = criterion.benchmark_group("evaluations");
    group.throughput(Throughput::Elements(EVALUATIONS)).sample_size(20);
    for (name, solver, problem) in runs {
        group.bench_function(name, |bencher| bencher.iter(|| solver.solve(&problem, &options)));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    operators(&mut criterion);
    evaluations_a_second(&mut criterion);
    criterion.final_summary();
}
