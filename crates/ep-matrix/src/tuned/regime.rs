//! How the evolution program suits itself to the shape of the cost.

use super::cost::{Costs, Curve};

pub(crate) struct Regime {
    /// In moves for each pair of sites. With fewer, one long annealing does better.
    pub(crate) shortest_epoch: f64,
    /// In one epoch.
    pub(crate) generations: f64,
    /// The share of children that are assembled from the pool.
    pub(crate) assembled: f64,
    /// The share of the others that are mutants.
    pub(crate) mutated: f64,
    /// The temperature at which a child's annealing ends, in multiples of the search's scale.
    pub(crate) cold: f64,
}

impl Regime {
    pub(crate) fn of(costs: &Costs<'_>) -> Self {
        let charges = Self {
            shortest_epoch: 40.0,
            generations: 90.0,
            assembled: 0.4,
            mutated: 0.1,
            cold: 0.07,
        };
        match (costs.curve, costs.is_concave) {
            (Curve::None, _) => charges,
            (_, true) => Self { shortest_epoch: 120.0, mutated: 0.3, cold: 0.035, ..charges },
            (_, false) => Self {
                shortest_epoch: 300.0,
                generations: 50.0,
                assembled: 0.15,
                mutated: 0.3,
                cold: 0.04,
            },
        }
    }
}
