//! Hands the sites and lanes to a builder: a transport problem's if they fit one, or a network's.

use ep_core::{Error, Network, Problem, Site, Transport};

use super::book::Book;
use super::lanes::Lanes;
use super::sites::{Amounts, Node, Sites};
use super::values::Values;
use crate::message::quoted;

/// The parameter that holds a site's cost where that differs by product.
const SITE_COST: &str = "site_cost";

pub(super) struct Statement<'a> {
    pub(super) book: &'a Book<'a>,
    pub(super) sites: Sites,
    pub(super) lanes: Lanes,
    pub(super) values: Values,
    pub(super) formula: &'a str,
    /// Empty unless there are several.
    pub(super) products: Vec<String>,
    pub(super) max_open: Option<usize>,
}

impl Statement<'_> {
    pub(super) fn build(self) -> Result<Problem, Error> {
        let flags = self.book.flags;
        let is_transport =
            !(flags.maximize || flags.allow_shortage || self.lanes.has_parallel)
                && self.products.is_empty()
                && self.values.keys[2].is_none()
                && self.sites.nodes.iter().all(|node| {
                    node.is_plain() && !(has_any(&node.supply) && has_any(&node.demand))
                });
        if is_transport { self.transport() } else { self.network() }
    }

    /// What no source needs to exceed.
    fn total_demand(&self) -> f64 {
        self.sites.nodes.iter().flat_map(|node| &node.demand).map(|amount| amount.1).sum()
    }

    fn transport(self) -> Result<Problem, Error> {
        let (mut names, mut amounts): ([Vec<&str>; 2], [Vec<f64>; 2]) = Default::default();
        let (mut numbers, most) = (Vec::new(), self.total_demand());
        for node in &self.sites.nodes {
            let is_idle = node.ends == [false; 2];
            let side = usize::from(
                node.ends[1] || is_idle && !node.demand.is_empty() && !has_any(&node.supply),
            );
            let amount = [&node.supply, &node.demand][side].first().map_or(0.0, |amount| amount.1);
            numbers.push(names[side].len());
            names[side].push(self.book.name(node.id));
            amounts[side].push(if amount == f64::INFINITY { most } else { amount });
        }
        let number = |ends: &[u32; 2], end: usize| numbers[self.sites.at[ends[end] as usize][end]];
        let ([supply, demand], [sources, destinations]) = (amounts, names);
        let mut builder = Transport::builder(supply, demand)
            .sources(sources)
            .destinations(destinations)
            .lanes(self.lanes.ends.iter().map(|ends| (number(ends, 0), number(ends, 1))))
            .cost(self.formula);
        let Values { parameters, keys: [fixed, capacity, _], .. } = self.values;
        builder = parameters.into_iter().fold(builder, |builder, it| builder.parameter(it.0, it.1));
        builder = fixed.into_iter().fold(builder, |builder, it| builder.fixed(it));
        capacity.into_iter().fold(builder, |builder, it| builder.capacity(it)).build()
    }

    fn network(self) -> Result<Problem, Error> {
        let (flags, most) = (self.book.flags, self.total_demand());
        let sites: Vec<Site> =
            self.sites.nodes.iter().map(|node| self.site(node, most)).collect::<Result<_, _>>()?;
        let node = |ends: &[u32; 2], end: usize| self.sites.at[ends[end] as usize][end];
        let mut builder = Network::builder()
            .sites(sites)
            .lanes(self.lanes.ends.iter().map(|ends| (node(ends, 0), node(ends, 1))))
            .products(&self.products)
            .cost(self.formula);
        if self.sites.nodes.iter().any(|node| !node.rates.is_empty()) {
            let rate = |(ends, product): (&[u32; 2], &Option<usize>)| {
                let mut rates = self.sites.nodes[node(ends, 0)].rates.iter();
                rates.find(|rate| rate.0 == *product).map_or(0.0, |rate| rate.1)
            };
            let rates: Vec<f64> =
                self.lanes.ends.iter().zip(&self.lanes.products).map(rate).collect();
            let formula = format!(
                "{} {} {SITE_COST}*x",
                self.formula,
                if flags.maximize { '-' } else { '+' }
            );
            builder = builder.parameter(SITE_COST, ep_core::Table::per_lane(rates)).cost(formula);
        }
        let Values { parameters, keys: [fixed, capacity, minimum], shared } = self.values;
        for (lanes, limit) in shared {
            let [from, to] = self.lanes.ends[lanes[0]].map(|id| self.book.name(id));
            let terms = lanes.into_iter().map(|lane| (lane, 1.0));
            builder =
                builder.linear_constraint(format!("capacity of {from} -> {to}"), terms, ..=limit);
        }
        builder = parameters.into_iter().fold(builder, |builder, it| builder.parameter(it.0, it.1));
        builder = fixed.into_iter().fold(builder, |builder, it| builder.fixed(it));
        builder = capacity.into_iter().fold(builder, |builder, it| builder.capacity(it));
        builder = minimum.into_iter().fold(builder, |builder, it| builder.minimum(it));
        builder = self.max_open.into_iter().fold(builder, |builder, it| builder.max_open(it));
        if !self.products.is_empty() && !self.lanes.products.is_empty() {
            builder = builder.lane_products(self.lanes.products);
        }
        if !self.lanes.carriers.is_empty() {
            builder = builder.lane_names(self.lanes.carriers);
        }
        builder = if flags.allow_shortage { builder.allow_shortage() } else { builder };
        if flags.maximize { builder.maximize() } else { builder }.build()
    }

    fn site(&self, node: &Node, most: f64) -> Result<Site, Error> {
        let (mut site, products) = (node.site.clone(), &self.products);
        let needs_product = |what| {
            Error::input(
                format!("site {}", quoted(&node.site.name)),
                format!("there are products, so its {what} must be given for each"),
            )
        };
        for &(product, amount) in &node.supply {
            let finite = if amount == f64::INFINITY { most } else { amount };
            site = match product {
                _ if products.is_empty() => site.supply(finite),
                Some(product) => site.supply_of(&products[product], finite),
                None if amount == 0.0 => site,
                None if node.ends[1] || node.supply.len() > 1 => {
                    return Err(needs_product("supply"));
                }
                // One supply for all products limits their total.
                None => {
                    (site.capacity, site.shares_supply) = (site.capacity.min(amount), true);
                    products.iter().fold(site, |site, product| site.supply_of(product, finite))
                }
            };
        }
        for &(product, amount) in &node.demand {
            site = match product {
                _ if products.is_empty() => site.demand(amount),
                Some(product) => site.demand_of(&products[product], amount),
                None if amount == 0.0 => site,
                None => return Err(needs_product("demand")),
            };
        }
        Ok(site)
    }
}

fn has_any(amounts: &Amounts) -> bool {
    amounts.iter().any(|amount| amount.1 > 0.0)
}
