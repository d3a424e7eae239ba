//! A point of a transport problem or a network, read as a plan.

use serde::Serialize;

use super::{Form, Problem};

/// An amount on one lane of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Flow<'a> {
    /// The name of the site that it leaves.
    pub from: &'a str,
    /// The name of the site that it enters.
    pub to: &'a str,
    /// How much is shipped.
    pub amount: f64,
    /// The lane's index, for [`Transport::cost`](crate::Transport::cost) or
    /// [`Network::cost`](crate::Network::cost).
    #[serde(skip)]
    pub lane: usize,
    /// The product, in a network that names some.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub product: Option<&'a str>,
}

/// What a plan does at one site, over all products.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SiteUse<'a> {
    /// The site's name.
    pub name: &'a str,
    /// What arrives.
    pub inflow: f64,
    /// What leaves.
    pub outflow: f64,
    /// The demand that is not met.
    pub unmet: f64,
}

/// A plan's cost by kind. Where the lanes earn a profit, it is a negative cost of freight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// What the lanes' formula gives.
    pub freight: f64,
    /// The fixed charges of the lanes in use.
    pub lane_charges: f64,
    /// The sites' fixed charges, and their costs for each unit.
    pub site_costs: f64,
    /// The price of the demand that is not met.
    pub shortage: f64,
}

impl Costs {
    /// The sum of all kinds.
    pub fn total(&self) -> f64 {
        self.freight + self.lane_charges + self.site_costs + self.shortage
    }
}

/// These give nothing for a problem stated by variables, or for a point of the wrong length.
impl Problem {
    /// The lanes' cost or profit as it was written, unless it is a closure.
    #[doc(hidden)]
    pub fn cost_formula(&self) -> Option<&str> {
        match self.form() {
            Form::Model(_) => None,
            Form::Transport(transport) => transport.formula.as_deref(),
            Form::Network(network) => network.formula.as_deref(),
        }
    }

    /// The amounts of a plan that are not zero.
    pub fn flows<'a>(&'a self, plan: &'a [f64]) -> impl Iterator<Item = Flow<'a>> {
        let used = plan.iter().enumerate().filter(|(_, amount)| **amount != 0.0);
        used.filter(|_| plan.len() == self.dimension()).filter_map(|(index, &amount)| {
            let (from, to, lane, product) = match self.form() {
                Form::Model(_) => return None,
                Form::Transport(transport) => {
                    let ends = transport.lanes[index];
                    (
                        &transport.sources[ends.from()],
                        &transport.destinations[ends.to()],
                        index,
                        None,
                    )
                }
                Form::Network(network) => {
                    let (lane, product) = network.lane_and_product(index)?;
                    let (ends, sites) = (network.lanes[lane], &network.sites);
                    let product = network.products.get(product).map(String::as_str);
                    (&sites[ends.from()].name, &sites[ends.to()].name, lane, product)
                }
            };
            Some(Flow { from, to, amount, lane, product })
        })
    }

    /// What a plan does at each site of a network, or at each source and then each destination.
    pub fn site_uses(&self, plan: &[f64]) -> Vec<SiteUse<'_>> {
        match self.form() {
            _ if plan.len() != self.dimension() => Vec::new(),
            Form::Model(_) => Vec::new(),
            Form::Transport(transport) => {
                let mut totals = Vec::new();
                transport.site_totals(plan, &mut totals);
                let (shipped, received) = totals.split_at(transport.sources.len());
                let sources = (transport.sources.iter().zip(shipped))
                    .map(|(name, &outflow)| SiteUse { name, inflow: 0.0, outflow, unmet: 0.0 });
                let destinations = transport.destinations.iter().zip(&transport.demand);
                let destinations = destinations.zip(received).map(|((name, &demand), &inflow)| {
                    SiteUse { name, inflow, outflow: 0.0, unmet: lacking(demand, inflow) }
                });
                sources.chain(destinations).collect()
            }
            Form::Network(network) => {
                let totals = network.totals(plan);
                let inflows = totals.inflow.chunks(network.product_count());
                let sites = network.sites.iter().zip(inflows).enumerate();
                let uses = sites.map(|(index, (site, inflows))| SiteUse {
                    name: &site.name,
                    inflow: inflows.iter().sum(),
                    outflow: totals.shipped[index],
                    unmet: network.unmet_at(&totals, index),
                });
                uses.collect()
            }
        }
    }

    /// A plan's cost by kind.
    pub fn costs(&self, plan: &[f64]) -> Option<Costs> {
        match self.form() {
            _ if plan.len() != self.dimension() => None,
            Form::Model(_) => None,
            Form::Transport(transport) => {
                let used = transport.lanes.iter().zip(plan).filter(|(_, flow)| **flow > 0.0);
                let lane_charges = used.fold(0.0, |sum, (lane, _)| sum + lane.fixed);
                let freight = transport.total(plan) - lane_charges;
                Some(Costs { freight, lane_charges, ..Costs::default() })
            }
            Form::Network(network) => {
                let totals = network.totals(plan);
                Some(network.costs_of(&totals))
            }
        }
    }
}

/// How much of a demand is not met by what is kept for it.
pub(super) fn lacking(demand: f64, kept: f64) -> f64 {
    /// Demand that is met to this share is met: the rest is the rounding of a sum.
    const ROUNDING: f64 = 1e-12;
    if demand - kept > ROUNDING * demand { (demand - kept).min(demand) } else { 0.0 }
}
