//! What one more unit of a supply or a capacity would save, in a linear problem.
//!
//! A dual value only bounds that saving: where several limits bind together, as in every balanced
//! problem, raising one alone may save less, or nothing. So where the goods are all alike, the
//! saving is taken from the cheapest way to use the unit, a shortest path in the residual graph.

use std::collections::BTreeMap;
use std::time::Duration;

use super::residual::Residual;
use super::{Digest, empty_lane};
use crate::presolve::{Limits, Row, System, Verdict};
use crate::problem::Rule;
use crate::{Outcome, Problem, Status};

/// A saving below this share of the plan's mean cost for a unit is rounding.
const ROUNDING: f64 = 1e-9;
/// The matrix entries that a linear program may go through, so that the answer is not held up.
const MOST_WORK: u64 = 50_000_000;

/// Something of which a plan could use more. Sites go by their indices in a [`Digest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    /// A site's supply of a product.
    Supply(usize, usize),
    /// A site's one supply for all products.
    SharedSupply(usize),
    /// A site's capacity.
    Site(usize),
    /// A lane's capacity.
    Lane(usize),
}

/// What raising one limit alone would save.
#[derive(Clone, Debug, PartialEq)]
pub struct Margin {
    /// The limit.
    pub limit: Limit,
    /// The same in words, such as `supply at Hull`.
    pub label: String,
    /// The saving for each unit, until some other limit is reached.
    pub saving: f64,
    /// If not, the saving is at most this.
    pub is_exact: bool,
}

/// The limits that it would pay to raise, the best first. None unless the problem is linear and
/// its plan proved best, and so also none if demand goes unmet at no price.
pub fn margins(outcome: &Outcome, digest: &Digest<'_>) -> Option<Vec<Margin>> {
    let problem = outcome.problem();
    if outcome.status() != Status::Optimal {
        return None;
    }
    let mut has_one_kind_of_row = true;
    if let Some(network) = problem.network() {
        let is_short = network.allows_shortage() && digest.sites.iter().any(|it| it.unmet > 0.0);
        if is_short || network.first_discrete_rule().is_some() {
            return None;
        }
        has_one_kind_of_row = network.product_count() == 1 && network.side_rows().is_empty();
    }
    let (rates, _) = problem.linear_objective()?;
    let (cost, amount) = (digest.lanes.iter())
        .fold((digest.costs.total().abs(), 0.0), |sum, it| {
            (sum.0 + it.cost.abs(), sum.1 + it.amount)
        });
    let rounding = if amount > 0.0 { ROUNDING * cost / amount } else { 0.0 };
    let savings = match has_one_kind_of_row {
        true => Residual::new(outcome, digest, &rates).savings(rounding),
        false => None,
    };
    let margin = |(limit, saving, is_exact)| {
        Some(Margin { limit, label: label(problem, digest, limit)?, saving, is_exact })
    };
    let savings = savings.or_else(|| by_duals(outcome, &rates))?.into_iter();
    let mut margins: Vec<Margin> =
        savings.filter(|it| it.1 > rounding).filter_map(margin).collect();
    margins.sort_by(|a, b| b.saving.total_cmp(&a.saving).then(a.limit.cmp(&b.limit)));
    Some(margins)
}

/// The optimum is convex in the limits, so none saves more than its dual value.
///
/// The program has the stated limits alone. A flow's bounds repeat its sites' supplies and
/// capacities, and in a solver's program they may take those rows' dual values for themselves.
fn by_duals(outcome: &Outcome, rates: &[f64]) -> Option<Vec<(Limit, f64, bool)>> {
    let (problem, network) = (outcome.problem(), outcome.problem().network()?);
    let mut upper = vec![f64::INFINITY; rates.len()];
    for (index, lane) in network.lanes().iter().enumerate() {
        if let [only] = &mut upper[network.flows_on(index)] {
            *only = lane.capacity();
        }
    }
    let mut reduced: Vec<f64> = rates.iter().map(|rate| problem.sense().sign() * rate).collect();
    let system = System::new(problem.lower().to_vec(), upper, Row::all_of(problem));
    let solution = system.minimise(&reduced, Limits::new(&|| Duration::MAX).work(MOST_WORK));
    let duals = (solution.verdict == Verdict::Optimal).then_some(solution.duals)?;
    let mut by_limit = BTreeMap::new();
    for (rule, dual) in network.all_rules().zip(&duals) {
        let limit = match rule {
            // Raising it raises the supply of each product, and the limit on their total.
            Rule::Balance(site, _) | Rule::SiteCapacity(site)
                if network.is_capacity_its_supply(site) =>
            {
                Limit::SharedSupply(site)
            }
            Rule::Balance(site, product) if network.supply(site, product) > 0.0 => {
                Limit::Supply(site, product)
            }
            Rule::SiteCapacity(site) => Limit::Site(site),
            Rule::LaneCapacity(lane) => Limit::Lane(lane),
            _ => continue,
        };
        *by_limit.entry(limit).or_insert(0.0) += (-dual).max(0.0);
    }
    let mut savings: Vec<_> =
        by_limit.into_iter().map(|(limit, saving)| (limit, saving, false)).collect();
    // The capacity of a lane with one flow is a bound, whose dual value is the reduced cost.
    for row in problem.linear_rows() {
        let dual = duals.get(row.constraint)?;
        row.terms.iter().for_each(|&(flow, factor)| reduced[flow] -= dual * factor);
    }
    for (index, lane) in network.lanes().iter().enumerate() {
        let flows = network.flows_on(index);
        if flows.len() == 1
            && lane.capacity() > 0.0
            && outcome.point()[flows.start] >= lane.capacity()
        {
            savings.push((Limit::Lane(index), -reduced[flows.start], false));
        }
    }
    Some(savings)
}

fn label(problem: &Problem, digest: &Digest<'_>, limit: Limit) -> Option<String> {
    let name = |site: usize| digest.sites[site].name;
    Some(match limit {
        Limit::Supply(site, product) => {
            match problem.network().and_then(|it| it.products().get(product)) {
                Some(product) => format!("supply of {product} at {}", name(site)),
                None => format!("supply at {}", name(site)),
            }
        }
        Limit::SharedSupply(site) => format!("supply at {}", name(site)),
        Limit::Site(site) => format!("capacity at {}", name(site)),
        Limit::Lane(lane) => {
            let lane = empty_lane(problem, lane)?;
            let carrier = lane.name.map(|it| format!(" ({it})")).unwrap_or_default();
            format!("capacity from {} to {}{carrier}", name(lane.from), name(lane.to))
        }
    })
}
