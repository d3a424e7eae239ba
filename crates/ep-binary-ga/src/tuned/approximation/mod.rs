//! A mixed-integer linear model of a problem whose functions are formulas.
//!
//! Each nonlinear term is stood in for by the best that linear rows can do for it: tangents under a
//! convex term (outer approximation), a table for a term of a few small integers, McCormick's
//! envelope for a product, and one tangent at the parent for any other. Convexity is only sampled,
//! so the model proposes points and proves nothing.

mod cases;
mod convex;
mod cuts;
mod master;
mod terms;

pub(super) use master::{Master, Misses, Scope};

use ep_core::Problem;
use ep_core::internal::formula::{Formula, Tape};
use rand::Rng;

use super::model::Model;
use cases::Cases;
use convex::Convex;
use terms::Splitter;

/// Coefficients by variable.
type Terms = Vec<(usize, f64)>;

/// The cost, or one side of a nonlinear constraint as `sum <= 0`.
#[derive(Default)]
struct Sum {
    constant: f64,
    linear: Terms,
    /// Weights by index among the approximation's convex terms, and among its products.
    convex: Terms,
    products: Terms,
    /// Weighted terms of the variables of the table with this index.
    tabulated: Vec<(usize, Formula, f64)>,
    /// Weighted terms that are none of those.
    others: Vec<(Formula, f64)>,
    /// A miss of this much is a large one.
    size: f64,
}

pub(super) struct Approximation<'a> {
    model: &'a Model,
    cases: Cases,
    cost: Sum,
    sides: Vec<Sum>,
    convex: Vec<Convex>,
    products: Vec<(usize, usize)>,
    /// The variables of each table.
    tables: Vec<Vec<usize>>,
    /// For each variable, those that must be held for a term of it to be linear.
    partners: Vec<Vec<usize>>,
    tape: Tape,
}

impl<'a> Approximation<'a> {
    /// `None` if the problem has a user's code in it.
    pub(super) fn new(problem: &Problem, model: &'a Model, rng: &mut impl Rng) -> Option<Self> {
        let formulas = problem.formulas()?;
        let cases = Cases::new(model);
        let mut splitter = Splitter::new(model, &cases, &formulas, rng);
        let cost = splitter.sum(formulas[0], problem.sense().sign(), 0.0);
        let mut sides = Vec::new();
        let limits = problem.nonlinear_ranges().iter().zip(problem.nonlinear_sizes());
        for (formula, (&(lower, upper), &size)) in formulas[1..].iter().zip(limits) {
            for (sign, limit) in [(1.0, upper), (-1.0, lower)] {
                if limit.is_finite() {
                    sides.push(Sum { size, ..splitter.side(formula, sign, limit) });
                }
            }
        }
        let Splitter { convex, products, tables, .. } = splitter;
        let mut partners = vec![Vec::new(); model.ranges.len()];
        for &(a, b) in products.iter().filter(|it| !model.is_binary(it.0) && !model.is_binary(it.1))
        {
            partners[a].push(b);
            partners[b].push(a);
        }
        for (term, _) in sides.iter().chain([&cost]).flat_map(|sum| &sum.others) {
            let continuous = term.variables().filter(|&it| !model.is_binary(it));
            continuous.for_each(|variable| partners[variable].push(variable));
        }
        Some(Self {
            model,
            cases,
            cost,
            sides,
            convex,
            products,
            tables,
            partners,
            tape: Tape::default(),
        })
    }

    /// Whether the model is exact, but for tangents that are still missing.
    pub(super) fn is_convex(&self) -> bool {
        self.partners.iter().all(Vec::is_empty)
    }

    /// Variables that leave every term convex or linear when they are held. Those early in `order`
    /// are left free if they can be.
    pub(super) fn cover(&self, order: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut is_held = vec![false; self.partners.len()];
        for variable in order {
            if !is_held[variable] {
                self.partners[variable].iter().for_each(|&partner| is_held[partner] = true);
            }
        }
        (0..is_held.len()).filter(|&variable| is_held[variable]).collect()
    }

    /// Whether some term is stood in for by its tangent at one point, and so only near it.
    pub(super) fn is_local(&self) -> bool {
        self.sides.iter().chain([&self.cost]).any(|sum| !sum.others.is_empty())
    }

    /// Adds a tangent to each convex term whose tangents fall short of it at `x`.
    pub(super) fn tighten(&mut self, x: &[f64]) {
        for term in &mut self.convex {
            if let Some(tangent) = term.tangent(x, &mut self.tape) {
                term.keep(tangent, x);
            }
        }
    }
}

/// `constant + terms·x`.
#[derive(Clone, Default)]
struct Affine {
    terms: Terms,
    constant: f64,
}

impl Affine {
    /// The tangent of `weight` times a formula at `x`, if it has one there.
    fn tangent(formula: &Formula, weight: f64, x: &[f64], tape: &mut Tape) -> Option<Self> {
        let mut terms = Terms::new();
        let value =
            formula.gradient(x, tape, |variable, slope| terms.push((variable, weight * slope)));
        let mut tangent = Self { terms, constant: 0.0 };
        tangent.constant = weight * value - tangent.at(x);
        tangent.constant.is_finite().then_some(tangent)
    }

    /// The terms and sides of the row that keeps a variable above this.
    fn under(&self, variable: usize) -> (Terms, (f64, f64)) {
        let terms = self.terms.iter().copied().chain([(variable, -1.0)]).collect();
        (terms, (f64::NEG_INFINITY, -self.constant))
    }

    fn at(&self, x: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(variable, slope)| sum + slope * x[variable])
    }
}
