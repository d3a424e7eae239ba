//! Genetic-2n's operators on problem P, and the tuned preset's moves.

#![allow(missing_docs, reason = "Criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ep_matrix::internal::paper::problem_p;
use ep_matrix::internal::{Mutation, Stream, Tableau, arithmetical_crossover};
use ep_matrix::{Matrix, Options, Solver, Transport};
use rand::{RngExt, SeedableRng};

fn operators(criterion: &mut Criterion) {
    let (problem, mut rng) = (problem_p(), Stream::seed_from_u64(1));
    let mut tableau = Tableau::new(problem.transport().expect("P has lanes"), None);
    let mut one = [3.0, 7.0, 0.0, 0.0, 0.0, 13.0, 2.0, 0.0, 0.0, 0.0, 3.0, 17.0];
    let mut other = one;
    criterion
        .bench_function("initialisation", |b| b.iter(|| tableau.initialise(&mut other, &mut rng)));
    for (name, mutation) in [("mutation-1", Mutation::One), ("mutation-2", Mutation::Two)] {
        criterion.bench_function(name, |b| b.iter(|| tableau.mutate(&mut one, mutation, &mut rng)));
    }
    criterion.bench_function("crossover", |b| {
        b.iter(|| arithmetical_crossover(std::hint::black_box(&mut one), &mut other, 0.3))
    });
}

fn moves(criterion: &mut Criterion) {
    const MOVES: u64 = 500_000;
    let mut rng = Stream::seed_from_u64(1);
    let mut row = || (0..30).map(|_| f64::from(rng.random_range(10..60u32))).collect::<Vec<_>>();
    let (amounts, rates): (_, Vec<_>) = (row(), (0..30).map(|_| row()).collect());
    let mut group = criterion.benchmark_group("moves");
    group.throughput(Throughput::Elements(MOVES)).sample_size(10);
    for cost in ["c*x", "c*sqrt(x)", "c*ceil(x/8)"] {
        let builder =
            Transport::builder(amounts.clone(), vec![amounts.iter().sum::<f64>() / 30.0; 30]);
        let problem = builder.cost(cost).parameter("c", rates.clone()).fixed(200.0).build();
        let (problem, options) =
            (problem.expect("it is well formed"), Options::new().evaluations(MOVES).threads(1));
        group.bench_function(cost, |b| b.iter(|| Matrix::default().solve(&problem, &options)));
    }
}

criterion_group!(benches, operators, moves);
criterion_main!(benches);
