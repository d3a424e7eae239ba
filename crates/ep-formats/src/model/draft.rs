//! A model while its file is being read, with the line that each part came from.

use std::borrow::Cow;

use ep_core::internal::formula::{Binary, Formula, Graph};
use ep_core::internal::text::{number, suggestion};
use ep_core::{Error, Problem, Sense};
use rustc_hash::FxHashMap;

use crate::file::{on_line, quoted};

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) sense: Sense,
    pub(super) variables: Vec<Variable<'a>>,
    pub(super) objective: Sum,
    pub(super) rows: Vec<Row<'a>>,
    by_name: FxHashMap<&'a str, u32>,
}

pub(super) struct Variable<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) is_integer: bool,
    /// Of its latest bound; 0 if it has none.
    pub(super) line: u32,
}

pub(super) struct Row<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) sum: Sum,
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct Sum {
    pub(super) constant: f64,
    pub(super) linear: Vec<(usize, f64)>,
    pub(super) products: Vec<(usize, usize, f64)>,
    pub(super) formula: Option<Formula>,
}

impl<'a> Variable<'a> {
    pub(super) fn new(name: impl Into<Cow<'a, str>>) -> Self {
        Self { name: name.into(), lower: 0.0, upper: f64::INFINITY, is_integer: false, line: 0 }
    }
}

impl<'a> Draft<'a> {
    /// The variable of this name, which is added if it is new.
    #[inline]
    pub(super) fn variable(&mut self, name: &'a str) -> usize {
        *self.by_name.entry(name).or_insert_with(|| {
            self.variables.push(Variable::new(name));
            (self.variables.len() - 1) as u32
        }) as usize
    }

    pub(super) fn known_variable(&self, name: &str) -> Result<usize, String> {
        self.by_name.get(name).map(|&index| index as usize).ok_or_else(|| {
            let hint = suggestion(name, self.variables.iter().map(|variable| &*variable.name));
            format!("{} is in no constraint and not in the objective{hint}", quoted(name))
        })
    }

    pub(super) fn build(self) -> Result<Problem, Error> {
        drop(self.by_name);
        let mut builder = Problem::builder();
        if let Some(name) = self.name {
            builder = builder.name(name);
        }
        for Variable { name, lower, upper, is_integer, line } in self.variables {
            check_range(&name, (lower, upper), line as usize)?;
            builder = match is_integer {
                true if lower.ceil() > upper.floor() => {
                    let cause =
                        format!("no whole number lies within the bounds of {}", quoted(name));
                    return Err(on_line(line as usize, cause));
                }
                true => builder.integer(name, lower..=upper),
                false => builder.variable(name, lower..=upper),
            };
        }
        for Row { name, mut sum, lower, upper, line } in self.rows {
            check_range(&name, (lower, upper), line)?;
            let constant = std::mem::take(&mut sum.constant);
            let range = lower - constant..=upper - constant;
            builder = match sum.products.is_empty() && sum.formula.is_none() {
                true => builder.linear_constraint(name, sum.linear, range),
                false => builder.graph_constraint(name, sum.into_formula(), range),
            };
        }
        builder.graph_objective(self.sense, self.objective.into_formula()).build()
    }
}

fn check_range(name: &str, (lower, upper): (f64, f64), line: usize) -> Result<(), Error> {
    if lower <= upper && lower != f64::INFINITY && upper != f64::NEG_INFINITY {
        return Ok(());
    }
    let (name, lower, upper) = (quoted(name), number(lower, 17), number(upper, 17));
    Err(on_line(
        line,
        format!("the bounds of {name} are crossed: at least {lower}, at most {upper}"),
    ))
}

impl Sum {
    fn into_formula(mut self) -> Formula {
        self.linear.sort_by_key(|term| term.0);
        self.linear.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        let base = match self.formula {
            Some(formula) => formula,
            None => {
                let mut graph = Graph::default();
                let mut total = graph.constant(self.constant);
                for (a, b, coefficient) in self.products.into_iter().filter(|term| term.2 != 0.0) {
                    let (a, b) = (graph.variable(a), graph.variable(b));
                    let (product, coefficient) =
                        (graph.binary(Binary::Mul, a, b), graph.constant(coefficient));
                    let term = graph.binary(Binary::Mul, coefficient, product);
                    total = graph.binary(Binary::Add, total, term);
                }
                graph.take_formula(total)
            }
        };
        base.plus_terms(&self.linear)
    }
}
