//! A problem stated by variables and constraints.
//!
//! Everything in it is a formula. What closures and an evaluator return are *outputs*, which the
//! formulas read as extra variables after the problem's own.

use super::{Constraint, Evaluator, LinearRow, Source};
use crate::formula::{Formula, Program, Terms};

pub(crate) type Closure = Box<dyn Fn(&[f64]) -> f64 + Send + Sync>;

pub(crate) struct Model {
    pub(crate) names: Vec<String>,
    pub(crate) integer: Vec<bool>,
    pub(crate) objective: Formula,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) rows: Vec<LinearRow>,
    /// The constraints that have no row.
    pub(crate) nonlinear: Vec<usize>,
    pub(crate) nonlinear_ranges: Vec<(f64, f64)>,
    /// It fills the first so many outputs.
    pub(crate) evaluator: Option<(Box<dyn Evaluator>, usize)>,
    /// Each fills one of the remaining outputs.
    pub(crate) closures: Vec<Closure>,
}

impl Model {
    pub(crate) fn output_count(&self) -> usize {
        self.evaluator.as_ref().map_or(0, |&(_, outputs)| outputs) + self.closures.len()
    }

    /// Whether one evaluation may take much longer than reading the point does.
    pub(crate) fn may_be_slow(&self) -> bool {
        let nodes: usize = self.evaluated().map(|formula| formula.nodes().len()).sum();
        self.output_count() > 0 || nodes > 100 * self.names.len()
    }

    /// Adds a constraint, and its row if it is a linear formula.
    pub(super) fn add(&mut self, constraint: Constraint) {
        let index = self.constraints.len();
        if let Source::Formula(body) = &constraint.source {
            if let Some(Terms { constant, linear, .. }) = self.linear_terms(body) {
                let (lower, upper) = (constraint.lower - constant, constraint.upper - constant);
                self.rows.push(LinearRow { terms: linear, lower, upper, constraint: index });
            } else {
                self.nonlinear.push(index);
                self.nonlinear_ranges.push((constraint.lower, constraint.upper));
            }
        }
        self.constraints.push(constraint);
    }

    fn linear_terms(&self, formula: &Formula) -> Option<Terms> {
        formula.linear().filter(|terms| terms.linear.iter().all(|term| term.0 < self.names.len()))
    }

    pub(super) fn linear_objective(&self) -> Option<(Vec<f64>, f64)> {
        let terms = self.linear_terms(&self.objective)?;
        let mut coefficients = vec![0.0; self.names.len()];
        for (variable, coefficient) in terms.linear {
            coefficients[variable] = coefficient;
        }
        Some((coefficients, terms.constant))
    }

    pub(super) fn compile(&self) -> Program {
        Program::new(self.evaluated())
    }

    /// The objective and then the nonlinear constraints.
    fn evaluated(&self) -> impl Iterator<Item = &Formula> {
        let bodies = self.nonlinear.iter().filter_map(|&i| match &self.constraints[i].source {
            Source::Formula(body) => Some(body),
            Source::Row(_) => None,
        });
        [&self.objective].into_iter().chain(bodies)
    }
}
