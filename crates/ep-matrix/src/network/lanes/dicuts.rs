//! Finds the dicuts that a relaxation violates.
//!
//! A set of nodes that needs more than it holds must use an arc that enters it, and several if no
//! one arc can carry the difference. Commodities by destination miss this where supplies are small,
//! since each destination can take a little from every source.

use std::collections::HashSet;

use super::commodities::Commodities;
use super::instance::Instance;
use crate::flow::Adjacency;

/// A set grows to at most this many nodes.
const MOST_NODES: usize = 40;
/// A dicut counts as violated if its arcs' use falls short by this much.
const VIOLATION: f64 = 0.05;
/// A need counts less the total demand, halved so many times. That is far more than any rounding.
const MARGIN_HALVINGS: u32 = 30;

/// At least `least` of these arcs are used. They are places among the commodities' arcs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Dicut {
    pub(super) places: Vec<u32>,
    pub(super) least: u32,
}

impl Dicut {
    /// The same dicut, if only some of all the arcs may be used.
    pub(super) fn among(&self, all: &Commodities, some: &Commodities) -> Self {
        let arcs = self.places.iter().map(|&place| all.arcs[place as usize].0);
        let places = arcs.filter_map(|arc| some.arcs.binary_search_by_key(&arc, |it| it.0).ok());
        Self { places: places.map(|place| place as u32).collect(), least: self.least }
    }
}

/// Whether the dicut enters a set that is grown, or leaves it and so enters all other nodes.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    In,
    Out,
}

/// What some nodes want of one product, and what the hub can send them.
#[derive(Clone, Copy, Default)]
struct Holding {
    demand: i128,
    supply: i128,
}

impl Holding {
    fn need(&self) -> i128 {
        self.demand - self.supply
    }

    fn add(&mut self, sign: i128, other: &Self) {
        self.demand += sign * other.demand;
        self.supply += sign * other.supply;
    }
}

pub(super) struct Separator {
    /// By place: its tail and head, the most that it carries, and whether its use costs nothing.
    ends: Vec<[u32; 2]>,
    most: Vec<i64>,
    is_free: Vec<bool>,
    /// By node, the places of the arcs that do not come from the hub.
    entering: Adjacency,
    leaving: Adjacency,
    /// By node and then product; and their sums by product.
    holdings: Vec<Holding>,
    totals: Vec<Holding>,
    margin: i128,
    are_split: bool,
    seeds: Vec<(u32, Way)>,
    next_seed: usize,
    is_inside: Vec<bool>,
}

impl Separator {
    pub(super) fn new(instance: &Instance<'_>, commodities: &Commodities) -> Self {
        let (graph, products) = (instance.graph, instance.products);
        let arcs = || commodities.arcs.iter().map(|&(arc, _)| arc);
        let route = |arc: u32| graph.routes[arc as usize];
        let ends: Vec<_> = arcs().map(|arc| [route(arc).from, route(arc).to]).collect();
        let inner = || (0..).zip(&ends).filter(|(_, ends)| ends[0] != graph.hub());
        let mut holdings = vec![Holding::default(); graph.nodes * products];
        for (index, holding) in holdings[..graph.hub() as usize * products].iter_mut().enumerate() {
            holding.demand = i128::from(graph.demand((index / products) as u32, index % products));
        }
        for arc in arcs().filter(|&arc| route(arc).from == graph.hub()) {
            let own = &mut holdings[route(arc).to as usize * products..][graph.products_on(arc)];
            own.iter_mut().for_each(|holding| holding.supply += i128::from(graph.most(arc)));
        }
        let mut totals = vec![Holding::default(); products];
        for (index, holding) in holdings.iter().enumerate() {
            totals[index % products].add(1, holding);
        }
        let demand: i128 = totals.iter().map(|total| total.demand).sum();
        let seeds = (0..).zip(holdings.chunks(products)).flat_map(|(node, own)| {
            let lacks = own.iter().any(|own| own.need() > 0);
            let spills = own.iter().zip(&totals).any(|(own, total)| total.need() > own.need());
            [lacks.then_some((node, Way::In)), spills.then_some((node, Way::Out))]
        });
        let is_free = |arc: u32| {
            let first = instance.pieces(arc)[0];
            first.intercept <= 0.0 && first.from == 0.0
        };
        Self {
            most: arcs().map(|arc| graph.most(arc)).collect(),
            is_free: arcs().map(is_free).collect(),
            entering: Adjacency::new(graph.nodes, inner().map(|(place, ends)| (ends[1], place))),
            leaving: Adjacency::new(graph.nodes, inner().map(|(place, ends)| (ends[0], place))),
            seeds: seeds.flatten().collect(),
            ends,
            holdings,
            totals,
            margin: (demand >> MARGIN_HALVINGS) + i128::from(graph.units.dust),
            are_split: commodities.are_split,
            next_seed: 0,
            is_inside: vec![false; graph.nodes],
        }
    }

    /// Further dicuts that arcs used so often would violate, and the arcs that it looked at. It
    /// takes its seeds in turn, until it has looked at `most_looks`.
    pub(super) fn separate(
        &mut self,
        known: &[Dicut],
        frequencies: &[f64],
        most_looks: usize,
    ) -> (Vec<Dicut>, usize) {
        let (mut known, mut found, mut looks) = (known.iter().cloned().collect(), Vec::new(), 0);
        for _ in 0..self.seeds.len() {
            let seed = self.seeds[self.next_seed];
            self.next_seed = (self.next_seed + 1) % self.seeds.len();
            found.extend(self.grow(seed, &mut known, frequencies, &mut looks));
            if looks > most_looks {
                break;
            }
        }
        (found, looks)
    }

    /// Adds the far end of the most used arc to a set, until its dicut is violated.
    fn grow(
        &mut self,
        (seed, way): (u32, Way),
        known: &mut HashSet<Dicut>,
        frequencies: &[f64],
        looks: &mut usize,
    ) -> Option<Dicut> {
        let products = self.totals.len();
        let (adjacency, far, sign, mut held) = match way {
            Way::In => (&self.entering, 0, 1, vec![Holding::default(); products]),
            Way::Out => (&self.leaving, 1, -1, self.totals.clone()),
        };
        let usage = |place: u32| match self.is_free[place as usize] {
            true => 1.0,
            false => frequencies[place as usize],
        };
        let (mut members, mut cut, mut next, mut found) =
            (Vec::new(), Vec::new(), Some(seed), None);
        while let Some(node) = next.filter(|_| found.is_none() && members.len() < MOST_NODES) {
            members.push(node);
            self.is_inside[node as usize] = true;
            let own = &self.holdings[node as usize * products..];
            held.iter_mut().zip(own).for_each(|(held, own)| held.add(sign, own));
            cut.extend(adjacency.of(node));
            cut.retain(|&place: &u32| !self.is_inside[self.ends[place as usize][far] as usize]);
            *looks += cut.len() + products;
            let need = held.iter().map(|it| it.need().max(0)).sum::<i128>() - self.margin;
            let widest = cut.iter().map(|&place| self.most[place as usize]).max().unwrap_or(0);
            let least = (need.max(0) as u128).div_ceil(widest.max(1) as u128);
            // A commodity that must come wholly from outside already opens one arc.
            let is_implied = self.are_split
                && least == 1
                && held.iter().any(|it| it.demand > 0 && it.supply == 0);
            let used: f64 = cut.iter().map(|&place| usage(place)).sum();
            if least <= cut.len() as u128 && !is_implied && used < least as f64 - VIOLATION {
                let mut dicut = Dicut { places: cut.clone(), least: least as u32 };
                dicut.places.sort_unstable();
                found = known.insert(dicut.clone()).then_some(dicut);
            }
            let busiest = cut.iter().max_by(|&&a, &&b| usage(a).total_cmp(&usage(b)));
            next = busiest.map(|&place| self.ends[place as usize][far]);
        }
        members.iter().for_each(|&node| self.is_inside[node as usize] = false);
        found
    }
}
