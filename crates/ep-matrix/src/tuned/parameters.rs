//! The evolution program's parameters, which follow from the shape of the cost.

use crate::cost::{Costs, Curve};

pub(super) struct Parameters {
    /// In moves for each pair of sites. With fewer, one long annealing does better.
    pub(super) shortest_epoch: f64,
    /// In moves for each triple of sites. A small problem gains more from starting again.
    pub(super) longest_epoch: f64,
    /// In one epoch.
    pub(super) generations: f64,
    /// The share of children that are assembled from the pool.
    pub(super) assembled: f64,
    /// The share of the others that are mutants.
    pub(super) mutated: f64,
    /// The temperature at which a child's annealing ends, in multiples of the search's scale.
    pub(super) cold: f64,
}

/// Every cluster saves a whole charge, so assembly pays most here.
const FIXED_CHARGES: Parameters = Parameters {
    shortest_epoch: 40.0,
    longest_epoch: 600.0,
    generations: 90.0,
    assembled: 0.4,
    mutated: 0.1,
    cold: 0.07,
};
/// Small flows are cheap to move, so plans freeze later, and large ones need a mutation to shift.
const CONCAVE: Parameters =
    Parameters { shortest_epoch: 120.0, mutated: 0.3, cold: 0.035, ..FIXED_CHARGES };
/// Each child must also find its flows between the vertices, so there are fewer and longer ones.
const OTHER: Parameters = Parameters {
    shortest_epoch: 300.0,
    longest_epoch: 100.0,
    generations: 50.0,
    assembled: 0.15,
    mutated: 0.3,
    cold: 0.04,
};

impl Parameters {
    pub(super) fn of(costs: &Costs<'_>) -> Self {
        match (costs.curve, costs.is_concave) {
            (Curve::None, _) => FIXED_CHARGES,
            (_, true) => CONCAVE,
            (_, false) => OTHER,
        }
    }
}
