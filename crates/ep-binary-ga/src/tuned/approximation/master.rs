//! The linear model over one box, which is called the master problem.

use ep_core::internal::presolve::{Row, System};

use super::{Affine, Approximation, Sum, Terms};
use crate::tuned::ranking::Rank;

/// Missing a side by its own size costs this many times the whole range of the cost.
const PENALTY: f64 = 100.0;
/// Where only misses count, that of a linear row counts this many times as much as that of a side.
const ROW_PRIORITY: f64 = 100.0;
/// A coefficient that can change its row by less than this share of another's is left out.
const NEGLIGIBLE: f64 = 1e-12;

/// What a master problem may miss, at a price.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::tuned) enum Misses {
    /// The sides that it knows only by a tangent at the centre.
    Local,
    /// The same, with the misses as the only cost. Rows that only serve the true cost are left out.
    LocalOnly,
    /// Those with a product too.
    Nonconvex,
    /// Every side, and the rows that the centre breaks. The misses are then the only cost.
    All,
}

/// Where a master problem looks.
pub(in crate::tuned) struct Scope<'a> {
    pub(in crate::tuned) bounds: &'a [(f64, f64)],
    /// Where the terms that are neither convex nor products are made linear.
    pub(in crate::tuned) centre: &'a [f64],
    pub(in crate::tuned) misses: Misses,
    /// Whether the products without a binary are made linear there too.
    pub(in crate::tuned) is_linearised: bool,
}

/// A row that is left out, and the term that can keep it.
type IdleRow = (Row, (usize, f64));

/// The problem's variables come first.
pub(in crate::tuned) struct Master {
    pub(in crate::tuned) system: System,
    pub(in crate::tuned) costs: Vec<f64>,
    pub(in crate::tuned) integers: Vec<usize>,
    /// The entries of its rows.
    pub(in crate::tuned) size: usize,
    pub(super) constant: f64,
    pub(super) bounds: Vec<(f64, f64)>,
    /// What stands for each convex term that is needed, and for each side.
    pub(super) convex: Vec<Option<usize>>,
    pub(super) sides: Vec<Affine>,
    misses: Misses,
    idle: Vec<IdleRow>,
}

impl Master {
    /// Makes a point keep the rows that were left out.
    pub(in crate::tuned) fn complete(&self, point: &mut [f64]) {
        for (row, (variable, factor)) in &self.idle {
            let sum = row.activity(point);
            point[*variable] += (sum.max(row.lower).min(row.upper) - sum) / factor;
        }
    }

    /// What a point of this rank costs here, if that is known.
    pub(in crate::tuned) fn cost_of(&self, rank: Rank) -> Option<f64> {
        match self.misses {
            Misses::All => Some(ROW_PRIORITY * rank.rows + rank.nonlinear),
            _ => rank.is_feasible().then_some(rank.cost - self.constant),
        }
    }
}

struct Builder<'a> {
    approximation: &'a Approximation<'a>,
    scope: &'a Scope<'a>,
    bounds: Vec<(f64, f64)>,
    is_integer: Vec<bool>,
    rows: Vec<Row>,
    /// What stands for each convex term and product, once it has been needed.
    convex: Vec<Option<usize>>,
    products: Vec<Option<Affine>>,
    /// For each table, a binary for each of its rows, with the values in that row.
    tables: Vec<Vec<(usize, Vec<f64>)>>,
}

impl Approximation<'_> {
    pub(in crate::tuned) fn master(&self, scope: &Scope<'_>) -> Master {
        let mut builder = Builder {
            approximation: self,
            scope,
            bounds: scope.bounds.to_vec(),
            is_integer: self.model.ranges.iter().map(|range| range.is_integer).collect(),
            rows: Vec::new(),
            convex: vec![None; self.convex.len()],
            products: vec![None; self.products.len()],
            tables: Vec::new(),
        };
        let is_repair = scope.misses == Misses::All;
        let mut cost = Affine::default();
        for (index, row) in self.model.rows.iter().enumerate() {
            let (mut terms, sum) = (row.terms.clone(), row.activity(scope.centre));
            if is_repair && self.model.miss(index, sum) > 0.0 {
                let miss = builder.variable((0.0, f64::INFINITY), false);
                terms.push((miss, (row.lower - sum).signum() / self.model.weights[index]));
                cost.terms.push((miss, ROW_PRIORITY));
            }
            builder.row(terms, (row.lower, row.upper));
        }
        self.cases.definitions().for_each(|row| builder.row(row.terms, (row.lower, row.upper)));
        self.tables.iter().for_each(|variables| builder.table(variables));
        if !is_repair && scope.misses != Misses::LocalOnly {
            cost = builder.affine(&self.cost);
        }
        let reach = |&(variable, factor): &(usize, f64)| {
            factor.abs() * self.model.ranges.get(variable).map_or(1.0, |range| range.width())
        };
        let spread = cost.terms.iter().map(reach).sum::<f64>().max(cost.constant.abs());
        let price = if spread > 0.0 && !is_repair { PENALTY * spread } else { 1.0 };
        let mut sides = Vec::with_capacity(self.sides.len());
        for side in &self.sides {
            let mut affine = builder.affine(side);
            let is_nonconvex = scope.misses == Misses::Nonconvex && !side.products.is_empty();
            if is_repair || is_nonconvex || !side.others.is_empty() {
                let miss = builder.variable((0.0, f64::INFINITY), false);
                affine.terms.push((miss, -side.size));
                cost.terms.push((miss, price));
            }
            builder.row(affine.terms.clone(), (f64::NEG_INFINITY, -affine.constant));
            sides.push(affine);
        }
        let Builder { bounds, is_integer, rows, convex, .. } = builder;
        let mut costs = vec![0.0; bounds.len()];
        cost.terms.iter().for_each(|&(variable, factor)| costs[variable] += factor);
        let is_free =
            |j: usize| scope.misses == Misses::LocalOnly && costs[j] == 0.0 && !is_integer[j];
        let (rows, idle) = without_idle_rows(rows, &bounds, is_free);
        let size = bounds.len() + rows.iter().map(|row| row.terms.len()).sum::<usize>();
        let (lower, upper) = bounds.iter().copied().unzip();
        let integers = (0..bounds.len()).filter(|&j| is_integer[j]).collect();
        let system = System::new(lower, upper, rows).with_integers(is_integer);
        let (constant, misses) = (cost.constant, scope.misses);
        Master { system, costs, integers, size, constant, bounds, convex, sides, misses, idle }
    }
}

impl Builder<'_> {
    fn variable(&mut self, bounds: (f64, f64), is_integer: bool) -> usize {
        self.bounds.push(bounds);
        self.is_integer.push(is_integer);
        self.bounds.len() - 1
    }

    fn row(&mut self, terms: Terms, sides: (f64, f64)) {
        self.rows.extend(free_row(&self.bounds, terms, sides));
    }

    fn affine(&mut self, sum: &Sum) -> Affine {
        let mut affine = Affine { constant: sum.constant, terms: sum.linear.clone() };
        for &(term, weight) in &sum.convex {
            affine.terms.push((self.above_tangents(term), weight));
        }
        for &(product, weight) in &sum.products {
            let Affine { constant, terms } = self.product(product);
            affine.constant += weight * constant;
            affine
                .terms
                .extend(terms.iter().map(|&(variable, factor)| (variable, weight * factor)));
        }
        for (table, term, weight) in &sum.tabulated {
            let variables = &self.approximation.tables[*table];
            for (binary, values) in &self.tables[*table] {
                let place = |variable| variables.iter().position(|&it| it == variable);
                match term.evaluate(|variable| place(variable).map_or(f64::NAN, |it| values[it])) {
                    value if value.is_finite() => affine.terms.push((*binary, weight * value)),
                    _ => self.bounds[*binary] = (0.0, 0.0),
                }
            }
        }
        let mut tape = Default::default();
        for (term, weight) in &sum.others {
            if let Some(tangent) = Affine::tangent(term, *weight, self.scope.centre, &mut tape) {
                affine.constant += tangent.constant;
                affine.terms.extend(tangent.terms);
            }
        }
        affine
    }

    /// A variable that lies above each tangent of a convex term.
    fn above_tangents(&mut self, term: usize) -> usize {
        if let Some(variable) = self.convex[term] {
            return variable;
        }
        let variable = self.variable((f64::NEG_INFINITY, f64::INFINITY), false);
        for tangent in self.approximation.convex[term].tangents_under(self.scope.centre) {
            let (terms, sides) = tangent.under(variable);
            self.row(terms, sides);
        }
        *self.convex[term].insert(variable)
    }

    /// McCormick's envelope, which is exact wherever a factor is at one of its bounds.
    fn product(&mut self, product: usize) -> Affine {
        if let Some(known) = &self.products[product] {
            return known.clone();
        }
        let (x, y) = self.approximation.products[product];
        let (model, centre) = (self.approximation.model, self.scope.centre);
        let term = match (held(self.bounds[x]), held(self.bounds[y])) {
            (Some(value), _) => (y, value),
            (_, Some(value)) => (x, value),
            _ if self.scope.is_linearised && !model.is_binary(x) && !model.is_binary(y) => {
                let terms = vec![(x, centre[y]), (y, centre[x])];
                return Affine { constant: -centre[x] * centre[y], terms };
            }
            _ => {
                let ((x_low, x_high), (y_low, y_high)) = (self.bounds[x], self.bounds[y]);
                let variable = self.variable((f64::NEG_INFINITY, f64::INFINITY), false);
                let corners = [
                    (x_low, y_low, 1.0),
                    (x_high, y_high, 1.0),
                    (x_low, y_high, -1.0),
                    (x_high, y_low, -1.0),
                ];
                // At each corner, `(x - a)(y - b)` has a known sign.
                for (a, b, sign) in corners.into_iter().filter(|it| (it.0 * it.1).is_finite()) {
                    let terms = vec![(variable, sign), (x, -sign * b), (y, -sign * a)];
                    self.row(terms, (-sign * a * b, f64::INFINITY));
                }
                (variable, 1.0)
            }
        };
        self.products[product].insert(Affine { constant: 0.0, terms: vec![term] }).clone()
    }

    /// Adds a binary for each combination of values, of which one is chosen.
    fn table(&mut self, variables: &[usize]) {
        let mut combinations = vec![Vec::new()];
        for &(lower, upper) in variables.iter().map(|&variable| &self.bounds[variable]) {
            let values = (0..=(upper - lower) as usize).map(|step| lower + step as f64);
            let extended =
                |value| combinations.iter().map(move |it: &Vec<f64>| [&it[..], &[value]].concat());
            combinations = values.flat_map(extended).collect();
        }
        let least = f64::from(combinations.len() == 1);
        let rows: Vec<_> =
            combinations.into_iter().map(|it| (self.variable((least, 1.0), true), it)).collect();
        self.row(rows.iter().map(|row| (row.0, 1.0)).collect(), (1.0, 1.0));
        for (place, &variable) in variables.iter().enumerate() {
            let terms = rows.iter().map(|(binary, values)| (*binary, values[place]));
            self.row(terms.chain([(variable, -1.0)]).collect(), (0.0, 0.0));
        }
        self.tables.push(rows);
    }
}

/// Sets apart the rows of each variable that can keep them all, by going far enough at no cost.
fn without_idle_rows(
    rows: Vec<Row>,
    bounds: &[(f64, f64)],
    is_free: impl Fn(usize) -> bool,
) -> (Vec<Row>, Vec<IdleRow>) {
    let mut is_open: Vec<_> = bounds.iter().map(|it| [it.0, it.1].map(f64::is_infinite)).collect();
    for row in &rows {
        for &(j, factor) in &row.terms {
            is_open[j][usize::from(factor > 0.0)] &= row.upper.is_infinite();
            is_open[j][usize::from(factor < 0.0)] &= row.lower.is_infinite();
        }
    }
    let (mut kept, mut idle) = (Vec::with_capacity(rows.len()), Vec::new());
    for row in rows {
        match row.terms.iter().find(|term| is_open[term.0].contains(&true) && is_free(term.0)) {
            Some(&term) => idle.push((row, term)),
            None => kept.push(row),
        }
    }
    (kept, idle)
}

fn held((lower, upper): (f64, f64)) -> Option<f64> {
    (lower == upper).then_some(lower)
}

/// The row over the variables that are free, unless their bounds keep it.
pub(super) fn free_row(
    bounds: &[(f64, f64)],
    mut terms: Terms,
    (mut lower, mut upper): (f64, f64),
) -> Option<Row> {
    terms.sort_by_key(|term| term.0);
    let mut free = Terms::with_capacity(terms.len());
    for same in terms.chunk_by(|a, b| a.0 == b.0) {
        let (variable, factor) = (same[0].0, same.iter().map(|term| term.1).sum::<f64>());
        match held(bounds[variable]) {
            Some(value) => (lower, upper) = (lower - factor * value, upper - factor * value),
            None => free.extend((factor != 0.0).then_some((variable, factor))),
        }
    }
    let ends = |&(variable, factor): &(usize, f64)| {
        let (a, b) = (factor * bounds[variable].0, factor * bounds[variable].1);
        (a.min(b), a.max(b))
    };
    let reach = |term: &(usize, f64)| ends(term).0.abs().max(ends(term).1.abs());
    let largest = free.iter().map(reach).filter(|it| it.is_finite()).fold(0.0, f64::max);
    free.retain(|term| reach(term) >= NEGLIGIBLE * largest);
    let (least, most) = free.iter().map(ends).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    let is_sound = free.iter().all(|term| term.1.is_finite()) && lower <= upper;
    (is_sound && !free.is_empty() && (least < lower || most > upper)).then_some(Row {
        terms: free,
        lower,
        upper,
    })
}
