//! States a transport problem, and checks it whole.

use rustc_hash::FxHashSet;

use super::table::Layout;
use super::{Lane, LaneCosts, Table, Transport};
use crate::formula::{Scope, Symbol, parse_formula};
use crate::text::{count, counted};
use crate::{Error, Problem, Value};

const MOST_LANES: usize = 50_000_000;
/// Far above any real amount, and low enough that sums and squares stay finite.
const LARGEST_AMOUNT: f64 = 1e100;

/// Builds a transport [`Problem`]; see [`Transport::builder`].
///
/// The total is the sum over the open lanes of the cost, which is `c*x` unless stated, plus the
/// fixed charge wherever the flow `x` is above zero.
#[must_use]
pub struct TransportBuilder {
    name: Option<String>,
    supply: Vec<f64>,
    demand: Vec<f64>,
    sources: Option<Vec<String>>,
    destinations: Option<Vec<String>>,
    lanes: Option<Vec<(usize, usize)>>,
    formula: String,
    closure: Option<LaneCosts>,
    parameters: Vec<(String, Table)>,
    fixed: Table,
    capacity: Table,
}

impl TransportBuilder {
    pub(super) fn new(supply: Vec<f64>, demand: Vec<f64>) -> Self {
        Self {
            name: None,
            supply,
            demand,
            sources: None,
            destinations: None,
            lanes: None,
            formula: "c*x".to_owned(),
            closure: None,
            parameters: Vec::new(),
            fixed: 0.0.into(),
            capacity: f64::INFINITY.into(),
        }
    }

    /// Names the problem.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Names the sources, in place of `S1`, `S2`, ….
    pub fn sources<S: Into<String>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        self.sources = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Names the destinations, in place of `D1`, `D2`, ….
    pub fn destinations<S: Into<String>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        self.destinations = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Opens only these `(source index, destination index)` lanes, in place of all.
    pub fn lanes(mut self, lanes: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.lanes = Some(lanes.into_iter().collect());
        self
    }

    /// A lane's cost as a formula of its flow `x` and the parameters.
    pub fn cost(mut self, formula: impl Into<String>) -> Self {
        (self.formula, self.closure) = (formula.into(), None);
        self
    }

    /// A lane's cost as a closure of its source's index, its destination's index and its flow.
    pub fn cost_fn<V: Value>(
        mut self,
        cost: impl Fn(usize, usize, f64) -> V + Send + Sync + 'static,
    ) -> Self {
        let cost = move |from, to, flow| cost(from, to, flow).into_value();
        self.closure = Some(LaneCosts::Closure(Box::new(cost)));
        self
    }

    /// Names a number or a table for use in the cost formula.
    pub fn parameter(mut self, name: impl Into<String>, values: impl Into<Table>) -> Self {
        self.parameters.push((name.into(), values.into()));
        self
    }

    /// What a lane costs for being used at all.
    pub fn fixed(mut self, charges: impl Into<Table>) -> Self {
        self.fixed = charges.into();
        self
    }

    /// The most that a lane carries.
    pub fn capacity(mut self, limits: impl Into<Table>) -> Self {
        self.capacity = limits.into();
        self
    }

    /// Parses the cost and checks names, shapes and numbers.
    pub fn build(mut self) -> Result<Problem, Error> {
        let sources = sites(self.sources.take(), &self.supply, ["sources", "supply", "S"])?;
        let destinations =
            sites(self.destinations.take(), &self.demand, ["destinations", "demand", "D"])?;
        let listed = self.lanes.as_ref().map(Vec::len);
        let candidates = listed.unwrap_or(sources.len().saturating_mul(destinations.len()));
        if candidates > MOST_LANES {
            let [found, limit] = [candidates, MOST_LANES].map(|lanes| count(lanes as u64));
            return Err(Error::input(
                "lanes",
                format!("{found} are more than the limit of {limit}"),
            ));
        }
        let shape = (sources.len(), destinations.len(), candidates);
        self.fixed.check_shape("fixed", shape)?;
        self.capacity.check_shape("capacity", shape)?;
        for (name, table) in &self.parameters {
            table.check_shape(&format!("parameter `{name}`"), shape)?;
        }
        let scope = self.scope()?;
        let shapes = match self.closure {
            Some(_) => Vec::new(),
            None => {
                vec![parse_formula(&self.formula, &scope).map_err(|e| Error::input("cost", e))?]
            }
        };
        let (lanes, parameters) = self.open_lanes(&sources, &destinations, candidates)?;
        let width = self.varying().count();
        let formulas = LaneCosts::Formulas { shapes, shape_of: Vec::new(), parameters, width };
        let Self { name, supply, demand, closure, .. } = self;
        let costs = closure.unwrap_or(formulas);
        let transport = Transport {
            supply,
            demand,
            sources,
            destinations,
            lanes,
            costs,
            constant: 0.0,
            free_when_empty: Default::default(),
        };
        Ok(transport.into_problem(name))
    }

    /// The parameters that differ between lanes; the others become constants of the formula.
    fn varying(&self) -> impl Iterator<Item = &(String, Table)> {
        self.parameters.iter().filter(|(_, table)| !matches!(table.0, Layout::Uniform(_)))
    }

    fn scope(&self) -> Result<Scope<'_>, Error> {
        let mut scope = Scope::from_iter([("x", Symbol::Variable(0))]);
        let mut varying = 0;
        for (name, table) in &self.parameters {
            let symbol = match table.0 {
                Layout::Uniform(value) => Symbol::Constant(value),
                _ => {
                    varying += 1;
                    Symbol::Variable(varying)
                }
            };
            let cause = match symbol {
                _ if name == "x" => "`x` is the flow; choose another name",
                Symbol::Constant(value) if !value.is_finite() => "the value is not a finite number",
                _ if scope.insert(name, symbol).is_some() => "this name is used twice",
                _ => continue,
            };
            return Err(Error::input(format!("parameter `{name}`"), cause));
        }
        Ok(scope)
    }

    /// The open lanes in order, and their parameters.
    fn open_lanes(
        &self,
        sources: &[String],
        destinations: &[String],
        candidates: usize,
    ) -> Result<(Vec<Lane>, Vec<f64>), Error> {
        let ends = |position: usize| match &self.lanes {
            Some(listed) => listed[position],
            None => (position / destinations.len(), position % destinations.len()),
        };
        let mut order: Vec<u32> = (0..candidates as u32).collect();
        if let Some(listed) = &self.lanes {
            order.sort_by_key(|&position| listed[position as usize]);
        }
        let varying: Vec<_> = self.varying().collect();
        let mut lanes = Vec::with_capacity(candidates);
        let mut parameters = Vec::with_capacity(candidates * varying.len());
        let mut previous = None;
        for position in order.into_iter().map(|position| position as usize) {
            let (from, to) = ends(position);
            let (Some(source), Some(destination)) = (sources.get(from), destinations.get(to))
            else {
                return Err(Error::input(format!("lane ({from}, {to})"), "there is no such site"));
            };
            let refuse =
                |cause| Err(Error::input(format!("lane {source} -> {destination}"), cause));
            if previous.replace((from, to)) == Some((from, to)) {
                return refuse("it is listed twice".to_owned());
            }
            let at = |table: &Table| table.at(position, from, to);
            let has_parameters = varying.iter().all(|(_, table)| at(table).is_some());
            let Some(fixed) = at(&self.fixed).filter(|_| has_parameters) else { continue };
            let capacity = at(&self.capacity).unwrap_or(f64::INFINITY);
            if !(0.0..=LARGEST_AMOUNT).contains(&fixed) {
                return refuse(format!("the fixed charge {}", out_of_range(fixed)));
            }
            if capacity.is_nan() || capacity < 0.0 {
                return refuse(format!("the capacity {}", out_of_range(capacity)));
            }
            for (name, table) in &varying {
                match at(table) {
                    Some(value) if value.is_finite() => parameters.push(value),
                    _ => return refuse(format!("`{name}` is not a finite number")),
                }
            }
            lanes.push(Lane { from: from as u32, to: to as u32, fixed, capacity });
        }
        Ok((lanes, parameters))
    }
}

fn out_of_range(amount: f64) -> String {
    match amount {
        _ if amount.is_nan() => "is not a number".to_owned(),
        _ if amount < 0.0 => format!("is {amount}, but cannot be negative"),
        _ => format!("is above the limit of {LARGEST_AMOUNT:e}"),
    }
}

/// One side's names, given or made up, once they and the amounts are checked.
fn sites(
    names: Option<Vec<String>>,
    amounts: &[f64],
    [side, kind, initial]: [&str; 3],
) -> Result<Vec<String>, Error> {
    if amounts.is_empty() {
        return Err(Error::input(kind, "it needs at least one amount"));
    }
    let names =
        names.unwrap_or_else(|| (1..=amounts.len()).map(|i| format!("{initial}{i}")).collect());
    if names.len() != amounts.len() {
        let (names, amounts) = (counted(names.len(), "name"), counted(amounts.len(), "amount"));
        return Err(Error::input(side, format!("{names} for {amounts} of {kind}")));
    }
    let mut seen = FxHashSet::default();
    for (name, &amount) in names.iter().zip(amounts) {
        if !seen.insert(name) {
            return Err(Error::input(side, format!("`{name}` is listed twice")));
        }
        if !(0.0..=LARGEST_AMOUNT).contains(&amount) {
            return Err(Error::input(kind, format!("that of `{name}` {}", out_of_range(amount))));
        }
    }
    Ok(names)
}
