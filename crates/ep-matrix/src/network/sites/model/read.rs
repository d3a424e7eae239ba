//! From the graph to the model, and back.

use ep_core::Clock;

use super::{Facility, HUB, Link, Model, NONE, Node};
use crate::cost::{Costs, Curve, Tariff};
use crate::deadline::{Expired, check, poll};
use crate::flow::{Adjacency, Shipment, UNLIMITED, divisor};
use crate::network::graph::{Graph, Role};

/// A cost that is this near to a multiple of a step is one, but for the data's rounding.
const DATA_ROUNDING: f64 = 2e-10;
/// Costs are tried for steps down to so many digits below the largest.
const STEP_DIGITS: i32 = 9;

impl Model {
    pub(crate) fn new(
        graph: &Graph<'_>,
        costs: &Costs<'_>,
        clock: &Clock,
    ) -> Result<Self, Expired> {
        let (hub, route) = (graph.hub(), |arc: u32| graph.routes[arc as usize]);
        let usable = graph.arcs().filter(|&arc| graph.most(arc) > 0);
        let leaving = Adjacency::new(graph.nodes, usable.clone().map(|arc| (route(arc).from, arc)));
        check(clock)?;
        // A site's feed is its throughput or, if it has no keys and nothing else comes in, its supply.
        let mut feeds: Vec<Option<u32>> =
            (0..hub as usize).map(|site| graph.throughput(site)).collect();
        let mut entering = vec![0; graph.nodes];
        usable.for_each(|arc| entering[route(arc).to as usize] += 1);
        for &arc in leaving.of(hub) {
            let site = route(arc).to;
            if entering[site as usize] == 1 && graph.total_demand(site) == 0 {
                feeds[site as usize].get_or_insert(arc);
            }
        }
        let is_source = |site: u32| feeds[site as usize].is_some_and(|arc| route(arc).from == hub);

        let mut model = Self { max_open: graph.network.max_open(), ..Self::default() };
        let mut numbers = vec![NONE; graph.nodes];
        for origin in [hub].into_iter().chain((0..hub).filter(|&site| !is_source(site))) {
            numbers[origin as usize] = model.nodes.len() as u32;
            let (demand, is_single) = (graph.total_demand(origin), graph.is_single(origin));
            let is_whole = is_single && leaving.of(origin).is_empty();
            model.nodes.push(Node { demand, is_single, is_whole, facility: NONE, origin });
        }
        let of_hub = leaving.of(hub).iter().copied().filter(|&arc| !is_source(route(arc).to));
        let of_hub: Vec<u32> = of_hub.collect();
        for &arc in &of_hub {
            model.nodes[numbers[route(arc).to as usize] as usize].is_whole = false;
        }
        let sites = (0..hub).map(|site| match feeds[site as usize] {
            Some(feed) => (route(feed).from, Some(feed), leaving.of(route(feed).to)),
            None => (site, None, leaving.of(site)),
        });
        model.links.reserve(graph.routes.len());
        let sites = sites.filter(|(.., arcs)| !arcs.is_empty());
        for (inlet, feed, arcs) in [(hub, None, &of_hub[..])].into_iter().chain(sites) {
            check(clock)?;
            let (facility, first) = (model.facilities.len() as u32, model.links.len() as u32);
            let own_rate = feed.map_or(0.0, |feed| graph.site_rate(feed) * graph.units.size());
            for &origin in arcs {
                let (head, most) = (numbers[route(origin).to as usize], graph.most(origin));
                let node = &model.nodes[head as usize];
                if !(node.is_whole && most < node.demand) {
                    let rate = costs.chord(origin) + own_rate;
                    model.links.push(Link { facility, head, rate, most, origin });
                }
            }
            let links = first..model.links.len() as u32;
            model.facilities.push(Facility::fed_by(graph, feed, numbers[inlet as usize], links));
        }
        model.finish();
        model.step = model.cost_step(clock)?;
        Ok(model)
    }

    /// Whether every customer can simply go to its cheapest open facility.
    pub(crate) fn is_uncapacitated(&self) -> bool {
        let demand: i64 = self.nodes.iter().map(|node| node.demand).sum();
        let is_plain = |(index, facility): (usize, &Facility)| {
            let reach = self.links_of(index).fold(0, |sum, (_, link)| demand.min(sum + link.most));
            facility.inlet == HUB && facility.minimum == 0 && facility.capacity >= reach
        };
        self.links.iter().all(|link| link.most == self.nodes[link.head as usize].demand)
            && self.facilities.iter().enumerate().all(is_plain)
    }

    pub(crate) fn fit(
        &self,
        graph: &Graph<'_>,
        costs: &Costs<'_>,
        clock: &Clock,
    ) -> Result<Fit, Expired> {
        let network = graph.network;
        let is_unsplit = costs.is_concave && costs.is_proved && self.is_uncapacitated();
        let mut fit = Fit {
            is_exact: network.product_count() == 1 && network.side_rows().is_empty(),
            allowance: 0.0,
        };
        for (index, link) in self.links.iter().enumerate() {
            poll(clock, index)?;
            let arc = link.origin;
            let is_linear = (costs.curve == Curve::None && costs.terms(arc).charge == 0.0)
                || graph.role(arc) != Role::Lane;
            if !(is_unsplit || self.nodes[link.head as usize].is_whole) {
                fit.is_exact &= is_linear && graph.minimum(arc) == 0;
                if !is_linear {
                    fit.allowance += costs.least_net_cost(arc, costs.chord(arc));
                }
            }
        }
        Ok(fit)
    }

    /// The facilities that a point of the network uses, with those that are always open.
    pub(crate) fn open_in(&self, graph: &Graph<'_>, point: &[f64]) -> Vec<bool> {
        let is_used = |link: &Link| {
            let flow = |product| graph.network.flow_index(link.origin as usize, product);
            graph.products_on(link.origin).filter_map(flow).any(|flow| point[flow] > 0.0)
        };
        let is_open = |(index, facility): (usize, &Facility)| {
            !facility.is_choice || self.links_of(index).any(|(_, link)| is_used(link))
        };
        self.facilities.iter().enumerate().map(is_open).collect()
    }

    /// Flows on links as flows on the graph's arcs, in order.
    pub(crate) fn on_arcs(&self, flows: &[Shipment]) -> Vec<Shipment> {
        let feeds =
            self.facilities.iter().map(|facility| facility.origin).zip(self.outflows(flows));
        let links = flows.iter().map(|&(link, flow)| (self.link(link).origin, flow));
        let mut plan: Vec<Shipment> =
            feeds.filter(|&(arc, flow)| arc != NONE && flow > 0).chain(links).collect();
        plan.sort_unstable();
        plan
    }

    /// At a vertex every flow is a multiple of the amounts' common divisor. If that much on any link
    /// costs a multiple of some power of ten, as does every charge, then so does the plan.
    fn cost_step(&self, clock: &Clock) -> Result<f64, Expired> {
        let limits = self.facilities.iter().flat_map(|it| [it.capacity, it.minimum]);
        let amounts = self.nodes.iter().map(|node| node.demand).chain(limits);
        let divisor = amounts.chain(self.links.iter().map(|link| link.most)).fold(0, divisor);
        let is_unsplit = self.is_uncapacitated();
        let lot = |link: &Link| match is_unsplit || self.nodes[link.head as usize].is_whole {
            true => link.most,
            false => divisor,
        };
        let freight = self.links.iter().map(|link| link.rate * lot(link) as f64);
        let costs = self.facilities.iter().map(|facility| facility.fixed).chain(freight);
        let first = costs.clone().fold(f64::MIN_POSITIVE, f64::max).log10().ceil() as i32;
        for step in (first - STEP_DIGITS..=first).rev().map(|exponent| 10f64.powi(exponent)) {
            check(clock)?;
            let is_multiple = |steps: f64| (steps - steps.round()).abs() <= DATA_ROUNDING * steps;
            if costs.clone().all(|cost| is_multiple(cost / step)) {
                return Ok(step);
            }
        }
        Ok(0.0)
    }
}

/// How well a model stands for its network.
pub(crate) struct Fit {
    /// Every plan of the model keeps the network's rules, and costs what the model says.
    pub(crate) is_exact: bool,
    /// Added to a bound for the model, it makes one for the network. It is not above zero.
    pub(crate) allowance: f64,
}

impl Facility {
    fn fed_by(
        graph: &Graph<'_>,
        feed: Option<u32>,
        inlet: u32,
        links: std::ops::Range<u32>,
    ) -> Self {
        let fixed = feed.map_or(0.0, |arc| graph.fixed(arc));
        let minimum = feed.map_or(0, |arc| graph.minimum(arc));
        let is_counted =
            graph.network.max_open().is_some() && feed.is_some_and(|arc| graph.is_counted(arc));
        let capacity = feed.map_or(UNLIMITED, |arc| graph.most(arc));
        let is_choice = fixed > 0.0 || minimum > 0 || is_counted;
        Self {
            inlet,
            fixed,
            capacity,
            minimum,
            is_choice,
            is_counted,
            links,
            origin: feed.unwrap_or(NONE),
        }
    }
}
