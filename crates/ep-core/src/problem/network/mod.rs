//! Problems stated by sites and the lanes between them.

mod builder;
mod lookup;
mod rules;
mod site;
mod totals;

pub use builder::NetworkBuilder;
pub use rules::Rule;
pub use site::Site;
pub(crate) use totals::Totals;

use std::ops::Range;

use super::model::{Sample, Size};
use super::{Form, LaneCosts};
use crate::formula::Formula;
use crate::{Lane, LinearRow, Problem, Sense};

/// A supply network. At each site, and for each product, outflow − inflow + demand lies between 0
/// and the supply.
///
/// A point has one flow for each lane, in the order of [`lanes`](Self::lanes). With products, it has
/// one for each product that the lane may carry; see [`flow_index`](Self::flow_index).
#[derive(Clone)]
pub struct Network {
    pub(crate) sites: Vec<Site>,
    pub(crate) products: Vec<String>,
    /// By site, then product.
    pub(crate) supply: Vec<f64>,
    pub(crate) demand: Vec<f64>,
    pub(crate) lanes: Vec<Lane>,
    /// These three are empty if no lane has one.
    pub(crate) minimums: Vec<f64>,
    pub(crate) lane_products: Vec<Option<u32>>,
    pub(crate) lane_names: Vec<String>,
    /// Costs, also where profits were stated.
    pub(crate) costs: LaneCosts,
    /// The cost or profit as it was written.
    pub(crate) formula: Option<String>,
    /// Paid whatever the plan.
    pub(crate) constant: f64,
    pub(crate) sense: Sense,
    pub(crate) max_open: Option<usize>,
    /// If the sites with no price for shortage may go short too: by how much, in all.
    pub(crate) most_unmet: Option<f64>,
    pub(crate) side_rows: Vec<LinearRow>,
    pub(crate) side_labels: Vec<String>,
    pub(crate) unused_parameters: Vec<String>,
    // `into_problem` derives the rest.
    /// Where each lane's flows begin in a point, and then its length; empty without products.
    pub(crate) first_flows: Vec<usize>,
    /// The constraints after the balances.
    pub(crate) rules: Vec<Rule>,
    /// Against which a depot's balance is measured.
    pub(crate) size: Size,
}

impl Network {
    /// Starts a network.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::default()
    }

    /// These sites, with no amounts and no lanes yet.
    pub(crate) fn of_sites(sites: Vec<Site>, products: Vec<String>) -> Self {
        let amounts = vec![0.0; sites.len() * products.len().max(1)];
        Self {
            sites,
            products,
            supply: amounts.clone(),
            demand: amounts,
            lanes: Vec::new(),
            minimums: Vec::new(),
            lane_products: Vec::new(),
            lane_names: Vec::new(),
            costs: LaneCosts::free(),
            formula: None,
            constant: 0.0,
            sense: Sense::Minimize,
            max_open: None,
            most_unmet: None,
            side_rows: Vec::new(),
            side_labels: Vec::new(),
            unused_parameters: Vec::new(),
            first_flows: Vec::new(),
            rules: Vec::new(),
            size: Size::UNIT,
        }
    }

    /// Lays out the flows of a point; to be done again whenever the lanes change.
    pub(crate) fn number_flows(&mut self) {
        self.first_flows.clear();
        if self.product_count() > 1 {
            self.first_flows.push(0);
            for lane in 0..self.lanes.len() {
                self.first_flows.push(self.first_flows[lane] + self.products_on(lane).len());
            }
        }
    }

    pub(crate) fn into_problem(mut self, name: Option<String>) -> Problem {
        self.number_flows();
        self.list_rules();
        let (lower, upper) = (vec![0.0; self.flow_count()], self.largest_flows());
        self.size = Size::of_amounts(self.supply.iter().chain(&self.demand));
        if !self.side_rows.is_empty() {
            let sample = Sample::new((&lower, &upper), std::iter::empty());
            self.side_rows.iter_mut().for_each(|row| row.size = Size::of_row(&row.terms, &sample));
        }
        Problem::new(name, self.sense, (lower, upper), Form::Network(self))
    }

    /// The sites.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The products' names; none if all goods are alike, and the one product has index 0.
    pub fn products(&self) -> &[String] {
        &self.products
    }

    /// The number of products, which is 1 if none is named.
    #[doc(hidden)]
    #[inline]
    pub fn product_count(&self) -> usize {
        self.products.len().max(1)
    }

    /// The most that a site provides of a product.
    #[inline]
    pub fn supply(&self, site: usize, product: usize) -> f64 {
        self.amount(&self.supply, site, product)
    }

    /// What a site needs of a product.
    #[inline]
    pub fn demand(&self, site: usize, product: usize) -> f64 {
        self.amount(&self.demand, site, product)
    }

    /// What a site has and what it needs, of all products together.
    #[doc(hidden)]
    pub fn supply_and_demand(&self, site: usize) -> (f64, f64) {
        let total =
            |amounts| (0..self.product_count()).map(|it| self.amount(amounts, site, it)).sum();
        let is_shared = self.sites.get(site).is_some_and(|site| site.shares_supply);
        (if is_shared { self.supply(site, 0) } else { total(&self.supply) }, total(&self.demand))
    }

    /// Whether a site's capacity only stands for a supply that all products share.
    #[doc(hidden)]
    pub fn is_capacity_its_supply(&self, site: usize) -> bool {
        self.sites
            .get(site)
            .is_some_and(|it| it.shares_supply && it.capacity >= self.supply(site, 0))
    }

    #[inline]
    fn amount(&self, amounts: &[f64], site: usize, product: usize) -> f64 {
        let exists = site < self.sites.len() && product < self.product_count();
        if exists { amounts[site * self.product_count() + product] } else { 0.0 }
    }

    /// The lanes, in the order in which they were stated. A closed one has a capacity of 0.
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// What a lane carries is zero, or at least this.
    #[inline]
    pub fn minimum(&self, lane: usize) -> f64 {
        self.minimums.get(lane).copied().unwrap_or(0.0)
    }

    /// What tells a lane from the others between its sites, such as its carrier, if it has a name.
    pub fn lane_name(&self, lane: usize) -> Option<&str> {
        self.lane_names.get(lane).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The indices of the products that a lane may carry: all, or one.
    #[doc(hidden)]
    #[inline]
    pub fn products_on(&self, lane: usize) -> Range<usize> {
        match self.lane_products.get(lane) {
            Some(&Some(product)) => product as usize..product as usize + 1,
            _ => 0..self.product_count(),
        }
    }

    /// Where a point has the flow of a product on a lane, if the lane may carry it.
    #[inline]
    pub fn flow_index(&self, lane: usize, product: usize) -> Option<usize> {
        let products = self.products_on(lane);
        (lane < self.lanes.len() && products.contains(&product))
            .then(|| self.flows_on(lane).start + product - products.start)
    }

    /// The part of a point that belongs to a lane.
    #[inline]
    pub(crate) fn flows_on(&self, lane: usize) -> Range<usize> {
        match self.first_flows.get(lane..=lane + 1) {
            Some(&[first, end]) => first..end,
            _ => lane..lane + 1,
        }
    }

    pub(crate) fn flow_count(&self) -> usize {
        self.first_flows.last().copied().unwrap_or(self.lanes.len())
    }

    /// The lane and the product of a flow of a point; the reverse of
    /// [`flow_index`](Self::flow_index).
    #[doc(hidden)]
    pub fn lane_and_product(&self, flow: usize) -> Option<(usize, usize)> {
        let lane = match self.first_flows.partition_point(|&first| first <= flow) {
            _ if flow >= self.flow_count() => return None,
            0 => flow,
            after => after - 1,
        };
        Some((lane, self.products_on(lane).start + flow - self.flows_on(lane).start))
    }

    /// What a lane costs with this much on it, its fixed charge included; NaN where that is
    /// undefined. An unused lane costs nothing, and a profit is a negative cost.
    #[inline]
    pub fn cost(&self, lane: usize, amount: f64) -> f64 {
        match self.lanes.get(lane) {
            None => f64::NAN,
            Some(_) if amount == 0.0 => 0.0,
            Some(used) => self.costs.at(lane, used, amount) + used.fixed,
        }
    }

    /// As [`Transport::lane_formula`](crate::Transport::lane_formula), for an amount above zero.
    #[doc(hidden)]
    #[inline]
    pub fn lane_formula(&self, lane: usize) -> Option<(usize, &Formula, &[f64])> {
        self.costs.formula(lane)
    }

    /// A used lane's cost for each unit, and all that it costs besides, if its formula is linear.
    #[doc(hidden)]
    pub fn lane_line(&self, lane: usize) -> Option<(f64, f64)> {
        let fixed = self.lanes.get(lane)?.fixed;
        self.costs.line(lane).map(|(rate, intercept)| (rate, intercept + fixed))
    }

    /// The part of the cost that belongs to no lane or site.
    #[doc(hidden)]
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// How many of the sites that have a fixed charge may be used, if that is limited.
    pub fn max_open(&self) -> Option<usize> {
        self.max_open
    }

    /// Whether as much as possible is shipped where not all demand can be met; see
    /// [`NetworkBuilder::allow_shortage`].
    #[doc(hidden)]
    pub fn allows_shortage(&self) -> bool {
        self.most_unmet.is_some()
    }

    /// The further linear constraints on a point's flows.
    #[doc(hidden)]
    pub fn side_rows(&self) -> &[LinearRow] {
        &self.side_rows
    }

    /// The lanes' parameters that the cost does not use.
    #[doc(hidden)]
    pub fn unused_parameters(&self) -> &[String] {
        &self.unused_parameters
    }

    /// `FROM -> TO`, with the lane's name if it has one.
    pub(crate) fn lane_label(&self, lane: usize) -> String {
        let ends = &self.lanes[lane];
        let (from, to) = (&self.sites[ends.from()].name, &self.sites[ends.to()].name);
        match self.lane_name(lane) {
            Some(name) => format!("{from} -> {to} ({name})"),
            None => format!("{from} -> {to}"),
        }
    }

    pub(crate) fn flow_name(&self, flow: usize) -> String {
        let Some((lane, product)) = self.lane_and_product(flow) else { return String::new() };
        match self.products.get(product) {
            Some(product) => format!("{}: {product}", self.lane_label(lane)),
            None => self.lane_label(lane),
        }
    }

    /// Each flow's upper bound: the capacities, and what the amounts imply.
    fn largest_flows(&self) -> Vec<f64> {
        let (mut entered, mut left) = (vec![0; self.sites.len()], vec![false; self.sites.len()]);
        for lane in self.lanes.iter().filter(|lane| lane.capacity > 0.0) {
            entered[lane.to()] += 1;
            left[lane.from()] = true;
        }
        let total = |product| (0..self.sites.len()).map(|site| self.demand(site, product)).sum();
        // Round a cycle, more may flow than is ever delivered.
        let ceilings: Vec<f64> = match self.has_cycle(entered.clone()) {
            true => vec![f64::INFINITY; self.product_count()],
            false => (0..self.product_count()).map(total).collect(),
        };
        let mut upper = Vec::with_capacity(self.flow_count());
        for (index, lane) in self.lanes.iter().enumerate() {
            let (from, to) = (lane.from(), lane.to());
            upper.extend(self.products_on(index).map(|product| {
                let sent =
                    if entered[from] > 0 { f64::INFINITY } else { self.supply(from, product) };
                let taken = if left[to] { ceilings[product] } else { self.demand(to, product) };
                lane.capacity.min(self.sites[from].capacity).min(sent).min(taken)
            }));
        }
        upper
    }

    /// Kahn's topological sort, given the number of open lanes into each site.
    fn has_cycle(&self, mut entered: Vec<usize>) -> bool {
        let mut heads = vec![Vec::new(); self.sites.len()];
        for lane in self.lanes.iter().filter(|lane| lane.capacity > 0.0) {
            heads[lane.from()].push(lane.to);
        }
        let mut ready: Vec<usize> = (0..entered.len()).filter(|&site| entered[site] == 0).collect();
        while let Some(site) = ready.pop() {
            for head in heads[site].iter().map(|&head| head as usize) {
                entered[head] -= 1;
                if entered[head] == 0 {
                    ready.push(head);
                }
            }
        }
        entered.iter().any(|&lanes| lanes > 0)
    }

    /// The objective's coefficients and constant, if it is linear in the flows.
    pub(crate) fn linear_objective(&self) -> Option<(Vec<f64>, f64)> {
        let mut constant = self.constant;
        let mut shortages = vec![0.0; self.supply.len()];
        for (index, (&supply, &demand)) in self.supply.iter().zip(&self.demand).enumerate() {
            let site = &self.sites[index / self.product_count()];
            match site.shortage.filter(|_| demand > 0.0) {
                _ if site.fixed.is_some_and(|charge| charge > 0.0) => return None,
                // With a supply of its own, what it lacks is the larger of two linear parts.
                Some(_) if supply > 0.0 => return None,
                Some(price) => (shortages[index], constant) = (price, constant + price * demand),
                None => {}
            }
        }
        let mut rates = Vec::with_capacity(self.flow_count());
        for (index, lane) in self.lanes.iter().enumerate() {
            let (rate, _) = self.lane_line(index).filter(|&(_, charge)| charge == 0.0)?;
            rates.extend(self.products_on(index).map(|product| {
                let shortage = |site: usize| shortages[site * self.product_count() + product];
                rate + self.sites[lane.from()].rate + shortage(lane.from()) - shortage(lane.to())
            }));
        }
        rates.iter_mut().for_each(|rate| *rate *= self.sense.sign());
        Some((rates, constant * self.sense.sign()))
    }
}
