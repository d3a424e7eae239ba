//! Sparse models of any size, whose optima are known without a search.

use ep_core::internal::Stream;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Model {
    /// A hanging chain: curved inequalities, and variables with no bounds
    Chain,
    /// Optimal control: the steps of a differential equation, as nonlinear equalities
    Control,
    /// A convex cost under banded linear constraints
    Banded,
    /// Falling returns under one budget, which holds every variable
    Budget,
}

struct Stated {
    variables: Vec<Value>,
    costs: Vec<String>,
    constraints: Vec<String>,
    optimum: f64,
}

impl Model {
    /// The problem file with about so many variables, and its least cost.
    pub(super) fn write(self, size: usize) -> (String, f64) {
        let rng = &mut Stream::seed_from_u64(1);
        let Stated { variables, costs, constraints, optimum } = match self {
            Self::Chain => chain(size / 2),
            Self::Control => control(size / 2),
            Self::Banded => banded(size, rng),
            Self::Budget => budget(size, rng),
        };
        let objective = costs.join(" + ");
        let file =
            json!({"variables": variables, "objective": objective, "constraints": constraints});
        (file.to_string(), optimum)
    }
}

fn variables(
    letter: char,
    count: usize,
    lower: Option<f64>,
    upper: Option<f64>,
) -> impl Iterator<Item = Value> {
    (0..count).map(move |k| json!({"name": format!("{letter}{k}"), "lower": lower, "upper": upper}))
}

/// Where a function that rises over this range passes zero.
fn root(function: impl Fn(f64) -> f64, (mut low, mut high): (f64, f64)) -> f64 {
    for _ in 0..100 {
        let middle = low.midpoint(high);
        (low, high) = if function(middle) < 0.0 { (middle, high) } else { (low, middle) };
    }
    low
}

/// By statics, the slopes of the links rise evenly along the chain.
fn chain(links: usize) -> Stated {
    let (length, span) = (links as f64, 0.6 * links as f64);
    let angles =
        |tension: f64| (0..links).map(move |k| ((k as f64 + 0.5 - length / 2.0) / tension).atan());
    let tension = root(|tension| angles(tension).map(f64::cos).sum::<f64>() - span, (0.0, length));
    let link = |k| format!("(x{0} - x{k})^2 + (y{0} - y{k})^2 <= 1", k + 1);
    let ends = [("x", 0, 0.0), ("y", 0, 0.0), ("x", links, span), ("y", links, 0.0)];
    let ends = ends.map(|(letter, k, value)| format!("{letter}{k} = {value}"));
    Stated {
        variables: "xy".chars().flat_map(|it| variables(it, links + 1, None, None)).collect(),
        costs: (0..=links).map(|k| format!("y{k}")).collect(),
        constraints: (0..links).map(link).chain(ends).collect(),
        optimum: angles(tension).enumerate().map(|(k, it)| (links - k) as f64 * it.sin()).sum(),
    }
}

/// The state is to follow the course that a control at its limits gives it, so no error remains.
fn control(steps: usize) -> Stated {
    const DURATION: f64 = 10.0;
    let (step, mut state) = (DURATION / steps as f64, 1.0_f64);
    let (mut costs, mut constraints) = (Vec::new(), vec![format!("x0 = {state}")]);
    for k in 0..steps {
        state += step * ((2.0 * (k as f64 * step).sin()).clamp(-1.0, 1.0) - state.powi(3));
        costs.push(format!("(x{} - {state})^2", k + 1));
        constraints.push(format!("x{} = x{k} + {step}*(u{k} - x{k}^3)", k + 1));
    }
    let controls = variables('u', steps, Some(-1.0), Some(1.0));
    let variables = variables('x', steps + 1, None, None).chain(controls).collect();
    Stated { variables, costs, constraints, optimum: 0.0 }
}

/// The minimum is planted by way of its optimality conditions. There are half as many rows as
/// variables. A fifth are equalities; two fifths more, and a fifth of the bounds, bind.
fn banded(size: usize, rng: &mut Stream) -> Stated {
    const BAND: usize = 20;
    const TERMS: usize = 8;
    let place = |j: usize| match j % 5 {
        0 => (0.0, rng.random_range(0.5..2.0)),
        _ => (rng.random_range(1.0..9.0), 0.0),
    };
    let (minimum, mut slopes): (Vec<f64>, Vec<f64>) = (0..size).map(place).unzip();
    let mut row = |i: usize| {
        let chosen = rand::seq::index::sample(rng, BAND, TERMS).into_iter();
        let terms: Vec<(usize, f64)> =
            chosen.map(|k| ((2 * i + k) % size, rng.random_range(-3.0..3.0))).collect();
        let (relation, room, price) = match i % 5 {
            0 => ("=", 0.0, rng.random_range(-1.0..1.0)),
            1 | 2 => ("<=", 0.0, rng.random_range(0.2..1.0)),
            _ => ("<=", rng.random_range(1.0..10.0), 0.0),
        };
        terms.iter().for_each(|&(j, a)| slopes[j] -= price * a);
        let side = room + terms.iter().map(|&(j, a)| a * minimum[j]).sum::<f64>();
        let terms: Vec<String> = terms.iter().map(|(j, a)| format!("{a}*x{j}")).collect();
        format!("{} {relation} {side}", terms.join(" + "))
    };
    let constraints = (0..size / 2).map(&mut row).collect();
    let cost = |j: usize| {
        let offset = format!("(x{j} - {})", minimum[j]);
        format!("1 + {}*{offset} + {}*{offset}^2 + 0.05*{offset}^4", slopes[j], 1 + j % 7)
    };
    let variables = variables('x', size, Some(0.0), Some(10.0)).collect();
    Stated { variables, costs: (0..size).map(cost).collect(), constraints, optimum: size as f64 }
}

/// At the optimum, every use that gets anything returns the same at the margin.
fn budget(size: usize, rng: &mut Stream) -> Stated {
    let (yields, total) = (1.0..3.0, size as f64 / 4.0);
    let weights: Vec<f64> = (0..size).map(|_| rng.random_range(yields.clone())).collect();
    let amounts = |margin: f64| weights.iter().map(move |weight| (weight / margin - 1.0).max(0.0));
    let margin = root(|margin| total - amounts(margin).sum::<f64>(), (0.0, yields.end));
    let names: Vec<String> = (0..size).map(|j| format!("x{j}")).collect();
    Stated {
        variables: variables('x', size, Some(0.0), None).collect(),
        costs: weights.iter().zip(&names).map(|(it, x)| format!("-{it}*log(1 + {x})")).collect(),
        constraints: vec![format!("{} <= {total}", names.join(" + "))],
        optimum: amounts(margin).zip(&weights).map(|(x, weight)| -weight * x.ln_1p()).sum(),
    }
}
