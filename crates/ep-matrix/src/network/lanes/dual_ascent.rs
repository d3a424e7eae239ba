//! First prices for the knapsack relaxation, by Wong's dual ascent.
//!
//! Each commodity has a *region*, which begins as its destination. The region's prices rise
//! together, and what the commodity then earns on an arc that enters it goes towards that arc's
//! charge. Once a charge is paid, the arc's tail joins. A commodity rests when it reaches the hub.
//! Capacities are ignored, so this is near the best prices only where they seldom bind.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ep_core::Clock;

use super::commodities::{Commodities, HUB};
use super::instance::Instance;
use crate::deadline::{Expired, check};
use crate::flow::Adjacency;

/// The ascent may stop anywhere, and does once it has looked at each strand this often on average.
const MOST_LOOKS: usize = 40;

struct Region {
    /// The price at its destination.
    level: f64,
    /// Its balances. Each has the level at which it joined, and is priced at the rest.
    members: Vec<(u32, f64)>,
    /// The strands that enter it, each with the level from which it earns more than its rate.
    cut: Vec<(u32, f64)>,
}

struct DualAscent<'a> {
    commodities: &'a Commodities,
    /// By balance.
    entering: Adjacency,
    has_joined: Vec<bool>,
    /// By strand: its arc's place among the commodities' arcs.
    places: Vec<u32>,
    /// By that place: the arc's rate, and what is unpaid of its charge.
    rates: Vec<f64>,
    unpaid: Vec<f64>,
}

/// A price for each balance. The commodities must be one for each destination.
pub(super) fn prices(
    instance: &Instance<'_>,
    commodities: &Commodities,
    clock: &Clock,
) -> Result<Vec<f64>, Expired> {
    let mut ascent = DualAscent::new(instance, commodities);
    let destinations = (0..).zip(&commodities.balances).filter(|(_, it)| it.demand > 0.0);
    let mut regions: Vec<Region> = destinations
        .map(|(destination, _)| {
            let mut region = Region { level: 0.0, members: Vec::new(), cut: Vec::new() };
            ascent.join(&mut region, destination);
            region
        })
        .collect();
    // The narrowest cut goes first, since it uses up the fewest charges for its gain.
    let mut queue: BinaryHeap<_> =
        regions.iter().enumerate().map(|(index, it)| Reverse((it.cut.len(), index))).collect();
    let mut looks = 0;
    while let Some(Reverse((width, index))) = queue.pop()
        && looks <= MOST_LOOKS * commodities.strands.len()
    {
        check(clock)?;
        looks += width;
        if ascent.raise(&mut regions[index]) {
            queue.push(Reverse((regions[index].cut.len(), index)));
        }
    }
    let mut prices = vec![0.0; commodities.balances.len()];
    for Region { level, members, .. } in regions {
        members.iter().for_each(|&(balance, joined)| prices[balance as usize] = level - joined);
    }
    Ok(prices)
}

impl<'a> DualAscent<'a> {
    fn new(instance: &Instance<'_>, commodities: &'a Commodities) -> Self {
        let Commodities { balances, strands, arcs, .. } = commodities;
        // Any prices give a bound, so one line may stand for a cost of several.
        let line = |arc: u32| {
            let pieces = instance.pieces(arc);
            let (charge, last) = (pieces[0].intercept.max(0.0), pieces[pieces.len() - 1]);
            ((last.slope + (last.intercept - charge) / last.to).max(0.0), charge)
        };
        let (rates, unpaid) = arcs.iter().map(|&(arc, _)| line(arc)).unzip();
        let places = (0..).zip(arcs).flat_map(|(place, (_, own))| own.clone().map(move |_| place));
        Self {
            commodities,
            entering: Adjacency::new(balances.len(), strands.iter().map(|it| it.head).zip(0..)),
            has_joined: vec![false; balances.len()],
            places: places.collect(),
            rates,
            unpaid,
        }
    }

    fn join(&mut self, region: &mut Region, balance: u32) {
        self.has_joined[balance as usize] = true;
        region.members.push((balance, region.level));
        let rate = |strand: u32| self.rates[self.places[strand as usize] as usize];
        let entering = self.entering.of(balance).iter();
        region.cut.extend(entering.map(|&strand| (strand, region.level + rate(strand))));
        let tail = |strand: u32| self.commodities.strands[strand as usize].tail;
        region.cut.retain(|&(strand, _)| !self.has_joined[tail(strand) as usize]);
    }

    /// Raises a region until one charge is paid. Returns whether it can go on.
    fn raise(&mut self, region: &mut Region) -> bool {
        let strands = &self.commodities.strands;
        let paid_at = |&(strand, from): &(u32, f64)| {
            let unpaid = self.unpaid[self.places[strand as usize] as usize];
            (from.max(region.level) + unpaid / strands[strand as usize].most, strand)
        };
        let first = region.cut.iter().map(paid_at).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((level, paid)) = first.filter(|(level, _)| level.is_finite()) else {
            return false;
        };
        for &(strand, from) in &region.cut {
            let earned = (level - from.max(region.level)).max(0.0) * strands[strand as usize].most;
            let unpaid = &mut self.unpaid[self.places[strand as usize] as usize];
            *unpaid = (*unpaid - earned).max(0.0);
        }
        region.level = level;
        let tail = strands[paid as usize].tail;
        if tail != HUB {
            self.join(region, tail);
        }
        tail != HUB
    }
}
