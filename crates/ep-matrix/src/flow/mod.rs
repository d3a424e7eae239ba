//! Flows in whole units, and the one network simplex that both solvers use.

mod adjacency;
mod bipartite;
mod first_plan;
mod groups;
pub(crate) mod leeway;
mod min_cost;
mod residual;
mod shortfall;
mod simplex;
#[cfg(test)]
mod tests;
mod units;

pub(crate) use adjacency::Adjacency;
pub(crate) use bipartite::{Bipartite, Offer, Route, Shipment, reroute, used};
pub(crate) use groups::Groups;
pub(crate) use min_cost::{MinCostFlow, Verdict};
pub(crate) use shortfall::{MOST_GROUPS, listed};
pub(crate) use units::{Units, divisor};

/// The capacity of an arc that has none of its own.
pub(crate) const UNLIMITED: i64 = i64::MAX / 4;
