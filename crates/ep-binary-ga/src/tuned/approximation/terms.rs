//! Splits a formula into its terms, and finds what can stand in for each.

use ep_core::internal::formula::{Binary, Formula, Graph, Node, Unary};
use rand::{Rng, RngExt};
use rustc_hash::FxHashMap;

use super::{Cases, Convex, Sum, Terms};
use crate::tuned::model::Model;

/// The random points at which a term's convexity is tried.
const SAMPLES: usize = 12;
/// The most rows of a table.
const LARGEST_TABLE: f64 = 128.0;
/// A product of two sums is multiplied out if that gives no more terms than this.
const MOST_MONOMIALS: usize = 64;
/// A side is solved for a variable only if no more than this many make it nonconvex.
const MOST_SUSPECTS: usize = 4;
/// A formula is linear in a variable if it is so to this share of its size.
const ROUNDING: f64 = 1e-9;

/// Two linear factors, each as a constant and terms.
type Factors = [(f64, Terms); 2];

pub(super) struct Splitter<'a> {
    model: &'a Model,
    cases: &'a Cases,
    samples: Vec<Vec<f64>>,
    pub(super) convex: Vec<Convex>,
    /// Where each term that was tried stands in `convex`, by whether its weight is positive.
    tried: FxHashMap<(Formula, bool), Option<usize>>,
    pub(super) products: Vec<(usize, usize)>,
    product_of: FxHashMap<(usize, usize), usize>,
    pub(super) tables: Vec<Vec<usize>>,
    tables_of: Vec<Vec<usize>>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(
        model: &'a Model,
        cases: &'a Cases,
        formulas: &[&Formula],
        rng: &mut impl Rng,
    ) -> Self {
        let mut sample =
            |_| model.ranges.iter().map(|it| it.low + rng.random::<f64>() * it.width()).collect();
        let mut splitter = Self {
            model,
            cases,
            samples: (0..SAMPLES).map(&mut sample).collect(),
            convex: Vec::new(),
            tried: FxHashMap::default(),
            products: Vec::new(),
            product_of: FxHashMap::default(),
            tables: Vec::new(),
            tables_of: vec![Vec::new(); model.ranges.len()],
        };
        // Tables of several variables come first, so that the terms of any of them share their rows.
        for (term, _) in
            formulas.iter().flat_map(|formula| nonlinear_terms(&cases.simplified(formula)))
        {
            if term.variables().count() > 1 && factors(&term).is_none() {
                splitter.new_table(&term);
            }
        }
        splitter
    }

    /// One side of a constraint, as the [`sum`](Self::sum) that may not be above zero. A side such as
    /// `x*y >= 1` or `x^2 <= y*z` is not convex as it is written, but is when solved for a variable.
    pub(super) fn side(&mut self, formula: &Formula, sign: f64, limit: f64) -> Sum {
        let mut suspects = Vec::new();
        for (term, weight) in nonlinear_terms(formula) {
            if !self.is_exact(&term, sign * weight) {
                suspects.extend(term.variables());
            }
        }
        suspects.sort_unstable();
        suspects.dedup();
        for &variable in suspects.iter().filter(|_| suspects.len() <= MOST_SUSPECTS) {
            if let Some((way, bound)) = solved(formula, limit, variable, &self.samples)
                && let Some(term) = self.convex_index(&bound, -sign * way)
            {
                let linear = vec![(variable, sign * way)];
                return Sum { linear, convex: vec![(term, 1.0)], ..Sum::default() };
            }
        }
        self.sum(formula, sign, limit)
    }

    /// `sign` times the formula's excess over `limit`.
    pub(super) fn sum(&mut self, formula: &Formula, sign: f64, limit: f64) -> Sum {
        let formula = &self.cases.simplified(formula);
        let terms = formula.terms();
        let linear =
            terms.linear.iter().map(|&(variable, factor)| (variable, sign * factor)).collect();
        let plain = Sum { constant: sign * (terms.constant - limit), linear, ..Sum::default() };
        let weighted: Vec<_> =
            nonlinear_terms(formula).into_iter().map(|(it, weight)| (it, sign * weight)).collect();
        // A sum may be convex though its terms are not, as a variance is.
        if weighted.len() > 1
            && !weighted.iter().all(|(term, weight)| self.is_exact(term, *weight))
            && let Some(whole) = self.convex_index(&total(&weighted), 1.0)
        {
            return Sum { convex: vec![(whole, 1.0)], ..plain };
        }
        weighted.into_iter().fold(plain, |mut sum, (term, weight)| {
            self.add(&mut sum, term, weight);
            sum
        })
    }

    fn is_exact(&mut self, term: &Formula, weight: f64) -> bool {
        let is_of_binaries =
            |(_, terms): &(f64, Terms)| terms.iter().all(|it| self.model.is_binary(it.0));
        self.table_with(term).is_some()
            || factors(term).is_some_and(|factors| factors.iter().any(is_of_binaries))
            || self.convex_index(term, weight).is_some()
    }

    fn add(&mut self, sum: &mut Sum, term: Formula, weight: f64) {
        let is_of_one_binary =
            term.variables().count() == 1 && term.variables().all(|it| self.model.is_binary(it));
        if let Some(table) = self.table_with(&term) {
            sum.tabulated.push((table, term, weight));
        } else if let Some(index) = self.convex_index(&term, weight).filter(|_| !is_of_one_binary) {
            sum.convex.push((index, weight.abs()));
        } else if let Some(factors) = factors(&term) {
            self.multiply_out(sum, &factors, weight);
        } else if let Some(table) = self.new_table(&term) {
            sum.tabulated.push((table, term, weight));
        } else {
            sum.others.push((term, weight));
        }
    }

    fn multiply_out(&mut self, sum: &mut Sum, [(a, left), (b, right)]: &Factors, weight: f64) {
        sum.constant += weight * a * b;
        sum.linear.extend(left.iter().map(|&(variable, factor)| (variable, weight * b * factor)));
        sum.linear.extend(right.iter().map(|&(variable, factor)| (variable, weight * a * factor)));
        for (&(i, p), &(j, q)) in
            left.iter().flat_map(|one| right.iter().map(move |other| (one, other)))
        {
            if i == j && self.model.is_binary(i) {
                sum.linear.push((i, weight * p * q));
                continue;
            }
            let pair = (i.min(j), i.max(j));
            let product = *self.product_of.entry(pair).or_insert_with(|| {
                self.products.push(pair);
                self.products.len() - 1
            });
            sum.products.push((product, weight * p * q));
        }
    }

    fn convex_index(&mut self, term: &Formula, weight: f64) -> Option<usize> {
        *self.tried.entry((term.clone(), weight > 0.0)).or_insert_with(|| {
            let switch = self.cases.switch_of(term).filter(|&it| term.variables().all(|j| j != it));
            self.convex.push(Convex::new(term.clone(), weight.signum(), switch, &self.samples)?);
            Some(self.convex.len() - 1)
        })
    }

    fn table_with(&self, term: &Formula) -> Option<usize> {
        let has_all = |&table: &usize| term.variables().all(|it| self.tables[table].contains(&it));
        self.tables_of[term.variables().next()?].iter().copied().find(has_all)
    }

    fn new_table(&mut self, term: &Formula) -> Option<usize> {
        let values = term.variables().map(|variable| match self.model.ranges[variable] {
            range if range.is_integer => range.upper - range.lower + 1.0,
            _ => f64::INFINITY,
        });
        if self.table_with(term).is_none() && values.product::<f64>() <= LARGEST_TABLE {
            term.variables().for_each(|variable| self.tables_of[variable].push(self.tables.len()));
            self.tables.push(term.variables().collect());
        }
        self.table_with(term)
    }
}

fn nonlinear_terms(formula: &Formula) -> Vec<(Formula, f64)> {
    formula
        .terms()
        .nonlinear
        .into_iter()
        .map(|(node, weight)| (formula.part(node), weight))
        .collect()
}

/// The two linear factors that a term is the product of, if it is a small such product.
fn factors(term: &Formula) -> Option<Factors> {
    let (a, b) = match *term.nodes().last()? {
        Node::Binary(Binary::Mul, a, b) => (a, b),
        Node::Unary(Unary::Square, a) => (a, a),
        _ => return None,
    };
    let (a, b) = (term.part(a).linear()?, term.part(b).linear()?);
    let is_small = a.linear.len() * b.linear.len() <= MOST_MONOMIALS;
    is_small.then_some([(a.constant, a.linear), (b.constant, b.linear)])
}

fn total(terms: &[(Formula, f64)]) -> Formula {
    let mut graph = Graph::default();
    let inline = |(term, weight): &(Formula, f64)| (graph.inline(term, Graph::variable), *weight);
    let parts: Vec<_> = terms.iter().map(inline).collect();
    let sum = graph.weighted_sum(0.0, &parts);
    graph.take_formula(sum)
}

/// The sign of a formula's slope in `variable`, and the value of that at which it equals `limit`, if
/// the samples show it to be linear in the variable with a slope of one sign.
fn solved(
    formula: &Formula,
    limit: f64,
    variable: usize,
    samples: &[Vec<f64>],
) -> Option<(f64, Formula)> {
    let mut ways = samples.iter().map(|x| {
        let at = |value| formula.evaluate(|j| if j == variable { value } else { x[j] });
        let (base, value) = (at(0.0), at(x[variable]));
        let slope = at(1.0) - base;
        let size = base.abs() * (1.0 + x[variable].abs()) + value.abs();
        let is_linear = (base + slope * x[variable] - value).abs() <= ROUNDING * size;
        (is_linear && slope != 0.0).then_some(slope.signum())
    });
    let way = ways.next()?.filter(|&way| ways.all(|other| other == Some(way)))?;
    let mut graph = Graph::default();
    let [base, at_one] = [0.0, 1.0].map(|value| {
        graph.inline(
            formula,
            |graph, j| if j == variable { graph.constant(value) } else { graph.variable(j) },
        )
    });
    let limit = graph.constant(limit);
    let (room, slope) =
        (graph.binary(Binary::Sub, limit, base), graph.binary(Binary::Sub, at_one, base));
    let value = graph.binary(Binary::Div, room, slope);
    Some((way, graph.take_formula(value)))
}
