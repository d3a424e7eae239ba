//! Problems with known answers, and a generator of awkward regions.

pub(crate) use ep_core::internal::paper::{problem_p as p, thirteen_variables as thirteen};
use ep_genocop::{Problem, ProblemBuilder};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// The least cost of problem P, over its 48 vertices.
pub(crate) const P_OPTIMUM: f64 = 356.9887;

/// Minimises a formula of `x`, `y` and `z`, each between `lower` and `upper`.
pub(crate) fn xyz(lower: f64, upper: f64, objective: &str, constraints: &[&str]) -> Problem {
    let builder = ["x", "y", "z"]
        .into_iter()
        .fold(Problem::builder(), |builder, name| builder.variable(name, lower..=upper));
    constraints
        .iter()
        .fold(builder, |builder, text| builder.constraint(*text))
        .minimize(objective)
        .build()
        .unwrap()
}

/// Random constraints around a planted point. They are often degenerate, thin or unbounded, and
/// the variables have different units.
pub(crate) struct Planted {
    pub(crate) builder: ProblemBuilder,
    pub(crate) point: Vec<f64>,
    pub(crate) units: Vec<f64>,
}

pub(crate) fn planted(seed: u64) -> Planted {
    let mut rng = Pcg64::seed_from_u64(seed);
    let units: Vec<f64> =
        (0..rng.random_range(1..9)).map(|_| 10_f64.powi(rng.random_range(-4..5))).collect();
    let point: Vec<f64> =
        units.iter().map(|unit| unit * f64::from(rng.random_range(-4..5))).collect();
    let room = |rng: &mut Pcg64| [0.0, 1e-5, 1.0, 3.0, 3.0, f64::INFINITY][rng.random_range(0..6)];
    let mut builder = Problem::builder();
    for (j, (at, unit)) in point.iter().zip(&units).enumerate() {
        builder = builder
            .variable(format!("x{j}"), at - unit * room(&mut rng)..=at + unit * room(&mut rng));
    }
    for _ in 0..rng.random_range(0..8) {
        let terms: Vec<_> = units
            .iter()
            .map(|unit| f64::from(rng.random_range(-3..4)) / unit)
            .enumerate()
            .collect();
        let sum: f64 = terms.iter().map(|&(j, a)| a * point[j]).sum();
        builder = builder.linear_constraint(
            "row",
            terms,
            sum - room(&mut rng)..=sum + room(&mut rng).min(5.0),
        );
    }
    Planted { builder, point, units }
}

/// Asserts that `x` is within the bounds exactly, and within the rows to 1e-9.
pub(crate) fn assert_inside(problem: &Problem, x: &[f64]) {
    for (j, value) in x.iter().enumerate() {
        assert!((problem.lower()[j]..=problem.upper()[j]).contains(value), "variable {j} of {x:?}");
    }
    for row in problem.linear_rows() {
        let sum = row.value(x);
        let side = sum.clamp(row.lower(), row.upper());
        assert!((sum - side).abs() <= 1e-9 * side.abs().max(1.0), "{row:?} is {sum} at {x:?}");
    }
}
