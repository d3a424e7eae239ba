//! Branch and bound on some of a network's arcs.

use ep_core::Clock;

use super::commodities::Commodities;
use super::dicuts::Dicut;
use super::fitting::fit;
use super::formulation::Formulation;
use super::instance::Instance;
use crate::branching::Branching;
use crate::network::incumbent::Load;

/// An amount below this share of its commodity is the simplex method's rounding error.
const ROUNDING: f64 = 1e-10;

pub(super) struct Tree {
    commodities: Commodities,
    pub(super) search: Branching,
}

impl Tree {
    /// The arcs that are `kept` stay open, and every limit is eased by the share `leeway`.
    pub(super) fn new(
        instance: &Instance<'_>,
        commodities: Commodities,
        dicuts: &[Dicut],
        is_kept: impl Fn(u32) -> bool,
        leeway: f64,
    ) -> Self {
        let (system, cost) = Formulation::of(instance, &commodities, dicuts, is_kept, leeway);
        Self { search: Branching::new(&system, &cost, instance.costs.offset), commodities }
    }

    /// Looks for a plan that costs less than `cutoff`, and returns one if it is new.
    pub(super) fn advance(
        &mut self,
        instance: &Instance<'_>,
        cutoff: f64,
        moves: u64,
        clock: &Clock,
    ) -> Option<Vec<Load>> {
        let point = self.search.advance(cutoff, moves, clock)?;
        let Commodities { balances, strands, arcs, .. } = &self.commodities;
        let lanes = arcs
            .iter()
            .take_while(|(arc, _)| (*arc as usize) < instance.graph.network.lanes().len());
        let wishes = lanes.flat_map(|(lane, range)| {
            let is_used = |&index: &usize| {
                point[index] > ROUNDING * balances[strands[index].head as usize].size
            };
            range.clone().filter(is_used).map(|index| (*lane, strands[index].product, point[index]))
        });
        fit(instance, wishes.collect(), clock)
    }
}
