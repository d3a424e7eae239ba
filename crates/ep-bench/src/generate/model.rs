//! Problems stated by variables and formulas.

use ep_core::Error;
use rand::RngExt;
use rand::seq::index;
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use super::{Generated, check_size, stream};

const MOST_VARIABLES: usize = 100_000;
const TERMS_IN_A_ROW: usize = 5;

/// Continuous variables under sparse linear inequalities and, from four variables up, equalities.
///
/// As in the other generators of this kind, the seed's remainder by four picks the objective: a
/// convex bowl, a concave dome, many valleys, or kinks.
pub fn linear_constraints(variables: usize, seed: u64) -> Result<Generated, Error> {
    let mut draft = Draft::new(variables, seed, |_| false)?;
    draft.add_equalities(variables / 4);
    draft.add_inequalities(variables.div_ceil(2));
    Ok(draft.finish("linear"))
}

/// Continuous variables under quadratic and linear inequalities.
pub fn continuous(variables: usize, seed: u64) -> Result<Generated, Error> {
    let mut draft = Draft::new(variables, seed, |_| false)?;
    draft.add_balls(variables.div_ceil(4));
    draft.add_inequalities(variables / 4);
    Ok(draft.finish("continuous"))
}

/// Integer and continuous variables in turn, under linear and quadratic inequalities.
pub fn integer(variables: usize, seed: u64) -> Result<Generated, Error> {
    let mut draft = Draft::new(variables, seed, |variable| variable % 2 == 0)?;
    draft.add_inequalities(variables.div_ceil(3));
    draft.add_balls(variables / 6);
    Ok(draft.finish("integer"))
}

struct Draft {
    seed: u64,
    rng: Pcg64Mcg,
    variables: Vec<Value>,
    /// In quarters, so that every right side is exact in binary and in decimal.
    point: Vec<f64>,
    constraints: Vec<String>,
}

impl Draft {
    fn new(count: usize, seed: u64, is_integer: impl Fn(usize) -> bool) -> Result<Self, Error> {
        check_size("variables", count, MOST_VARIABLES)?;
        let mut rng = stream(seed);
        let (mut variables, mut point) = (Vec::new(), Vec::new());
        for index in 0..count {
            let (lower, upper): (i32, i32) = (rng.random_range(-5..=0), rng.random_range(4..=10));
            let mut variable = json!({"name": name(index), "lower": lower, "upper": upper});
            let mut value = f64::from(rng.random_range(4 * lower + 1..4 * upper)) / 4.0;
            if is_integer(index) {
                variable["type"] = "integer".into();
                value = value.round();
            }
            variables.push(variable);
            point.push(value);
        }
        Ok(Self { seed, rng, variables, point, constraints: Vec::new() })
    }

    fn some_variables(&mut self) -> Vec<usize> {
        let count = self.point.len();
        let mut chosen = index::sample(&mut self.rng, count, TERMS_IN_A_ROW.min(count)).into_vec();
        chosen.sort_unstable();
        chosen
    }

    /// A linear formula, and its value at the feasible point.
    fn row(&mut self) -> (String, f64) {
        let (mut terms, mut value) = (Vec::new(), 0.0);
        for variable in self.some_variables() {
            let sign = if self.rng.random_bool(0.7) { 1 } else { -1 };
            let coefficient: i32 = sign * self.rng.random_range(2..=9);
            terms.push(format!("{coefficient}*{}", name(variable)));
            value += f64::from(coefficient) * self.point[variable];
        }
        (sum(&terms), value)
    }

    fn add_equalities(&mut self, count: usize) {
        for _ in 0..count {
            let (row, value) = self.row();
            self.constraints.push(format!("{row} = {value}"));
        }
    }

    fn add_inequalities(&mut self, count: usize) {
        for _ in 0..count {
            let (row, value) = self.row();
            let limit = value + f64::from(self.rng.random_range(1..=10));
            self.constraints.push(format!("{row} <= {limit}"));
        }
    }

    fn add_balls(&mut self, count: usize) {
        for _ in 0..count {
            let (mut terms, mut limit) = (Vec::new(), f64::from(self.rng.random_range(2..=8)));
            for variable in self.some_variables() {
                let centre = self.point[variable].round() as i32 + self.rng.random_range(-2..=2);
                terms.push(format!("{}^2", offset(variable, centre)));
                limit += (self.point[variable] - f64::from(centre)).powi(2);
            }
            self.constraints.push(format!("{} <= {limit}", sum(&terms)));
        }
    }

    fn objective(&mut self) -> String {
        let term = |variable| {
            let weight: i32 = self.rng.random_range(1..=9);
            let distance = offset(variable, self.rng.random_range(-4..=9));
            match self.seed % 4 {
                0 => format!("{weight}*{distance}^2"),
                1 => format!("-{weight}*{distance}^2"),
                2 => format!("{distance}^2 - {weight}*cos(3*{distance})"),
                _ => format!("{weight}*abs({distance})"),
            }
        };
        sum(&(0..self.point.len()).map(term).collect::<Vec<_>>())
    }

    fn finish(mut self, kind: &str) -> Generated {
        let objective = self.objective();
        let file = json!({
            "name": null,
            "variables": self.variables,
            "objective": objective,
            "constraints": self.constraints,
        });
        Generated::new(format!("{kind}-{}-{}", self.point.len(), self.seed), file, self.point)
    }
}

fn name(variable: usize) -> String {
    format!("x{}", variable + 1)
}

fn offset(variable: usize, centre: i32) -> String {
    format!("({})", sum(&[name(variable), (-centre).to_string()]))
}

fn sum(terms: &[String]) -> String {
    terms.join(" + ").replace("+ -", "- ")
}
