//! The flows of a plan, told apart by where they end.
//!
//! A charge is spread over the most that an arc can carry, so a relaxation pays little of it for a
//! small flow. If each destination's goods are a commodity of their own, then an arc that carries
//! all of any one commodity must be wholly open. This is the strong, or multicommodity, formulation.

use std::ops::Range;

use ep_core::Clock;

use super::instance::Instance;
use crate::deadline::{Expired, check, poll};
use crate::flow::Adjacency;

/// The balance that stands for the hub in every commodity. It is free, and has no price.
pub(super) const HUB: u32 = 0;

/// A commodity at a node: its inflow less its outflow must be `demand`. Amounts are the problem's own.
#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    pub(super) node: u32,
    pub(super) product: u32,
    pub(super) demand: f64,
    /// A usual flow of the commodity.
    pub(super) size: f64,
}

/// A commodity on an arc, between two balances.
#[derive(Clone, Copy)]
pub(super) struct Strand {
    pub(super) tail: u32,
    pub(super) head: u32,
    pub(super) product: u32,
    pub(super) most: f64,
}

pub(super) struct Commodities {
    pub(super) balances: Vec<Balance>,
    pub(super) strands: Vec<Strand>,
    /// The arcs that have strands, in order, each with the range of them.
    pub(super) arcs: Vec<(u32, Range<usize>)>,
    /// Whether there is one for each destination.
    pub(super) are_split: bool,
}

/// Which of a product's flows make a commodity.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    All,
    EndingAt(u32),
    /// What goes round cycles.
    Circulating,
}

impl Commodities {
    /// On `arcs`, for the products that each `carries`. There is a commodity for each destination
    /// if that takes at most `most` strands, and otherwise one for each product.
    pub(super) fn new(
        instance: &Instance<'_>,
        arcs: &[u32],
        carries: impl Fn(u32, u32) -> bool,
        most: usize,
        clock: &Clock,
    ) -> Result<Self, Expired> {
        let graph = instance.graph;
        let by_head = arcs.iter().map(|&arc| (graph.routes[arc as usize].to, arc));
        let mut passes_on = vec![false; graph.nodes];
        arcs.iter().for_each(|&arc| passes_on[graph.routes[arc as usize].from as usize] = true);
        let mut builder = Builder {
            instance,
            passes_on,
            entering: Adjacency::new(graph.nodes, by_head),
            carries,
            balance_at: vec![HUB; graph.nodes],
            balances: vec![Balance::default()],
            strands: Vec::new(),
        };
        let products = 0..instance.products as u32;
        let destinations = products.clone().flat_map(|product| {
            let ends =
                (0..graph.hub()).filter(move |&node| graph.demand(node, product as usize) > 0);
            let parts =
                ends.map(Part::EndingAt).chain(instance.circulates.then_some(Part::Circulating));
            parts.map(move |part| (product, part))
        });
        let mut are_split = true;
        for (product, part) in destinations {
            builder.add(product, part, clock)?;
            if builder.strands.len() > most {
                are_split = false;
                builder.balances.truncate(1);
                builder.strands.clear();
                builder.balance_at.fill(HUB);
                products.clone().try_for_each(|product| builder.add(product, Part::All, clock))?;
                break;
            }
        }
        let Builder { balances, strands, .. } = builder;
        let by_arc =
            Adjacency::new(graph.routes.len(), strands.iter().map(|&(arc, _)| arc).zip(0..));
        check(clock)?;
        let mut sorted = Self {
            balances,
            strands: Vec::with_capacity(strands.len()),
            arcs: Vec::new(),
            are_split,
        };
        for arc in graph.arcs().filter(|&arc| !by_arc.of(arc).is_empty()) {
            let first = sorted.strands.len();
            sorted.strands.extend(by_arc.of(arc).iter().map(|&index| strands[index as usize].1));
            sorted.arcs.push((arc, first..sorted.strands.len()));
        }
        Ok(sorted)
    }
}

struct Builder<'a, F> {
    instance: &'a Instance<'a>,
    entering: Adjacency,
    /// By node: whether any arc leaves it.
    passes_on: Vec<bool>,
    carries: F,
    /// Each node's latest balance.
    balance_at: Vec<u32>,
    balances: Vec<Balance>,
    strands: Vec<(u32, Strand)>,
}

impl<F: Fn(u32, u32) -> bool> Builder<'_, F> {
    /// Adds a commodity's strands, by a search backwards from where it may end.
    fn add(&mut self, product: u32, part: Part, clock: &Clock) -> Result<(), Expired> {
        check(clock)?;
        let (graph, first) = (self.instance.graph, self.balances.len());
        let demand = |node: u32| graph.units.amount(graph.demand(node, product as usize));
        let ends = match part {
            Part::EndingAt(node) => node..node + 1,
            Part::All | Part::Circulating => 0..graph.hub(),
        };
        let total: f64 = ends.clone().map(demand).sum();
        let size = match total > 0.0 {
            true => total / ends.clone().filter(|&node| demand(node) > 0.0).count() as f64,
            false => graph.units.amount(
                (0..graph.hub()).map(|node| graph.total_demand(node)).max().unwrap_or(0).max(1),
            ),
        };
        let circulates = self.instance.circulates && !matches!(part, Part::EndingAt(_));
        // Goods go round a cycle only through sites that pass something on.
        let is_end = |&node: &u32| {
            if circulates {
                part == Part::All || self.passes_on[node as usize]
            } else {
                demand(node) > 0.0
            }
        };
        for node in ends.filter(is_end).collect::<Vec<_>>() {
            let demand = if part == Part::Circulating { 0.0 } else { demand(node) };
            self.balance_at[node as usize] = self.balances.len() as u32;
            self.balances.push(Balance { node, product, demand, size });
        }
        let mut head = first;
        while let Some(&Balance { node, .. }) = self.balances.get(head) {
            poll(clock, head)?;
            for &arc in self.entering.of(node) {
                let from = graph.routes[arc as usize].from;
                let is_useless = if from == graph.hub() {
                    part == Part::Circulating
                } else {
                    part == Part::EndingAt(from)
                };
                if is_useless
                    || !graph.products_on(arc).contains(&(product as usize))
                    || !(self.carries)(arc, product)
                {
                    continue;
                }
                if from != graph.hub() && (self.balance_at[from as usize] as usize) < first {
                    self.balance_at[from as usize] = self.balances.len() as u32;
                    self.balances.push(Balance { node: from, product, demand: 0.0, size });
                }
                let most = graph.units.amount(graph.most(arc)).min(if circulates {
                    f64::INFINITY
                } else {
                    total
                });
                let tail = self.balance_at[from as usize];
                self.strands.push((arc, Strand { tail, head: head as u32, product, most }));
            }
            head += 1;
        }
        Ok(())
    }
}
