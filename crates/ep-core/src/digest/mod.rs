//! A plan in a planner's terms, alike for transport problems and networks. The terminal, the report
//! and the workbook all set out these figures.

mod changes;
mod margins;
mod residual;

pub use changes::{Change, Changes};
pub use margins::{Limit, Margin, margins};

use crate::{Costs, Problem, SiteUse};

/// What a site is for, by what it has and needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has a supply, and no demand.
    Source,
    /// It has neither.
    Depot,
    /// It has a demand, and no supply.
    Customer,
    /// It has both.
    Both,
}

/// A site under a plan, with its amounts added up over the products.
#[derive(Clone, Debug, PartialEq)]
pub struct SiteRow<'a> {
    /// Its name. A source and a destination of a transport problem may share one.
    pub name: &'a str,
    /// What it is for.
    pub role: Role,
    /// What it has.
    pub supply: f64,
    /// What it needs.
    pub demand: f64,
    /// The most that can leave it: its capacity, or what it can spare if no lane enters it.
    pub limit: f64,
    /// What arrives.
    pub inflow: f64,
    /// What leaves.
    pub outflow: f64,
    /// The demand that is not met.
    pub unmet: f64,
    /// Its charge, if it is a site that may be opened.
    pub fixed: Option<f64>,
    /// Its charge and its cost for each unit, as far as they are paid.
    pub cost: f64,
    /// Its latitude and longitude.
    pub position: Option<(f64, f64)>,
}

impl SiteRow<'_> {
    /// Whether it is a site that may be opened, and the plan opens it.
    pub fn is_open(&self) -> bool {
        self.fixed.is_some() && self.outflow > 0.0
    }
}

/// A lane that a plan uses.
#[derive(Clone, Debug, PartialEq)]
pub struct LaneRow<'a> {
    /// Its index in the problem.
    pub lane: usize,
    /// The index in [`Digest::sites`] of the site that it leaves.
    pub from: usize,
    /// That of the site that it enters.
    pub to: usize,
    /// Its own name, such as its carrier.
    pub name: Option<&'a str>,
    /// All that it carries.
    pub amount: f64,
    /// The same by product; empty if no product is named.
    pub products: Vec<(&'a str, f64)>,
    /// Its cost, with its charge. A profit is a negative cost.
    pub cost: f64,
    /// The most that it carries.
    pub capacity: f64,
}

/// A plan by site and by lane.
#[derive(Clone, Debug, PartialEq)]
pub struct Digest<'a> {
    /// Every site, in the order of [`Problem::site_uses`].
    pub sites: Vec<SiteRow<'a>>,
    /// The lanes in use, in the problem's order.
    pub lanes: Vec<LaneRow<'a>>,
    /// The cost by kind.
    pub costs: Costs,
}

impl<'a> Digest<'a> {
    /// None for a problem stated by variables, or a point of the wrong length.
    pub fn of(problem: &'a Problem, plan: &'a [f64]) -> Option<Self> {
        let costs = problem.costs(plan)?;
        let mut lanes: Vec<LaneRow<'a>> = Vec::new();
        for flow in problem.flows(plan) {
            let mut row = match lanes.pop_if(|row| row.lane == flow.lane) {
                Some(row) => row,
                None => empty_lane(problem, flow.lane)?,
            };
            row.amount += flow.amount;
            row.products.extend(flow.product.map(|product| (product, flow.amount)));
            row.cost = match problem.network() {
                Some(network) => network.cost(row.lane, row.amount),
                None => problem.transport()?.cost(row.lane, row.amount),
            };
            lanes.push(row);
        }
        Some(Self { sites: site_rows(problem, plan), lanes, costs })
    }

    /// For each site, the lanes in use that enter it, the largest first.
    pub fn feeders(&self) -> Vec<Vec<&LaneRow<'a>>> {
        let mut feeders = vec![Vec::new(); self.sites.len()];
        self.lanes.iter().for_each(|lane| feeders[lane.to].push(lane));
        feeders.iter_mut().for_each(|own| own.sort_by(|a, b| b.amount.total_cmp(&a.amount)));
        feeders
    }
}

fn empty_lane(problem: &Problem, lane: usize) -> Option<LaneRow<'_>> {
    let (stated, first_head, name) = match problem.network() {
        Some(network) => (network.lanes().get(lane)?, 0, network.lane_name(lane)),
        None => problem.transport().map(|it| (&it.lanes()[lane], it.sources().len(), None))?,
    };
    let (from, to, capacity) = (stated.from(), first_head + stated.to(), stated.capacity());
    Some(LaneRow { lane, from, to, name, amount: 0.0, products: Vec::new(), cost: 0.0, capacity })
}

fn site_rows<'a>(problem: &'a Problem, plan: &[f64]) -> Vec<SiteRow<'a>> {
    let row = |SiteUse { name, inflow, outflow, unmet }| SiteRow {
        name,
        role: Role::Depot,
        supply: 0.0,
        demand: 0.0,
        limit: 0.0,
        inflow,
        outflow,
        unmet,
        fixed: None,
        cost: 0.0,
        position: None,
    };
    let mut rows: Vec<SiteRow<'a>> = problem.site_uses(plan).into_iter().map(row).collect();
    if let Some(transport) = problem.transport() {
        let (sources, destinations) = rows.split_at_mut(transport.supply().len());
        for (row, &supply) in sources.iter_mut().zip(transport.supply()) {
            (row.role, row.supply, row.limit) = (Role::Source, supply, supply);
        }
        for (row, &demand) in destinations.iter_mut().zip(transport.demand()) {
            (row.role, row.demand) = (Role::Customer, demand);
        }
    }
    let Some(network) = problem.network() else { return rows };
    let mut is_entered = vec![false; rows.len()];
    network.lanes().iter().for_each(|lane| is_entered[lane.to()] |= lane.capacity() > 0.0);
    for (index, (row, site)) in rows.iter_mut().zip(network.sites()).enumerate() {
        let mut spare = 0.0;
        for product in 0..network.product_count() {
            let (supply, demand) = (network.supply(index, product), network.demand(index, product));
            spare += if network.may_go_short(index) { supply } else { (supply - demand).max(0.0) };
        }
        (row.supply, row.demand) = network.supply_and_demand(index);
        row.role = match (row.supply > 0.0, row.demand > 0.0) {
            (true, false) => Role::Source,
            (false, false) => Role::Depot,
            (false, true) => Role::Customer,
            (true, true) => Role::Both,
        };
        row.limit = if is_entered[index] { site.capacity } else { site.capacity.min(spare) };
        (row.fixed, row.position) = (site.fixed, site.position);
        if row.outflow > 0.0 {
            row.cost = site.fixed.unwrap_or(0.0) + site.rate * row.outflow;
        }
    }
    rows
}
