//! A transport problem whose flows are whole numbers of one step.
//!
//! If the step divides every amount and breakpoint, some best plan is such a plan. Otherwise any
//! plan is the mean of its *roundings*, in which each flow and each site's sum is rounded up or
//! down. Each lane's cost is tabled so that this mean costs no more than the plan, and so a bound
//! holds on any data.

use crate::flow::Bipartite;

/// The relative error allowed for in one cost, and in a plan's sum of them.
pub(super) const ROUNDING: f64 = 64.0 * f64::EPSILON;
const SUMMED: f64 = 1e-11;
/// A plan that saves less than this share is no better. It is inside the gap that counts as closed.
const NEGLIGIBLE: f64 = 2e-9;
/// A cost this near to a whole number may be that number.
const WHOLE: f64 = 1e-6;

/// What a site ships or receives in all.
pub(super) struct Site {
    /// Its amount in steps, rounded up.
    pub(super) top: usize,
    /// The chance that a rounding has `top`; one where the amount is whole.
    pub(super) chance: f64,
    /// The reduced cost of each step that it leaves unshipped, if it may.
    pub(super) spare: Option<f64>,
}

impl Site {
    /// The cost of leaving so many steps of `top` unshipped, with the toll's mean taken off.
    #[inline(always)]
    pub(super) fn closing(&self, unshipped: usize, toll: f64) -> f64 {
        let toll = toll * (f64::from(unshipped == 0) - self.chance);
        match self.spare {
            Some(rate) => toll + rate * (unshipped as f64 - (1.0 - self.chance)),
            None if unshipped <= usize::from(self.chance < 1.0) => toll,
            None => f64::INFINITY,
        }
    }

    /// A toll that is allowed. A source with spare supply may round up less often than `chance`.
    pub(super) fn allowed(&self, toll: f64) -> f64 {
        if self.spare.is_some() { toll.max(0.0) } else { toll }
    }
}

pub(super) struct Lattice {
    /// In units of flow.
    pub(super) step: i64,
    /// Whether no amount is rounded, so that choices on which the sites agree are a plan.
    pub(super) is_exact: bool,
    /// Whether its bounds hold for the problem. If not, its costs are only samples.
    pub(super) is_proved: bool,
    /// Whether every plan on it, and so the best of all, costs a whole number.
    pub(super) has_whole_costs: bool,
    pub(super) sites: Vec<Site>,
    /// What a plan costs beside its reduced costs, less any rounding in those.
    pub(super) base: f64,
    /// How far the best plan is above the bound of the sites' prices alone.
    pub(super) gap: f64,
}

impl Lattice {
    /// One that proves nothing, until its costs are known. `prices` are the sites'.
    pub(super) fn new(graph: &Bipartite, prices: &[f64], step: i64) -> Self {
        let own = graph.spare.map_or(graph.sites(), |spare| spare as usize);
        let site = |site: usize| {
            let (amount, spare) =
                (graph.amounts[site], graph.spare.filter(|_| site < graph.sources as usize));
            Site {
                top: steps_in(amount, step),
                chance: if amount % step == 0 { 1.0 } else { (amount % step) as f64 / step as f64 },
                spare: spare.map(|spare| (prices[site] - prices[spare as usize]) * step as f64),
            }
        };
        let worth = (0..).zip(graph.amounts.iter().zip(prices));
        let worth = worth.map(|(site, (&amount, price))| {
            price * if site < graph.sources { -amount } else { amount } as f64
        });
        let size: f64 = worth.clone().map(f64::abs).sum();
        let base = worth.sum::<f64>() - (ROUNDING + f64::EPSILON * own as f64) * size;
        Self {
            step,
            is_exact: false,
            is_proved: false,
            has_whole_costs: false,
            gap: 0.0,
            sites: (0..own).map(site).collect(),
            base,
        }
    }

    /// What a plan costs at most, if it is better than `cutoff`. The objective is `offset` more.
    pub(super) fn goal(&self, cutoff: f64, offset: f64) -> f64 {
        let margin = NEGLIGIBLE * (cutoff + offset).abs();
        match self.has_whole_costs && margin < 0.5 {
            true => (cutoff - margin - WHOLE).ceil() - 1.0 + margin + WHOLE,
            false => cutoff - margin,
        }
    }

    /// What holds for every plan, if `bound` holds for those that cost at most `goal`.
    pub(super) fn proved(&self, bound: f64, goal: f64) -> f64 {
        let bound = bound.min(goal);
        match self.has_whole_costs {
            true => (bound - WHOLE / 2.0 - SUMMED * bound.abs()).ceil().max(bound),
            false => bound,
        }
    }
}

pub(super) fn steps_in(flow: i64, step: i64) -> usize {
    (flow as u64).div_ceil(step as u64) as usize
}
