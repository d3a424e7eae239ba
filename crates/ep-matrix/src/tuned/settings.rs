//! What `--set` can change, for ablation.

use serde::{Deserialize, Serialize};

use crate::population::validate_size;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Settings {
    /// Chosen from the budget if unset; 1 is a single long annealing.
    pub(super) population: Option<usize>,
    /// Whether a child may use a second parent's lanes.
    pub(super) recombine: bool,
    /// Whether children are also assembled from the pool of clusters.
    pub(super) assemble: bool,
    /// Whether branch and bound runs beside the search, where it suits the problem.
    pub(super) branch: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { population: None, recombine: true, assemble: true, branch: true }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), String> {
        validate_size(self.population)
    }
}
