//! States a graph by sites and lanes.

use super::curve::{LaneCost, Shapes};
use super::duals::Prices;
use super::embedding::Embedding;
use super::graph::{Derived, Edge, FlowGraph, HEAD, TAIL};
use super::incidence::{Incidence, NO_SITES};
use super::layout::{Holder, Layout};
use super::numbers::{NONE, at_most};
use super::products::Products;
use super::reduce::Reduced;
use super::switches::{Cover, Switches};
use crate::problem::{Rule, View, merged};
use crate::text::counted;
use crate::{Lane, LinearRow, Network, Site};

/// The search prices each side row, which works for some dozens.
const MOST_SIDE_ROWS: usize = 64;
/// With fewer balances for each side row, a model is a general one that happens to hold some sums.
const BALANCES_FOR_A_SIDE_ROW: usize = 2;
/// A network has a value for each product at each site and shared lane. There may be so many for
/// each of the model's flows, and `SPARE_VALUES` more.
const VALUES_FOR_A_FLOW: usize = 32;
const SPARE_VALUES: usize = 100_000;

pub(super) fn view(
    reduced: &Reduced<'_>,
    switches: &Switches,
    incidence: &Incidence,
) -> Result<View, String> {
    let mut graph = FlowGraph::new(reduced, switches, incidence)?;
    graph.find_ranges(reduced)?;
    let has_cycle = incidence.has_cycle(reduced.rows.len());
    let has_sites =
        switches.all.iter().any(|switch| switch.flows.len() > 1) && graph.nodes.len() > 1;
    let is_switched = !switches.all.is_empty() && graph.nodes.len() > 1;
    let is_plain_tree =
        incidence.other_rows.is_empty() && (is_switched || graph.reads_as_sites(reduced));
    if !(has_cycle || has_sites || is_plain_tree) {
        let objection = |&row| incidence.objection(reduced, row);
        return Err(incidence.other_rows.last().map_or_else(|| NO_SITES.to_owned(), objection));
    }
    let most_side_rows = MOST_SIDE_ROWS.min(graph.nodes.len() / BALANCES_FOR_A_SIDE_ROW);
    let minimums = graph.add_bundles(reduced, switches, &incidence.other_rows)?;
    check_side_rows(reduced, &graph, most_side_rows)?;
    graph.mark_falling_costs(reduced);
    graph.choose_direction(switches);
    graph.restate_by_outflow(reduced, minimums)?;
    let repairs = graph.covers_to_repair(reduced, switches)?;
    graph.add_unstated_sources();

    let attempt = |products| {
        let draft = Draft::new(reduced, switches, graph.clone(), products)?;
        check_side_rows(reduced, &draft.layout.graph, most_side_rows).map(|()| draft)
    };
    let side_rows = |draft: &Result<Draft<'_>, _>| {
        draft.as_ref().map_or(usize::MAX, |it| it.layout.graph.side_rows.len())
    };
    let mut best = attempt(Products::One);
    for products in [Products::ByPart, Products::BeyondSources] {
        // Without their sources, the destinations of a transport problem would pass for products.
        let is_wanted = if products == Products::ByPart {
            side_rows(&best) > graph.side_rows.len()
        } else {
            best.is_err()
        };
        if is_wanted && !graph.bundles.is_empty() {
            let other = attempt(products);
            if side_rows(&other) < side_rows(&best) {
                best = other;
            }
        }
    }
    best?.state(switches, &repairs)
}

fn check_side_rows(reduced: &Reduced<'_>, graph: &FlowGraph, most: usize) -> Result<(), String> {
    let Some(last) = graph.side_rows.last().filter(|_| graph.side_rows.len() > most) else {
        return Ok(());
    };
    let (found, example) =
        (counted(graph.side_rows.len(), "further row"), reduced.label(&reduced.rows[last.row]));
    Err(format!("it has {found} beside its balances, such as {example}, and may have {most}"))
}

struct Draft<'a> {
    layout: Layout<'a>,
    /// The edges from nowhere that the network has as unmet demand.
    shortages: Vec<Derived>,
    /// For each product, the source that holds all slack, or `NONE`.
    hubs: Vec<usize>,
}

impl<'a> Draft<'a> {
    fn new(
        reduced: &'a Reduced<'a>,
        switches: &Switches,
        mut graph: FlowGraph,
        products: Products,
    ) -> Result<Self, String> {
        let mut places = graph.places(products);
        let values = places.products.saturating_mul(places.sites + graph.bundles.len());
        if values > VALUES_FOR_A_FLOW * graph.edges.len() + SPARE_VALUES {
            return Err("its products have too few sites and lanes in common".to_owned());
        }
        let is_assigned = graph.assigned_nodes(reduced, places.products);
        let shortages = graph.shortages(reduced, &places, &is_assigned);
        graph.close_other_ends(&mut places, &shortages);
        graph.limit_surplus_by_lots(reduced);
        graph.narrow(&graph.parts(|_| true));
        graph.check_amounts(reduced)?;
        graph.check_surplus()?;
        let hubs = graph.balance_exactly(&mut places)?;
        let mut layout = Layout::new(reduced, graph, places);
        shortages.iter().for_each(|shortage| layout.leave_out(shortage.edge));
        let is_assignment = |edge: &Edge| is_assigned.get(edge.ends[HEAD]) == Some(&true);
        layout.graph.check_integers(reduced, is_assignment)?;
        let integer = layout
            .graph
            .edges
            .iter()
            .find(|it| reduced.problem.is_integer(it.variable) && !is_assignment(it));
        let integer = integer.map(|edge| reduced.name(edge.variable));
        layout.place_all(switches)?;
        if let Some(name) =
            integer.filter(|_| layout.places.products > 1 || !layout.graph.side_rows.is_empty())
        {
            return Err(format!("{name} is an integer flow, beside products or further rows"));
        }
        layout.mark_single(&is_assigned)?;
        Ok(Self { layout, shortages, hubs })
    }

    fn state(self, switches: &Switches, repairs: &[Cover]) -> Result<View, String> {
        let Layout { reduced, graph, places, sites, .. } = &self.layout;
        let mut network = self.sites();
        let (lane_of, constant) = self.add_lanes(&mut network)?;
        network.number_flows();
        let flow =
            |(edge, &lane)| network.flow_index(lane, self.layout.product_of(edge)).unwrap_or(NONE);
        let flow_of: Vec<usize> = lane_of
            .iter()
            .enumerate()
            .map(|(edge, lane)| if *lane == NONE { NONE } else { flow((edge, lane)) })
            .collect();
        for row in &graph.side_rows {
            let terms =
                merged(row.terms.iter().map(|&(edge, factor)| (flow_of[edge], factor)).collect())?;
            network.side_rows.push(LinearRow::new(terms, row.range, 0));
            network
                .side_labels
                .push(reduced.problem.constraint_label(reduced.rows[row.row].constraint).into());
        }
        let balance =
            |node: usize| (places.site[node] * places.products + places.product[node], 1.0);
        let mut prices =
            Prices::of_nodes(reduced, graph, balance, |node| self.hubs[places.product[node]]);
        let site_caps =
            sites.iter().enumerate().map(|(site, it)| (Rule::SiteCapacity(site), it.row));
        let lane_caps = self.layout.lane_of.iter().map(|(&edge, &lane)| {
            (Rule::LaneCapacity(lane_of[edge]), self.layout.shared_lanes[lane].row)
        });
        let sides = graph
            .side_rows
            .iter()
            .enumerate()
            .map(|(index, it)| (Rule::Side(index), Some((it.row, 1.0))));
        prices.iter_mut().for_each(|prices| {
            prices
                .add_rules(reduced, site_caps.clone().chain(lane_caps.clone()).chain(sides.clone()))
        });
        let (mut embedding, base_cost) = Embedding::new(reduced, switches, graph, flow_of, prices);
        embedding.complete(network.flow_count(), self.shortages, switches, repairs);
        network.constant = base_cost + constant;
        Ok(View::new(network.into_problem(None), embedding))
    }

    fn sites(&self) -> Network {
        let Layout { reduced, graph, places, sites, max_open, .. } = &self.layout;
        let site = |holder: &Holder| {
            let mut site = Site::new("");
            let (terms, has_charge) =
                (holder.terms, holder.is_counted || holder.terms.charge > 0.0);
            (site.capacity, site.minimum) = (terms.capacity, terms.minimum);
            (site.fixed, site.single) = (has_charge.then_some(terms.charge), holder.is_single);
            site
        };
        let products =
            (1..=places.products).filter(|_| places.products > 1).map(|it| format!("product {it}"));
        let mut network = Network::of_sites(sites.iter().map(site).collect(), products.collect());
        network.max_open = *max_open;
        for (index, node) in graph.nodes.iter().enumerate().rev() {
            let (site, (lower, upper)) = (places.site[index], node.range);
            let balance = site * places.products + places.product[index];
            network.demand[balance] = 0.0 - lower.min(0.0);
            network.supply[balance] = upper - lower.min(0.0);
            network.sites[site].name = graph.node_name(reduced, index);
        }
        for edge in self.shortages.iter().map(|shortage| &graph.edges[shortage.edge]) {
            network.sites[places.site[edge.ends[HEAD]]].shortage =
                Some(LaneCost::new(reduced, edge).rate);
        }
        network
    }

    /// Returns each edge's lane, and what the lanes cost the model when they are empty.
    fn add_lanes(&self, network: &mut Network) -> Result<(Vec<usize>, f64), String> {
        let Layout { reduced, graph, places, shared_lanes, .. } = &self.layout;
        let (mut shapes, mut constant) = (Shapes::default(), 0.0);
        let (mut lane_of, mut shared_at) =
            (vec![NONE; graph.edges.len()], vec![NONE; shared_lanes.len()]);
        for (index, edge) in graph.edges.iter().enumerate().filter(|it| it.1.ends[TAIL] != NONE) {
            let (mut cost, mut terms) = (LaneCost::new(reduced, edge), edge.terms);
            let shared = self.layout.lane_of.get(&index).copied();
            lane_of[index] = network.lanes.len();
            match shared {
                Some(lane) if shared_at[lane] != NONE => {
                    lane_of[index] = shared_at[lane];
                    continue;
                }
                Some(lane) => {
                    (shared_at[lane], terms) = (lane_of[index], shared_lanes[lane].terms);
                    cost.fixed = terms.charge;
                }
                None if cost.is_linear()
                    && terms.capacity > 0.0
                    && at_most(self.layout.implied_capacity(index), terms.capacity) =>
                {
                    terms.capacity = f64::INFINITY;
                }
                None => {}
            }
            constant += cost.take_empty_cost();
            if !constant.is_finite() {
                return Err(format!(
                    "the cost of {} is undefined at its bound",
                    reduced.name(edge.variable)
                ));
            }
            let [from, to] = edge.ends.map(|end| places.site[end] as u32);
            network.lanes.push(Lane { from, to, fixed: cost.fixed, capacity: terms.capacity });
            network.minimums.push(terms.minimum);
            network
                .lane_products
                .push(shared.is_none().then(|| self.layout.product_of(index) as u32));
            shapes.push(cost);
        }
        network.costs = shapes.finish();
        if network.minimums.iter().all(|&minimum| minimum == 0.0) {
            network.minimums = Vec::new();
        }
        if places.products == 1 {
            network.lane_products = Vec::new();
        }
        Ok((lane_of, constant))
    }
}
