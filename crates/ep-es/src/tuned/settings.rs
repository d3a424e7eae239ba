//! The parameters of the tuned strategy.

use crate::MOST_INDIVIDUALS;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Settings {
    /// The samples of a generation; unless set, it changes from one restart to the next.
    pub(crate) population: Option<usize>,
    /// The deviation at a restart, as a share of each variable's range.
    pub(crate) initial_step: f64,
    /// Whether to use the local method at all; without it, covariance adaptation runs alone.
    pub(crate) refine: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { population: None, initial_step: 0.2, refine: true }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), String> {
        if self.population.is_some_and(|size| !(4..=MOST_INDIVIDUALS).contains(&size)) {
            Err(format!("must be from 4 to {MOST_INDIVIDUALS}, or auto"))
        } else if !(1e-12..=1.0).contains(&self.initial_step) {
            Err("must be from 1e-12 to 1".to_owned())
        } else {
            Ok(())
        }
    }
}
